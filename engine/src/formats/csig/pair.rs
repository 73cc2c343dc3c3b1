//! Whether a response answers its request. Each check gives `None` if it could not be made in full.

use foldhash::HashMap;

use super::facts::Facts;
use super::message_rules::is_clearly_before;
use super::sign_message::without_shown_mark;
use crate::csig::{
    Attribute, ContextInfo, DateTime, RequestExtension, SignRequest, SignResponse, SignTask,
};
use crate::report::{Code, Findings, Quoted};

/// Notes that `what` is not as it was requested.
fn expect(
    code: Code,
    what: &str,
    requested: &str,
    found: &str,
    findings: &mut Findings,
) -> Option<()> {
    if requested != found {
        findings.add(
            code,
            format!(
                "the {what} is {} in the request, but {} in the response",
                Quoted(requested),
                Quoted(found)
            ),
        );
    }
    Some(())
}

/// The profile, section 2.2.
pub(super) fn check_id(
    request: &SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Option<()> {
    expect(
        Code::CsigRequestIdMismatch,
        "RequestID",
        request.id.as_ref()?,
        response.request_id.as_ref()?,
        findings,
    )
}

/// The profile, section 2.2.4.1.
pub(super) fn check_version(
    request: &SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Option<()> {
    let (requested, found) = (
        request.extension.as_ref()?.version,
        response.extension.as_ref()?.version,
    );
    expect(
        Code::CsigVersionMismatch,
        "version",
        requested.as_str(),
        found.as_str(),
        findings,
    )
}

/// Section 3.1: the request comes first, then the authentication, then the response, all within the conditions.
pub(super) fn check_times(
    wanted: Option<&RequestExtension>,
    responded: DateTime,
    authentication: Option<&ContextInfo>,
    findings: &mut Findings,
) -> Option<()> {
    let (responded, authenticated) = (
        responded.instant,
        authentication.map(|it| it.instant.instant),
    );
    if let Some(time) = authenticated.filter(|&time| is_clearly_before(responded, time)) {
        let message =
            format!("the signer was authenticated at {time}, after the response of {responded}");
        findings.add(Code::CsigAuthenticationTime, message);
    }
    let (requested, conditions) = (wanted?.time.instant, &wanted?.conditions);
    let start = conditions
        .not_before
        .map_or(requested, |start| start.instant.max(requested));
    if is_clearly_before(responded, start) {
        findings.add(
            Code::CsigResponseEarly,
            format!("the response is from {responded}, but the request from {start}"),
        );
    } else if let Some(time) = authenticated.filter(|&time| is_clearly_before(time, requested)) {
        let message =
            format!("the signer was authenticated at {time}, before the request of {requested}");
        findings.add(Code::CsigAuthenticationTime, message);
    }
    // The service had to receive the request in time, which only an earlier response can show.
    if let Some(end) = conditions
        .not_on_or_after
        .filter(|end| is_clearly_before(end.instant, responded))
    {
        let message = format!(
            "the response is from {responded}, but the request was valid until {}",
            end.instant
        );
        findings.add(Code::CsigResponseLate, message);
    }
    authenticated.map(drop)
}

/// Section 3.1.
pub(super) fn check_provider(
    wanted: &RequestExtension,
    found: &ContextInfo,
    findings: &mut Findings,
) -> Option<()> {
    let (requested, found) = (
        &wanted.identity_provider.value,
        &found.identity_provider.value,
    );
    expect(
        Code::CsigIdentityProviderMismatch,
        "identity provider",
        requested,
        found,
        findings,
    )
}

/// Section 3.1.1. Levels are names and have no order. A service may have added the mark of a sign message.
pub(super) fn check_assurance(
    wanted: &RequestExtension,
    found: &ContextInfo,
    findings: &mut Findings,
) -> Option<()> {
    let (levels, found) = (&wanted.certificate.assurance_levels, &found.assurance_level);
    let is_met = |level: &String| level == found || Some(&**level) == without_shown_mark(found);
    if levels.is_empty() || levels.iter().any(is_met) {
        return Some(());
    }
    expect(
        Code::CsigAssuranceMismatch,
        "assurance level",
        &levels.join(" or "),
        found,
        findings,
    )
}

/// Section 3.1, and the profile's 2.1.3.3: every value must match.
pub(super) fn check_signer(
    wanted: &[Attribute],
    facts: &Facts<'_>,
    findings: &mut Findings,
) -> Option<()> {
    for attribute in wanted {
        let name = Quoted(&attribute.name);
        if facts.get(&attribute.name).is_none() {
            findings.add(
                Code::CsigSignerUnconfirmed,
                format!("the response has no value of the signer's {name}"),
            );
        } else if let Some((requested, found)) = facts.contradiction(attribute) {
            expect(
                Code::CsigSignerMismatch,
                &format!("signer's {name}"),
                requested,
                found,
                findings,
            );
        }
    }
    Some(())
}

/// Section 4.1: the task that each result answers, if any.
pub(super) fn match_tasks<'r>(
    request: &'r SignRequest,
    response: &SignResponse,
    findings: &mut Findings,
) -> Vec<Option<&'r SignTask>> {
    // A lone task needs no ID, and the service may give it one.
    if let ([task @ SignTask { id: None, .. }], [_]) = (&request.tasks[..], &response.tasks[..]) {
        return vec![Some(task)];
    }
    let mut open: HashMap<_, Vec<_>> = HashMap::default();
    request
        .tasks
        .iter()
        .rev()
        .for_each(|task| open.entry(task.id.clone()).or_default().push(task));
    let label = |task: &SignTask| {
        task.id
            .as_deref()
            .map_or("without an ID".into(), |id| Quoted(id).to_string())
    };
    let answered = |result: &SignTask| {
        let task = open.get_mut(&result.id).and_then(Vec::pop);
        if task.is_none() {
            findings.add(
                Code::CsigTaskUnrequested,
                format!("the result {} answers no task", label(result)),
            );
        }
        task
    };
    let tasks = response.tasks.iter().map(answered).collect();
    for task in request
        .tasks
        .iter()
        .filter(|task| open.get_mut(&task.id).and_then(Vec::pop).is_some())
    {
        findings.add(
            Code::CsigTaskUnanswered,
            format!("the task {} has no result", label(task)),
        );
    }
    tasks
}
