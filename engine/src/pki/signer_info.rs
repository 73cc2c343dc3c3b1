//! One signature of CMS SignedData: its attributes, its signer, and whether it verifies (RFC 5652 section 5).

use super::asn1::{self, Fields, INTEGER, Malformed, OCTET_STRING, OID, SEQUENCE, SET, Value, context, significant};
use super::cms::Carried;
use super::name::Name;
use super::{Certificate, algorithm};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::report::{Code, Finding, Timestamp};

const PKCS9: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09";
const DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x01";
const ARCHIVE_TIMESTAMP_V3: &[u8] = b"\x04\x00\x8d\x45\x02\x04";

#[derive(Default)]
pub(crate) struct SignerInfo<'a> {
    identifier: Identifier<'a>,
    digest_algorithm: &'a [u8],
    signature_algorithm: &'a [u8],
    pub(crate) value: &'a [u8],

    signed_attributes: Option<&'a [u8]>,
    content_type: Option<&'a [u8]>,
    message_digest: Option<&'a [u8]>,
    pub(crate) signing_time: Option<Timestamp>,
    /// The digests that the ESS attributes give for the signer's certificate, each with its algorithm.
    certificate_digests: Vec<(&'a [u8], &'a [u8])>,

    pub(crate) timestamps: Vec<&'a [u8]>,
    countersignatures: Vec<Value<'a>>,
    pub(crate) carried: Carried<'a>,
    pub(crate) has_archive_timestamp: bool,
}

enum Identifier<'a> {
    IssuerAndSerial(Name<'a>, &'a [u8]),
    Key(&'a [u8]),
}

impl Default for Identifier<'_> {
    fn default() -> Self {
        Identifier::Key(&[])
    }
}

impl<'a> SignerInfo<'a> {
    /// How many certificates with its identifier are tried. A real one fits one or two.
    pub(crate) const MOST_CANDIDATES: usize = 4;

    pub(super) fn parse(value: Value<'a>) -> asn1::Result<SignerInfo<'a>> {
        let mut fields = Fields(value.raw).sequence("SignerInfo")?;
        fields.required(INTEGER, "version")?;
        let identifier = match fields.any("sid")? {
            id if id.tag == 0x80 => Identifier::Key(id.content),
            id => {
                let mut id = Fields(id.raw).sequence("sid")?;
                Identifier::IssuerAndSerial(
                    Name(id.required(SEQUENCE, "issuer")?.raw),
                    id.required(INTEGER, "serial")?.content,
                )
            }
        };
        let mut info =
            SignerInfo { identifier, digest_algorithm: fields.algorithm("digestAlgorithm")?, ..SignerInfo::default() };
        if let Some(attributes) = fields.optional(context(0), "signedAttrs")? {
            info.signed_attributes = Some(attributes.content);
            for_each_attribute(attributes, |oid, value| info.take_signed(oid, value))?;
        }
        info.signature_algorithm = fields.required(SEQUENCE, "signatureAlgorithm")?.content;
        info.value = fields.required(OCTET_STRING, "signature")?.content;
        if let Some(attributes) = fields.optional(context(1), "unsignedAttrs")? {
            for_each_attribute(attributes, |oid, value| info.take_unsigned(oid, value))?;
        }
        fields.end("the end of SignerInfo").map(|()| info)
    }

    fn take_signed(&mut self, oid: &[u8], value: Value<'a>) -> asn1::Result<()> {
        let mut fields = Fields(value.raw);
        let is_repeated = match oid.strip_prefix(PKCS9) {
            Some([3]) => self.content_type.replace(fields.required(OID, "contentType")?.content).is_some(),
            Some([4]) => self.message_digest.replace(fields.required(OCTET_STRING, "messageDigest")?.content).is_some(),
            Some([5]) => value.time().and_then(|time| self.signing_time.replace(time)).is_some(),
            Some([16, 2, version @ (12 | 47)]) => {
                const NAME: &str = "signingCertificate";
                let mut first = fields.sequence(NAME)?.sequence(NAME)?.sequence(NAME)?;
                let implied = if *version == 12 { DigestAlgorithm::Sha1 } else { DigestAlgorithm::Sha256 };
                let algorithm = if first.0.starts_with(&[SEQUENCE]) { first.algorithm(NAME)? } else { implied.oid() };
                self.certificate_digests.push((algorithm, first.required(OCTET_STRING, NAME)?.content));
                false
            }
            _ => false,
        };
        if is_repeated { Err(Malformed("a signed attribute that may stand only once")) } else { Ok(()) }
    }

    fn take_unsigned(&mut self, oid: &[u8], value: Value<'a>) -> asn1::Result<()> {
        let raw_items = |list: Value<'a>| Ok(list.items()?.into_iter().map(|item| item.raw));
        match oid.strip_prefix(PKCS9) {
            Some([6]) => self.countersignatures.push(value),
            Some([16, 2, 14]) => self.timestamps.push(value.raw),
            Some([16, 2, 23]) => self.carried.certificates.extend(raw_items(value)?),
            Some([16, 2, 24]) => {
                let mut values = value.fields();
                for (number, list) in [(0, &mut self.carried.crls), (1, &mut self.carried.responses)] {
                    if let Some(outer) = values.optional(context(number), "revocationValues")? {
                        list.extend(raw_items(outer.fields().only("revocationValues")?)?);
                    }
                }
            }
            Some([16, 2, 27 | 48]) => self.has_archive_timestamp = true,
            _ => self.has_archive_timestamp |= oid == ARCHIVE_TIMESTAMP_V3,
        }
        Ok(())
    }

    /// The signatures over this one's value.
    pub(crate) fn countersigners(&self) -> impl Iterator<Item = asn1::Result<SignerInfo<'a>>> {
        self.countersignatures.iter().map(|&value| SignerInfo::parse(value))
    }

