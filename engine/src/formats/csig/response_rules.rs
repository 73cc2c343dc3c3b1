//! Audits a response: by itself (section 3.2), and then as the answer to its request.

use super::chain::{self, Chain};
use super::message_rules::{
    check_past, check_places, check_root, check_strings, check_tasks, check_uris, check_zones,
};
use super::received::Received;
use super::signer_certificate::SignerCertificate;
use super::task_rules::{self, Signing};
use super::{assertions, describe, pair, pairing, request_rules, sign_message};
use crate::csig::{RequestExtension, ResponseExtension, SignResponse, SignResult, Version};
use crate::formats::context::Context;
use crate::limits::Budget;
use crate::report::{
    Check, Code, ContainerState, Finding, Findings, Format, Judgement, Quoted, Remedy, Report,
    Signature,
};

pub(super) fn audit(
    received: &Received,
    response: &SignResponse,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let mut judgement = Judgement::new();
    judgement.check(Check::MessageRules, |findings| {
        check_message(received, response, context, findings);
        Some(())
    });
    judgement.check(Check::Result, |findings| {
        check_result(received, response, findings)
    });

    let found = pairing::find_request(response, context, budget);
    let answered = found.as_ref().and_then(|found| found.as_ref().ok());
    let request = judgement.check(Check::Request, |findings| {
        let Some(found) = &found else {
            findings.push(request_unavailable(response)?);
            return None;
        };
        findings.within("the request", |findings| {
            let answered = findings.note(found.as_ref().map_err(Finding::clone))?;
            check_senders(answered, received, findings);
            request_rules::check(answered, context, findings)
        })
    });
    judgement.check(Check::RequestId, |findings| {
        pair::check_id(request?, response, findings)
    });
    judgement.check(Check::Version, |findings| {
        pair::check_version(request?, response, findings)
    });

    let messages: Vec<_> = [received].into_iter().chain(answered).collect();

    // Only a success has anything more to show.
    let signed = response
        .extension
        .as_ref()
        .filter(|_| response.result.is_success());
    let signing = signed.map(|extension| {
        let wanted = request.and_then(|request| request.extension.as_ref());
        let chain = check_signer(wanted, extension, context, budget, &mut judgement);
        let tasks = judgement.check(Check::Tasks, |findings| {
            Some(pair::match_tasks(request?, response, findings))
        });
        Signing {
            results: &response.tasks,
            tasks,
            wanted,
            time: extension.time.instant,
            chain,
            messages: &messages,
        }
    });

    let (findings, checks) = judgement.into_parts();
    let mut signatures: Vec<Signature> = messages
        .iter()
        .filter_map(|message| message.signature.clone())
        .collect();
    if let Some(signing) = signing {
        // A task is dated and tied to its signer by the messages, and so can be no better than they are.
        let of_messages = signatures.iter().flat_map(|signature| &signature.findings);
        let grounds = ContainerState::resting_on(findings.as_slice().iter().chain(of_messages));
        signatures.extend(task_rules::judge_all(&signing, &grounds, context));
    }
    let exchange = Some(Box::new(describe::exchange(
        request,
        Some(response),
        checks,
        context,
    )));
    let report = Report::new(Format::CsigResponse, findings, Vec::new(), signatures);
    let past_limit = report
        .all_findings()
        .find(|finding| finding.code == Code::LimitExceeded)
        .cloned();
    past_limit.map_or(Ok(Report { exchange, ..report }), Err)
}

/// Who signed, and whether that is who was to. Gives the certificate chain.
fn check_signer(
    wanted: Option<&RequestExtension>,
    extension: &ResponseExtension,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    judgement: &mut Judgement,
) -> Chain {
    let info = extension.assertion_info.as_ref();
    let authentication = info.and_then(|info| info.context.as_ref());
    judgement.check(Check::TimeWindow, |findings| {
        pair::check_times(wanted, extension.time, authentication, findings)
    });
    judgement.check(Check::IdentityProvider, |findings| {
        pair::check_provider(wanted?, authentication?, findings)
    });
    judgement.check(Check::AssuranceLevel, |findings| {
        pair::check_assurance(wanted?, authentication?, findings)
    });

    let included = info
        .filter(|info| !info.assertions.is_empty())
        .and_then(|info| {
            judgement.check(Check::Assertions, |findings| {
                Some(assertions::check(info, context, budget, findings))
            })
        });
    let included = included.unwrap_or_default();
    let mut facts = included.facts();
    facts.fill(info.iter().flat_map(|info| &info.attributes));

    let mut chain = Chain::new();
    judgement.check(Check::Chain, |findings| {
        chain::check(&extension.chain, context, &mut chain, findings)
    });
    let mut holder = None;
    judgement.check(Check::AuthContext, |findings| {
        holder = findings.note(SignerCertificate::of(
            &chain.first()?.certificate,
            &context.settings.limits,
        ));
        holder
            .as_ref()?
            .check_context(authentication, &facts, findings)
    });
    facts.fill(holder.iter().flat_map(SignerCertificate::sources));

    judgement.check(Check::SignerAttributes, |findings| {
        pair::check_signer(&wanted?.signer, info.map(|_| &facts)?, findings)
    });
    judgement.check(Check::CertificateNames, |findings| {
        holder
            .as_ref()?
            .check_requested(&wanted?.certificate, &facts, findings)
    });
    if wanted.is_none_or(|wanted| wanted.sign_message.is_some()) {
        judgement.check(Check::SignMessage, |findings| {
            let (message, level) = (
                wanted?.sign_message.as_ref()?,
                &authentication?.assurance_level,
            );
            sign_message::check_shown(
                message,
                included.authenticating.as_ref(),
                level,
                &facts,
                findings,
            );
            Some(())
        });
    }
    chain
}

