//! Puts what the messages say into a report.

use super::task_bytes::TaskBytes;
use crate::csig::{self, AdesType, Attribute, MessageContent, SignRequest, SignResponse, SignTask};
use crate::formats::context::Context;
use crate::report::{Check, Exchange, Outcome, SignMessage};

pub(super) fn exchange(
    request: Option<&SignRequest>,
    response: Option<&SignResponse>,
    checks: Vec<(Check, Outcome)>,
    context: Context<'_>,
) -> Exchange {
    let wanted = request.and_then(|request| request.extension.as_ref());
    let answer = response.and_then(|response| response.extension.as_ref());
    let info = answer.and_then(|answer| answer.assertion_info.as_ref());
    let authentication = info.and_then(|info| info.context.as_ref());
    let provider = authentication
        .map(|it| &it.identity_provider)
        .or(wanted.map(|it| &it.identity_provider));
    let attributes = info
        .map(|info| &info.attributes)
        .or(wanted.map(|wanted| &wanted.signer));
    Exchange {
        request_id: response.map_or(request.and_then(|it| it.id.clone()), |it| {
            it.request_id.clone()
        }),
        version: answer
            .map(|it| it.version)
            .or(wanted.map(|it| it.version))
            .map(|version| version.to_string()),
        result: response.map(|it| it.result.major.clone()),
        result_minor: response.and_then(|it| it.result.minor.clone()),
        requester: wanted.map(|it| it.requester.value.clone()),
        service: wanted.map(|it| it.service.value.clone()),
        identity_provider: provider.map(|it| it.value.clone()),
        assurance_level: authentication.map(|it| it.assurance_level.clone()),
        request_time: wanted.map(|it| it.time.instant),
        authentication_time: authentication.map(|it| it.instant.instant),
        response_time: answer.map(|it| it.time.instant),
        signer_attributes: attributes.into_iter().flatten().map(attribute).collect(),
        sign_message: wanted
            .and_then(|it| it.sign_message.as_ref())
            .map(sign_message),
        tasks: request
            .iter()
            .flat_map(|it| &it.tasks)
            .map(|it| task(it, context))
            .collect(),
        checks,
    }
}

/// A friendly name may be anything, so the real one stands beside it.
fn attribute(
    Attribute {
        name,
        friendly_name,
        values,
        ..
    }: &Attribute,
) -> (String, String) {
    (
        friendly_name
            .as_ref()
            .map_or(name.clone(), |friendly| format!("{friendly} ({name})")),
        values.join(", "),
    )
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

fn task(task: &SignTask, context: Context<'_>) -> String {
    let mut parts = Vec::from_iter(task.id.clone());
    parts.push(task.kind.as_str().to_owned());
    parts.extend((task.ades != AdesType::None).then(|| task.ades.as_str().to_owned()));
    parts.extend(
        TaskBytes::read(task, &context.settings.limits)
            .iter()
            .flat_map(TaskBytes::covers),
    );
    parts.join(", ")
}
