//! Faults in a message's own signature, and in what one message says by itself.

use super::Exchanges;
use crate::cases::Expect::{Indeterminate, Invalid, Unreadable, Warning};
use crate::cases::edit::{
    corrupt, element, insert_before, remove, remove_attribute, repeat, replace, set_content,
};
use crate::csig::{Ades, REQUEST_ID, SignMessage, Task};
use crate::pki::Signer;
use crate::xmldsig::{KeyInfo, Signature, markup};
use crate::{Digest, text};

pub(super) fn add(exchanges: &mut Exchanges) {
    add_signatures(exchanges);
    add_wrapping(exchanges);
    add_envelopes(exchanges);
    add_values(exchanges);
    add_requests(exchanges);
}

fn add_signatures(exchanges: &mut Exchanges) {
    let pki = exchanges.cases.pki;
    exchanges.add(Invalid("csig-unsigned"), "response", |exchange| {
        exchange.service = None
    });
    exchanges.add(Invalid("csig-unsigned"), "request", |exchange| {
        exchange.requester = None
    });
    let altered = Invalid("data-digest-mismatch");
    let forged = Invalid("signature-value-mismatch");
    exchanges
        .add(altered, "response", |_| {})
        .edit(|xml| replace(xml, ">test<", ">other<"));
    exchanges.add(altered, "request", |exchange| {
        exchange.tamper_with_request = |xml| replace(xml, "/return", "/other")
    });
    exchanges
        .add(forged, "response", |_| {})
        .edit(|xml| corrupt(xml, "ds:SignatureValue"));
    exchanges.add(forged, "request", |exchange| {
        exchange.tamper_with_request = |xml| corrupt(xml, "ds:SignatureValue")
    });

    // Any signer under the trusted CA could otherwise play either party.
    let untrusted = Indeterminate("csig-sender-untrusted");
    let citizen = Signature::new(Signer::new(pki.modern_signer(0)));
    exchanges.add(untrusted, "response", |exchange| {
        exchange.service = Some(citizen.clone())
    });
    exchanges.add(untrusted, "request", |exchange| {
        exchange.requester = Some(citizen.clone())
    });
    exchanges.add(untrusted, "bare-key", |exchange| {
        exchange.service = Some(Signature {
            key_info: KeyInfo::KeyValue,
            ..citizen
        })
    });
    exchanges.add(Warning("csig-same-sender"), "response", |exchange| {
        exchange.requester = exchange.service.clone()
    });
    exchanges.add_lone_request(Warning("csig-time-before-certificate"), |xml| {
        xml.replace("2020-06", "1999-06")
    });
    let case = exchanges.add_lone_request(Indeterminate("certificate-expired"), |xml| {
        xml.replace("2020-06", "2041-06")
    });
    case.other_errors = &["csig-time-future"];
    exchanges.add_lone_request(Indeterminate("csig-time-future"), |xml| {
        xml.replace("2020-06", "2026-06")
    });
}

/// An enveloped signature still verifies when it is moved, or when something is put into it.
fn add_wrapping(exchanges: &mut Exchanges) {
    let move_signature = |xml: &str, before: &str| {
        let signature = element(xml, "ds:Signature");
        insert_before(&remove(xml, "ds:Signature"), before, signature)
    };
    let misplaced = Invalid("csig-signature-misplaced");
    let partial = Invalid("csig-signature-partial");
    exchanges
        .add(misplaced, "first", |_| {})
        .edit(|xml| move_signature(xml, "<csig:SignResponseExtension"));
    exchanges
        .add(misplaced, "among-tasks", |_| {})
        .edit(|xml| move_signature(xml, "<csig:SignTasks"));
    exchanges
        .add(partial, "second-signature", |exchange| {
            exchange.filters = true
        })
        .edit(|xml| repeat(xml, "ds:Signature"));
    let case = exchanges.add(partial, "only-its-object", |exchange| {
        if let Some(signature) = &mut exchange.service {
            signature.edit_signed_info = refer_to_empty_object;
        }
    });
    case.edit(|xml| {
        insert_before(
            xml,
            "</ds:Signature>",
            "<ds:Object Id=\"empty\"></ds:Object>",
        )
    });
    for (code, name) in [
        ("csig-extension-misplaced", "csig:SignResponseExtension"),
        ("csig-tasks-misplaced", "csig:SignTasks"),
    ] {
        exchanges
            .add(Invalid(code), "copy-in-signature", |_| {})
            .edit(|xml| {
                let object = markup::element("ds:Object", element(xml, name));
                insert_before(xml, "</ds:Signature>", &object)
            });
    }
}

