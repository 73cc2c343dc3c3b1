//! XML signatures with the signed properties of XAdES: detached, enveloping and enveloped (section 5.1).

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_engine::Integrity;

use super::references::{self, Roles};
use super::{Draft, Input, Order, Reference, properties};
use crate::keys::Hash;
use crate::message::{
    DocumentWithSignature, IncludeObject, SignatureObject, SignaturePlacement, bytes_of,
};
use crate::outcome::{Minor, Outcome, Result};
use crate::service::random_id;
use crate::tree::{self, DSIG, Gap, XADES, attribute};
use crate::xpath;

pub(super) fn sign(order: &Order<'_>) -> Result<(SignatureObject, Option<DocumentWithSignature>)> {
    use Input::*;
    let handled = [
        KeySelector,
        SignatureAlgorithm,
        Properties,
        IncludeObject,
        SignaturePlacement,
        SignedReferences,
        AddTimestamp,
    ];
    order.takes_only(&handled)?;
    let (key, hashes) = order.key()?;
    let (mut roles, mut objects, mut gap) = (Roles::default(), String::new(), Gap::ALONE);
    if let Some(placement) = &order.options.placement {
        let index = order.inputs.position(&placement.data)?;
        roles.holder = Some((index, placement.is_enveloped != Some(false)));
        gap = place(placement, bytes_of(&order.inputs.documents[index].data)?)?;
    }
    for object in &order.options.objects {
        let index = order.inputs.position(&object.data)?;
        if roles
            .holder
            .iter()
            .chain(&roles.objects)
            .any(|role| role.0 == index)
        {
            return Err(Outcome::bad_request(
                "a document can be included or hold the signature only once",
            ));
        }
        roles
            .objects
            .push((index, object.has_reference != Some(false)));
        objects += &include(object, index, order)?;
    }
    let references = references::of(order, hashes[0], &roles)?;
    let mut draft = Draft {
        id: random_id(),
        key,
        hash: hashes[0],
        references,
        objects,
    };
    add_properties(&mut draft, order)?;

    if roles.holder.is_some() {
        check_harmless(&gap, order)?;
    }
    let signed = draft.sign(&gap, order.call.now)?;
    order.call.log_signature("xml", &key.name, &signed.value);
    let xml = order.stamps.iter().try_fold(signed.xml, |xml, stamping| {
        stamping.add_to_xml(&xml, signed.number)
    })?;
    Ok(match roles.holder {
        None => (SignatureObject::holding(xml, "application/xml"), None),
        Some((index, _)) => {
            let uri = order.inputs.documents[index].uri.clone();
            let (document, pointer) = DocumentWithSignature::with_pointer(xml, signed.number, uri);
            (pointer, Some(document))
        }
    })
}

/// Refuses a place that an earlier signature covers, before the key is used.
fn check_harmless(gap: &Gap, order: &Order<'_>) -> Result<()> {
    let unbroken = |filling: &str| {
        let report = order
            .call
            .verifier
            .verify_bytes(gap.fill(filling).as_bytes());
        report
            .signatures
            .iter()
            .filter(|signature| signature.integrity != Integrity::Broken)
            .count()
    };
    // The empty signature that stands in for the new one counts as unbroken too.
    let before = unbroken("");
    if before > 0 && unbroken(&format!("<Signature xmlns=\"{DSIG}\"/>")) <= before {
        return Err(Outcome::bad_request(
            "a signature in this place would break one that the document has",
        ));
    }
    Ok(())
}

fn place(placement: &SignaturePlacement, xml: &[u8]) -> Result<Gap> {
    let document = tree::parse_input(xml)?;
    let select = |path| xpath::select(&document, path, &placement.prefixes);
    match (&placement.after, &placement.first_child_of) {
        (None, Some(path)) => select(path).map(Gap::first_in),
        (Some(path), None) => match select(path)? {
            root if root == document.root_element() => {
                Err(Outcome::bad_request("nothing can follow the root element"))
            }
            element => Ok(Gap::after(element)),
        },
        _ => Err(Outcome::bad_request(
            "SignaturePlacement needs either XPathAfter or XPathFirstChildOf",
        )),
    }
}

