//! One signature of a SignedData.

use time::UtcDateTime;

use super::attributes::{self, attribute};
use super::{SignedData, Stamp};
use crate::SIGNING_TIME;
use crate::pki::{Certificate, Signer, der};

const SIGNATURE_TIME_STAMP: &[u32] = &[1, 2, 840, 113549, 1, 9, 16, 2, 14];
const ARCHIVE_TIME_STAMP_V2: &[u32] = &[1, 2, 840, 113549, 1, 9, 16, 2, 48];

/// The description of a signature.
#[derive(Clone, Debug)]
pub struct SignerInfo {
    /// Who signs, and how.
    pub signer: Signer,
    /// The claimed time. Without one there are no signed attributes at all, and the content itself is signed.
    pub time: Option<UtcDateTime>,
    /// Whether the signed attributes are stored with an indefinite length. They are signed in DER all the same.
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
    pub stamp: Option<Stamp>,
    /// An archive time-stamp attribute, for a verifier that does not check it: its token covers only the content.
    pub archive_stamp: Option<Stamp>,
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
        let certificate = self.signer.certificate();
        let (version, name) = if self.by_key_id {
            (3, der::primitive(0, &certificate.key_hash))
        } else {
            (
                1,
                der::sequence(&[
                    &certificate.issuer.to_der(),
                    &der::unsigned(&certificate.serial.to_be_bytes()),
                ]),
            )
        };
        let attributes = self.time.map(|time| self.signed_attributes(data, time));
        // RFC 5652, section 5.4: attributes are signed under the tag of a SET, and stored under another.
        let value = match &attributes {
            Some(attributes) => self.signer.sign(&der::value(der::SET, attributes)),
            None => self.signer.sign(&data.content),
        };
        let unsigned = der::sorted(
            [
                (SIGNATURE_TIME_STAMP, &self.stamp, &value),
                (ARCHIVE_TIME_STAMP_V2, &self.archive_stamp, &data.content),
            ]
            .into_iter()
            .filter_map(|(kind, stamp, covered)| {
                Some(attribute(kind, &stamp.as_ref()?.over(covered)))
            }),
        );
        const IMPLICIT_0: u8 = 0xa0;
        let store = if self.ber_attributes {
            der::indefinite
        } else {
            der::value
        };
        der::sequence(&[
            &der::unsigned(&[version]),
            &name,
            &der::algorithm(self.signer.digest.oid()),
            &attributes
                .map(|attributes| store(IMPLICIT_0, &attributes))
                .unwrap_or_default(),
            &self.signer.algorithm(),
            &der::octet_string(&value),
            &if unsigned.is_empty() {
                unsigned
            } else {
                der::constructed(1, &unsigned)
            },
        ])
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
