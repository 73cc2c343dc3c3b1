//! The parts of an XML signature that every XML format reads alike, DigiDoc included. What is absent stays absent
//! until a check asks for it.

use std::sync::Arc;

use super::uri;
use crate::crypto::DigestAlgorithm;
use crate::limits::Budget;
use crate::pki::Certificate;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::{self, Element};

pub(super) fn absent(what: &str) -> Finding {
    Finding::new(
        Code::SignatureMalformed,
        format!("{what} is absent or empty"),
    )
}

pub(super) fn unsupported(element: &str, uri: &str) -> Finding {
    Finding::new(
        Code::AlgorithmUnsupported,
        format!("the {element} {} is not supported here", Quoted(uri)),
    )
}

/// The content of a base64 element.
#[derive(Default, PartialEq, Eq)]
pub(super) enum Binary {
    /// There is no such element, or it is blank.
    #[default]
    Absent,
    NotBase64,
    Bytes(Vec<u8>),
}

impl Binary {
    pub(super) fn decode(text: &[u8]) -> Binary {
        match xml::decode_base64(text) {
            Some(bytes) if bytes.is_empty() => Binary::Absent,
            Some(bytes) => Binary::Bytes(bytes),
            None => Binary::NotBase64,
        }
    }

    pub(super) fn get(&self, element: &str) -> Result<&[u8], Finding> {
        match self {
            Binary::Bytes(bytes) => Ok(bytes),
            Binary::Absent => Err(absent(element)),
            Binary::NotBase64 => Err(Finding::new(
                Code::SignatureMalformed,
                format!("{element} is not base64"),
            )),
        }
    }
}

/// What the `Algorithm` attribute of an element names.
#[derive(Default)]
pub(super) enum Algorithm<T> {
    #[default]
    Absent,
    Known(T),
    Other(String),
}

impl<T: Clone> Algorithm<T> {
    #[inline]
    pub(super) fn read(
        element: Element<'_>,
        know: impl FnOnce(&str) -> Option<T>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Finding> {
        let Some(uri) = element.attribute("Algorithm") else {
            return Ok(Algorithm::Absent);
        };
        know(uri).map_or_else(
            || budget.keep(uri).map(Algorithm::Other),
            |known| Ok(Algorithm::Known(known)),
        )
    }

    pub(super) fn get(&self, element: &str) -> Result<T, Finding> {
        match self {
            Algorithm::Known(known) => Ok(known.clone()),
            Algorithm::Absent => Err(absent(element)),
            Algorithm::Other(uri) => Err(unsupported(element, uri)),
        }
    }
}

/// A DigestMethod and a DigestValue.
#[derive(Default)]
pub(super) struct StatedDigest {
    pub(super) method: Algorithm<DigestAlgorithm>,
    pub(super) value: Binary,
}

impl StatedDigest {
    /// `what` names its owner for a message.
    pub(super) fn get(&self, what: &str) -> Result<(DigestAlgorithm, &[u8]), Finding> {
        let both = || {
            Ok((
                self.method.get("DigestMethod")?,
                self.value.get("DigestValue")?,
            ))
        };
        both().map_err(|why: Finding| why.within(what))
    }
}

#[derive(Default)]
pub(super) struct Reference {
    pub(super) id: Option<String>,
    pub(super) uri: Option<String>,
    pub(super) has_type: bool,
    /// Its Type, which DigiDoc has no use for.
    pub(super) kind: Option<String>,
    pub(super) transforms: Vec<Transform>,
    pub(super) digest: StatedDigest,
}

impl Reference {
    /// Takes the attributes of a Reference element.
    pub(super) fn start(
        element: Element<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Reference, Finding> {
        budget.spend_item()?;
        let mut keep = |name| {
            element
                .attribute(name)
                .map(|value| budget.keep(value))
                .transpose()
        };
        Ok(Reference {
            id: keep("Id")?,
            uri: keep("URI")?,
            has_type: element.attribute("Type").is_some(),
            ..Reference::default()
        })
    }

    /// Its URI, if that is a same-document one.
    pub(super) fn within(&self) -> Option<&str> {
        self.uri
            .as_deref()
            .filter(|uri| uri.is_empty() || uri.starts_with('#'))
    }
}

/// A Transform or a CanonicalizationMethod.
#[derive(Default)]
pub(super) struct Transform {
    pub(super) algorithm: String,
    /// The sorted InclusiveNamespaces list.
    pub(super) prefixes: Arc<[String]>,
    /// Whether it has the one XPath expression that is known, which drops every signature.
    pub(super) drops_signatures: bool,
}

impl Transform {
    /// Takes the attributes of its element.
    pub(super) fn start(
        element: Element<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Transform, Finding> {
        budget.spend_item()?;
        Ok(Transform {
            algorithm: budget.keep(element.attribute("Algorithm").unwrap_or_default())?,
            ..Transform::default()
        })
    }

    pub(super) fn canonicalization(&self) -> Option<xml::Canonicalization> {
        uri::canonicalization(&self.algorithm, &self.prefixes)
    }
}

/// A XAdES `Cert`. The issuer's name is not kept: it has no fixed syntax, and the digest covers it anyway.
#[derive(Default)]
pub(super) struct CertificateReference {
    pub(super) digest: StatedDigest,
    pub(super) serial: Option<String>,
    /// Whether the number stood in an X509SerialNumber.
    pub(super) is_structured: bool,
}

impl CertificateReference {
    pub(super) fn fits(&self, certificate: &Certificate) -> bool {
        self.digest
            .get("")
            .is_ok_and(|(algorithm, signed)| *certificate.digest(algorithm) == *signed)
    }

    /// As [`Self::check`], for the one of several that is meant for the signer.
    pub(super) fn check_among(references: &[Self], signer: &Certificate, findings: &mut Findings) {
        if let Some(reference) = references
            .iter()
            .find(|reference| reference.fits(signer))
            .or(references.first())
        {
            reference.check(signer, findings);
        }
    }

    /// The signer's certificate must have the digest that was signed, and the serial number if one was.
    pub(super) fn check(&self, signer: &Certificate, findings: &mut Findings) {
        if let Some((algorithm, signed)) = findings.note(self.digest.get("SigningCertificate"))
            && let digest = signer.digest(algorithm)
            && *digest != *signed
        {
            findings.push(Finding::mismatch(
                Code::CertificateDigestMismatch,
                "the certificate",
                &digest,
                signed,
            ));
        }
        if let Some(signed) = self
            .serial
            .as_deref()
            .filter(|signed| !signer.has_serial(signed))
        {
            let message = format!(
                "the certificate has the serial number {}, but {} was signed",
                signer.info.serial,
                Quoted(signed)
            );
            findings.add(Code::CertificateSerialMismatch, message);
        }
    }
}

/// The city, state, postal code and country, as one line.
pub(super) fn place(parts: impl IntoIterator<Item = String>) -> Option<String> {
    parts
        .into_iter()
        .filter(|part| !part.is_empty())
        .reduce(|all, part| all + ", " + &part)
}