fn check_message(
    received: &Received,
    response: &SignResponse,
    context: Context<'_>,
    findings: &mut Findings,
) {
    check_root(
        response.profile.as_deref(),
        response.request_id.as_deref(),
        findings,
    );
    check_places(
        &received.root,
        response.extension.is_some(),
        !response.tasks.is_empty(),
        findings,
    );
    check_uris(
        "the result",
        [&response.result.major]
            .into_iter()
            .chain(&response.result.minor),
        findings,
    );
    check_tasks(&response.tasks, findings);
    let Some(extension) = &response.extension else {
        return;
    };
    let authentication = extension
        .assertion_info
        .as_ref()
        .and_then(|info| info.context.as_ref());
    check_past(extension.time, context.given_time(), findings);
    check_zones(
        &[
            ("ResponseTime", Some(extension.time)),
            ("AuthenticationInstant", authentication.map(|it| it.instant)),
        ],
        findings,
    );
    if let Some(authentication) = authentication {
        check_strings(
            "IdentityProvider",
            [&authentication.identity_provider.value],
            findings,
        );
        check_uris(
            "AuthnContextClassRef",
            [&authentication.assurance_level],
            findings,
        );
        check_strings("ServiceID", &authentication.service_id, findings);
        check_strings("AuthType", &authentication.authentication_type, findings);
        check_strings(
            "AssertionRef",
            &authentication.assertion_reference,
            findings,
        );
    }
    let attributes = extension
        .assertion_info
        .iter()
        .flat_map(|info| &info.attributes);
    check_strings(
        "the Name of an attribute",
        attributes.map(|attribute| &attribute.name),
        findings,
    );
    if !response.result.is_success() {
        return;
    }
    if extension.request.is_none() && extension.version == Version::V1_1 {
        findings.add(
            Code::CsigRequestNotEmbedded,
            "a successful response of version 1.1 must embed its Request",
        );
    }
    if authentication.is_none() {
        findings.add(
            Code::CsigAssertionInfoMissing,
            "SignerAssertionInfo is absent, or its ContextInfo is empty",
        );
    }
    if extension.chain.is_empty() {
        findings.add(
            Code::CsigChainMissing,
            "the response has no SignatureCertificateChain",
        );
    }
    if response.tasks.is_empty() {
        findings.add(
            Code::CsigTasksMissing,
            "SignatureObject/Other has no SignTasks",
        );
    }
}

/// An error is an answer too, but never a signature on a document.
fn check_result(
    received: &Received,
    response: &SignResponse,
    findings: &mut Findings,
) -> Option<()> {
    let SignResult {
        major,
        minor,
        message,
    } = &response.result;
    let has_signatures = response.tasks.iter().any(|task| task.signature.is_some());
    if received.signature.is_none() {
        findings.add(Code::CsigUnsigned, "the response is not signed");
    }
    if response.result.is_success() {
        let is_error = |minor: &&str| {
            minor.contains("/sig-status/")
                || minor.contains(":resultminor:") && !minor.contains(":valid:")
        };
        if let Some(minor) = minor.as_deref().filter(is_error) {
            findings.add(
                Code::CsigResultContradicted,
                format!("it reports success, and the error {}", Quoted(minor)),
            );
        }
        return Some(());
    }
    let is_cancelled = minor.as_deref() == Some(SignResult::USER_CANCEL);
    let code = if is_cancelled {
        Code::CsigSigningCancelled
    } else {
        Code::CsigSigningFailed
    };
    let words = [Some(major), minor.as_ref()]
        .into_iter()
        .flatten()
        .filter_map(|uri| uri.rsplit([':', '/']).next());
    let told: Vec<_> = words
        .chain(message.as_deref())
        .map(|word| Quoted(word).to_string())
        .collect();
    findings.add(
        code,
        format!(
            "no document was signed; the response says {}",
            told.join(", ")
        ),
    );
    if has_signatures {
        findings.add(
            Code::CsigResultContradicted,
            "it reports an error, but has a signature value",
        );
    }
    Some(())
}

/// An error response has nothing that its request could confirm.
fn request_unavailable(response: &SignResponse) -> Option<Finding> {
    let message = "the request is not at hand, so these were not checked: its signature, the request id, the version, \
        the time window, the identity provider, the assurance level, the signer's attributes, the requested \
        certificate names, the sign message and the requested bytes";
    response.result.is_success().then(|| {
        Finding::new(Code::CsigRequestUnavailable, message).with_remedy(Remedy::GiveRequest)
    })
}

fn check_senders(request: &Received, response: &Received, findings: &mut Findings) {
    if request.signature.is_none() {
        findings.add(Code::CsigUnsigned, "it is not signed");
    }
    if request.has_same_sender(response) {
        findings.add(
            Code::CsigSameSender,
            "it is signed with the same key as the response",
        );
    }
}
