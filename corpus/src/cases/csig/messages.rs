//! Faults in a message's own signature, and in what one message says by itself.

use super::Exchanges;
use crate::cases::Expect::{Indeterminate, Invalid, Unreadable, Warning};
use crate::cases::edit::{element, remove, remove_attribute, repeat, replace, set_content, spoil};
use crate::csig::{Ades, REQUEST_ID, SignMessage, Task};
use crate::pki::Signer;
use crate::xmldsig::{KeyInfo, Signature};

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
    let (altered, forged) = (
        Invalid("data-digest-mismatch"),
        Invalid("signature-value-mismatch"),
    );
    exchanges
        .add(altered, "response", |_| {})
        .then(|xml| replace(xml, ">test<", ">other<"));
    exchanges.add(altered, "request", |exchange| {
        exchange.spoil_request = |xml| replace(xml, "/return", "/other")
    });
    exchanges
        .add(forged, "response", |_| {})
        .then(|xml| spoil(xml, "ds:SignatureValue"));
    exchanges.add(forged, "request", |exchange| {
        exchange.spoil_request = |xml| spoil(xml, "ds:SignatureValue")
    });

    // Any signer under the trusted CA could otherwise play either party.
    let (untrusted, citizen) = (
        Indeterminate("csig-sender-untrusted"),
        Signature::new(Signer::new(pki.modern_signer(0))),
    );
    exchanges.add(untrusted, "response", |exchange| {
        exchange.service = Some(citizen.clone())
    });
    exchanges.add(untrusted, "request", |exchange| {
        exchange.requester = Some(citizen.clone())
    });
    exchanges.add(untrusted, "bare-key", |it| {
        it.service = Some(Signature {
            key_info: KeyInfo::KeyValue,
            ..citizen
        })
    });
    exchanges.add(Warning("csig-same-sender"), "response", |exchange| {
        exchange.requester = exchange.service.clone()
    });
    let early = exchanges
        .changed(|exchange| exchange.edit_request = |xml| xml.replace("2020-06", "1999-06"));
    exchanges.add_text(
        Warning("csig-time-before-certificate"),
        "request-alone",
        early.request(),
    );
    let expired = exchanges
        .changed(|exchange| exchange.edit_request = |xml| xml.replace("2020-06", "2041-06"));
    exchanges
        .add_text(
            Indeterminate("certificate-expired"),
            "request-alone",
            expired.request(),
        )
        .also = &["csig-time-future"];
    let future = exchanges
        .changed(|exchange| exchange.edit_request = |xml| xml.replace("2020-06", "2026-06"));
    exchanges.add_text(
        Indeterminate("csig-time-future"),
        "request-alone",
        future.request(),
    );
}

/// An enveloped signature still verifies when it is moved, or when something is put into it.
fn add_wrapping(exchanges: &mut Exchanges) {
    let move_signature = |xml: &str, before: &str| {
        replace(
            &remove(xml, "ds:Signature"),
            before,
            &(element(xml, "ds:Signature").to_owned() + before),
        )
    };
    let (misplaced, partial) = (
        Invalid("csig-signature-misplaced"),
        Invalid("csig-signature-partial"),
    );
    exchanges
        .add(misplaced, "first", |_| {})
        .then(|xml| move_signature(xml, "<csig:SignResponseExtension"));
    exchanges
        .add(misplaced, "among-tasks", |_| {})
        .then(|xml| move_signature(xml, "<csig:SignTasks"));
    exchanges
        .add(partial, "second-signature", |exchange| {
            exchange.filters = true
        })
        .then(|xml| repeat(xml, "ds:Signature"));
    exchanges
        .add(partial, "only-its-object", |exchange| {
            let signed_info = |xml: &str| {
                let empty_digest = "47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=";
                let base64 = "<ds:Transform Algorithm=\"http://www.w3.org/2000/09/xmldsig#base64\"></ds:Transform>";
                let xml = set_content(&replace(xml, "URI=\"\"", "URI=\"#empty\""), &["ds:Transforms"], base64);
                set_content(&xml, &["ds:DigestValue"], empty_digest)
            };
            exchange.service.iter_mut().for_each(|signature| signature.edit_signed_info = signed_info);
        })
        .then(|xml| replace(xml, "</ds:Signature>", "<ds:Object Id=\"empty\"></ds:Object></ds:Signature>"));
    for (code, name) in [
        ("csig-extension-misplaced", "csig:SignResponseExtension"),
        ("csig-tasks-misplaced", "csig:SignTasks"),
    ] {
        exchanges
            .add(Invalid(code), "copy-in-signature", |_| {})
            .then(|xml| {
                replace(
                    xml,
                    "</ds:Signature>",
                    &format!(
                        "<ds:Object>{}</ds:Object></ds:Signature>",
                        element(xml, name)
                    ),
                )
            });
    }
}

