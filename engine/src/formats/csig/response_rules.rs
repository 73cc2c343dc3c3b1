//! What a response must be, by itself (section 3.2).

use super::data_types::{check_strings, check_uris, check_utc};
use super::message_rules;
use crate::csig::{ContextInfo, ResponseExtension, SignResponse, SignResult, Version};
use crate::formats::context::Context;
use crate::report::{Code, Findings, Quoted};
use crate::xml::Node;

/// `root` is the tree that `response` was read from.
pub(super) fn check(
    root: &Node,
    response: &SignResponse,
    context: Context<'_>,
    findings: &mut Findings,
) {
    message_rules::check_profile(response.profile.as_deref(), findings);
    message_rules::check_request_id(response.request_id.as_deref(), findings);
    message_rules::check_extension_place(root, response.extension.is_some(), findings);
    message_rules::check_tasks_place(root, &response.tasks, findings);
    check_uris("the result", result_codes(&response.result), findings);
    message_rules::check_tasks(&response.tasks, findings);
    if let Some(extension) = &response.extension {
        message_rules::check_not_in_future(extension.time, context.given_time(), findings);
        check_data_types(extension, findings);
        if response.result.is_success() {
            check_required_on_success(response, extension, findings);
        }
    }
}

/// Section 3.2.1.1: how the response says that the signer was authenticated.
pub(super) fn stated_authentication(extension: &ResponseExtension) -> Option<&ContextInfo> {
    extension.assertion_info.as_ref()?.context.as_ref()
}

/// Section 1.5, for each value in the extension.
fn check_data_types(extension: &ResponseExtension, findings: &mut Findings) {
    let authentication = stated_authentication(extension);
    let authenticated_at = authentication.map(|stated| stated.instant);
    let times = [
        ("ResponseTime", Some(extension.time)),
        ("AuthenticationInstant", authenticated_at),
    ];
    check_utc(&times, findings);
    if let Some(stated) = authentication {
        let identity_provider = &stated.identity_provider.value;
        check_strings("IdentityProvider", [identity_provider], findings);
        check_uris("AuthnContextClassRef", [&stated.assurance_level], findings);
        check_strings("ServiceID", &stated.service_id, findings);
        check_strings("AuthType", &stated.authentication_type, findings);
        check_strings("AssertionRef", &stated.assertion_reference, findings);
    }
    if let Some(info) = &extension.assertion_info {
        let names = info.attributes.iter().map(|attribute| &attribute.name);
        check_strings("the Name of an attribute", names, findings);
    }
}

/// Sections 3.2 and 4.1: these elements must be present if signing was successful.
fn check_required_on_success(
    response: &SignResponse,
    extension: &ResponseExtension,
    findings: &mut Findings,
) {
    if extension.request.is_none() && extension.version == Version::V1_1 {
        let message = "a successful response of version 1.1 must embed its Request";
        findings.add(Code::CsigRequestNotEmbedded, message);
    }
    if stated_authentication(extension).is_none() {
        let message = "SignerAssertionInfo is absent, or its ContextInfo is empty";
        findings.add(Code::CsigAssertionInfoMissing, message);
    }
    if extension.chain.is_empty() {
        let message = "the response has no SignatureCertificateChain";
        findings.add(Code::CsigChainMissing, message);
    }
    if response.tasks.is_empty() {
        let message = "SignatureObject/Other has no SignTasks";
        findings.add(Code::CsigTasksMissing, message);
    }
}

/// The profile: the result is a success. An error is an answer too, but it signs no document.
pub(super) fn check_result(response: &SignResponse, findings: &mut Findings) {
    let result = &response.result;
    if result.is_success() {
        if let Some(minor) = &result.minor
            && is_error_code(minor)
        {
            let message = format!("it reports success, and the error {}", Quoted(minor));
            findings.add(Code::CsigResultContradicted, message);
        }
    } else {
        report_error(result, findings);
        if response.tasks.iter().any(|task| task.signature.is_some()) {
            let message = "it reports an error, but has a signature value";
            findings.add(Code::CsigResultContradicted, message);
        }
    }
}

/// Whether a ResultMinor is one of the profile's errors, or one of those of DSS.
fn is_error_code(minor: &str) -> bool {
    let is_dss_error = minor.contains(":resultminor:") && !minor.contains(":valid:");
    minor.contains("/sig-status/") || is_dss_error
}

/// Quotes the last segment of each result code, and the service's own message.
fn report_error(result: &SignResult, findings: &mut Findings) {
    let code = if result.minor.as_deref() == Some(SignResult::USER_CANCEL) {
        Code::CsigSigningCancelled
    } else {
        Code::CsigSigningFailed
    };
    let last_segments = result_codes(result).filter_map(|uri| uri.rsplit([':', '/']).next());
    let reasons: Vec<_> = last_segments
        .chain(result.message.as_deref())
        .map(|reason| Quoted(reason).to_string())
        .collect();
    let reasons = reasons.join(", ");
    let message = format!("no document was signed; the response says {reasons}");
    findings.add(code, message);
}

/// The ResultMajor, and the ResultMinor if there is one.
fn result_codes(result: &SignResult) -> impl Iterator<Item = &String> {
    std::iter::once(&result.major).chain(&result.minor)
}
