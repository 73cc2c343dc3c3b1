//! The references of an XML signature, and their transforms.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::markup::{attribute, escape_xml, is_name, optional_attributes};
use super::uris::{ENVELOPED_SIGNATURE, EXCLUSIVE_C14N, XMLDSIG_NAMESPACE};
use crate::digest::{Digest, DigestAlgorithm};

/// A `ds:Reference`.
pub struct Reference<'a> {
    /// Its `Id` attribute.
    pub id: Option<&'a str>,
    /// Its `URI` attribute.
    pub uri: Option<String>,
    /// Its `Type` attribute.
    pub reference_type: Option<&'a str>,
    /// Its transforms, in order.
    pub transforms: Vec<Transform>,
    /// What its digest is made of.
    pub data: ReferencedData<'a>,
}

/// The data that a [`Reference`] covers.
pub enum ReferencedData<'a> {
    /// The part of the signature's own document that the URI selects.
    SameDocument,
    /// These bytes, to which the transforms are still to be applied.
    External(&'a [u8]),
    /// The data with this digest. The transforms have been applied, and are only written down.
    Digested(Digest),
}

impl<'a> Reference<'a> {
    /// Covers the element with this Id, in the exclusive canonical form.
    pub(crate) fn to_element(id: &str, reference_type: Option<&'a str>) -> Reference<'a> {
        Reference {
            id: None,
            uri: Some(format!("#{id}")),
            reference_type,
            transforms: vec![Transform::exclusive_canonicalization()],
            data: ReferencedData::SameDocument,
        }
    }

    pub(super) fn external_data(&self) -> Option<&'a [u8]> {
        match self.data {
            ReferencedData::External(bytes) => Some(bytes),
            ReferencedData::SameDocument | ReferencedData::Digested(_) => None,
        }
    }

    /// `computed` is the digest by `algorithm`, once the engine has made it.
    pub(super) fn markup(&self, algorithm: DigestAlgorithm, computed: Option<&[u8]>) -> String {
        // The engine wants some value, even to compute the true one.
        const PLACEHOLDER: &[u8] = &[0];
        let (algorithm, value) = match &self.data {
            ReferencedData::Digested(digest) => (digest.algorithm(), digest.as_bytes()),
            _ => (algorithm, computed.unwrap_or(PLACEHOLDER)),
        };
        let attributes = optional_attributes(&[
            ("Id", self.id),
            ("Type", self.reference_type),
            ("URI", self.uri.as_deref()),
        ]);
        let transforms = self.transforms_markup();
        let digest = digest_markup(algorithm, value);
        format!("<ds:Reference{attributes}>{transforms}{digest}</ds:Reference>")
    }

    fn transforms_markup(&self) -> String {
        if self.transforms.is_empty() {
            return String::new();
        }
        let steps: String = self
            .transforms
            .iter()
            .map(|step| step.markup.as_str())
            .collect();
        format!("<ds:Transforms>{steps}</ds:Transforms>")
    }
}

pub(super) fn digest_markup(algorithm: DigestAlgorithm, value: &[u8]) -> String {
    format!(
        "<ds:DigestMethod Algorithm=\"{}\"/><ds:DigestValue>{}</ds:DigestValue>",
        algorithm.uri(),
        BASE64_STANDARD.encode(value)
    )
}

/// A `ds:Transform`.
pub struct Transform {
    markup: String,
}

impl Transform {
    /// Any transform, with its XPath parameters and the prefixes that these use.
    pub fn new(algorithm: &str, xpaths: &[String], namespaces: &[NamespaceBinding]) -> Transform {
        let declarations: String = namespaces
            .iter()
            .map(|binding| binding.declaration.as_str())
            .collect();
        let mut markup = format!("<ds:Transform{}>", attribute("Algorithm", algorithm));
        for xpath in xpaths {
            // The element takes the default namespace, which leaves every prefix to the expression.
            markup += &format!(
                "<XPath xmlns=\"{XMLDSIG_NAMESPACE}\"{declarations}>{}</XPath>",
                escape_xml(xpath)
            );
        }
        markup += "</ds:Transform>";
        Transform { markup }
    }

    /// Exclusive canonicalisation, without comments.
    pub fn exclusive_canonicalization() -> Transform {
        Transform::without_parameters(EXCLUSIVE_C14N)
    }

    /// Leaves out the signature that holds the reference.
    pub fn enveloped_signature() -> Transform {
        Transform::without_parameters(ENVELOPED_SIGNATURE)
    }

    fn without_parameters(algorithm: &str) -> Transform {
        Transform {
            markup: format!("<ds:Transform Algorithm=\"{algorithm}\"/>"),
        }
    }
}

/// A prefix and the namespace that it stands for.
pub struct NamespaceBinding {
    declaration: String,
}

impl NamespaceBinding {
    /// `None` if `prefix` is not a name.
    pub fn new(prefix: &str, uri: &str) -> Option<NamespaceBinding> {
        is_name(prefix).then(|| NamespaceBinding {
            declaration: attribute(&format!("xmlns:{prefix}"), uri),
        })
    }
}
