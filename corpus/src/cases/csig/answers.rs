//! Responses that report an error, or that do not answer their request.

use super::Exchanges;
use crate::Edit;
use crate::cases::Expect::{Indeterminate, Invalid};
use crate::cases::edit::{insert_before, remove, replace, set_content};
use crate::csig::{Ades, Outcome, REQUEST_ID, Task};

pub(super) fn add(exchanges: &mut Exchanges) {
    add_results(exchanges);
    add_requests(exchanges);
    add_times(exchanges);
}

fn add_results(exchanges: &mut Exchanges) {
    exchanges.add(
        Indeterminate("csig-signing-cancelled"),
        "user",
        |exchange| exchange.outcome = Outcome::Error("user-cancel"),
    );
    exchanges.add(
        Indeterminate("csig-signing-failed"),
        "without-request",
        |exchange| {
            exchange.outcome = Outcome::Error("req-expired");
            exchange.embeds_request = false;
        },
    );
    let contradicted = Invalid("csig-result-contradicted");
    exchanges
        .add_edited_response(contradicted, "signed-error", |xml| {
            replace(xml, ":Success", ":ResponderError")
        })
        .other_errors = &["csig-signing-failed"];
    exchanges.add_edited_response(contradicted, "failed-success", |xml| {
        with_minor(xml, "urn:oasis:names:tc:dss:1.0:resultminor:GeneralError")
    });
    exchanges.add_edited_response(contradicted, "cancelled-success", |xml| {
        with_minor(xml, "http://id.elegnamnden.se/sig-status/1.0/user-cancel")
    });
}

fn with_minor(xml: &str, uri: &str) -> String {
    let minor = format!("<dss:ResultMinor>{uri}</dss:ResultMinor>");
    insert_before(xml, "</dss:Result>", &minor)
}

fn add_requests(exchanges: &mut Exchanges) {
    let request = exchanges.sound.request();
    let case = exchanges.add(
        Invalid("csig-request-not-embedded"),
        "response-1.1",
        |exchange| exchange.embeds_request = false,
    );
    case.put_request_beside(request);
    exchanges.add(
        Indeterminate("csig-request-unavailable"),
        "1.4",
        |exchange| {
            exchange.version = "1.4";
            exchange.embeds_request = false;
        },
    );
    exchanges.add(Invalid("csig-request-malformed"), "cut", |exchange| {
        exchange.tamper_with_request = |xml| xml[..xml.len() / 2].into()
    });
    exchanges.add(Invalid("csig-request-malformed"), "other-xml", |exchange| {
        exchange.tamper_with_request = |_| "<other/>".into()
    });
    exchanges.add_edited_request(Invalid("csig-request-id-mismatch"), "other", |xml| {
        replace(xml, REQUEST_ID, &"0".repeat(32))
    });
    exchanges.add_edited_request(Invalid("csig-version-mismatch"), "1.4", |xml| {
        replace(xml, "Version=\"1.1", "Version=\"1.4")
    });
    exchanges.add(Invalid("csig-task-unanswered"), "first", |exchange| {
        exchange.tasks.push(Task::new("PDF", Ades::Bes));
        exchange.edit_response = |xml| remove(xml, "csig:SignTaskData");
    });
    exchanges.add(Invalid("csig-task-unrequested"), "first", |exchange| {
        exchange.tasks.push(Task::new("PDF", Ades::Bes));
        exchange.edit_request = |xml| remove(xml, "csig:SignTaskData");
    });
}

fn add_times(exchanges: &mut Exchanges) {
    exchanges.add_edited_request(Invalid("csig-response-early"), "not-before", |xml| {
        replace(xml, "T11:59:00", "T12:04:00")
    });
    // An assertion would have its own objection to these times.
    let unconditional: Edit = |xml| remove(&remove(xml, "saml:Conditions"), "saml:Subject");
    exchanges.add(
        Indeterminate("csig-response-late"),
        "by-minutes",
        |exchange| {
            exchange.identity.edit_assertion = unconditional;
            exchange.edit_response =
                |xml| set_content(xml, &["csig:ResponseTime"], "2020-06-15T12:07:00Z");
        },
    );
    for (label, seconds) in [("before", -120), ("after", 120)] {
        exchanges.add(Invalid("csig-authentication-time"), label, |exchange| {
            exchange.identity.edit_assertion = unconditional;
            exchange.identity.authenticated = seconds;
        });
    }
}
