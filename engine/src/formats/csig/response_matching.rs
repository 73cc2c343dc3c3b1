//! Whether a response answers its request (sections 3.1 and 4.1).

use foldhash::HashMap;

use super::clock::is_clearly_before;
use super::comparison::Comparison;
use super::sign_message::strip_sigmessage_suffix;
use super::signer::SignerAttributes;
use crate::csig::{Attribute, ContextInfo, RequestExtension, SignRequest, SignResponse, SignTask};
use crate::report::{Code, Findings, Quoted, Timestamp};

fn request_against_response(code: Code) -> Comparison {
    Comparison {
        code,
        first_place: "request",
        second_place: "response",
    }
}

/// The profile: the response repeats the RequestID.
pub(super) fn check_request_id(
    request: &SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Option<()> {
    let requested = request.id.as_ref()?;
    let returned = response.request_id.as_ref()?;
    let comparison = request_against_response(Code::CsigRequestIdMismatch);
    comparison.check("RequestID", requested, returned, findings);
    Some(())
}

/// The profile: the response repeats the version.
pub(super) fn check_version(
    request: &SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Option<()> {
    let requested = request.extension.as_ref()?.version;
    let returned = response.extension.as_ref()?.version;
    let comparison = request_against_response(Code::CsigVersionMismatch);
    comparison.check("version", requested.as_str(), returned.as_str(), findings);
    Some(())
}

/// Section 3.1 and the profile: the request comes first, then the authentication, and then the
/// response, within the period that the conditions allow.
pub(super) fn check_times(
    request: Option<&RequestExtension>,
    responded_at: Timestamp,
    authentication: Option<&ContextInfo>,
    findings: &mut Findings,
) -> Option<()> {
    let authenticated_at = authentication.map(|stated| stated.instant.instant);
    if let Some(time) = authenticated_at
        && is_clearly_before(responded_at, time)
    {
        let message =
            format!("the signer was authenticated at {time}, after the response of {responded_at}");
        findings.add(Code::CsigAuthenticationTime, message);
    }

    let request = request?;
    let requested_at = request.time.instant;
    let start = match request.conditions.not_before {
        Some(not_before) => not_before.instant.max(requested_at),
        None => requested_at,
    };
    if is_clearly_before(responded_at, start) {
        let message = format!("the response is from {responded_at}, but the request from {start}");
        findings.add(Code::CsigResponseEarly, message);
    } else if let Some(time) = authenticated_at
        && is_clearly_before(time, requested_at)
    {
        let message =
            format!("the signer was authenticated at {time}, before the request of {requested_at}");
        findings.add(Code::CsigAuthenticationTime, message);
    }

    // The service had to receive the request in time, which only an earlier response can show.
    if let Some(end) = request.conditions.not_on_or_after.map(|end| end.instant)
        && is_clearly_before(end, responded_at)
    {
        let message =
            format!("the response is from {responded_at}, but the request was valid until {end}");
        findings.add(Code::CsigResponseLate, message);
    }
    authentication.is_some().then_some(())
}

/// Section 3.1: the requested identity provider authenticated the signer.
pub(super) fn check_identity_provider(
    request: &RequestExtension,
    authentication: &ContextInfo,
    findings: &mut Findings,
) {
    let requested = &request.identity_provider.value;
    let stated = &authentication.identity_provider.value;
    let comparison = request_against_response(Code::CsigIdentityProviderMismatch);
    comparison.check("identity provider", requested, stated, findings);
}

/// Section 3.1.1: the authentication met a requested assurance level. Levels are names, and have no
/// order. A service may have added the suffix that says that a sign message was shown.
pub(super) fn check_assurance_level(
    request: &RequestExtension,
    authentication: &ContextInfo,
    findings: &mut Findings,
) {
    let requested = &request.certificate.assurance_levels;
    let stated = &authentication.assurance_level;
    let without_suffix = strip_sigmessage_suffix(stated);
    let is_met = |level: &String| level == stated || Some(level.as_str()) == without_suffix;
    if requested.is_empty() || requested.iter().any(is_met) {
        return;
    }
    let comparison = request_against_response(Code::CsigAssuranceMismatch);
    comparison.check("assurance level", &requested.join(" or "), stated, findings);
}

/// Section 3.1: the signer has every attribute value that the request lists in Signer.
pub(super) fn check_signer_attributes(
    requested: &[Attribute],
    attributes: &SignerAttributes<'_>,
    findings: &mut Findings,
) {
    let comparison = request_against_response(Code::CsigSignerMismatch);
    for attribute in requested {
        let name = Quoted(&attribute.name);
        if attributes.get(&attribute.name).is_none() {
            let message = format!("the response has no value of the signer's {name}");
            findings.add(Code::CsigSignerUnconfirmed, message);
        } else if let Some(conflict) = attributes.find_conflict(attribute) {
            let field = format!("signer's {name}");
            findings.push(comparison.mismatch(&field, conflict.claimed, conflict.known));
        }
    }
}

/// Sections 4.1 and 4.1.1: each task has one result with the same ID. Gives the task that each
/// result answers, if any.
pub(super) fn match_tasks<'r>(
    request: &'r SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Vec<Option<&'r SignTask>> {
    // A lone task needs no ID, and the service may give it one.
    if let [task] = &request.tasks[..]
        && task.id.is_none()
        && response.tasks.len() == 1
    {
        return vec![Some(task)];
    }

    // Tasks that share an ID form a stack, with the first on top.
    let mut unanswered: HashMap<_, Vec<_>> = HashMap::default();
    for task in request.tasks.iter().rev() {
        unanswered.entry(&task.id).or_default().push(task);
    }
    let mut take_unanswered = |id| unanswered.get_mut(id).and_then(Vec::pop);

    let mut answered = Vec::new();
    for result in &response.tasks {
        let task = take_unanswered(&result.id);
        if task.is_none() {
            let message = format!("the result {} answers no task", task_label(result));
            findings.add(Code::CsigTaskUnrequested, message);
        }
        answered.push(task);
    }
    for task in &request.tasks {
        if take_unanswered(&task.id).is_some() {
            let message = format!("the task {} has no result", task_label(task));
            findings.add(Code::CsigTaskUnanswered, message);
        }
    }
    answered
}

fn task_label(task: &SignTask) -> String {
    match &task.id {
        Some(id) => Quoted(id).to_string(),
        None => "without an ID".to_owned(),
    }
}
