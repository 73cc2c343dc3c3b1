//! One signature of a SignedData.

use time::UtcDateTime;

use super::archive::Archived;
use super::attributes::{self, attribute};
use super::signed_data::Enclosed;
use super::{Addition, SignedData, TimestampToken};
use crate::SIGNING_TIME;
use crate::oid::{self, Oid};
use crate::pki::{Certificate, Signer, der};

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
    /// The order of its attributes.
    pub attribute_order: AttributeOrder,
    /// Whether the signer is named by key identifier, and not by issuer and serial number.
    pub by_key_id: bool,
    /// Whether the signer's certificate is enclosed.
    pub carries_certificate: bool,
    /// The certificate whose digest is signed.
    pub signed_certificate: Certificate,
    /// Whether that digest is signed at all.
    pub names_certificate: bool,
    /// The content type that is signed, if not the true one.
    pub signed_content_type: Option<&'static [u32]>,
    /// The content that is signed, if not the true one.
    pub signed_content: Option<Vec<u8>>,
    /// A time-stamp over the signature value.
    pub stamp: Option<TimestampToken>,
    /// What is added after that, in this order.
    pub additions: Vec<Addition>,
}

/// The order of a signature's attributes. Where it is not that of DER, the signed ones are stored
/// in reverse, and the unsigned ones as they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeOrder {
    /// They are stored and signed in the order of DER.
    Der,
    /// They are signed in the order of DER, but stored in another.
    StoredUnsorted,
    /// They are stored and signed in another order than that of DER.
    Unsorted,
}

impl SignerInfo {
    /// A sound signature with the signed attributes of CAdES.
    pub fn new(signer: Signer) -> SignerInfo {
        SignerInfo {
            signed_certificate: signer.certificate().clone(),
            signer,
            time: Some(SIGNING_TIME),
            ber_attributes: false,
            attribute_order: AttributeOrder::Der,
            by_key_id: false,
            carries_certificate: true,
            names_certificate: true,
            signed_content_type: None,
            signed_content: None,
            stamp: None,
            additions: Vec::new(),
        }
    }

    pub(super) fn certificates(&self) -> impl Iterator<Item = Vec<u8>> {
        let own = self.carries_certificate.then(|| self.signer.certificate());
        own.into_iter()
            .chain(&self.signer.intermediates)
            .map(|certificate| certificate.der.clone())
    }

    /// Puts the validation data that belongs in the SignedData into `enclosed`.
    pub(super) fn to_der(&self, data: &SignedData, enclosed: &mut Enclosed) -> Vec<u8> {
        self.over(data, Some(data.content_type), enclosed)
    }

    /// `content_type` is `None` for a countersignature (RFC 5652, section 11.4).
    fn over(
        &self,
        data: &SignedData,
        content_type: Option<Oid>,
        enclosed: &mut Enclosed,
    ) -> Vec<u8> {
        let content = self.signed_content.as_ref().unwrap_or(&data.content);
        let attributes = self
            .time
            .map(|time| self.attribute_list(content, content_type, time));
        // RFC 5652, section 5.4: attributes are signed as a SET, and stored under another tag.
        let signature = match &attributes {
            Some(attributes) if self.attribute_order == AttributeOrder::Unsorted => {
                let set = der::value(der::SET, &self.in_stored_order(attributes.clone()));
                self.signer.sign(&set)
            }
            Some(attributes) => self.signer.sign(&der::set_of(attributes.clone())),
            None => self.signer.sign(content),
        };
        let in_der = der::optional(0, &der::sorted(attributes.clone().unwrap_or_default()));
        let stored_attributes = match attributes.map(|list| self.in_stored_order(list)) {
            Some(attributes) if self.ber_attributes => {
                der::indefinite(der::context_tag(0), &attributes)
            }
            Some(attributes) => der::constructed(0, &attributes),
            None => Vec::new(),
        };
        let version = if self.by_key_id { 3 } else { 1 };
        let fields_with = |attributes| {
            let fields = [
                der::unsigned(&[version]),
                self.signer_identifier(),
                der::algorithm(self.signer.digest.oid()),
                attributes,
                self.signer.algorithm(),
                der::octet_string(&signature),
            ];
            fields.concat()
        };
        let fields = SignedFields {
            stored: fields_with(stored_attributes),
            in_der: fields_with(in_der),
        };
        let unsigned = self.unsigned_attributes(data, &fields, &signature, enclosed);
        der::sequence(&[&fields.stored, &der::optional(1, &unsigned.encode())])
    }

