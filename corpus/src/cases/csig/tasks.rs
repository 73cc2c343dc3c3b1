//! Results that are not the signature that was asked for.

use time::Duration;

use super::Exchanges;
use crate::cases::Expect::{self, Indeterminate, Invalid, Warning};
use crate::cases::edit::{corrupt, element, insert_before, remove, repeat, replace, set_content};
use crate::cases::{Case, OTHER_DOCUMENT};
use crate::cms::attributes;
use crate::csig::{Ades, Task, ToBeSignedKind};
use crate::pki::der;
use crate::xmldsig::markup::{self, DECLARATION};
use crate::{Edit, oid};

impl Exchanges<'_, '_> {
    fn add_task(&mut self, expect: Expect, label: &str, task: Task) -> &mut Case {
        self.add(expect, label, |exchange| exchange.tasks = vec![task])
    }
}

fn xades() -> Task {
    Task::new("XML", Ades::Bes)
}

fn pades() -> Task {
    Task::new("PDF", Ades::Bes)
}

fn xades_with_signed_info(edit_signed_info: Edit) -> Task {
    Task {
        edit_signed_info,
        ..xades()
    }
}

fn xades_with_object(edit_object: Edit) -> Task {
    Task {
        edit_object,
        ..xades()
    }
}

/// The attributes come in this order: content type, message digest, algorithm protection, signing
/// certificate and, for EPES, policy.
fn pades_with_attributes(edit_attributes: fn(&mut Vec<Vec<u8>>)) -> Task {
    Task {
        edit_attributes,
        ..pades()
    }
}

pub(super) fn add(exchanges: &mut Exchanges) {
    add_values(exchanges);
    add_changes(exchanges);
    add_disguised_references(exchanges);
    add_ades(exchanges);
}

fn add_values(exchanges: &mut Exchanges) {
    exchanges.add_edited_response(Invalid("csig-task-signature-missing"), "absent", |xml| {
        remove(xml, "csig:Base64Signature")
    });
    exchanges.add_edited_response(Invalid("signature-value-mismatch"), "task", |xml| {
        corrupt(xml, "csig:Base64Signature")
    });
    exchanges.add_edited_response(Indeterminate("algorithm-unsupported"), "task", |xml| {
        replace(xml, "rsa-sha256", "rsa-md5")
    });
    exchanges.add_edited_request(Invalid("csig-algorithm-not-requested"), "sha512", |xml| {
        replace(xml, "rsa-sha256", "rsa-sha512")
    });
    let protects_sha384 = pades_with_attributes(|all| {
        // The attribute ends with the signature algorithm, whose next number is that for SHA-384.
        let protection = &mut all[2];
        let last_arc = protection.len() - der::NULL.len() - 1;
        protection[last_arc] += 1;
    });
    exchanges.add_task(
        Invalid("csig-task-algorithm-mismatch"),
        "protection",
        protects_sha384,
    );
    exchanges.add_edited_request(Invalid("csig-task-type-mismatch"), "kind", |xml| {
        replace(xml, "\"XML\"", "\"ASiC\"")
    });
    exchanges.add_edited_request(Invalid("csig-task-type-mismatch"), "ades", |xml| {
        replace(xml, "\"BES\"", "\"EPES\"")
    });
    exchanges.add_edited_request(Indeterminate("csig-rules-unconfirmed"), "absent", |xml| {
        replace(
            xml,
            " SigType",
            " ProcessingRules=\"urn:example:rules\" SigType",
        )
    });
    let malformed = Invalid("csig-task-bytes-malformed");
    let not_xml = Task {
        to_be_signed: ToBeSignedKind::Content,
        ..xades()
    };
    exchanges.add_task(malformed, "xml", not_xml);
    let untyped = pades_with_attributes(|all| drop(all.remove(0)));
    exchanges.add_task(malformed, "no-content-type", untyped);
    let valueless =
        pades_with_attributes(|all| all.push(attributes::attribute(oid::UNKNOWN_ATTRIBUTE, &[])));
    exchanges.add_task(malformed, "attribute-without-value", valueless);
    exchanges.add_edited_response(malformed, "object", |xml| {
        set_content(xml, &["csig:AdESObjectBytes"], "PGEvPg==")
    });
    let declared = xades_with_signed_info(|xml| DECLARATION.to_owned() + xml);
    exchanges.add_task(
        Warning("csig-task-bytes-not-canonical"),
        "declaration",
        declared,
    );
}

