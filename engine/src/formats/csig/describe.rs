//! Puts what the messages say into a report.

use super::task::ToBeSigned;
use crate::csig::{self, AdesType, Attribute, MessageContent, SignRequest, SignResponse, SignTask};
use crate::limits::Limits;
use crate::report::{Check, Exchange, Outcome, SignMessage};

/// Where both messages have a value, the response's is shown, because it says what happened.
pub(super) fn exchange(
    request: Option<&SignRequest>,
    response: Option<&SignResponse>,
    checks: Vec<(Check, Outcome)>,
    limits: &Limits,
) -> Exchange {
    let requested = request.and_then(|request| request.extension.as_ref());
    let returned = response.and_then(|response| response.extension.as_ref());
    let assertion_info = returned.and_then(|returned| returned.assertion_info.as_ref());
    let authentication = assertion_info.and_then(|info| info.context.as_ref());

    let request_id = match response {
        Some(response) => response.request_id.clone(),
        None => request.and_then(|request| request.id.clone()),
    };
    let version = match returned {
        Some(returned) => Some(returned.version),
        None => requested.map(|requested| requested.version),
    };
    let identity_provider = match authentication {
        Some(authentication) => Some(&authentication.identity_provider),
        None => requested.map(|requested| &requested.identity_provider),
    };
    let attributes = match assertion_info {
        Some(info) => Some(&info.attributes),
        None => requested.map(|requested| &requested.signer),
    };
    let message = requested.and_then(|requested| requested.sign_message.as_ref());
    let tasks = request.iter().flat_map(|request| &request.tasks);

    Exchange {
        request_id,
        version: version.map(|version| version.to_string()),
        result: response.map(|response| response.result.major.clone()),
        result_minor: response.and_then(|response| response.result.minor.clone()),
        requester: requested.map(|requested| requested.requester.value.clone()),
        service: requested.map(|requested| requested.service.value.clone()),
        identity_provider: identity_provider.map(|provider| provider.value.clone()),
        assurance_level: authentication.map(|stated| stated.assurance_level.clone()),
        request_time: requested.map(|requested| requested.time.instant),
        authentication_time: authentication.map(|stated| stated.instant.instant),
        response_time: returned.map(|returned| returned.time.instant),
        signer_attributes: attributes.into_iter().flatten().map(attribute).collect(),
        sign_message: message.map(sign_message),
        tasks: tasks.map(|task| task_summary(task, limits)).collect(),
        checks,
    }
}

/// Gives a label and the values. A friendly name may be anything, so the real one stands beside it.
fn attribute(attribute: &Attribute) -> (String, String) {
    let label = match &attribute.friendly_name {
        Some(friendly_name) => format!("{friendly_name} ({})", attribute.name),
        None => attribute.name.clone(),
    };
    (label, attribute.values.join(", "))
}

fn sign_message(message: &csig::SignMessage) -> SignMessage {
    let text = match &message.content {
        MessageContent::Plain(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
        MessageContent::Encrypted(_) => None,
    };
    SignMessage {
        text,
        mime_type: message.format.as_str().to_owned(),
        must_show: message.must_show,
    }
}

/// Lists a task's ID, its types and the digests of its documents.
fn task_summary(task: &SignTask, limits: &Limits) -> String {
    let mut parts = Vec::from_iter(task.id.clone());
    parts.push(task.kind.as_str().to_owned());
    if task.ades != AdesType::None {
        parts.push(task.ades.as_str().to_owned());
    }
    if let Ok(to_be_signed) = ToBeSigned::read(task, limits) {
        parts.extend(to_be_signed.covers());
    }
    parts.join(", ")
}
