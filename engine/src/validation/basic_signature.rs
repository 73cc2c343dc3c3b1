//! A signature apart from its evidence, and its cryptographic verification (EN 319 102-1 clause
//! 5.2.7).

use std::borrow::Cow;
use std::sync::Arc;

use super::certificate_reference::CertificateReferences;
use crate::asn1::{Oid, oid};
use crate::crypto::{Digest, DigestSet, PublicKey, SignatureAlgorithm};
use crate::pki::SignerInfo;
use crate::report::{Code, Finding, Timestamp};
use crate::trust::CachedCertificate;

/// What a format extracts from a signature so that its signer can be found.
pub(crate) struct BasicSignature<'a> {
    pub(crate) syntax: Syntax,
    pub(crate) signer: SignerIdentifier<'a>,
    /// What it signs about the signer's certificate.
    pub(crate) references: CertificateReferences<'a>,
    /// An error has the reasons why the value cannot be verified, but for those that the format has
    /// reported already.
    pub(crate) value: Result<SignatureValue<'a>, Vec<Finding>>,
}

/// The kind of signature, whose own words a message uses.
#[derive(Clone, Copy)]
pub(crate) enum Syntax {
    XmlSignature,
    Cms,
    /// An RFC 3161 token of this time.
    TimestampToken(Timestamp),
    /// The result of a csig task.
    SignTask,
}

/// How a signature points to its signer. This is not signed, and only narrows the search.
pub(crate) enum SignerIdentifier<'a> {
    /// The format has one place for the certificate. If that is empty, the format has said so.
    Sole(Option<&'a Arc<CachedCertificate>>),
    /// XML Signature section 4.5: KeyInfo has any number of certificates, and perhaps a bare key.
    KeyInfo {
        /// How many certificates are from KeyInfo. They come first in the validation data.
        certificates: usize,
        key_value: Option<&'a Result<PublicKey, Finding>>,
    },
    /// RFC 5652 section 5.3: an issuer and a serial number, or a key identifier.
    SignerInfo(&'a SignerInfo<'a>),
}

/// A signature value, with the digest of what it signs.
pub(crate) struct SignatureValue<'a> {
    pub(crate) algorithm: SignatureAlgorithm,
    pub(crate) digest: Digest,
    /// The digests of other encodings of the same content, where signing software differed.
    pub(crate) other_digests: Cow<'a, [Digest]>,
    pub(crate) bytes: &'a [u8],
}

impl<'a> BasicSignature<'a> {
    /// `content_digest` is `None` if the content is not at hand.
    pub(crate) fn of_cms(info: &'a SignerInfo<'a>, content_digest: Option<Digest>) -> Self {
        BasicSignature {
            syntax: Syntax::Cms,
            signer: SignerIdentifier::SignerInfo(info),
            references: match &info.signed_attributes {
                Some(attributes) => CertificateReferences::of_cms(attributes),
                None => CertificateReferences::NONE,
            },
            value: SignatureValue::of_cms(info, content_digest),
        }
    }

    /// The digests that its value relies on. In CMS, that of the content is among them.
    pub(crate) fn digests(&self) -> DigestSet {
        let of_value = self.value.iter().map(|value| value.digest.algorithm());
        let of_content = match self.signer {
            SignerIdentifier::SignerInfo(info) => info.digest_algorithm().ok(),
            _ => None,
        };
        of_value.chain(of_content).collect()
    }
}

impl<'a> SignatureValue<'a> {
    pub(crate) fn new(algorithm: SignatureAlgorithm, digest: Digest, bytes: &'a [u8]) -> Self {
        SignatureValue {
            algorithm,
            digest,
            other_digests: Cow::Borrowed(&[]),
            bytes,
        }
    }

    fn of_cms(info: &SignerInfo<'a>, content_digest: Option<Digest>) -> Result<Self, Vec<Finding>> {
        let algorithm = info.signature_algorithm().map_err(|cause| vec![cause])?;
        let digest = info.signed_digest(algorithm, content_digest);
        let digest = digest.ok_or_else(Vec::new)?;
        let attributes = info.signed_attributes.as_ref();
        let in_der = attributes.and_then(|stored| stored.other_digest(digest.algorithm()));
        Ok(SignatureValue {
            other_digests: Vec::from_iter(in_der).into(),
            ..SignatureValue::new(algorithm, digest, info.signature)
        })
    }

    pub(crate) fn verifies_under(&self, key: &PublicKey) -> bool {
        let mut digests = [&self.digest].into_iter().chain(&*self.other_digests);
        digests.any(|digest| key.verifies(self.algorithm, digest, self.bytes))
    }
}

/// RFC 5652 section 5.3: the signed attributes must give the content's digest and type.
/// `content_type` is `None` for a countersignature, whose content has no type.
pub(crate) fn check_cms_content(
    info: &SignerInfo<'_>,
    content_type: Option<Oid<'_>>,
    digest: &Digest,
) -> Result<(), Finding> {
    let malformed = |message: &'static str| Err(Finding::new(Code::SignatureMalformed, message));
    let Some(attributes) = &info.signed_attributes else {
        // The signature value then covers the content itself, and nothing covers its type.
        return match content_type {
            None | Some(oid::DATA) => Ok(()),
            Some(_) => malformed("content that is not plain data needs signed attributes"),
        };
    };
    let Some(signed) = attributes.message_digest else {
        return malformed("the signed attributes have no messageDigest");
    };
    if content_type.is_some() && attributes.content_type != content_type {
        return malformed("the content's type is not the one that was signed");
    }
    if *signed != **digest {
        let code = Code::DataDigestMismatch;
        return Err(Finding::mismatch(code, "the content", digest, signed));
    }
    Ok(())
}
