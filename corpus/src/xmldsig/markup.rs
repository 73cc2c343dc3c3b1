//! Pieces of XML that signatures share, in canonical form but for their namespace declarations.

use super::Canonicalization;
use crate::{Digest, text};

pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
pub(crate) const DS: (&str, &str) = ("ds", "http://www.w3.org/2000/09/xmldsig#");
pub(crate) const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
/// The transform that leaves out every signature.
pub(crate) const FILTER: &str = "\
    <ds:Transform Algorithm=\"http://www.w3.org/TR/1999/REC-xpath-19991116\">\
    <ds:XPath>not(ancestor-or-self::ds:Signature)</ds:XPath></ds:Transform>";

pub(crate) fn element(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{name}>")
}

/// Elements within one another, the outermost first.
pub(crate) fn nested(names: &[&str], content: &str) -> String {
    names
        .iter()
        .rev()
        .fold(content.to_owned(), |content, name| element(name, &content))
}

/// An element that is left out if it would be empty.
pub(crate) fn optional(name: &str, content: &str) -> String {
    if content.is_empty() {
        String::new()
    } else {
        element(name, content)
    }
}

/// An element that holds `bytes` in base64.
pub(crate) fn encoded(name: &str, bytes: &[u8]) -> String {
    element(name, text::base64_lines(bytes).trim_end())
}

pub(crate) fn algorithm(name: &str, uri: &str) -> String {
    format!("<ds:{name} Algorithm=\"{uri}\"></ds:{name}>")
}

pub(crate) fn transform(uri: &str) -> String {
    algorithm("Transform", uri)
}

/// The transform for `method`, unless it applies without being named.
pub(crate) fn canonicalizing(method: Canonicalization) -> String {
    if method == Canonicalization::Inclusive10 {
        String::new()
    } else {
        transform(method.uri())
    }
}

/// A `DigestMethod` and a `DigestValue`.
pub(crate) fn digest(method: Digest, value: &[u8]) -> String {
    let family = match method {
        Digest::Sha1 => "2000/09/xmldsig",
        Digest::Sha224 | Digest::Sha384 => "2001/04/xmldsig-more",
        Digest::Sha256 | Digest::Sha512 => "2001/04/xmlenc",
    };
    let uri = format!("http://www.w3.org/{family}#{}", method.name());
    algorithm("DigestMethod", &uri) + &element("ds:DigestValue", &text::base64(value))
}

pub(crate) fn reference(
    attributes: &str,
    transforms: &str,
    method: Digest,
    value: &[u8],
) -> String {
    let transforms = optional("ds:Transforms", transforms);
    let digest = digest(method, value);
    format!("<ds:Reference {attributes}>{transforms}{digest}</ds:Reference>\n")
}
