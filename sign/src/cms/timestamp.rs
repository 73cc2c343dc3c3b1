//! Adds signature time-stamps to a finished CMS signature, which may be someone else's BER.

use der::asn1::SetOfVec;
use der::{Encode, EncodeValue};

use super::{attribute, syntax};
use crate::asn1::{Encoded, ber, oids, sequences, set_of};
use crate::digest::{Digest, DigestAlgorithm};
use crate::error::{Error, Result};

/// A SignerInfo has version, sid, digestAlgorithm, signatureAlgorithm and signature.
const REQUIRED_SIGNER_FIELDS: usize = 5;

/// A SignedData of which only the last field is written anew.
#[derive(EncodeValue)]
struct AmendedSignedData {
    earlier_fields: Encoded,
    signer_infos: SetOfVec<Encoded>,
}

/// A SignerInfo of which only the last field is written anew.
#[derive(EncodeValue)]
struct AmendedSignerInfo {
    earlier_fields: Encoded,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", constructed = "true")]
    unsigned_attrs: SetOfVec<Encoded>,
}

sequences!(AmendedSignedData, AmendedSignerInfo);

/// Gives each signer an RFC 3161 token over its signature value. All else keeps its bytes.
///
/// `get_token` is asked for each token, by its message imprint. The signature is not verified.
pub fn add_timestamp_to_cms(
    cms: &[u8],
    mut get_token: impl FnMut(&Digest) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let (earlier_fields, signers) = split_signed_data(cms).ok_or(Error::NothingToTimestamp {
        expected: "CMS SignedData in DER or BER",
    })?;

    let mut signer_infos = Vec::new();
    for signer in signers {
        let signer = SignerFields::split(signer).ok_or(Error::NothingToTimestamp {
            expected: "a SignerInfo",
        })?;
        // RFC 3161 appendix A: the imprint is the digest of the value of the signature field.
        let token = get_token(&DigestAlgorithm::Sha256.digest(signer.signature_value))?;
        signer_infos.push(signer.with_token(token)?);
    }
    let signed_data = AmendedSignedData {
        earlier_fields,
        signer_infos: set_of(signer_infos)?,
    };
    Ok(syntax::content_info(&signed_data)?)
}

/// The fields before signerInfos, and its members, of which there is at least one.
fn split_signed_data(cms: &[u8]) -> Option<(Encoded, Vec<ber::Value<'_>>)> {
    let [content_type, content] = ber::single(cms)?.children()?[..] else {
        return None;
    };
    if content_type.raw != oids::SIGNED_DATA.to_der().ok()? {
        return None;
    }
    let mut fields = ber::single(content.content)?.children()?;
    let signers = fields.pop_if(|last| last.tag == ber::SET)?.children()?;
    (!signers.is_empty()).then(|| (concatenate(&fields), signers))
}

struct SignerFields<'a> {
    /// All up to and including the signature.
    earlier_fields: Encoded,
    signature_value: &'a [u8],
    unsigned_attrs: Vec<ber::Value<'a>>,
}

impl<'a> SignerFields<'a> {
    fn split(signer_info: ber::Value<'a>) -> Option<SignerFields<'a>> {
        let mut fields = signer_info.children()?;
        let unsigned_attrs = match fields.pop_if(|last| last.tag == ber::CONTEXT_1) {
            Some(attributes) => attributes.children()?,
            None => Vec::new(),
        };
        let signature = fields.last()?;
        if fields.len() < REQUIRED_SIGNER_FIELDS || signature.tag != ber::OCTET_STRING {
            return None;
        }
        Some(SignerFields {
            earlier_fields: concatenate(&fields),
            signature_value: signature.content,
            unsigned_attrs,
        })
    }

    fn with_token(self, token: Vec<u8>) -> der::Result<Encoded> {
        let existing = self
            .unsigned_attrs
            .iter()
            .map(|value| Encoded::verbatim(value.raw));
        let added = attribute::signature_timestamp(token)?;
        Encoded::from_value(&AmendedSignerInfo {
            earlier_fields: self.earlier_fields,
            unsigned_attrs: set_of(existing.chain([added]))?,
        })
    }
}

fn concatenate(values: &[ber::Value<'_>]) -> Encoded {
    let encodings: Vec<_> = values.iter().map(|value| value.raw).collect();
    Encoded::verbatim(encodings.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIGNED_DATA: &str = "06092a864886f70d010702";
    /// A version with a needlessly long length, and a field of indefinite length.
    const EARLIER_FIELDS: &str = "02810101308005000000";
    const SIGNER_FIELDS: &str = "0201013000300030000402abcd";

    fn stamp(signers: &str) -> Result<String> {
        let cms = format!("3080{SIGNED_DATA}a0803080{EARLIER_FIELDS}3180{signers}0000000000000000");
        let stamped = add_timestamp_to_cms(&hex::decode(cms).unwrap(), |imprint| {
            assert_eq!(*imprint, DigestAlgorithm::Sha256.digest(&[0xab, 0xcd]));
            Ok(vec![5, 0])
        });
        stamped.map(hex::encode)
    }

    #[test]
    fn foreign_ber_keeps_its_bytes() {
        let attribute = "3011060b2a864886f70d010910020e31020500";
        let signer = format!("3022{SIGNER_FIELDS}a113{attribute}");
        assert_eq!(
            stamp(&format!("3080{SIGNER_FIELDS}0000")).unwrap(),
            format!("303f{SIGNED_DATA}a0323030{EARLIER_FIELDS}3124{signer}")
        );
    }

    #[test]
    fn there_must_be_a_signature_value() {
        for signers in ["", "3003020101"] {
            assert!(matches!(
                stamp(signers),
                Err(Error::NothingToTimestamp { .. })
            ));
        }
    }
}
