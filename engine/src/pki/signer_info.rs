//! One signature of CMS SignedData: its attributes, its signer, and whether it verifies (RFC 5652 section 5).

use super::asn1::{
    self, Fields, INTEGER, OCTET_STRING, SEQUENCE, SET, Value, context, der_header, significant,
};
use super::attributes::{PKCS9, SignedAttributes, for_each_attribute};
use super::cms::Carried;
use super::name::Name;
use super::{Certificate, algorithm};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::report::{Code, Finding};

const DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x01";
const ARCHIVE_TIMESTAMP_V3: &[u8] = b"\x04\x00\x8d\x45\x02\x04";

#[derive(Default)]
pub(crate) struct SignerInfo<'a> {
    identifier: Identifier<'a>,
    digest_algorithm: &'a [u8],
    signature_algorithm: &'a [u8],
    pub(crate) value: &'a [u8],

    pub(crate) signed_attributes: Option<SignedAttributes<'a>>,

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
        let mut info = SignerInfo {
            identifier,
            digest_algorithm: fields.algorithm("digestAlgorithm")?,
            ..SignerInfo::default()
        };
        info.signed_attributes = fields
            .optional(context(0), "signedAttrs")?
            .map(SignedAttributes::read)
            .transpose()?;
        info.signature_algorithm = fields.required(SEQUENCE, "signatureAlgorithm")?.content;
        info.value = fields.required(OCTET_STRING, "signature")?.content;
        if let Some(attributes) = fields.optional(context(1), "unsignedAttrs")? {
            for_each_attribute(attributes, |oid, value| info.take_unsigned(oid, value))?;
        }
        fields.end("the end of SignerInfo").map(|()| info)
    }

    fn take_unsigned(&mut self, oid: &[u8], value: Value<'a>) -> asn1::Result<()> {
        let raw_items = |list: Value<'a>| Ok(list.items()?.into_iter().map(|item| item.raw));
        match oid.strip_prefix(PKCS9) {
            Some([6]) => self.countersignatures.push(value),
            Some([16, 2, 14]) => self.timestamps.push(value.raw),
            Some([16, 2, 23]) => self.carried.certificates.extend(raw_items(value)?),
            Some([16, 2, 24]) => {
                let mut values = value.fields();
                for (number, list) in [
                    (0, &mut self.carried.crls),
                    (1, &mut self.carried.responses),
                ] {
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
        self.countersignatures
            .iter()
            .map(|&value| SignerInfo::parse(value))
    }

    /// Whether its signer identifier fits `certificate`. That is not signed, and only narrows the search.
    pub(crate) fn names(&self, certificate: &Certificate) -> bool {
        match self.identifier {
            Identifier::IssuerAndSerial(issuer, serial) => {
                significant(serial) == significant(certificate.serial())
                    && issuer.matches(certificate.issuer())
            }
            Identifier::Key(id) => certificate.usage.key_identifier.as_deref() == Some(id),
        }
    }

    pub(crate) fn digest_algorithm(&self) -> Result<DigestAlgorithm, Finding> {
        algorithm::digest(self.digest_algorithm)
    }

    /// The digest that it claims for the content, if it has signed attributes.
    pub(crate) fn message_digest(&self) -> Option<&[u8]> {
        self.signed_attributes.as_ref()?.message_digest
    }

    /// Section 5.3: the attributes must give the content's digest and type. A countersignature has no type.
    /// Without attributes the signature value covers the content itself, which must be plain data.
    pub(crate) fn check_content(
        &self,
        content_type: Option<&[u8]>,
        digest: &Digest,
    ) -> Result<(), Finding> {
        let malformed = |fault: &'static str| Err(Finding::new(Code::SignatureMalformed, fault));
        match (&self.signed_attributes, self.message_digest()) {
            (None, _) if content_type.is_none_or(|kind| kind == DATA) => Ok(()),
            (None, _) => malformed("content that is not plain data needs signed attributes"),
            (Some(_), None) => malformed("the signed attributes have no messageDigest"),
            (Some(attributes), Some(_))
                if content_type.is_some() && attributes.content_type != content_type =>
            {
                malformed("the content's type is not the one that was signed")
            }
            (Some(_), Some(signed)) if *signed == **digest => Ok(()),
            (Some(_), Some(signed)) => Err(Finding::mismatch(
                Code::DataDigestMismatch,
                "the content",
                digest,
                signed,
            )),
        }
    }

    /// Whether the value verifies under the key of `signer`. `None` if that takes the content's digest, and there
    /// is none.
    pub(crate) fn is_by(
        &self,
        signer: &Certificate,
        content: Option<&Digest>,
    ) -> Result<Option<bool>, Finding> {
        let digest_algorithm = self.digest_algorithm()?;
        let algorithm = algorithm::signature(self.signature_algorithm, Some(digest_algorithm))?;
        let digest = match (&self.signed_attributes, content) {
            // Section 5.4: they are signed as a SET, in DER.
            (Some(attributes), _) => {
                let mut hasher = Hasher::new(algorithm.digest_algorithm());
                hasher.update(&der_header(SET, attributes.content.len()));
                hasher.update(attributes.content);
                hasher.finish()
            }
            (None, Some(content)) => *content,
            (None, None) => return Ok(None),
        };
        Ok(Some(signer.key()?.verifies(algorithm, &digest, self.value)))
    }

    pub(crate) fn check_certificate(&self, signer: &Certificate) -> Result<(), Finding> {
        self.signed_attributes
            .as_ref()
            .map_or(Ok(()), |attributes| attributes.check_certificate(signer))
    }
}
