//! Adds a `xades:SignatureTimeStamp` to a finished XML signature, which may be someone else's.

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::{Document, Node};

use super::insertion::InsertionPoint;
use super::markup::{attribute, is_name};
use super::reference::Reference;
use super::tree::{child, element_number, element_with_number, parse_xml};
use super::uris::{EXCLUSIVE_C14N, XADES_NAMESPACE, XMLDSIG_NAMESPACE};
use crate::digest::{Digest, DigestAlgorithm};
use crate::error::{Error, Result};
use crate::random;
use sigsweep_engine::xml_signing;

/// The [number](crate::element_number) of a document's only signature, apart from any within it.
///
/// A document with several is refused, because a time-stamp added to one could break another.
/// `expected` is the number that the signature must have, if the caller has one in mind.
pub fn find_sole_signature(xml: &[u8], expected: Option<u64>) -> Result<u64> {
    let document = parse_xml(xml)?;
    let mut signatures = document
        .descendants()
        .filter(|node| node.has_tag_name((XMLDSIG_NAMESPACE, "Signature")));
    let first = signatures.next().ok_or(Error::NothingToTimestamp {
        expected: "an XML signature",
    })?;
    let number = element_number(first);
    let has_another = signatures.any(|other| other.range().start >= first.range().end);
    if has_another || expected.is_some_and(|expected| expected != number) {
        return Err(Error::unsupported(
            "time-stamping a document with several signatures",
        ));
    }
    Ok(number)
}

/// Gives the signature with this [number](crate::element_number) an RFC 3161 token over its value.
///
/// `get_token` is asked for the token, by its message imprint. The signature is not verified.
pub fn add_timestamp_to_xml(
    xml: &[u8],
    signature_number: u64,
    get_token: impl FnOnce(&Digest) -> Result<Vec<u8>>,
) -> Result<String> {
    let document = parse_xml(xml)?;
    let (signature, value) = signature_and_value(&document, signature_number)?;
    // The qualifying properties point to their signature by its Id.
    if signature.attribute("Id").is_none() {
        return add_timestamp_to_xml(
            with_new_id(signature).as_bytes(),
            signature_number,
            get_token,
        );
    }

    let canonical_value = xml_signing::canonical_element(xml, element_number(value))
        .map_err(|finding| Error::InvalidInput(finding.message.to_string()))?;
    let token = get_token(&DigestAlgorithm::Sha256.digest(&canonical_value))?;
    let token = BASE64_STANDARD.encode(token);
    Ok(new_signature_timestamp(signature).insert(&format!(
        "<ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE_C14N}\"/>\
         <xades:EncapsulatedTimeStamp>{token}</xades:EncapsulatedTimeStamp>"
    )))
}

/// The place for an XML token in a signature, and the reference by which it covers the value.
pub fn prepare_xml_timestamp(
    xml: &[u8],
    signature_number: u64,
) -> Result<(InsertionPoint, Reference<'static>)> {
    let document = parse_xml(xml)?;
    let (signature, value) = signature_and_value(&document, signature_number)?;
    if signature.attribute("Id").is_none() {
        return prepare_xml_timestamp(with_new_id(signature).as_bytes(), signature_number);
    }
    let Some(value_id) = value.attribute("Id") else {
        // An earlier time-stamp covers the SignatureValue element, so a new Id would break it.
        if signature
            .descendants()
            .any(|node| node.tag_name().name().ends_with("TimeStamp"))
        {
            return Err(Error::unsupported(
                "an XML token on a stamped SignatureValue that has no Id",
            ));
        }
        return prepare_xml_timestamp(with_new_id(value).as_bytes(), signature_number);
    };
    // Any other Id could be an XPointer, and have the authority sign some other element.
    if !is_name(value_id) {
        return Err(Error::NothingToTimestamp {
            expected: "a SignatureValue whose Id is a name",
        });
    }
    let point = new_signature_timestamp(signature).wrapped_in("xades:XMLTimeStamp", "");
    Ok((point, Reference::to_element(value_id, None)))
}

