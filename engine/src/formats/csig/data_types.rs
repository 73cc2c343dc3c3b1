//! The common data types (section 1.5). Each check takes the name of a field for its finding.

use crate::csig::DateTime;
use crate::report::{Code, Findings, Quoted};

/// Section 1.5.1: a string has at least one character that is not white space.
pub(super) fn check_strings<'v>(
    name: &str,
    values: impl IntoIterator<Item = &'v String>,
    findings: &mut Findings,
) {
    if values.into_iter().any(|value| is_blank(value)) {
        findings.add(Code::CsigValueBlank, format!("{name} is blank"));
    }
}

/// Section 1.5.2: a URI is absolute.
pub(super) fn check_uris<'v>(
    name: &str,
    values: impl IntoIterator<Item = &'v String>,
    findings: &mut Findings,
) {
    if let Some(uri) = values.into_iter().find(|uri| !is_absolute(uri)) {
        let message = format!("expected an absolute URI in {name}, found {}", Quoted(uri));
        findings.add(Code::CsigUriRelative, message);
    }
}

/// Section 1.5.3: a time is in UTC. Real requesters write their own zone, which is no less clear,
/// so there is one warning for all of `times`.
pub(super) fn check_utc(times: &[(&str, Option<DateTime>)], findings: &mut Findings) {
    let with_offset: Vec<_> = times
        .iter()
        .filter(|(_, time)| time.is_some_and(|time| !time.is_utc))
        .map(|&(name, _)| name)
        .collect();
    if !with_offset.is_empty() {
        let names = with_offset.join(", ");
        let message = format!("expected UTC, found a zone offset in {names}");
        findings.add(Code::CsigTimeNotUtc, message);
    }
}

pub(super) fn is_blank(text: &str) -> bool {
    text.trim_ascii().is_empty()
}

/// RFC 3986 section 3.1: an absolute URI starts with a scheme.
fn is_absolute(uri: &str) -> bool {
    let Some((scheme, _)) = uri.split_once(':') else {
        return false;
    };
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
    scheme.starts_with(|first: char| first.is_ascii_alphabetic()) && scheme.bytes().all(is_allowed)
}
