//! Responses that report an error, or that do not answer their request.

use super::Exchanges;
use crate::cases::Expect::{Indeterminate, Invalid};
use crate::cases::edit::{remove, replace, set_content};
use crate::csig::{Ades, Outcome, REQUEST_ID, Task};

pub(super) fn add(exchanges: &mut Exchanges) {
    add_results(exchanges);
    add_requests(exchanges);
    add_times(exchanges);
}

fn add_results(exchanges: &mut Exchanges) {
    exchanges.add(Indeterminate("csig-signing-cancelled"), "user", |it| {
        it.outcome = Outcome::Error("user-cancel")
    });
    exchanges.add(
        Indeterminate("csig-signing-failed"),
        "without-request",
        |exchange| {
            (exchange.outcome, exchange.embeds_request) = (Outcome::Error("req-expired"), false);
        },
    );
    let contradicted = Invalid("csig-result-contradicted");
    exchanges
        .response(contradicted, "signed-error", |xml| {
            replace(xml, ":Success", ":ResponderError")
        })
        .also = &["csig-signing-failed"];
    exchanges.response(contradicted, "failed-success", |xml| {
        let minor = "<dss:ResultMinor>urn:oasis:names:tc:dss:1.0:resultminor:GeneralError</dss:ResultMinor>";
        replace(xml, "</dss:Result>", &format!("{minor}</dss:Result>"))
    });
    exchanges.response(contradicted, "cancelled-success", |xml| {
        let minor = "<dss:ResultMinor>http://id.elegnamnden.se/sig-status/1.0/user-cancel</dss:ResultMinor>";
        replace(xml, "</dss:Result>", &format!("{minor}</dss:Result>"))
    });
}

fn add_requests(exchanges: &mut Exchanges) {
    let request = exchanges.sound.request();
    let case = exchanges.add(Invalid("csig-request-not-embedded"), "response-1.1", |it| {
        it.embeds_request = false
    });
    case.beside.push((
        case.file_name().replace("response", "request"),
        request.into(),
    ));
    exchanges.add(Indeterminate("csig-request-unavailable"), "1.4", |it| {
        (it.version, it.embeds_request) = ("1.4", false)
    });
    exchanges.add(Invalid("csig-request-malformed"), "cut", |it| {
        it.spoil_request = |xml| xml[..xml.len() / 2].into()
    });
    exchanges.add(Invalid("csig-request-malformed"), "other-xml", |it| {
        it.spoil_request = |_| "<other/>".into()
    });
    exchanges.request(Invalid("csig-request-id-mismatch"), "other", |xml| {
        replace(xml, REQUEST_ID, &"0".repeat(32))
    });
    exchanges.request(Invalid("csig-version-mismatch"), "1.4", |xml| {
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
    exchanges.request(Invalid("csig-response-early"), "not-before", |xml| {
        replace(xml, "T11:59:00", "T12:04:00")
    });
    exchanges.response(Indeterminate("csig-response-late"), "by-minutes", |xml| {
        set_content(xml, &["csig:ResponseTime"], "2020-06-15T12:07:00Z")
    });
    for (label, seconds) in [("before", -120), ("after", 120)] {
        exchanges.add(Invalid("csig-authentication-time"), label, |it| {
            it.identity.authenticated = seconds
        });
    }
}
