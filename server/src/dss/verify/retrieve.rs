//! Finds the signature in a request (sections 6.1.1 and 6.2.1).

use sigsweep_sign::{XMLDSIG_NAMESPACE, element_number, parse_xml};

use crate::dss::message::{InputDocuments, SignatureObject, SignaturePtr};
use crate::dss::outcome::{Minor, Outcome, Result};
use crate::dss::xpath;

/// The subset that is evaluated means the same in both versions.
const XPATH_QUALIFIERS: [&str; 2] = [
    "http://www.w3.org/TR/2010/REC-xpath20-20101214/",
    "http://www.w3.org/TR/1999/REC-xpath-19991116",
];

/// A signature, or a document with signatures, and how the request gave it.
pub struct RetrievedSignature<'a> {
    pub bytes: &'a [u8],
    /// Its index among the Documents, unless it came as a Base64Signature.
    pub document_index: Option<usize>,
    /// Whether a SignaturePtr named that Document.
    pub has_pointer: bool,
    /// The number of the one Signature element that the pointer selects, if it has an XPath.
    pub element_number: Option<u64>,
}

pub fn retrieve_signature<'a>(
    objects: &'a [SignatureObject],
    inputs: &'a InputDocuments,
) -> Result<RetrievedSignature<'a>> {
    let object = match objects {
        [] => return from_sole_document(inputs),
        [object] => object,
        _ => return Err(Outcome::not_supported("more than one SignatureObject")),
    };
    match (&object.signature, &object.pointer) {
        (Some(signature), None) => Ok(RetrievedSignature {
            bytes: signature.bytes()?,
            document_index: None,
            has_pointer: false,
            element_number: None,
        }),
        (None, Some(pointer)) => from_pointer(pointer, inputs),
        _ => Err(Outcome::bad_request(
            "a SignatureObject must have either a Base64Signature or a SignaturePtr",
        )),
    }
}

/// [DSS-6.1.1-1]: without a SignatureObject, there is a single Document.
fn from_sole_document(inputs: &InputDocuments) -> Result<RetrievedSignature<'_>> {
    let document = inputs.sole_document().ok_or_else(|| {
        Outcome::bad_request("without a SignatureObject there must be exactly one Document")
    })?;
    Ok(RetrievedSignature {
        bytes: document.bytes()?,
        document_index: Some(0),
        has_pointer: false,
        element_number: None,
    })
}

fn from_pointer<'a>(
    pointer: &SignaturePtr,
    inputs: &'a InputDocuments,
) -> Result<RetrievedSignature<'a>> {
    let index = inputs.find_document(&pointer.which_data)?;
    let bytes = inputs.documents[index].bytes()?;
    Ok(RetrievedSignature {
        bytes,
        document_index: Some(index),
        has_pointer: true,
        element_number: select_signature(pointer, bytes)?,
    })
}

/// Section 6.3.1: a pointer without an XPath means all the signatures of its document.
fn select_signature(pointer: &SignaturePtr, xml: &[u8]) -> Result<Option<u64>> {
    let qualifier = pointer.xpath_qualifier.as_deref();
    if qualifier.is_some_and(|qualifier| !XPATH_QUALIFIERS.contains(&qualifier)) {
        return Err(Outcome::not_supported("this XPathQualifier"));
    }
    let Some(path) = &pointer.xpath else {
        return Ok(None);
    };
    let document = parse_xml(xml)?;
    if document.root_element().tag_name().name() == "SignedDoc" {
        return Err(Outcome::not_supported(
            "an XPath into a DigiDoc, which is verified as a whole,",
        ));
    }
    let element = xpath::select(&document, path, &pointer.prefixes)?;
    if !element.has_tag_name((XMLDSIG_NAMESPACE, "Signature")) {
        let fault = "the XPath does not select a Signature";
        return Err(Outcome::requester_error(
            Minor::InappropriateSignature,
            fault,
        ));
    }
    Ok(Some(element_number(element)))
}
