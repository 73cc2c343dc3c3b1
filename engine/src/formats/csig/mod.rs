//! Audits a request to a Swedish central signing service, or its response. `crate::csig` has the messages themselves.
//!
//! Sections are those of the DSS Extension for Federated Central Signing Services 1.1. "The profile" is the Swedish
//! eID Framework's implementation profile for it.

mod ades_object;
mod assertions;
mod chain;
mod describe;
mod facts;

mod message_rules;
mod pair;
mod pairing;
mod received;

mod request_rules;
mod response_rules;
mod sign_message;
mod signer_certificate;
mod task_bytes;
mod task_rules;

use self::received::Received;

use super::context::Context;
use crate::csig::{self, Direction, Message};
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{Check, Finding, Format, Judgement, Report};
use crate::xml::Node;

/// `None` if it is a message of plain DSS 1.0.
pub(super) fn verify(xml: &Blob<'_>, direction: Direction, context: Context<'_>) -> Option<Report> {
    let limits = &context.settings.limits;
    let mut budget = Budget::new(limits);
    let format = match direction {
        Direction::Request => Format::CsigRequest,
        Direction::Response => Format::CsigResponse,
    };
    let received = match Node::parse(xml.cursor(), limits, &mut budget) {
        Ok(root) if !csig::is_extended(&root) => return None,
        root => root.and_then(|root| Received::judge(xml, root, direction, context, &mut budget)),
    };
    let report = received.and_then(|received| audit(format, received, context, &mut budget));
    Some(report.unwrap_or_else(|cause| Report::unreadable(Some(format), cause)))
}

fn audit(
    format: Format,
    received: Received,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    if let Ok(Message::Response(response)) = &received.message {
        return response_rules::audit(&received, response, context, budget);
    }
    // A response that cannot be read comes here too, and has only that fault noted.
    let mut judgement = Judgement::new();
    let request = judgement.check(Check::MessageRules, |findings| {
        request_rules::check(&received, context, findings)
    });
    let (findings, checks) = judgement.into_parts();
    let exchange = Some(Box::new(describe::exchange(request, None, checks, context)));
    Ok(Report {
        exchange,
        ..Report::new(
            format,
            findings,
            Vec::new(),
            Vec::from_iter(received.signature),
        )
    })
}
