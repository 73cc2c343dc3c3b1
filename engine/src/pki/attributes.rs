//! The signed attributes of CMS (RFC 5652 sections 5.3 and 11).

use super::asn1::{
    self, Fields, Malformed, OCTET_STRING, OID, SEQUENCE, SET, Value, context, der_header,
};
use super::{Certificate, algorithm};
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::report::{Code, Finding, Timestamp};

pub(super) const PKCS9: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09";

#[derive(Default)]
pub(crate) struct SignedAttributes<'a> {
    /// The content of their SET.
    pub(super) content: &'a [u8],
    pub(crate) content_type: Option<&'a [u8]>,
    pub(crate) message_digest: Option<&'a [u8]>,
    pub(crate) signing_time: Option<Timestamp>,
    /// The digests that the ESS attributes give for the signer's certificate, each with its algorithm.
    certificate_digests: Vec<(&'a [u8], &'a [u8])>,
    /// RFC 6211.
    protection: Option<Value<'a>>,
    pub(crate) policy: Option<&'a [u8]>,
    /// The type and value of each that has no field above.
    pub(crate) others: Vec<(&'a [u8], &'a [u8])>,
}

impl<'a> SignedAttributes<'a> {
    /// Reads them as they are signed, under the tag of a SET.
    pub(crate) fn parse(der: &'a [u8]) -> asn1::Result<SignedAttributes<'a>> {
        let mut fields = Fields(der);
        let set = fields.required(SET, "a SET of attributes")?;
        fields.end("the end of the attributes")?;
        // They will be compared by their values, so there must be nothing else to them.
        for attribute in set.items()? {
            let is_plain =
                matches!(attribute.items()?[..], [_, values] if !values.content.is_empty());
            is_plain
                .then_some(())
                .ok_or(Malformed("a type and some values in each attribute"))?;
        }
        SignedAttributes::read(set)
    }

    pub(super) fn read(set: Value<'a>) -> asn1::Result<SignedAttributes<'a>> {
        let mut attributes = SignedAttributes {
            content: set.content,
            ..SignedAttributes::default()
        };
        for_each_attribute(set, |oid, value| attributes.take(oid, value)).map(|()| attributes)
    }

    fn take(&mut self, oid: &'a [u8], value: Value<'a>) -> asn1::Result<()> {
        let mut fields = Fields(value.raw);
        let is_repeated = match oid.strip_prefix(PKCS9) {
            Some([3]) => self
                .content_type
                .replace(fields.required(OID, "contentType")?.content)
                .is_some(),
            Some([4]) => self
                .message_digest
                .replace(fields.required(OCTET_STRING, "messageDigest")?.content)
                .is_some(),
            Some([5]) if value.time().is_some() => {
                std::mem::replace(&mut self.signing_time, value.time()).is_some()
            }
            Some([52]) => self.protection.replace(value).is_some(),
            Some([16, 2, 15]) => self.policy.replace(value.raw).is_some(),
            Some([16, 2, version @ (12 | 47)]) => {
                const NAME: &str = "signingCertificate";
                let mut first = fields.sequence(NAME)?.sequence(NAME)?.sequence(NAME)?;
                let implied = if *version == 12 {
                    DigestAlgorithm::Sha1
                } else {
                    DigestAlgorithm::Sha256
                };
                let algorithm = if first.0.starts_with(&[SEQUENCE]) {
                    first.algorithm(NAME)?
                } else {
                    implied.oid()
                };
                self.certificate_digests
                    .push((algorithm, first.required(OCTET_STRING, NAME)?.content));
                false
            }
            _ => {
                self.others.push((oid, value.raw));
                false
            }
        };
        if is_repeated {
            Err(Malformed("a signed attribute that may stand only once"))
        } else {
            Ok(())
        }
    }

    /// Whether `encoded` is these attributes as DER has them: in order, and under the shortest length.
    pub(crate) fn is_der(&self, encoded: &[u8]) -> bool {
        encoded.strip_prefix(&*der_header(SET, self.content.len())) == Some(self.content)
            && Fields(self.content)
                .values("")
                .flatten()
                .is_sorted_by_key(|attribute| attribute.raw)
    }

    /// A policy is named by a SEQUENCE, or is implied by a NULL (RFC 5126 section 5.8.1).
    pub(crate) fn has_policy(&self) -> bool {
        matches!(self.policy, Some([SEQUENCE, 1..=0xff, ..] | [5, 0]))
    }

    pub(crate) fn names_certificate(&self) -> bool {
        !self.certificate_digests.is_empty()
    }

    /// RFC 5035: each signingCertificate attribute must have the digest of `signer`.
    pub(crate) fn check_certificate(&self, signer: &Certificate) -> Result<(), Finding> {
        self.certificate_digests
            .iter()
            .try_for_each(
                |&(oid, signed)| match signer.digest(algorithm::digest(oid)?) {
                    digest if *digest == *signed => Ok(()),
                    digest => Err(Finding::mismatch(
                        Code::CertificateDigestMismatch,
                        "the certificate",
                        &digest,
                        signed,
                    )),
                },
            )
    }

    /// The signature algorithm that they say they are signed with, if they do.
    pub(crate) fn protected_algorithm(&self) -> Option<Result<SignatureAlgorithm, Finding>> {
        const NAME: &str = "CMSAlgorithmProtection";
        let parts = |value: Value<'a>| {
            let mut fields = Fields(value.raw).sequence(NAME)?;
            Ok((
                fields.algorithm(NAME)?,
                fields.required(context(1), NAME)?.content,
            ))
        };
        self.protection.map(|value| {
            let unreadable = |Malformed(name)| {
                Finding::new(
                    Code::SignatureMalformed,
                    format!("{name} cannot be decoded"),
                )
            };
            let (digest, signature) = parts(value).map_err(unreadable)?;
            algorithm::signature(signature, Some(algorithm::digest(digest)?))
        })
    }
}

/// Visits every value of every attribute.
pub(super) fn for_each_attribute<'a>(
    attributes: Value<'a>,
    mut visit: impl FnMut(&'a [u8], Value<'a>) -> asn1::Result<()>,
) -> asn1::Result<()> {
    attributes.items()?.into_iter().try_for_each(|attribute| {
        let mut fields = Fields(attribute.raw).sequence("Attribute")?;
        let oid = fields.required(OID, "attrType")?.content;
        fields
            .required(SET, "attrValues")?
            .items()?
            .into_iter()
            .try_for_each(|value| visit(oid, value))
    })
}
