//! One signature of CMS SignedData (RFC 5652 section 5.3).

use super::attributes::SignedAttributes;
use super::certificate::Certificate;
use super::name::Name;
use super::unsigned_attributes::UnsignedAttributes;
use super::{algorithm, der};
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
    /// The encoded fields from `version` to `signature`, which an archive time-stamp covers.
    pub(crate) signed_fields: &'a [u8],
    pub(crate) unsigned_attributes: UnsignedAttributes<'a>,
    pub(crate) encoded_length: usize,
}

enum SignerIdentifier<'a> {
    IssuerAndSerialNumber {
        issuer: Name<'a>,
        serial: &'a [u8],
    },
    SubjectKeyIdentifier(&'a [u8]),
    /// A choice under another context-specific tag, as profiles outside the IETF add them.
    Other,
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
            signed_fields: &value.content[..value.content.len() - fields.0.len()],
            unsigned_attributes: match fields.optional(context(1), "unsignedAttrs")? {
                Some(attributes) => UnsignedAttributes::read(attributes)?,
                None => UnsignedAttributes::default(),
            },
            encoded_length: value.raw.len(),
        };
        fields.end("the end of SignerInfo")?;
        Ok(info)
    }

    /// The signatures over this one's value (section 11.4).
    pub(crate) fn countersigners(&self) -> impl Iterator<Item = asn1::Result<SignerInfo<'a>>> {
        let countersignatures = self.unsigned_attributes.named(oid::COUNTERSIGNATURE);
        countersignatures.map(SignerInfo::parse)
    }

    /// [`Self::signed_fields`], encoded again.
    pub(crate) fn signed_fields_in_der(&self) -> Vec<u8> {
        let fields = Fields(self.signed_fields).values("SignerInfo").flatten();
        let encode = |field: Value<'_>| {
            if field.tag == context(0) {
                der::set_to_der(field)
            } else {
                der::to_der(field)
            }
        };
        fields.flat_map(encode).collect()
    }

    /// Whether it names its signer in one of the two ways that RFC 5652 has.
    pub(crate) fn has_known_identifier(&self) -> bool {
        !matches!(self.signer_identifier, SignerIdentifier::Other)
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
            SignerIdentifier::Other => false,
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
        if (context_primitive(0)..context(0x1f)).contains(&sid.tag) {
            return Ok(SignerIdentifier::Other);
        }
        let mut fields = Fields(sid.raw).sequence("sid")?;
        Ok(SignerIdentifier::IssuerAndSerialNumber {
            issuer: Name(fields.required(SEQUENCE, "issuer")?.raw),
            serial: fields.required(INTEGER, "serial")?.content,
        })
    }
}