    /// Whether its signer identifier fits `certificate`. That is not signed, and only narrows the search.
    pub(crate) fn names(&self, certificate: &Certificate) -> bool {
        match self.identifier {
            Identifier::IssuerAndSerial(issuer, serial) => {
                significant(serial) == significant(certificate.serial()) && issuer.matches(certificate.issuer())
            }
            Identifier::Key(id) => certificate.usage.key_identifier.as_deref() == Some(id),
        }
    }

    pub(crate) fn digest_algorithm(&self) -> Result<DigestAlgorithm, Finding> {
        algorithm::digest(self.digest_algorithm)
    }

    /// The digest that it claims for the content, if it has signed attributes.
    pub(crate) fn message_digest(&self) -> Option<&[u8]> {
        self.message_digest
    }

    /// Section 5.3: the attributes must give the content's digest and type. A countersignature has no type.
    /// Without attributes the signature value covers the content itself, which must be plain data.
    pub(crate) fn check_content(&self, content_type: Option<&[u8]>, digest: &Digest) -> Result<(), Finding> {
        let malformed = |fault: &'static str| Err(Finding::new(Code::SignatureMalformed, fault));
        match (self.signed_attributes, self.message_digest) {
            (None, _) if content_type.is_none_or(|kind| kind == DATA) => Ok(()),
            (None, _) => malformed("content that is not plain data needs signed attributes"),
            (Some(_), None) => malformed("the signed attributes have no messageDigest"),
            (Some(_), Some(_)) if content_type.is_some() && self.content_type != content_type => {
                malformed("the content's type is not the one that was signed")
            }
            (Some(_), Some(signed)) if *signed == **digest => Ok(()),
            (Some(_), Some(signed)) => Err(Finding::mismatch(Code::DataDigestMismatch, "the content", digest, signed)),
        }
    }

    /// Whether the value verifies under the key of `signer`. `None` if that takes the content's digest, and there
    /// is none.
    pub(crate) fn is_by(&self, signer: &Certificate, content: Option<&Digest>) -> Result<Option<bool>, Finding> {
        let digest_algorithm = self.digest_algorithm()?;
        let algorithm = algorithm::signature(self.signature_algorithm, Some(digest_algorithm))?;
        let digest = match (self.signed_attributes, content) {
            // Section 5.4: they are signed as a SET, in DER.
            (Some(attributes), _) => {
                let mut hasher = Hasher::new(algorithm.digest_algorithm());
                hasher.update(&der_header(SET, attributes.len()));
                hasher.update(attributes);
                hasher.finish()
            }
            (None, Some(content)) => *content,
            (None, None) => return Ok(None),
        };
        Ok(Some(signer.key()?.verifies(algorithm, &digest, self.value)))
    }

    /// RFC 5035: each signingCertificate attribute must have the digest of `signer`.
    pub(crate) fn check_certificate(&self, signer: &Certificate) -> Result<(), Finding> {
        self.certificate_digests.iter().try_for_each(|&(oid, signed)| match signer.digest(algorithm::digest(oid)?) {
            digest if *digest == *signed => Ok(()),
            digest => Err(Finding::mismatch(Code::CertificateDigestMismatch, "the certificate", &digest, signed)),
        })
    }
}

fn der_header(tag: u8, length: usize) -> Vec<u8> {
    let bytes = length.to_be_bytes();
    match (length, significant(&bytes)) {
        (..128, _) => vec![tag, length as u8],
        (_, digits) => [&[tag, 0x80 | digits.len() as u8], digits].concat(),
    }
}

/// Visits every value of every attribute.
fn for_each_attribute<'a>(
    attributes: Value<'a>,
    mut visit: impl FnMut(&[u8], Value<'a>) -> asn1::Result<()>,
) -> asn1::Result<()> {
    attributes.items()?.into_iter().try_for_each(|attribute| {
        let mut fields = Fields(attribute.raw).sequence("Attribute")?;
        let oid = fields.required(OID, "attrType")?.content;
        fields.required(SET, "attrValues")?.items()?.into_iter().try_for_each(|value| visit(oid, value))
    })
}
