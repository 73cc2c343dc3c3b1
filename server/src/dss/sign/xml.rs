//! XML signatures: detached, enveloping and enveloped (section 5.1).

use roxmltree::Node;
use sigsweep_engine::{Integrity, Verifier};
use sigsweep_sign::{
    InsertionPoint, XMLDSIG_NAMESPACE, XmlSignatureBuilder, element_with_id, parse_xml,
};

use super::job::{OptionalInput, SignJob};
use super::key_selection::select_key;
use super::properties;
use super::references::{self, EmbeddedDocuments, HostDocument, IncludedDocument};
use crate::dss::message::{
    Document, DocumentWithSignature, IncludeObject, SignatureObject, SignaturePlacement,
    XML_MIME_TYPE,
};
use crate::dss::outcome::{Minor, Outcome, Result};
use crate::dss::xpath;

/// Gives the signature or, if it was placed in a document, a pointer to it and that document.
pub fn sign(job: &SignJob<'_>) -> Result<(SignatureObject, Option<DocumentWithSignature>)> {
    job.allow_only(&[
        OptionalInput::KeySelector,
        OptionalInput::SignatureAlgorithm,
        OptionalInput::Properties,
        OptionalInput::IncludeObject,
        OptionalInput::SignaturePlacement,
        OptionalInput::SignedReferences,
        OptionalInput::AddTimestamp,
    ])?;
    let selected = select_key(job)?;
    let algorithm = selected.preferred_digest_algorithm();
    let mut builder = XmlSignatureBuilder::new(selected.key, algorithm);

    let (host, point) = place_signature(job)?;
    let embedded = include_objects(job, host, &mut builder)?;
    builder.add_references(references::collect(job, algorithm, &embedded)?);
    let properties = properties::for_xml(job.options)?;
    builder.add_xades_properties(job.context.now, &properties.signed, &properties.unsigned);
    if host.is_some() {
        check_breaks_no_signature(&point, job.context.verifier)?;
    }

    let signed = builder.sign(&point, job.context.now)?;
    job.context
        .log_signature("xml", selected.key.name(), &signed.signature_value);

    let mut xml = signed.xml;
    for timestamper in &job.timestampers {
        xml = timestamper.add_to_xml(xml.as_bytes(), signed.signature_number)?;
    }
    let Some(host) = host else {
        return Ok((SignatureObject::holding(xml, XML_MIME_TYPE), None));
    };
    let ref_uri = job.inputs.documents[host.index].ref_uri.clone();
    let document = DocumentWithSignature::new(xml, ref_uri);
    Ok((
        SignatureObject::pointing_to(signed.signature_number),
        Some(document),
    ))
}

/// Section 4.4.18: without a SignaturePlacement, the signature is a document by itself.
fn place_signature(job: &SignJob<'_>) -> Result<(Option<HostDocument>, InsertionPoint)> {
    let Some(placement) = &job.options.placement else {
        return Ok((None, InsertionPoint::STANDALONE));
    };
    let host = HostDocument {
        index: job.inputs.find_document(&placement.which_data)?,
        envelops_signature: placement.create_enveloped_signature.unwrap_or(true),
    };
    let point = insertion_point(placement, job.inputs.documents[host.index].bytes()?)?;
    Ok((Some(host), point))
}

fn insertion_point(placement: &SignaturePlacement, xml: &[u8]) -> Result<InsertionPoint> {
    let document = parse_xml(xml)?;
    match (&placement.xpath_after, &placement.xpath_first_child_of) {
        (Some(path), None) => {
            let element = xpath::select(&document, path, &placement.prefixes)?;
            if element == document.root_element() {
                return Err(Outcome::bad_request("nothing can follow the root element"));
            }
            Ok(InsertionPoint::after(element))
        }
        (None, Some(path)) => {
            xpath::select(&document, path, &placement.prefixes).map(InsertionPoint::first_child_of)
        }
        _ => Err(Outcome::bad_request(
            "SignaturePlacement needs either XPathAfter or XPathFirstChildOf",
        )),
    }
}

/// Refuses a place that an earlier signature covers, before the key is used.
fn check_breaks_no_signature(point: &InsertionPoint, verifier: &Verifier) -> Result<()> {
    let count_unbroken = |inserted: &str| {
        let report = verifier.verify_bytes(point.insert(inserted).as_bytes());
        let signatures = report.signatures.iter();
        signatures
            .filter(|signature| signature.integrity != Integrity::Broken)
            .count()
    };
    let before = count_unbroken("");
    if before == 0 {
        return Ok(());
    }
    // An empty signature stands in for the new one. It counts as unbroken, so the count must rise.
    let after = count_unbroken(&format!("<Signature xmlns=\"{XMLDSIG_NAMESPACE}\"/>"));
    if after <= before {
        return Err(Outcome::bad_request(
            "a signature in this place would break one that the document has",
        ));
    }
    Ok(())
}

/// [DSS-5.1.2.1-4]: each IncludeObject puts a Document into the signature, as an Object.
fn include_objects(
    job: &SignJob<'_>,
    host: Option<HostDocument>,
    builder: &mut XmlSignatureBuilder<'_>,
) -> Result<EmbeddedDocuments> {
    let mut embedded = EmbeddedDocuments {
        host,
        included: Vec::new(),
    };
    for object in &job.options.include_objects {
        let index = job.inputs.find_document(&object.which_data)?;
        if embedded.contains(index) {
            return Err(Outcome::bad_request(
                "a document can be included or hold the signature only once",
            ));
        }
        let creates_reference = object.create_reference.unwrap_or(true);
        let is_reached = add_object(object, &job.inputs.documents[index], builder)?;
        // [DSS-5.1.2.1-1] and [DSS-5.1.2.1-2]: the RefURI must lead into the new Object.
        if creates_reference && !is_reached {
            let rule = "the RefURI of an included document must be # and an Id of its Object";
            return Err(Outcome::requester_error(Minor::InvalidRefUri, rule));
        }
        embedded.included.push(IncludedDocument {
            index,
            creates_reference,
        });
    }
    Ok(embedded)
}

/// Says whether the document's RefURI leads into the Object that was added.
fn add_object(
    object: &IncludeObject,
    document: &Document,
    builder: &mut XmlSignatureBuilder<'_>,
) -> Result<bool> {
    let bytes = document.bytes()?;
    let referenced_id = document
        .ref_uri
        .as_deref()
        .and_then(|uri| uri.strip_prefix('#'));
    let object_id = object.object_id.as_deref();
    if object.has_object_tags != Some(true) {
        builder.add_base64_object(bytes, object_id, document.mime_type());
        return Ok(referenced_id.is_some() && referenced_id == object_id);
    }

    let parsed = parse_xml(bytes)?;
    let element = parsed.root_element();
    if !is_plain_object(element) || object_id.is_some() {
        return Err(Outcome::bad_request(
            "expected a ds:Object without XAdES properties, and no ObjId beside it",
        ));
    }
    builder.add_object(element);
    Ok(referenced_id.is_some_and(|id| element_with_id(element, id).is_some()))
}

/// QualifyingProperties from a requester would pass for those of the server.
fn is_plain_object(element: Node<'_, '_>) -> bool {
    element.has_tag_name((XMLDSIG_NAMESPACE, "Object"))
        && !element
            .children()
            .any(|child| child.tag_name().name() == "QualifyingProperties")
}
