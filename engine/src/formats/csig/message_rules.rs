//! The rules that requests and responses share.

use foldhash::HashSet;

use super::clock::is_clearly_before;
use super::data_types::{check_strings, check_uris, is_blank};
use crate::csig::{DateTime, NAMESPACE, PROFILE, SignTask};
use crate::report::{Code, Findings, Quoted, Timestamp};
use crate::xml::Node;

/// The profile asks for a random RequestID of at least this length.
const MIN_REQUEST_ID_BYTES: usize = 20;

/// The profile: both messages name it in their Profile attribute.
pub(super) fn check_profile(profile: Option<&str>, findings: &mut Findings) {
    let found = match profile {
        Some(PROFILE) => return,
        Some(other) => Quoted(other).to_string(),
        None => "none".to_owned(),
    };
    let message = format!("expected the Profile {PROFILE}, found {found}");
    findings.add(Code::CsigProfileMismatch, message);
}

/// The profile: both messages have a RequestID that is long enough to be unique.
pub(super) fn check_request_id(request_id: Option<&str>, findings: &mut Findings) {
    let Some(id) = request_id.filter(|id| !is_blank(id)) else {
        let message = "the RequestID is absent or blank";
        findings.add(Code::CsigRequestIdMissing, message);
        return;
    };
    if id.len() < MIN_REQUEST_ID_BYTES {
        let message = format!("the RequestID {} has only {} bytes", Quoted(id), id.len());
        findings.add(Code::CsigRequestIdShort, message);
    }
}

/// Sections 3.1 and 3.2: the extension stands in the optional inputs or outputs. `is_in_place` says
/// whether one was read from there. Another reader could take any further one instead.
pub(super) fn check_extension_place(root: &Node, is_in_place: bool, findings: &mut Findings) {
    let count = count_elements(root, &["SignRequestExtension", "SignResponseExtension"]);
    if count == 0 {
        let message = format!("the {} has no extension element", root.name);
        findings.add(Code::CsigExtensionMissing, message);
    } else if count > usize::from(is_in_place) {
        let message = "an extension element stands outside the message's optional inputs or \
            outputs, or is repeated";
        findings.add(Code::CsigExtensionMisplaced, message);
    }
}

/// Section 4.1: SignTasks stands in dss:Other, which is where `tasks` were read from.
pub(super) fn check_tasks_place(root: &Node, tasks: &[SignTask], findings: &mut Findings) {
    let is_in_place = !tasks.is_empty();
    if count_elements(root, &["SignTasks"]) > usize::from(is_in_place) {
        let message = "SignTasks stands outside the dss:Other that holds it, or is repeated";
        findings.add(Code::CsigTasksMisplaced, message);
    }
}

fn count_elements(root: &Node, names: &[&str]) -> usize {
    let is_named = |node: &&Node| names.iter().any(|name| node.is(NAMESPACE, name));
    root.walk().filter(is_named).count()
}

/// Section 4.1.1: each of several tasks has an ID of its own.
pub(super) fn check_tasks(tasks: &[SignTask], findings: &mut Findings) {
    let mut seen_ids = HashSet::default();
    for (index, task) in tasks.iter().enumerate() {
        if let Some(id) = &task.id {
            if !seen_ids.insert(id) {
                let message = format!("the SignTaskId {} is repeated", Quoted(id));
                findings.add(Code::CsigTaskIdRepeated, message);
            }
        } else if tasks.len() > 1 {
            let message = format!("task {} of {} has no SignTaskId", index + 1, tasks.len());
            findings.add(Code::CsigTaskIdMissing, message);
        }
        check_strings("SignTaskId", &task.id, findings);
        check_strings("SignatureId", &task.ades_object.signature_id, findings);
        check_uris("ProcessingRules", &task.processing_rules, findings);
        if let Some(signature) = &task.signature {
            check_uris("a signature's Type", &signature.algorithm, findings);
        }
    }
}

/// A message's own time decides how it is judged, so that time must at least have passed.
pub(super) fn check_not_in_future(
    claimed: DateTime,
    validation_time: Option<Timestamp>,
    findings: &mut Findings,
) {
    let claimed = claimed.instant;
    if validation_time.is_some_and(|now| is_clearly_before(now, claimed)) {
        let message = format!("the message is dated {claimed}, after the validation time");
        findings.add(Code::CsigTimeFuture, message);
    }
}