    fn in_stored_order(&self, mut attributes: Vec<Vec<u8>>) -> Vec<u8> {
        attributes.sort_unstable();
        if self.attribute_order != AttributeOrder::Der {
            attributes.reverse();
        }
        attributes.concat()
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

    fn unsigned_attributes(
        &self,
        data: &SignedData,
        fields: &SignedFields,
        signature: &[u8],
        enclosed: &mut Enclosed,
    ) -> UnsignedAttributes {
        let mut attributes = UnsignedAttributes {
            added: Vec::new(),
            is_sorted: self.attribute_order == AttributeOrder::Der,
        };
        let stamp = self.stamp.clone().map(Addition::SignatureStamp);
        for addition in stamp.iter().chain(&self.additions) {
            match addition {
                Addition::SignatureStamp(stamp) => {
                    attributes.add(oid::SIGNATURE_TIME_STAMP, stamp.over(signature));
                }
                Addition::Values(values) => {
                    if let Some(certificates) = values.certificate_values() {
                        attributes.add(oid::CERTIFICATE_VALUES, certificates);
                    }
                    if let Some(revocation_data) = values.revocation_values() {
                        attributes.add(oid::REVOCATION_VALUES, revocation_data);
                    }
                }
                Addition::InSignedData(values) => {
                    enclosed.certificates.extend(values.encoded_certificates());
                    enclosed.revocation_data.extend(values.revocation_choices());
                }
                Addition::ArchiveStamp(form, stamp) => {
                    let archived = Archived {
                        data,
                        enclosed,
                        fields,
                        attributes: &attributes,
                    };
                    let (kind, token) = archived.stamp(*form, stamp);
                    attributes.add(kind, token);
                }
                Addition::Countersignature(info) => {
                    enclosed.add_signer(info);
                    let signed = SignedData::new(signature, SignerInfo::clone(info));
                    attributes.add(oid::COUNTERSIGNATURE, info.over(&signed, None, enclosed));
                }
                Addition::Attribute(kind, value) => attributes.add(kind, value.clone()),
            }
        }
        attributes
    }

    /// The content of their SET, in the order of DER.
    pub(crate) fn signed_attributes(&self, data: &SignedData, time: UtcDateTime) -> Vec<u8> {
        der::sorted(self.attribute_list(&data.content, Some(data.content_type), time))
    }

    fn attribute_list(
        &self,
        content: &[u8],
        content_type: Option<Oid>,
        time: UtcDateTime,
    ) -> Vec<Vec<u8>> {
        let mut list = vec![
            attributes::signing_time(time),
            attributes::message_digest(self.signer.digest, content),
        ];
        if self.names_certificate {
            list.push(attributes::signing_certificate(&self.signed_certificate));
        }
        let content_type = self.signed_content_type.or(content_type);
        list.extend(content_type.map(attributes::content_type));
        list
    }
}

/// The fields of a SignerInfo from `version` to `signature`.
pub(super) struct SignedFields {
    pub(super) stored: Vec<u8>,
    pub(super) in_der: Vec<u8>,
}

/// The unsigned attributes of a signature so far.
pub(super) struct UnsignedAttributes {
    /// The type and the one value of each, in the order in which they were added.
    pub(super) added: Vec<(Oid, Vec<u8>)>,
    is_sorted: bool,
}

impl UnsignedAttributes {
    fn add(&mut self, kind: Oid, value: Vec<u8>) {
        self.added.push((kind, value));
    }

    pub(super) fn each(&self) -> impl Iterator<Item = Vec<u8>> {
        let added = self.added.iter();
        added.map(|(kind, value)| attribute(kind, value))
    }

    /// The content of their SET.
    pub(super) fn encode(&self) -> Vec<u8> {
        if self.is_sorted {
            der::sorted(self.each())
        } else {
            self.each().flatten().collect()
        }
    }
}
