//! The signed and unsigned attributes of a signer.

use const_oid::ObjectIdentifier;
use der::asn1::{GeneralizedTime, OctetStringRef, UtcTime};
use der::{Any, Encode};
use sigsweep_engine::Timestamp;

use super::syntax::{Attribute, EssCertIdV2, SigningCertificateV2};
use crate::asn1::{Encoded, Oid, ber, date_time, oids, set_of};
use crate::digest::{Digest, DigestAlgorithm};
use crate::error::{Error, Result};
use crate::key::SignerCertificate;

/// These say what was signed, when and by whom, so they are the signer's alone to give.
const RESERVED: [ObjectIdentifier; 7] = [
    oids::CONTENT_TYPE,
    oids::MESSAGE_DIGEST,
    oids::SIGNING_TIME,
    oids::COUNTERSIGNATURE,
    oids::SIGNING_CERTIFICATE,
    oids::SIGNATURE_TIME_STAMP_TOKEN,
    oids::SIGNING_CERTIFICATE_V2,
];

/// A further attribute for a CMS signature.
#[derive(Clone, Debug)]
pub struct CmsAttribute(pub(super) Encoded);

impl CmsAttribute {
    /// An attribute with one value, which is given encoded and keeps its bytes.
    ///
    /// The content type, message digest, signing time, signing certificate, countersignature and
    /// signature time-stamp are refused with [`Error::ReservedAttribute`].
    pub fn new(attribute_type: &Oid, value: &[u8]) -> Result<CmsAttribute> {
        if RESERVED
            .into_iter()
            .any(|reserved| attribute_type.is(reserved))
        {
            return Err(Error::ReservedAttribute);
        }
        if ber::single(value).is_none() {
            let rule = "the value of a CMS property must be one DER value";
            return Err(Error::InvalidInput(rule.to_owned()));
        }
        let encoded = encode(attribute_type.to_any(), &Encoded::verbatim(value))?;
        Ok(CmsAttribute(encoded))
    }
}

/// RFC 5652 section 11.1.
pub fn content_type(content_type: ObjectIdentifier) -> der::Result<Encoded> {
    encode(oids::CONTENT_TYPE, &content_type)
}

/// RFC 5652 section 11.2.
pub fn message_digest(digest: &Digest) -> der::Result<Encoded> {
    encode(
        oids::MESSAGE_DIGEST,
        &OctetStringRef::new(digest.as_bytes())?,
    )
}

/// RFC 5652 section 11.3: a UTCTime until the end of 2049, and a GeneralizedTime after that.
pub fn signing_time(now: Timestamp) -> der::Result<Encoded> {
    let time = date_time(now)?;
    if time.year() < 2050 {
        encode(oids::SIGNING_TIME, &UtcTime::from_date_time(time)?)
    } else {
        encode(oids::SIGNING_TIME, &GeneralizedTime::from_date_time(time))
    }
}

/// RFC 5035: binds the certificate to the signature, so that no other can take its place.
pub fn signing_certificate(certificate: &SignerCertificate) -> der::Result<Encoded> {
    let digest = DigestAlgorithm::Sha256.digest(certificate.der());
    let certs = vec![EssCertIdV2 {
        cert_hash: OctetStringRef::new(digest.as_bytes())?,
    }];
    encode(
        oids::SIGNING_CERTIFICATE_V2,
        &SigningCertificateV2 { certs },
    )
}

/// RFC 3161 appendix A.
pub fn signature_timestamp(token: Vec<u8>) -> der::Result<Encoded> {
    encode(oids::SIGNATURE_TIME_STAMP_TOKEN, &Encoded::verbatim(token))
}

fn encode(attribute_type: impl Into<Any>, value: &impl Encode) -> der::Result<Encoded> {
    Encoded::from_value(&Attribute {
        attr_type: attribute_type.into(),
        attr_values: set_of([Encoded::from_value(value)?])?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signing_time_changes_its_type_in_2050() {
        let encoded = |time| {
            let attribute = signing_time(Timestamp::parse(time).unwrap()).unwrap();
            attribute.to_der().unwrap()
        };
        assert!(encoded("2049-12-31T23:59:59Z").ends_with(b"\x17\x0d491231235959Z"));
        assert!(encoded("2050-01-01T00:00:00Z").ends_with(b"\x18\x0f20500101000000Z"));
    }

    #[test]
    fn a_further_attribute_has_a_free_type_and_one_value() {
        let new = |oid, value: &[u8]| CmsAttribute::new(&Oid::parse(oid).unwrap(), value);
        assert!(new("2.999.1", &[5, 0]).is_ok());
        assert!(matches!(
            new("2.999.1", &[5, 0, 5, 0]),
            Err(Error::InvalidInput(_))
        ));
        assert!(matches!(
            new("1.2.840.113549.1.9.4", &[5, 0]),
            Err(Error::ReservedAttribute)
        ));
    }
}
