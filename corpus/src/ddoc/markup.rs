//! Pieces of XML that several parts of a container share, all in canonical form.

use super::Version;
use crate::pki::Certificate;
use crate::{Digest, text};

pub(crate) const DIGIDOC_XMLNS: &str = r#" xmlns="http://www.sk.ee/DigiDoc/v1.3.0#""#;
pub(crate) const DSIG_XMLNS: &str = r#" xmlns="http://www.w3.org/2000/09/xmldsig#""#;
pub(crate) const XADES_XMLNS: &str = r#" xmlns="http://uri.etsi.org/01903/v1.1.1#""#;

pub(super) const DIGEST_METHOD: &str =
    "<DigestMethod Algorithm=\"http://www.w3.org/2000/09/xmldsig#sha1\">\n</DigestMethod>\n";

/// An element that holds only text.
pub(super) fn leaf(name: &str, content: &str) -> String {
    format!("<{name}>{}</{name}>\n", text::escape_text(content))
}

/// An element that holds other elements.
pub(super) fn parent(name: &str, children: &str) -> String {
    format!("<{name}>\n{children}</{name}>\n")
}

/// An element with the method and value of the digest of `bytes`.
pub(super) fn digest_of(name: &str, bytes: &[u8]) -> String {
    let value = leaf("DigestValue", &text::base64(&Digest::Sha1.of(bytes)));
    parent(name, &format!("{DIGEST_METHOD}{value}"))
}

/// A `Cert`, which refers to a certificate. Version 1.3 dropped its Id and added the issuer's name.
pub(super) fn cert(version: Version, id: &str, certificate: &Certificate) -> String {
    let digest = digest_of("CertDigest", &certificate.der);
    let serial = certificate.serial;
    if version < Version::V1_3 {
        return format!(
            "<Cert Id=\"{id}\">\n{digest}<IssuerSerial>{serial}</IssuerSerial></Cert>\n"
        );
    }
    let issuer = text::escape_text(&certificate.issuer.to_string());
    format!(
        "<Cert>\n{digest}<IssuerSerial>\n\
         <X509IssuerName{DSIG_XMLNS}>{issuer}</X509IssuerName>\n\
         <X509SerialNumber{DSIG_XMLNS}>{serial}</X509SerialNumber>\n\
         </IssuerSerial>\n</Cert>\n"
    )
}

/// A `Reference` of `SignedInfo`.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    /// The URI without its `#`.
    pub(super) target: String,
    pub(super) kind: Option<&'static str>,
    pub(super) transform: Option<String>,
    pub(super) digest: Vec<u8>,
}

impl Reference {
    pub(super) fn new(target: String, digest: Vec<u8>) -> Reference {
        Reference {
            target,
            kind: None,
            transform: None,
            digest,
        }
    }

    pub(super) fn to_xml(&self, version: Version) -> String {
        const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
        let transforms =
            |uri| format!("<Transforms><Transform Algorithm=\"{uri}\"></Transform></Transforms>\n");
        let transform = self.transform.as_deref();
        // Version 1.0 gives every reference a transform, and puts it on the wrong side of the
        // method.
        let steps = match version {
            Version::V1_0 => DIGEST_METHOD.to_owned() + &transforms(transform.unwrap_or(ENVELOPED)),
            _ => transform.map(transforms).unwrap_or_default() + DIGEST_METHOD,
        };
        let kind = self
            .kind
            .map(|kind| format!(" Type=\"{kind}\""))
            .unwrap_or_default();
        let target = text::escape_attribute(&self.target);
        let value = leaf("DigestValue", &text::base64(&self.digest));
        format!("<Reference{kind} URI=\"#{target}\">\n{steps}{value}</Reference>\n")
    }
}