fn add_changes(exchanges: &mut Exchanges) {
    let other_document = Invalid("csig-document-changed");
    let content = Task {
        to_be_signed: ToBeSignedKind::Content,
        ..Task::new("CMS", Ades::None)
    };
    for (label, mut task) in [
        ("xml", xades()),
        ("pdf", pades()),
        ("asic", Task::new("ASiC", Ades::None)),
        ("content", content),
    ] {
        task.signed = OTHER_DOCUMENT;
        exchanges.add_task(other_document, label, task);
    }
    let task = xades_with_signed_info(|xml| repeat(xml, "ds:Reference"));
    exchanges.add_task(other_document, "added-reference", task);

    let changed = Invalid("csig-task-bytes-changed");
    let task = xades_with_signed_info(|xml| replace(xml, "document.txt", "other.txt"));
    exchanges.add_task(changed, "uri", task);
    let task = xades_with_object(|xml| xml.to_owned() + "<xades:SignerRole></xades:SignerRole>");
    exchanges.add_task(changed, "added-property", task);
    let task = xades_with_object(|xml| {
        let both = markup::element("xades:SignaturePolicyImplied", "")
            + &markup::element("xades:SignaturePolicyId", "");
        xml.to_owned() + &markup::element("xades:SignaturePolicyIdentifier", &both)
    });
    exchanges.add_task(changed, "policy-beside-implied", task);
    let task = xades_with_object(|xml| xml.to_owned() + "I agree to more.");
    exchanges.add_task(changed, "added-text", task);
    let mut task = xades_with_object(|xml| replace(xml, "2.999.1", "2.999.2"));
    task.ades = Ades::Epes;
    exchanges.add_task(changed, "other-policy", task);
    exchanges.add_edited_request(changed, "target", |xml| {
        set_content(xml, &["csig:SignatureId"], "other")
    });
    let task = pades_with_attributes(|all| {
        all.push(attributes::attribute(oid::UNKNOWN_ATTRIBUTE, der::NULL))
    });
    exchanges.add_task(changed, "added-attribute", task);
    let task =
        pades_with_attributes(|all| all[0] = attributes::content_type(oid::UNKNOWN_CONTENT_TYPE));
    exchanges.add_task(changed, "content-type", task);
}

/// A reference to a second document must not pass for the one that the service may add.
fn add_disguised_references(exchanges: &mut Exchanges) {
    let task = xades_with_signed_info(|xml| {
        let kind = "Type=\"http://uri.etsi.org/01903#SignedProperties\" ";
        let reference = insert_before(element(xml, "ds:Reference"), "URI", kind);
        insert_before(xml, "</ds:SignedInfo>", &reference)
    });
    exchanges.add_task(Invalid("csig-document-changed"), "disguised", task);
    let task = xades_with_signed_info(|xml| {
        let reference = last_reference(xml).replace("#properties", "#annex");
        insert_before(xml, "</ds:SignedInfo>", &reference)
    });
    exchanges.add_task(Invalid("reference-repeated"), "disguised", task);
    let task = xades_with_signed_info(|xml| replace(xml, "#properties", "#annex"));
    exchanges.add_task(Invalid("reference-unresolved"), "disguised", task);
}

fn last_reference(xml: &str) -> &str {
    let start = xml.rfind("<ds:Reference").expect("there is a reference");
    element(&xml[start..], "ds:Reference")
}

fn add_ades(exchanges: &mut Exchanges) {
    let unsigned = Invalid("csig-certificate-unsigned");
    let task = xades_with_object(|xml| remove(xml, "xades:SigningCertificateV2"));
    exchanges.add_task(unsigned, "xml", task);
    let task = pades_with_attributes(|all| all.truncate(3));
    exchanges.add_task(unsigned, "pdf", task);
    exchanges.add_edited_response(unsigned, "no-object", |xml| remove(xml, "csig:AdESObject"));

    let mut task = pades_with_attributes(|all| all.truncate(4));
    task.ades = Ades::Epes;
    exchanges.add_task(Invalid("csig-policy-unsigned"), "pdf", task);
    exchanges.add_both_edited(Invalid("csig-policy-unsigned"), "xml", |xml| {
        replace(xml, "\"BES\"", "\"EPES\"")
    });

    for (label, mut task) in [("xml", xades()), ("pdf", pades())] {
        task.certificate = Some(exchanges.cases.pki.modern_signer(0).certificate);
        exchanges.add_task(Invalid("certificate-digest-mismatch"), label, task);
    }
    let task = xades_with_signed_info(|xml| {
        let reference = last_reference(xml);
        replace(xml, reference, &corrupt(reference, "ds:DigestValue"))
    });
    let mismatch = Invalid("properties-digest-mismatch");
    exchanges.add_task(mismatch, "object", task.clone());
    let case = exchanges.add(mismatch, "object-of-plain-task", |exchange| {
        exchange.tasks = vec![task];
        exchange.edit_request = |xml| xml.replace("\"BES\"", "\"None\"");
        exchange.edit_response = exchange.edit_request;
    });
    case.other_errors = &["csig-task-bytes-changed"];
    let task = xades_with_signed_info(|xml| remove(xml, "ds:Transforms"));
    exchanges.add_task(
        Indeterminate("algorithm-unsupported"),
        "inclusive-properties",
        task,
    );

    for (label, mut task, shift) in [
        ("early", xades(), -Duration::HOUR),
        ("late", Task::new("PDF", Ades::None), Duration::HOUR),
    ] {
        task.time += shift;
        exchanges.add_task(Invalid("csig-signing-time"), label, task);
    }
}
