//! The parts of an XML signature that every XML format reads alike, DigiDoc included. What is
//! absent stays absent until a check asks for it.

use std::sync::Arc;

use super::uri;
use crate::crypto::DigestAlgorithm;
use crate::limits::Budget;
use crate::report::{Code, Finding, Quoted};
use crate::validation::{CertificateReference, CertificateReferences};
use crate::xml::{self, Element};

pub(super) fn absent(what: &str) -> Finding {
    let message = format!("{what} is absent or empty");
    Finding::new(Code::SignatureMalformed, message)
}

pub(super) fn unsupported(element: &str, uri: &str) -> Finding {
    let message = format!("the {element} {} is not supported here", Quoted(uri));
    Finding::new(Code::AlgorithmUnsupported, message)
}

/// The content of a base64 element.
#[derive(Default, PartialEq, Eq)]
pub(super) enum Base64Value {
    /// There is no such element, or it is blank.
    #[default]
    Absent,
    NotBase64,
    Bytes(Vec<u8>),
}

impl Base64Value {
    pub(super) fn decode(text: &[u8]) -> Base64Value {
        match xml::decode_base64(text) {
            Some(bytes) if bytes.is_empty() => Base64Value::Absent,
            Some(bytes) => Base64Value::Bytes(bytes),
            None => Base64Value::NotBase64,
        }
    }

    pub(super) fn bytes(&self) -> Option<&[u8]> {
        match self {
            Base64Value::Bytes(bytes) => Some(bytes),
            Base64Value::Absent | Base64Value::NotBase64 => None,
        }
    }

    /// `element` names it in a message.
    pub(super) fn get(&self, element: &str) -> Result<&[u8], Finding> {
        match self {
            Base64Value::Bytes(bytes) => Ok(bytes),
            Base64Value::Absent => Err(absent(element)),
            Base64Value::NotBase64 => {
                let message = format!("{element} is not base64");
                Err(Finding::new(Code::SignatureMalformed, message))
            }
        }
    }
}

/// What the `Algorithm` attribute of an element names.
#[derive(Default)]
pub(super) enum Algorithm<T> {
    #[default]
    Absent,
    Supported(T),
    /// Its URI.
    Unsupported(String),
}

impl<T: Clone> Algorithm<T> {
    #[inline]
    pub(super) fn read(
        element: Element<'_>,
        recognize: impl FnOnce(&str) -> Option<T>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Finding> {
        let Some(uri) = element.attribute("Algorithm") else {
            return Ok(Algorithm::Absent);
        };
        Ok(match recognize(uri) {
            Some(algorithm) => Algorithm::Supported(algorithm),
            None => Algorithm::Unsupported(budget.keep(uri)?),
        })
    }

    /// `element` names it in a message.
    pub(super) fn get(&self, element: &str) -> Result<T, Finding> {
        match self {
            Algorithm::Supported(algorithm) => Ok(algorithm.clone()),
            Algorithm::Absent => Err(absent(element)),
            Algorithm::Unsupported(uri) => Err(unsupported(element, uri)),
        }
    }
}

/// A DigestMethod and a DigestValue.
#[derive(Default)]
pub(super) struct DigestAlgAndValue {
    pub(super) method: Algorithm<DigestAlgorithm>,
    pub(super) value: Base64Value,
}

impl DigestAlgAndValue {
    /// `owner` names the element around them in a message.
    pub(super) fn get(&self, owner: &str) -> Result<(DigestAlgorithm, &[u8]), Finding> {
        let in_owner = |cause: Finding| cause.within(owner);
        let algorithm = self.method.get("DigestMethod").map_err(in_owner)?;
        let value = self.value.get("DigestValue").map_err(in_owner)?;
        Ok((algorithm, value))
    }
}

/// XML Signature section 4.4.3.
#[derive(Default)]
pub(super) struct Reference {
    pub(super) id: Option<String>,
    pub(super) uri: Option<String>,
    pub(super) has_type: bool,
    /// Its Type. The DigiDoc reader has no use for the value, and leaves it out.
    pub(super) kind: Option<String>,
    pub(super) transforms: Vec<Transform>,
    pub(super) digest: DigestAlgAndValue,
}

impl Reference {
    /// Takes the attributes of a Reference element.
    pub(super) fn start(element: Element<'_>, budget: &mut Budget<'_>) -> Result<Self, Finding> {
        budget.spend_item()?;
        let mut keep = |name| {
            let value = element.attribute(name);
            value.map(|value| budget.keep(value)).transpose()
        };
        Ok(Reference {
            id: keep("Id")?,
            uri: keep("URI")?,
            has_type: element.attribute("Type").is_some(),
            ..Reference::default()
        })
    }

    /// Whether its Type is the one that XAdES calls `name`. Early versions put their number in it.
    pub(super) fn has_xades_type(&self, name: &str) -> bool {
        let parts = self.kind.as_deref().and_then(|kind| kind.split_once('#'));
        parts.is_some_and(|(base, fragment)| {
            fragment == name && base.starts_with(uri::XADES_FAMILY.trim_end_matches('/'))
        })
    }

    /// Its URI, if that leads to the document that it is in (section 4.4.3.2).
    pub(super) fn same_document_uri(&self) -> Option<&str> {
        let uri = self.uri.as_deref()?;
        (uri.is_empty() || uri.starts_with('#')).then_some(uri)
    }
}

/// A Transform or a CanonicalizationMethod.
#[derive(Default)]
pub(super) struct Transform {
    pub(super) algorithm: String,
    /// The sorted InclusiveNamespaces list.
    pub(super) prefixes: Arc<[String]>,
    /// Whether it has the one XPath expression that is supported, which drops every signature.
    pub(super) drops_signatures: bool,
}

impl Transform {
    /// Takes the attributes of its element.
    pub(super) fn start(element: Element<'_>, budget: &mut Budget<'_>) -> Result<Self, Finding> {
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

/// A XAdES `Cert`. The issuer's name is not kept: it has no fixed syntax, and the digest covers it
/// anyway.
#[derive(Default)]
pub(super) struct CertId {
    pub(super) digest: DigestAlgAndValue,
    pub(super) serial: Option<String>,
    /// Whether the number stood in an X509SerialNumber.
    pub(super) is_structured: bool,
}

impl CertId {
    /// For the validator, when it stands in SigningCertificate.
    pub(super) fn reference(&self) -> CertificateReference<'_> {
        CertificateReference {
            digest: self.digest.get("SigningCertificate"),
            serial: Ok(self.serial.as_deref()),
        }
    }

    pub(super) fn references(all: &[CertId]) -> CertificateReferences<'_> {
        CertificateReferences::AnyOf(all.iter().map(CertId::reference).collect())
    }
}

/// The signer's claimed roles, without the blank ones that software writes for none.
pub(super) fn roles(claimed: &[String]) -> Vec<String> {
    let roles = claimed.iter().filter(|role| !role.is_empty());
    roles.cloned().collect()
}

/// The city, state, postal code and country, as one line.
pub(super) fn place(parts: &[String]) -> Option<String> {
    let mut parts = parts.iter().filter(|part| !part.is_empty());
    let first = parts.next()?.clone();
    Some(parts.fold(first, |line, part| line + ", " + part))
}