fn signature_and_value<'a>(
    document: &'a Document<'a>,
    signature_number: u64,
) -> Result<(Node<'a, 'a>, Node<'a, 'a>)> {
    let missing = || Error::NothingToTimestamp {
        expected: "a SignatureValue",
    };
    let signature = element_with_number(document, signature_number).ok_or_else(missing)?;
    let value = child(signature, XMLDSIG_NAMESPACE, "SignatureValue").ok_or_else(missing)?;
    Ok((signature, value))
}

/// The whole document, after `element` has been given an Id.
fn with_new_id(element: Node<'_, '_>) -> String {
    InsertionPoint::in_start_tag(element).insert(&attribute("Id", &random::xml_id()))
}

/// The inside of a new SignatureTimeStamp, in the version of XAdES that the signature has.
fn new_signature_timestamp(signature: Node<'_, '_>) -> InsertionPoint {
    let qualifying = signature
        .children()
        .filter(|node| node.has_tag_name((XMLDSIG_NAMESPACE, "Object")))
        .flat_map(|object| object.children())
        .find(|node| node.tag_name().name() == "QualifyingProperties");
    let xades = qualifying
        .and_then(|element| element.tag_name().namespace())
        .unwrap_or(XADES_NAMESPACE);
    let point = match qualifying {
        Some(qualifying) => end_of_unsigned_signature_properties(qualifying, xades),
        None => new_qualifying_properties(signature),
    };
    let declarations = attribute("xmlns:xades", xades) + &attribute("xmlns:ds", XMLDSIG_NAMESPACE);
    point.wrapped_in("xades:SignatureTimeStamp", &declarations)
}

/// The elements on the way there are made as far as they are missing.
fn end_of_unsigned_signature_properties(qualifying: Node<'_, '_>, xades: &str) -> InsertionPoint {
    let declaration = attribute("xmlns:xades", xades);
    let Some(unsigned) = child(qualifying, xades, "UnsignedProperties") else {
        return InsertionPoint::last_child_of(qualifying)
            .wrapped_in("xades:UnsignedProperties", &declaration)
            .wrapped_in("xades:UnsignedSignatureProperties", &declaration);
    };
    match child(unsigned, xades, "UnsignedSignatureProperties") {
        Some(list) => InsertionPoint::last_child_of(list),
        None => InsertionPoint::first_child_of(unsigned)
            .wrapped_in("xades:UnsignedSignatureProperties", &declaration),
    }
}

/// For a signature that is not XAdES yet: the inside of its new UnsignedSignatureProperties.
fn new_qualifying_properties(signature: Node<'_, '_>) -> InsertionPoint {
    let declaration = attribute("xmlns:xades", XADES_NAMESPACE);
    let signature_id = signature.attribute("Id").unwrap_or_default();
    let target = attribute("Target", &format!("#{signature_id}"));
    InsertionPoint::last_child_of(signature)
        .wrapped_in("ds:Object", &attribute("xmlns:ds", XMLDSIG_NAMESPACE))
        .wrapped_in(
            "xades:QualifyingProperties",
            &format!("{declaration}{target}"),
        )
        .wrapped_in("xades:UnsignedProperties", "")
        .wrapped_in("xades:UnsignedSignatureProperties", &declaration)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signature(content: &str) -> String {
        format!("<Signature xmlns='{XMLDSIG_NAMESPACE}'>{content}</Signature>")
    }

    #[test]
    fn a_second_token_joins_the_first() {
        let stamp = |xml: String| add_timestamp_to_xml(xml.as_bytes(), 1, |_| Ok(vec![0])).unwrap();
        let stamped = stamp(stamp(signature("<SignatureValue>AAAA</SignatureValue>")));
        assert_eq!(
            stamped
                .matches("<xades:UnsignedSignatureProperties")
                .count(),
            1
        );
        assert_eq!(stamped.matches("<xades:SignatureTimeStamp").count(), 2);

        // The value has no Id, and cannot be given one now.
        let prepared = prepare_xml_timestamp(stamped.as_bytes(), 1);
        assert!(matches!(prepared, Err(Error::Unsupported(_))));
    }

    #[test]
    fn only_a_signature_within_the_first_is_tolerated() {
        let find =
            |content: String| find_sole_signature(format!("<a>{content}</a>").as_bytes(), None);
        assert_eq!(find(signature(&signature(""))).unwrap(), 2);
        assert!(matches!(
            find(signature("").repeat(2)),
            Err(Error::Unsupported(_))
        ));
    }
}
