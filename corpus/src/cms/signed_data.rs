//! The SignedData structure.

use super::SignerInfo;
use super::attributes::DATA;
use crate::pki::der;

const SIGNED_DATA: &[u32] = &[1, 2, 840, 113549, 1, 7, 2];
const CONSTRUCTED_OCTET_STRING: u8 = 0x24;
const EXPLICIT_0: u8 = 0xa0;
/// Short enough to split even a one-line document.
const BER_PIECE: usize = 50;

/// The description of a SignedData, from which its bytes follow.
#[derive(Clone, Debug)]
pub struct SignedData {
    /// What is signed.
    pub content: Vec<u8>,
    /// Its type.
    pub content_type: &'static [u32],
    /// Whether the content is left out.
    pub detached: bool,
    /// Whether the outer lengths are indefinite and the content is in pieces, as a streaming writer has them.
    pub ber: bool,
    /// The signatures.
    pub signers: Vec<SignerInfo>,
}

impl SignedData {
    /// Attached data in DER, with one signature.
    pub fn new(content: impl Into<Vec<u8>>, signer: SignerInfo) -> SignedData {
        SignedData {
            content: content.into(),
            content_type: DATA,
            detached: false,
            ber: false,
            signers: vec![signer],
        }
    }

    /// The encoded ContentInfo.
    pub fn build(&self) -> Vec<u8> {
        let wrap = if self.ber {
            der::indefinite
        } else {
            der::value
        };
        let content = if self.detached {
            Vec::new()
        } else {
            wrap(EXPLICIT_0, &self.octets())
        };
        let version = if self.content_type != DATA || self.signers.iter().any(|info| info.by_key_id)
        {
            3
        } else {
            1
        };
        let signers = || self.signers.iter().map(|info| &info.signer);
        let optional = |number, set: Vec<u8>| {
            if set.is_empty() {
                set
            } else {
                der::constructed(number, &set)
            }
        };
        let members = [
            der::unsigned(&[version]),
            der::value(
                der::SET,
                &der::sorted(signers().map(|signer| der::algorithm(signer.digest.oid()))),
            ),
            wrap(
                der::SEQUENCE,
                &[der::oid(self.content_type), content].concat(),
            ),
            optional(
                0,
                der::sorted(self.signers.iter().flat_map(SignerInfo::certificates)),
            ),
            optional(
                1,
                der::sorted(signers().flat_map(|signer| signer.crls.clone())),
            ),
            der::value(
                der::SET,
                &der::sorted(self.signers.iter().map(|info| info.to_der(self))),
            ),
        ];
        wrap(
            der::SEQUENCE,
            &[
                der::oid(SIGNED_DATA),
                wrap(EXPLICIT_0, &wrap(der::SEQUENCE, &members.concat())),
            ]
            .concat(),
        )
    }

    fn octets(&self) -> Vec<u8> {
        if !self.ber {
            return der::octet_string(&self.content);
        }
        let pieces: Vec<_> = self
            .content
            .chunks(BER_PIECE)
            .flat_map(der::octet_string)
            .collect();
        der::indefinite(CONSTRUCTED_OCTET_STRING, &pieces)
    }
}
