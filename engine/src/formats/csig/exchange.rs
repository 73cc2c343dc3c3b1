//! Audits an exchange: a response by itself, and then as the answer to its request.

use super::protocol_message::ProtocolMessage;
use super::task::{self, TaskResults};
use super::{describe, request_lookup, request_rules, response_matching, response_rules, signer};
use crate::csig::{SignRequest, SignResponse};
use crate::formats::context::Context;
use crate::limits::Budget;
use crate::report::{
    Check, Code, ContainerState, Finding, Findings, Format, Judgement, Remedy, Report, Signature,
};

/// `response` is the content of `message`. An error means that a limit was exceeded.
pub(super) fn audit(
    message: &ProtocolMessage,
    response: &SignResponse,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let mut judgement = Judgement::new();
    judgement.check(Check::MessageRules, |findings| {
        response_rules::check(&message.root, response, context, findings);
        Some(())
    });
    judgement.check(Check::Result, |findings| {
        if message.signature.is_none() {
            findings.add(Code::CsigUnsigned, "the response is not signed");
        }
        response_rules::check_result(response, findings);
        Some(())
    });

    let lookup = request_lookup::find(response, context, budget);
    let request = judgement.check(Check::Request, |findings| match &lookup {
        Some(found) => findings.within("the request", |findings| {
            let request_message = findings.note(found.as_ref().map_err(Finding::clone))?;
            check_request(request_message, message, context, findings)
        }),
        None => {
            report_missing_request(response, findings);
            None
        }
    });
    judgement.check(Check::RequestId, |findings| {
        response_matching::check_request_id(request?, response, findings)
    });
    judgement.check(Check::Version, |findings| {
        response_matching::check_version(request?, response, findings)
    });

    let mut messages = vec![message];
    if let Some(Ok(request_message)) = &lookup {
        messages.push(request_message);
    }

    // Only a successful response has a signer and signed tasks.
    let mut task_results = None;
    if let Some(extension) = &response.extension
        && response.result.is_success()
    {
        let request_extension = request.and_then(|request| request.extension.as_ref());
        let chain = signer::check(
            request_extension,
            extension,
            context,
            budget,
            &mut judgement,
        );
        let requested_tasks = judgement.check(Check::Tasks, |findings| {
            Some(response_matching::match_tasks(request?, response, findings))
        });
        task_results = Some(TaskResults {
            results: &response.tasks,
            requested_tasks,
            request_extension,
            response_time: extension.time.instant,
            chain,
            messages: &messages,
        });
    }

    let (findings, checks) = judgement.into_parts();
    let signatures = collect_signatures(&messages, task_results.as_ref(), &findings, context);
    let exchange = describe::exchange(request, Some(response), checks, &context.settings.limits);
    refuse_if_over_limit(Report {
        exchange: Some(Box::new(exchange)),
        ..Report::new(Format::CsigResponse, findings, Vec::new(), signatures)
    })
}

/// Section 5: the request is signed too, and by another party. Gives its content, if that could be
/// read.
fn check_request<'r>(
    request: &'r ProtocolMessage,
    response: &ProtocolMessage,
    context: Context<'_>,
    findings: &mut Findings,
) -> Option<&'r SignRequest> {
    if request.signature.is_none() {
        findings.add(Code::CsigUnsigned, "it is not signed");
    }
    if request.has_same_sender(response) {
        let message = "it is signed with the same key as the response";
        findings.add(Code::CsigSameSender, message);
    }
    request_rules::check(request, context, findings)
}

/// An error response has nothing that its request could confirm, so it needs none.
fn report_missing_request(response: &SignResponse, findings: &mut Findings) {
    if response.result.is_success() {
        let message = "the request is not at hand, so these were not checked: its signature, the \
            request id, the version, the time window, the identity provider, the assurance level, \
            an assertion's audience, the signer's attributes, the requested certificate names, \
            the sign message and the requested bytes";
        let finding = Finding::new(Code::CsigRequestUnavailable, message);
        findings.push(finding.with_remedy(Remedy::GiveRequest));
    }
}

/// Lists the signatures of the messages, and then validates and lists that of each task.
fn collect_signatures(
    messages: &[&ProtocolMessage],
    task_results: Option<&TaskResults<'_>>,
    exchange_findings: &Findings,
    context: Context<'_>,
) -> Vec<Signature> {
    let mut signatures: Vec<_> = messages
        .iter()
        .filter_map(|message| message.signature.clone())
        .collect();
    if let Some(task_results) = task_results {
        // The messages date a task and tie it to its signer, so it can be no better than they are.
        let message_findings = signatures.iter().flat_map(|signature| &signature.findings);
        let all_findings = exchange_findings.as_slice().iter().chain(message_findings);
        let exchange_state = ContainerState::resting_on(all_findings);
        signatures.extend(task::validate_all(task_results, &exchange_state, context));
    }
    signatures
}

/// A limit that any part has exceeded makes the whole response unreadable.
fn refuse_if_over_limit(report: Report) -> Result<Report, Finding> {
    let over_limit = report
        .all_findings()
        .find(|finding| finding.code == Code::LimitExceeded)
        .cloned();
    match over_limit {
        Some(finding) => Err(finding),
        None => Ok(report),
    }
}
