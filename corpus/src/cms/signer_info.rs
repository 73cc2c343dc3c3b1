//! One signature of a SignedData.

use time::UtcDateTime;

use super::attributes::{self, attribute};
use super::{SignedData, TimestampToken};
use crate::pki::{Certificate, Signer, der};
use crate::{SIGNING_TIME, oid};

/// The description of a signature.
#[derive(Clone, Debug)]
pub struct SignerInfo {
    /// Who signs, and how.
    pub signer: Signer,
    /// The claimed time. Without one there are no signed attributes at all, and the content itself
    /// is signed.
    pub time: Option<UtcDateTime>,
    /// Whether the signed attributes are stored with an indefinite length. They are signed in DER
    /// all the same.
    pub ber_attributes: bool,
    /// Whether the signer is named by key identifier, and not by issuer and serial number.
    pub by_key_id: bool,
    /// Whether the signer's certificate is enclosed.
    pub carries_certificate: bool,
    /// The certificate whose digest is signed.
    pub signed_certificate: Certificate,
    /// The content type that is signed, if not the true one.
    pub signed_content_type: Option<&'static [u32]>,
    /// A time-stamp over the signature value.
    pub stamp: Option<TimestampToken>,
    /// An archive time-stamp attribute, for a verifier that does not check it: its token covers
    /// only the content.
    pub archive_stamp: Option<TimestampToken>,
}

impl SignerInfo {
    /// A sound signature with the signed attributes of CAdES.
    pub fn new(signer: Signer) -> SignerInfo {
        SignerInfo {
            signed_certificate: signer.certificate().clone(),
            signer,
            time: Some(SIGNING_TIME),
            ber_attributes: false,
            by_key_id: false,
            carries_certificate: true,
            signed_content_type: None,
            stamp: None,
            archive_stamp: None,
        }
    }

    pub(super) fn certificates(&self) -> impl Iterator<Item = Vec<u8>> {
        let own = self.carries_certificate.then(|| self.signer.certificate());
        own.into_iter()
            .chain(&self.signer.intermediates)
            .map(|certificate| certificate.der.clone())
    }

    pub(super) fn to_der(&self, data: &SignedData) -> Vec<u8> {
        let attributes = self.time.map(|time| self.signed_attributes(data, time));
        // RFC 5652, section 5.4: attributes are signed as a SET, and stored under another tag.
        let signature = match &attributes {
            Some(attributes) => self.signer.sign(&der::value(der::SET, attributes)),
            None => self.signer.sign(&data.content),
        };
        let stored_attributes = match &attributes {
            Some(attributes) if self.ber_attributes => {
                der::indefinite(der::context_tag(0), attributes)
            }
            Some(attributes) => der::constructed(0, attributes),
            None => Vec::new(),
        };
        let version = if self.by_key_id { 3 } else { 1 };
        der::sequence(&[
            &der::unsigned(&[version]),
            &self.signer_identifier(),
            &der::algorithm(self.signer.digest.oid()),
            &stored_attributes,
            &self.signer.algorithm(),
            &der::octet_string(&signature),
            &der::optional(1, &self.unsigned_attributes(&signature, &data.content)),
        ])
    }

    fn signer_identifier(&self) -> Vec<u8> {
        let certificate = self.signer.certificate();
        if self.by_key_id {
            der::primitive(0, &certificate.key_hash)
        } else {
            let serial = der::unsigned(&certificate.serial.to_be_bytes());
            der::sequence(&[&certificate.issuer.to_der(), &serial])
        }
    }

    fn unsigned_attributes(&self, signature: &[u8], content: &[u8]) -> Vec<u8> {
        let mut attributes = Vec::new();
        if let Some(stamp) = &self.stamp {
            attributes.push(attribute(oid::SIGNATURE_TIME_STAMP, &stamp.over(signature)));
        }
        if let Some(stamp) = &self.archive_stamp {
            attributes.push(attribute(oid::ARCHIVE_TIME_STAMP_V2, &stamp.over(content)));
        }
        der::sorted(attributes)
    }

    pub(crate) fn signed_attributes(&self, data: &SignedData, time: UtcDateTime) -> Vec<u8> {
        der::sorted([
            attributes::content_type(self.signed_content_type.unwrap_or(data.content_type)),
            attributes::signing_time(time),
            attributes::message_digest(self.signer.digest, &data.content),
            attributes::signing_certificate(&self.signed_certificate),
        ])
    }
}