/// Section 5.1.2.1. The document's RefURI must lead into the Object that is made of it.
fn include(object: &IncludeObject, index: usize, order: &Order<'_>) -> Result<String> {
    let document = &order.inputs.documents[index];
    let (bytes, wanted) = (
        bytes_of(&document.data)?,
        document
            .uri
            .as_deref()
            .and_then(|uri| uri.strip_prefix('#')),
    );
    let (markup, is_reached) = if object.has_tags == Some(true) {
        let parsed = tree::parse_input(bytes)?;
        let root = parsed.root_element();
        let is_xades =
            |node: roxmltree::Node<'_, '_>| node.tag_name().name() == "QualifyingProperties";
        if !root.has_tag_name((DSIG, "Object"))
            || root.children().any(is_xades)
            || object.id.is_some()
        {
            return Err(Outcome::bad_request(
                "expected a ds:Object without XAdES properties, and no ObjId beside it",
            ));
        }
        (
            tree::markup(root).to_owned(),
            wanted.is_some_and(|id| tree::with_id(root, id).is_some()),
        )
    } else {
        let mime_type = document
            .data
            .as_ref()
            .and_then(|data| data.mime_type.as_deref());
        let encoding = Some("http://www.w3.org/TR/xmlschema-2/#base64Binary");
        let attributes = [
            ("Encoding", encoding),
            ("Id", object.id.as_deref()),
            ("MimeType", mime_type),
        ];
        let attributes = attributes
            .map(|(name, value)| attribute(name, value))
            .concat();
        let markup = format!(
            "<ds:Object{attributes}>{}</ds:Object>",
            BASE64_STANDARD.encode(bytes)
        );
        (markup, wanted.is_some() && wanted == object.id.as_deref())
    };
    match is_reached || object.has_reference == Some(false) {
        true => Ok(markup),
        false => Err(Outcome::refusal(
            Minor::InvalidRefURI,
            "the RefURI of an included document must be # and an Id of its Object",
        )),
    }
}

fn add_properties(draft: &mut Draft<'_>, order: &Order<'_>) -> Result<()> {
    let ([signed, unsigned], id) = (properties::elements(order)?, &draft.id);
    if !signed.is_empty() {
        let wrap = |element| {
            format!("<ds:SignatureProperty Target=\"#{id}\">{element}</ds:SignatureProperty>")
        };
        let list: String = signed.iter().map(wrap).collect();
        draft.objects += &format!(
            "<ds:Object><ds:SignatureProperties Id=\"{id}-own\">{list}</ds:SignatureProperties></ds:Object>"
        );
        let kind = Some("http://www.w3.org/2000/09/xmldsig#SignatureProperties");
        draft
            .references
            .push(Reference::to_element(&format!("{id}-own"), kind));
    }
    let unsigned = match unsigned.concat() {
        list if list.is_empty() => list,
        list => format!(
            "<xades:UnsignedProperties><xades:UnsignedSignatureProperties>{list}\
             </xades:UnsignedSignatureProperties></xades:UnsignedProperties>"
        ),
    };
    let (time, method) = (order.call.now, Hash::Sha256.uri());
    let certificate = BASE64_STANDARD.encode(Hash::Sha256.of(&draft.key.chain[0]));
    draft.objects += &format!(
        "<ds:Object><xades:QualifyingProperties xmlns:xades=\"{XADES}\" Target=\"#{id}\">\
         <xades:SignedProperties Id=\"{id}-properties\"><xades:SignedSignatureProperties>\
         <xades:SigningTime>{time}</xades:SigningTime><xades:SigningCertificateV2><xades:Cert><xades:CertDigest>\
         <ds:DigestMethod Algorithm=\"{method}\"/><ds:DigestValue>{certificate}</ds:DigestValue>\
         </xades:CertDigest></xades:Cert></xades:SigningCertificateV2></xades:SignedSignatureProperties>\
         </xades:SignedProperties>{unsigned}</xades:QualifyingProperties></ds:Object>"
    );
    let kind = Some("http://uri.etsi.org/01903#SignedProperties");
    draft
        .references
        .push(Reference::to_element(&format!("{id}-properties"), kind));
    Ok(())
}
