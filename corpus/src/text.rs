//! Base64, times, URIs and the escapes of Canonical XML.

use base64::prelude::{BASE64_STANDARD, Engine};
use time::UtcDateTime;

/// The bytes that fill one 64-column line of base64.
pub(crate) const BYTES_PER_LINE: usize = 48;

pub(crate) fn base64(bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(bytes)
}

/// An `xsd:dateTime`.
pub(crate) fn date_time(time: UtcDateTime) -> String {
    let (hour, minute, second) = time.as_hms();
    format!("{}T{hour:02}:{minute:02}:{second:02}Z", time.date())
}

/// A file name as a relative URI.
pub(crate) fn percent_encode(name: &str) -> String {
    let encode = |byte: u8| match byte {
        b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'.' | b'_' | b'/' | b'+' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(encode).collect()
}

/// Base64 in 64-column lines, each ended by a line feed.
pub(crate) fn base64_lines(bytes: &[u8]) -> String {
    let mut lines = String::with_capacity(bytes.len().div_ceil(BYTES_PER_LINE) * 65);
    for line in bytes.chunks(BYTES_PER_LINE) {
        BASE64_STANDARD.encode_string(line, &mut lines);
        lines.push('\n');
    }
    lines
}

/// A PEM block (RFC 7468).
pub(crate) fn pem(label: &str, der: &[u8]) -> String {
    let lines = base64_lines(der);
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}

/// A text node as Canonical XML 1.0, section 2.3, writes it.
pub(crate) fn escape_text(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('\r', "&#xD;")
}

/// An attribute value as Canonical XML 1.0, section 2.3, writes it.
pub(crate) fn escape_attribute(value: &str) -> String {
    value
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
        .replace('\t', "&#x9;")
        .replace('\n', "&#xA;")
        .replace('\r', "&#xD;")
}
