//! One signature of CMS SignedData (RFC 5652 section 5.3), with the attributes that CAdES adds.

use super::algorithm;
use super::attributes::{SignedAttributes, for_each_attribute};
use super::certificate::Certificate;
use super::name::Name;
use super::validation_data::EncodedValidationData;
use crate::asn1::{self, Fields, INTEGER, Oid, SEQUENCE, Value, context, context_primitive, oid};
use crate::crypto::{Digest, DigestAlgorithm, SignatureAlgorithm};
use crate::report::Finding;

pub(crate) struct SignerInfo<'a> {
    signer_identifier: SignerIdentifier<'a>,
    digest_algorithm: Oid<'a>,
    pub(crate) signed_attributes: Option<SignedAttributes<'a>>,
    /// The content of its AlgorithmIdentifier.
    signature_algorithm: &'a [u8],
    pub(crate) signature: &'a [u8],
    pub(crate) unsigned_attributes: UnsignedAttributes<'a>,
}

enum SignerIdentifier<'a> {
    IssuerAndSerialNumber { issuer: Name<'a>, serial: &'a [u8] },
    SubjectKeyIdentifier(&'a [u8]),
}

#[derive(Default)]
pub(crate) struct UnsignedAttributes<'a> {
    /// The encoded tokens over the signature value.
    pub(crate) signature_timestamps: Vec<&'a [u8]>,
    countersignatures: Vec<Value<'a>>,
    pub(crate) validation_data: EncodedValidationData<'a>,
    pub(crate) has_archive_timestamp: bool,
}

impl<'a> SignerInfo<'a> {
    pub(super) fn parse(value: Value<'a>) -> asn1::Result<SignerInfo<'a>> {
        let mut fields = Fields(value.raw).sequence("SignerInfo")?;
        fields.required(INTEGER, "version")?;
        let info = SignerInfo {
            signer_identifier: SignerIdentifier::read(fields.any("sid")?)?,
            digest_algorithm: fields.algorithm("digestAlgorithm")?,
            signed_attributes: match fields.optional(context(0), "signedAttrs")? {
                Some(attributes) => Some(SignedAttributes::read(attributes)?),
                None => None,
            },
            signature_algorithm: fields.required(SEQUENCE, "signatureAlgorithm")?.content,
            signature: fields.octet_string("signature")?,
            unsigned_attributes: match fields.optional(context(1), "unsignedAttrs")? {
                Some(attributes) => UnsignedAttributes::read(attributes)?,
                None => UnsignedAttributes::default(),
            },
        };
        fields.end("the end of SignerInfo")?;
        Ok(info)
    }

    /// The signatures over this one's value (section 11.4).
    pub(crate) fn countersigners(&self) -> impl Iterator<Item = asn1::Result<SignerInfo<'a>>> {
        let countersignatures = &self.unsigned_attributes.countersignatures;
        countersignatures.iter().copied().map(SignerInfo::parse)
    }

    /// Whether its signer identifier fits `certificate`.
    pub(crate) fn identifies(&self, certificate: &Certificate) -> bool {
        match self.signer_identifier {
            SignerIdentifier::IssuerAndSerialNumber { issuer, serial } => {
                asn1::without_leading_zeros(serial) == certificate.serial()
                    && issuer.matches(certificate.issuer())
            }
            SignerIdentifier::SubjectKeyIdentifier(id) => {
                certificate.extensions.subject_key_identifier.as_deref() == Some(id)
            }
        }
    }

    pub(crate) fn digest_algorithm(&self) -> Result<DigestAlgorithm, Finding> {
        algorithm::digest(self.digest_algorithm)
    }

    pub(crate) fn signature_algorithm(&self) -> Result<SignatureAlgorithm, Finding> {
        algorithm::signature(self.signature_algorithm, Some(self.digest_algorithm()?))
    }

    /// The digest that its signed attributes give for the content.
    pub(crate) fn message_digest(&self) -> Option<&[u8]> {
        self.signed_attributes.as_ref()?.message_digest
    }

    /// Section 5.4: the signature is over the signed attributes or, where there are none, over the
    /// content itself.
    pub(crate) fn signed_digest(
        &self,
        algorithm: SignatureAlgorithm,
        content_digest: Option<Digest>,
    ) -> Option<Digest> {
        match &self.signed_attributes {
            Some(attributes) => Some(attributes.digest(algorithm.digest_algorithm())),
            None => content_digest,
        }
    }
}

impl<'a> SignerIdentifier<'a> {
    fn read(sid: Value<'a>) -> asn1::Result<SignerIdentifier<'a>> {
        if sid.tag == context_primitive(0) {
            return Ok(SignerIdentifier::SubjectKeyIdentifier(sid.content));
        }
        let mut fields = Fields(sid.raw).sequence("sid")?;
        Ok(SignerIdentifier::IssuerAndSerialNumber {
            issuer: Name(fields.required(SEQUENCE, "issuer")?.raw),
            serial: fields.required(INTEGER, "serial")?.content,
        })
    }
}

impl<'a> UnsignedAttributes<'a> {
    fn read(set: Value<'a>) -> asn1::Result<UnsignedAttributes<'a>> {
        let mut attributes = UnsignedAttributes::default();
        for_each_attribute(set, |name, value| attributes.add(name, value))?;
        Ok(attributes)
    }

    fn add(&mut self, name: Oid<'a>, value: Value<'a>) -> asn1::Result<()> {
        match name {
            oid::COUNTERSIGNATURE => self.countersignatures.push(value),
            oid::SIGNATURE_TIME_STAMP_TOKEN => self.signature_timestamps.push(value.raw),
            oid::CERTIFICATE_VALUES => add_items(&mut self.validation_data.certificates, value)?,
            oid::REVOCATION_VALUES => self.add_revocation_values(value.fields())?,
            oid::ARCHIVE_TIME_STAMP | oid::ARCHIVE_TIME_STAMP_V2 | oid::ARCHIVE_TIME_STAMP_V3 => {
                self.has_archive_timestamp = true;
            }
            _ => {}
        }
        Ok(())
    }

    /// RFC 5126 section 6.3.4.
    fn add_revocation_values(&mut self, mut values: Fields<'a>) -> asn1::Result<()> {
        const NAME: &str = "revocationValues";
        let data = &mut self.validation_data;
        if let Some(crls) = values.optional(context(0), NAME)? {
            add_items(&mut data.crls, crls.fields().only(NAME)?)?;
        }
        if let Some(responses) = values.optional(context(1), NAME)? {
            add_items(&mut data.ocsp_responses, responses.fields().only(NAME)?)?;
        }
        Ok(())
    }
}

fn add_items<'a>(encoded: &mut Vec<&'a [u8]>, list: Value<'a>) -> asn1::Result<()> {
    encoded.extend(list.items()?.iter().map(|item| item.raw));
    Ok(())
}
