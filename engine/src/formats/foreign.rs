//! Says what a file is instead, when it is no signed container that can be verified.

use std::fmt::Display;

use super::triage;
use crate::report::{Code, Finding, Format, Quoted, Report, Verdict};
use crate::xml::Element;

const HTML_PAGE: &str = "an HTML page, perhaps an error page that was saved in its place";

/// The things that are most often found under a container's name, by their first bytes.
const MAGIC_NUMBERS: [(&[u8], &str); 8] = [
    (b"%PDF-", "a PDF document"),
    (b"\x1f\x8b", "gzip-compressed data"),
    (
        b"\xd0\xcf\x11\xe0",
        "a Microsoft Office document or Outlook message",
    ),
    (b"{\\rtf", "an RTF document"),
    (b"\xff\xd8\xff", "an image"),
    (b"\x89PNG", "an image"),
    (
        b"CDOC\x02",
        "an encrypted CDOC 2 container, which must be decrypted first",
    ),
    (b"Rar!\x1a", "a rar bundle, which must be unpacked first"),
];

pub(super) fn not_a_container(description: &str) -> Finding {
    let message = format!("expected a signed container, found {description}");
    Finding::new(Code::UnknownFormat, message)
}

/// For something that may well be sound. `what` is the subject of the message.
pub(super) fn feature_unsupported(what: impl Display) -> Finding {
    Finding::new(Code::FeatureUnsupported, format!("{what} is not supported"))
}

/// Outside a signature's own document, a DOCTYPE is what ordinary XML software writes.
pub(super) fn doctype_as_unsupported(cause: Finding) -> Finding {
    if cause.code == Code::XmlDoctype {
        feature_unsupported("a DOCTYPE")
    } else {
        cause
    }
}

/// The report on a container whose reading ended at `cause`. One that only uses something which is
/// not supported is `indeterminate`, since nothing shows that it is damaged.
pub(super) fn not_verified(format: Option<Format>, cause: Finding) -> Report {
    let is_unsupported = matches!(
        cause.code,
        Code::FeatureUnsupported | Code::AlgorithmUnsupported
    );
    let mut report = Report::unreadable(format, cause);
    if is_unsupported {
        report.verdict = Verdict::Indeterminate;
    }
    report
}

pub(super) fn describe_by_magic(head: &[u8]) -> Option<&'static str> {
    let mut known = MAGIC_NUMBERS.into_iter();
    if let Some((_, description)) = known.find(|(magic, _)| head.starts_with(magic)) {
        Some(description)
    } else if head.is_empty() {
        Some("an empty file")
    } else if triage::is_apple_double(head) {
        Some("macOS metadata about another file")
    } else if head.len() >= 4 && head.iter().all(|&byte| byte == 0) {
        Some("zero bytes, as failed storage leaves them")
    } else if is_html(head) {
        Some(HTML_PAGE)
    } else {
        None
    }
}

pub(super) fn describe_by_root(root: Element<'_>) -> String {
    match root.local_name() {
        "EncryptedData" => "an encrypted container (.cdoc), which must be decrypted first".into(),
        name if name.eq_ignore_ascii_case("html") => HTML_PAGE.into(),
        name => format!("XML with the root element {}", Quoted(name)),
    }
}

fn is_html(head: &[u8]) -> bool {
    let without_mark = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let mut text = without_mark.trim_ascii_start();
    // An XHTML page has an XML declaration first.
    if text.starts_with(b"<?xml")
        && let Some(end) = memchr::memchr(b'>', text)
    {
        text = text[end + 1..].trim_ascii_start();
    }
    let starts_with = |start: &[u8]| {
        let found = text.get(..start.len());
        found.is_some_and(|found| found.eq_ignore_ascii_case(start))
    };
    starts_with(b"<!DOCTYPE html") || starts_with(b"<html")
}
