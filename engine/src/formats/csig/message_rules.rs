//! The rules that requests and responses share: the envelope, the common data types and the list of tasks.

use foldhash::HashSet;

use crate::csig::{DateTime, NAMESPACE, PROFILE, SignTask};
use crate::report::{Code, Finding, Findings, Quoted, Timestamp};
use crate::validation::Profile;
use crate::xml::Node;

/// How far the clocks of the requester, the service and the identity provider may differ.
const CLOCK_SKEW_SECONDS: i64 = Profile::CSIG_CLOCK_SKEW_SECONDS;

/// The profile, sections 2.1 and 2.2.
pub(super) fn check_root(profile: Option<&str>, request_id: Option<&str>, findings: &mut Findings) {
    const SHORTEST_ID: usize = 20;
    if profile != Some(PROFILE) {
        let found = profile.map_or("none".to_owned(), |profile| Quoted(profile).to_string());
        findings.add(
            Code::CsigProfileMismatch,
            format!("expected the Profile {PROFILE}, found {found}"),
        );
    }
    match request_id.filter(|id| !is_blank(id)) {
        None => findings.add(
            Code::CsigRequestIdMissing,
            "the RequestID is absent or blank",
        ),
        Some(id) if id.len() < SHORTEST_ID => {
            findings.add(
                Code::CsigRequestIdShort,
                format!("the RequestID {} has only {} bytes", Quoted(id), id.len()),
            );
        }
        Some(_) => {}
    }
}

/// Sections 3.1, 3.2 and 4.1. The model has read each element from its right place, if it is there. Another reader
/// could take any further one instead.
pub(super) fn check_places(
    root: &Node,
    has_extension: bool,
    has_tasks: bool,
    findings: &mut Findings,
) {
    let count = |names: &[&str]| {
        root.walk()
            .filter(|node| names.iter().any(|name| node.is(NAMESPACE, name)))
            .count()
    };
    let extensions = count(&["SignRequestExtension", "SignResponseExtension"]);
    if extensions == 0 {
        findings.add(
            Code::CsigExtensionMissing,
            format!("the {} has no extension element", root.name),
        );
    } else if extensions > usize::from(has_extension) {
        let message = "an extension element stands outside the message's optional inputs or outputs, or is repeated";
        findings.add(Code::CsigExtensionMisplaced, message);
    }
    if count(&["SignTasks"]) > usize::from(has_tasks) {
        findings.add(
            Code::CsigTasksMisplaced,
            "SignTasks stands outside the dss:Other that holds it, or is repeated",
        );
    }
}

/// Section 4.1.1.
pub(super) fn check_tasks(tasks: &[SignTask], findings: &mut Findings) {
    let mut ids = HashSet::default();
    for (index, task) in tasks.iter().enumerate() {
        match &task.id {
            None if tasks.len() > 1 => {
                findings.add(
                    Code::CsigTaskIdMissing,
                    format!("task {} of {} has no SignTaskId", index + 1, tasks.len()),
                );
            }
            Some(id) if !ids.insert(id) => {
                findings.add(
                    Code::CsigTaskIdRepeated,
                    format!("the SignTaskId {} is repeated", Quoted(id)),
                );
            }
            _ => {}
        }
        check_strings("SignTaskId", &task.id, findings);
        check_strings("SignatureId", &task.ades_object.signature_id, findings);
        check_uris("ProcessingRules", &task.processing_rules, findings);
        check_uris(
            "a signature's Type",
            task.signature
                .iter()
                .flat_map(|signature| &signature.algorithm),
            findings,
        );
    }
}

/// Section 1.5.1.
pub(super) fn check_strings<'v>(
    name: &str,
    values: impl IntoIterator<Item = &'v String>,
    findings: &mut Findings,
) {
    if values.into_iter().any(|value| is_blank(value)) {
        findings.add(Code::CsigValueBlank, format!("{name} is blank"));
    }
}

/// Section 1.5.2.
pub(super) fn check_uris<'v>(
    name: &str,
    values: impl IntoIterator<Item = &'v String>,
    findings: &mut Findings,
) {
    if let Some(uri) = values.into_iter().find(|uri| !is_absolute(uri)) {
        findings.add(
            Code::CsigUriRelative,
            format!("expected an absolute URI in {name}, found {}", Quoted(uri)),
        );
    }
}

/// Section 1.5.3 wants UTC. Real requesters write their own zone, which is no less clear.
pub(super) fn check_zones(times: &[(&str, Option<DateTime>)], findings: &mut Findings) {
    let local = times
        .iter()
        .filter(|(_, time)| time.is_some_and(|time| !time.is_utc));
    let names: Vec<_> = local.map(|&(name, _)| name).collect();
    if !names.is_empty() {
        findings.add(
            Code::CsigTimeNotUtc,
            format!("expected UTC, found a zone offset in {}", names.join(", ")),
        );
    }
}

/// A message's own time decides how it is judged, so it must at least have passed.
pub(super) fn check_past(claimed: DateTime, now: Option<Timestamp>, findings: &mut Findings) {
    if now.is_some_and(|now| is_clearly_before(now, claimed.instant)) {
        findings.add(
            Code::CsigTimeFuture,
            format!(
                "the message is dated {}, after the validation time",
                claimed.instant
            ),
        );
    }
}

/// By more than two clocks may differ.
pub(super) fn is_clearly_before(first: Timestamp, second: Timestamp) -> bool {
    first.unix() + CLOCK_SKEW_SECONDS < second.unix()
}

/// Whether two parties could have read these from their clocks at the same moment.
pub(super) fn is_about(one: Timestamp, other: Timestamp) -> bool {
    !is_clearly_before(one, other) && !is_clearly_before(other, one)
}

/// Compares two accounts of one authentication, where both have a value. `mismatch` words a difference.
pub(super) fn compare_accounts(
    fields: [(&str, Option<&String>, Option<&String>); 3],
    instants: Option<(Timestamp, Timestamp)>,
    mismatch: fn(&str, &str, &str) -> Finding,
    findings: &mut Findings,
) {
    for (what, one, other) in fields {
        if let Some((one, other)) = one.zip(other).filter(|(one, other)| one != other) {
            findings.push(mismatch(what, one, other));
        }
    }
    if let Some((one, other)) = instants.filter(|&(one, other)| !is_about(one, other)) {
        findings.push(mismatch(
            "authentication instant",
            &one.to_string(),
            &other.to_string(),
        ));
    }
}

fn is_blank(text: &str) -> bool {
    text.trim_ascii().is_empty()
}

/// RFC 3986 section 3.1.
fn is_absolute(uri: &str) -> bool {
    uri.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}