/// Makes the one reference of `signed_info` cover an empty `Object`, and not the message.
fn refer_to_empty_object(signed_info: &str) -> String {
    let xml = replace(signed_info, "URI=\"\"", "URI=\"#empty\"");
    let base64 = markup::transform("http://www.w3.org/2000/09/xmldsig#base64");
    let xml = set_content(&xml, &["ds:Transforms"], &base64);
    let digest_of_nothing = text::base64(&Digest::Sha256.of([]));
    set_content(&xml, &["ds:DigestValue"], &digest_of_nothing)
}

fn add_envelopes(exchanges: &mut Exchanges) {
    let malformed = Invalid("csig-malformed");
    exchanges.add_edited_request(malformed, "no-service", |xml| {
        remove(xml, "csig:SignService")
    });
    exchanges.add_edited_request(malformed, "two-signers", |xml| repeat(xml, "csig:Signer"));
    exchanges.add_edited_request(malformed, "empty-signer", |xml| {
        set_content(xml, &["csig:Signer"], "")
    });
    exchanges.add_edited_request(malformed, "misspelt-attribute", |xml| {
        replace(xml, "MustShow", "mustShow")
    });
    exchanges.add_edited_response(malformed, "no-result", |xml| remove(xml, "dss:Result"));
    exchanges.add_edited_response(malformed, "not-base64", |xml| {
        set_content(xml, &["csig:ToBeSignedBytes"], "?")
    });
    exchanges.add_both_edited(Unreadable("unsupported-version"), "1.6", |xml| {
        replace(xml, "Version=\"1.1", "Version=\"1.6")
    });
    exchanges
        .add(Unreadable("unsupported-version"), "1.0", |_| {})
        .edit(|xml| xml.replace("csig/1.1/", "csig/1.0/"));
    exchanges.add_edited_response(Invalid("csig-profile-mismatch"), "response", |xml| {
        replace(xml, "/profile", "/other")
    });
    exchanges.add_edited_request(Invalid("csig-profile-mismatch"), "request", |xml| {
        remove_attribute(xml, "Profile")
    });
    exchanges.add_both_edited(Invalid("csig-request-id-missing"), "both", |xml| {
        remove_attribute(xml, "RequestID")
    });
    exchanges.add_both_edited(Warning("csig-request-id-short"), "both", |xml| {
        replace(xml, REQUEST_ID, "7")
    });
    exchanges.add_edited_request(Invalid("csig-extension-missing"), "request", |xml| {
        remove(xml, "csig:SignRequestExtension")
    });
    let case =
        exchanges.add_edited_response(Invalid("csig-extension-missing"), "response", |xml| {
            remove(xml, "csig:SignResponseExtension")
        });
    case.other_errors = &["csig-request-unavailable"];
    exchanges.add_edited_request(Invalid("csig-extension-misplaced"), "twice", |xml| {
        repeat(xml, "csig:SignRequestExtension")
    });
    exchanges.add_both_edited(Invalid("csig-tasks-missing"), "both", |xml| {
        remove(xml, "csig:SignTasks")
    });
    exchanges.add_edited_request(Invalid("csig-tasks-misplaced"), "twice", |xml| {
        repeat(xml, "dss:Other")
    });
}