fn add_envelopes(exchanges: &mut Exchanges) {
    let malformed = Invalid("csig-malformed");
    exchanges.request(malformed, "no-service", |xml| {
        remove(xml, "csig:SignService")
    });
    exchanges.request(malformed, "two-signers", |xml| repeat(xml, "csig:Signer"));
    exchanges.request(malformed, "empty-signer", |xml| {
        set_content(xml, &["csig:Signer"], "")
    });
    exchanges.request(malformed, "misspelt-attribute", |xml| {
        replace(xml, "MustShow", "mustShow")
    });
    exchanges.response(malformed, "no-result", |xml| remove(xml, "dss:Result"));
    exchanges.response(malformed, "not-base64", |xml| {
        set_content(xml, &["csig:ToBeSignedBytes"], "?")
    });
    exchanges.both(Unreadable("unsupported-version"), "1.6", |xml| {
        replace(xml, "Version=\"1.1", "Version=\"1.6")
    });
    exchanges
        .add(Unreadable("unsupported-version"), "1.0", |_| {})
        .then(|xml| xml.replace("csig/1.1/", "csig/1.0/"));
    exchanges.response(Invalid("csig-profile-mismatch"), "response", |xml| {
        replace(xml, "/profile", "/other")
    });
    exchanges.request(Invalid("csig-profile-mismatch"), "request", |xml| {
        remove_attribute(xml, "Profile")
    });
    exchanges.both(Invalid("csig-request-id-missing"), "both", |xml| {
        remove_attribute(xml, "RequestID")
    });
    exchanges.both(Warning("csig-request-id-short"), "both", |xml| {
        replace(xml, REQUEST_ID, "7")
    });
    exchanges.request(Invalid("csig-extension-missing"), "request", |xml| {
        remove(xml, "csig:SignRequestExtension")
    });
    let missing = exchanges.changed(|exchange| {
        exchange.edit_response = |xml| remove(xml, "csig:SignResponseExtension")
    });
    exchanges
        .add_text(
            Invalid("csig-extension-missing"),
            "response",
            missing.response(exchanges.cases.pki),
        )
        .also = &["csig-request-unavailable"];
    exchanges.request(Invalid("csig-extension-misplaced"), "twice", |xml| {
        repeat(xml, "csig:SignRequestExtension")
    });
    exchanges.both(Invalid("csig-tasks-missing"), "both", |xml| {
        remove(xml, "csig:SignTasks")
    });
    exchanges.request(Invalid("csig-tasks-misplaced"), "twice", |xml| {
        repeat(xml, "dss:Other")
    });
}

fn add_values(exchanges: &mut Exchanges) {
    exchanges.response(Invalid("csig-value-blank"), "response", |xml| {
        set_content(xml, &["csig:ServiceID"], " ")
    });
    exchanges.request(Invalid("csig-value-blank"), "request", |xml| {
        set_content(xml, &["csig:SignService"], "")
    });
    exchanges.request(Invalid("csig-uri-relative"), "audience", |xml| {
        set_content(xml, &["saml:Audience"], "/return")
    });
    exchanges.request(Invalid("csig-time-malformed"), "leap-second", |xml| {
        replace(xml, "T12:00:00Z", "T23:59:60Z")
    });
    exchanges.request(Invalid("csig-task-type-invalid"), "unknown", |xml| {
        replace(xml, "\"XML\"", "\"JWS\"")
    });
    exchanges.response(Invalid("csig-task-type-invalid"), "absent", |xml| {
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
            (exchange.edit_request, exchange.edit_response) = (edit, edit);
        });
    }
}

fn add_requests(exchanges: &mut Exchanges) {
    exchanges.request(Invalid("csig-window-missing"), "start", |xml| {
        remove_attribute(xml, "NotBefore")
    });
    exchanges.request(Invalid("csig-window-empty"), "request", |xml| {
        replace(xml, "T12:05:00", "T11:59:50").replace("T11:59:00", "T11:59:50")
    });
    let belated = exchanges
        .changed(|exchange| exchange.edit_request = |xml| replace(xml, "T12:00:00", "T14:00:00"));
    exchanges.add_text(
        Invalid("csig-window-empty"),
        "request-alone",
        belated.request(),
    );
    exchanges.request(Invalid("csig-audience-invalid"), "none", |xml| {
        remove(xml, "saml:AudienceRestriction")
    });
    exchanges.request(Invalid("csig-audience-invalid"), "two", |xml| {
        repeat(xml, "saml:Audience")
    });
    exchanges.request(Indeterminate("csig-condition-unknown"), "request", |xml| {
        replace(
            xml,
            "</saml:Conditions>",
            "<saml:Condition></saml:Condition></saml:Conditions>",
        )
    });
    exchanges.request(Invalid("csig-entity-format"), "provider", |xml| {
        remove_attribute(xml, "Format")
    });
    exchanges.request(Invalid("csig-entity-format"), "authority", |xml| {
        let authority =
            "<csig:AttributeAuthority>https://authority.invalid</csig:AttributeAuthority>";
        replace(
            xml,
            "<csig:SamlAttributeName>",
            &format!("{authority}<csig:SamlAttributeName>"),
        )
    });
    exchanges.request(Invalid("csig-version-too-low"), "levels", |xml| {
        repeat(xml, "saml:AuthnContextClassRef")
    });
    exchanges.request(Invalid("csig-version-too-low"), "profile", |xml| {
        replace(
            xml,
            "<csig:SignRequester",
            "<csig:AuthnProfile>card</csig:AuthnProfile><csig:SignRequester",
        )
    });
    let invalid = Invalid("csig-attribute-ref-invalid");
    exchanges.request(invalid, "absent", |xml| {
        remove_attribute(xml, "CertAttributeRef")
    });
    exchanges.request(invalid, "spaced", |xml| {
        replace(xml, "\"2.5.4.5\"", "\"2.5.4.5 \"")
    });
    exchanges.request(Invalid("csig-sign-message-empty"), "request", |xml| {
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
    let junk = exchanges.changed(|it| {
        it.edit_request = |xml| set_content(xml, &["csig:ToBeSignedBytes"], "SEFTSA==")
    });
    exchanges.add_text(
        Warning("csig-task-input-malformed"),
        "request-alone",
        junk.request(),
    );
}
