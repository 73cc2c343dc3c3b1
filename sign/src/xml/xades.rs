//! The Objects that hold the properties of a signature.

use roxmltree::Node;
use sigsweep_engine::Timestamp;

use super::reference::digest_markup;
use super::tree::{parse_xml, source_text};
use super::uris::{XADES_NAMESPACE, XADES_NAMESPACE_STEM, XMLDSIG_NAMESPACE};
use crate::digest::DigestAlgorithm;
use crate::error::{Error, Result};
use crate::key::SignerCertificate;

/// A further property for an XML signature.
pub struct XmlProperty {
    markup: String,
}

impl XmlProperty {
    /// Reads an element that keeps to namespaces of its own.
    ///
    /// An element of XML Signature or XAdES is refused, as it would pass for the signer's word. So
    /// is one without a namespace, which would take that of the document around it.
    pub fn parse(xml: &[u8]) -> Result<XmlProperty> {
        let document = parse_xml(xml)?;
        let mut elements = document.descendants().filter(Node::is_element);
        if !elements.all(has_own_namespace) {
            return Err(Error::unsupported(
                "a property without a namespace, or of XML Signature or XAdES,",
            ));
        }
        Ok(XmlProperty {
            markup: source_text(document.root_element()).to_owned(),
        })
    }
}

fn has_own_namespace(element: Node<'_, '_>) -> bool {
    let namespace = element.tag_name().namespace().unwrap_or_default();
    !namespace.is_empty()
        && namespace != XMLDSIG_NAMESPACE
        && !namespace.starts_with(XADES_NAMESPACE_STEM)
}

/// An Object with `ds:SignatureProperties`, whose Id is `id`.
pub fn signature_properties(signature_id: &str, id: &str, properties: &[XmlProperty]) -> String {
    let mut list = String::new();
    for XmlProperty { markup } in properties {
        list += &format!(
            "<ds:SignatureProperty Target=\"#{signature_id}\">{markup}</ds:SignatureProperty>"
        );
    }
    format!(
        "<ds:Object><ds:SignatureProperties Id=\"{id}\">{list}</ds:SignatureProperties></ds:Object>"
    )
}

/// The `xades:SignedProperties` of XAdES-B, whose Id is `id`.
pub fn signed_properties(id: &str, certificate: &SignerCertificate, time: Timestamp) -> String {
    let digest = DigestAlgorithm::Sha256.digest(certificate.der());
    let digest = digest_markup(digest.algorithm(), digest.as_bytes());
    format!(
        "<xades:SignedProperties Id=\"{id}\">\
           <xades:SignedSignatureProperties>\
             <xades:SigningTime>{time}</xades:SigningTime>\
             <xades:SigningCertificateV2>\
               <xades:Cert><xades:CertDigest>{digest}</xades:CertDigest></xades:Cert>\
             </xades:SigningCertificateV2>\
           </xades:SignedSignatureProperties>\
         </xades:SignedProperties>"
    )
}

/// The `xades:UnsignedProperties`, or nothing if there are none.
pub fn unsigned_properties(properties: &[XmlProperty]) -> String {
    if properties.is_empty() {
        return String::new();
    }
    let list: String = properties
        .iter()
        .map(|property| property.markup.as_str())
        .collect();
    format!(
        "<xades:UnsignedProperties>\
           <xades:UnsignedSignatureProperties>{list}</xades:UnsignedSignatureProperties>\
         </xades:UnsignedProperties>"
    )
}

/// An Object with `xades:QualifyingProperties` around the markup of the two kinds.
pub fn qualifying_properties(signature_id: &str, signed: &str, unsigned: &str) -> String {
    format!(
        "<ds:Object>\
           <xades:QualifyingProperties xmlns:xades=\"{XADES_NAMESPACE}\" \
               Target=\"#{signature_id}\">\
             {signed}{unsigned}\
           </xades:QualifyingProperties>\
         </ds:Object>"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_property_keeps_to_its_own_namespaces() {
        assert!(XmlProperty::parse(b"<a xmlns='urn:example:a'><b/></a>").is_ok());
        for namespace in ["", XMLDSIG_NAMESPACE, XADES_NAMESPACE] {
            let xml = format!("<a xmlns='urn:example:a'><b xmlns='{namespace}'/></a>");
            assert!(matches!(
                XmlProperty::parse(xml.as_bytes()),
                Err(Error::Unsupported(_))
            ));
        }
    }
}