fn add_values(exchanges: &mut Exchanges) {
    exchanges.add_edited_response(Invalid("csig-value-blank"), "response", |xml| {
        set_content(xml, &["csig:ServiceID"], " ")
    });
    exchanges.add_edited_request(Invalid("csig-value-blank"), "request", |xml| {
        set_content(xml, &["csig:SignRequester"], "")
    });
    exchanges.add_edited_request(Invalid("csig-uri-relative"), "audience", |xml| {
        set_content(xml, &["saml:Audience"], "/return")
    });
    exchanges.add_edited_request(Invalid("csig-time-malformed"), "leap-second", |xml| {
        replace(xml, "T12:00:00Z", "T23:59:60Z")
    });
    exchanges.add_edited_request(Invalid("csig-task-type-invalid"), "unknown", |xml| {
        replace(xml, "\"XML\"", "\"JWS\"")
    });
    exchanges.add_edited_response(Invalid("csig-task-type-invalid"), "absent", |xml| {
        remove_attribute(xml, "SigType")
    });
    let without_id: fn(&str) -> String = |xml| remove_attribute(xml, "SignTaskId");
    for (code, edit) in [
        ("csig-task-id-missing", without_id),
        ("csig-task-id-repeated", |xml| {
            replace(xml, "task-2", "task-1")
        }),
    ] {
        exchanges.add(Invalid(code), "both", |exchange| {
            exchange.tasks.push(Task::new("PDF", Ades::Bes));
            exchange.edit_request = edit;
            exchange.edit_response = edit;
        });
    }
}

fn add_requests(exchanges: &mut Exchanges) {
    exchanges.add_edited_request(Invalid("csig-window-missing"), "start", |xml| {
        remove_attribute(xml, "NotBefore")
    });
    exchanges.add_edited_request(Invalid("csig-window-empty"), "request", |xml| {
        replace(xml, "T12:05:00", "T11:59:50").replace("T11:59:00", "T11:59:50")
    });
    exchanges.add_lone_request(Invalid("csig-window-empty"), |xml| {
        replace(xml, "T12:00:00", "T14:00:00")
    });
    exchanges.add_edited_request(Invalid("csig-audience-invalid"), "none", |xml| {
        remove(xml, "saml:AudienceRestriction")
    });
    exchanges.add_edited_request(Invalid("csig-audience-invalid"), "two", |xml| {
        repeat(xml, "saml:Audience")
    });
    exchanges.add_edited_request(Indeterminate("csig-condition-unknown"), "request", |xml| {
        let condition = "<saml:Condition></saml:Condition>";
        insert_before(xml, "</saml:Conditions>", condition)
    });
    exchanges.add_edited_request(Invalid("csig-entity-format"), "provider", |xml| {
        remove_attribute(xml, "Format")
    });
    exchanges.add_edited_request(Invalid("csig-entity-format"), "authority", |xml| {
        let authority =
            "<csig:AttributeAuthority>https://authority.invalid</csig:AttributeAuthority>";
        insert_before(xml, "<csig:SamlAttributeName>", authority)
    });
    exchanges.add_edited_request(Invalid("csig-version-too-low"), "levels", |xml| {
        repeat(xml, "saml:AuthnContextClassRef")
    });
    exchanges.add_edited_request(Invalid("csig-version-too-low"), "profile", |xml| {
        let profile = "<csig:AuthnProfile>card</csig:AuthnProfile>";
        insert_before(xml, "<csig:SignRequester", profile)
    });
    let invalid = Invalid("csig-attribute-ref-invalid");
    exchanges.add_edited_request(invalid, "absent", |xml| {
        remove_attribute(xml, "CertAttributeRef")
    });
    exchanges.add_edited_request(invalid, "spaced", |xml| {
        replace(xml, "\"2.5.4.5\"", "\"2.5.4.5 \"")
    });
    exchanges.add_edited_request(Invalid("csig-sign-message-empty"), "request", |xml| {
        remove(xml, "csig:Message")
    });
    exchanges.add(
        Invalid("csig-sign-message-encoding"),
        "latin-1",
        |exchange| {
            exchange.includes_assertion = false;
            exchange.edit_request = |xml| set_content(xml, &["csig:Message"], "5eT2");
        },
    );
    exchanges.add(
        Invalid("csig-display-entity-mismatch"),
        "absent",
        |exchange| {
            exchange.sign_message = SignMessage::Encrypted;
            exchange.edit_request = |xml| remove_attribute(xml, "DisplayEntity");
        },
    );
    exchanges.add(Warning("csig-sign-message-markup"), "script", |exchange| {
        exchange.sign_message = SignMessage::Plain("text/html", "<script>1</script>\u{1b}[2J");
    });
    exchanges.add_lone_request(Warning("csig-task-input-malformed"), |xml| {
        set_content(xml, &["csig:ToBeSignedBytes"], "SEFTSA==")
    });
}
