//! Audits a request to a Swedish central signing service, or its response. `crate::csig` has the
//! types of the messages themselves.
//!
//! Sections are those of the DSS Extension for Federated Central Signing Services 1.1. "The
//! profile" is the Swedish eID Framework's implementation profile for it.
//!
//! Start reading at [`exchange::audit`], which applies these rules to a response in turn:
//!
//! | section | subject | module |
//! | --- | --- | --- |
//! | 5 | the signature on a message | [`protocol_message`] |
//! | 1.5, 4.1 | what both messages must be | [`message_rules`], [`data_types`] |
//! | 3.2 | the response by itself | [`response_rules`] |
//! | 3.1 | the request by itself | [`request_lookup`], [`request_rules`] |
//! | 3.1, 4.1 | the response against its request | [`response_matching`] |
//! | 3.1.1, 3.2.1, 3.2.2 | the signer's assertions and certificate | [`signer`] |
//! | 3.1.2 | the message that is shown to the signer | [`sign_message`] |
//! | 4.1.1 | the signature of each task | [`task`] |
//!
//! A check that gives an `Option` gives `None` if it could not be made in full. Its faults are in
//! the findings either way.

mod clock;
mod comparison;
mod data_types;
mod describe;
mod exchange;
mod message_rules;
mod protocol_message;
mod request_lookup;
mod request_rules;
mod response_matching;
mod response_rules;
mod sign_message;
mod signer;
mod task;

use self::protocol_message::ProtocolMessage;
use super::context::Context;
use crate::csig::{self, Direction, Message};
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{Check, Finding, Format, Judgement, Report};
use crate::xml::Node;

/// Gives `None` for a message of plain DSS 1.0, which has no csig extension.
pub(super) fn verify(xml: &Blob<'_>, direction: Direction, context: Context<'_>) -> Option<Report> {
    let format = match direction {
        Direction::Request => Format::CsigRequest,
        Direction::Response => Format::CsigResponse,
    };
    audit(xml, direction, format, context)
        .unwrap_or_else(|cause| Some(Report::unreadable(Some(format), cause)))
}

fn audit(
    xml: &Blob<'_>,
    direction: Direction,
    format: Format,
    context: Context<'_>,
) -> Result<Option<Report>, Finding> {
    let limits = &context.settings.limits;
    let mut budget = Budget::new(limits);
    let root = Node::parse(xml.cursor(), limits, &mut budget)?;
    if !csig::is_extended(&root) {
        return Ok(None);
    }
    let message = ProtocolMessage::read(xml, root, direction, context, &mut budget)?;
    let report = match &message.content {
        Ok(Message::Response(response)) => {
            exchange::audit(&message, response, context, &mut budget)?
        }
        Ok(Message::Request(_)) | Err(_) => audit_alone(message, format, context),
    };
    Ok(Some(report))
}

/// Audits a request. A response that breaks the schema comes here too, and has only that fault
/// reported.
fn audit_alone(message: ProtocolMessage, format: Format, context: Context<'_>) -> Report {
    let mut judgement = Judgement::new();
    let request = judgement.check(Check::MessageRules, |findings| {
        request_rules::check(&message, context, findings)
    });
    let (findings, checks) = judgement.into_parts();
    let exchange = describe::exchange(request, None, checks, &context.settings.limits);
    let signatures = Vec::from_iter(message.signature);
    Report {
        exchange: Some(Box::new(exchange)),
        ..Report::new(format, findings, Vec::new(), signatures)
    }
}
