//! The character classes of XML 1.0 (fifth edition) and Namespaces in XML.

use super::malformed;
use crate::report::{Finding, Quoted};

/// XML section 2.3, `S`.
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// An ASCII letter or digit, by table: names are too short for anything cleverer to pay.
#[inline]
pub(super) fn is_alphanumeric(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 0x80 {
            table[byte as usize] = byte.is_ascii_alphanumeric();
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// XML section 2.2, `Char`. A Rust `char` is never a surrogate.
pub(super) fn check_char(c: char) -> Result<(), Finding> {
    match c {
        '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'.. => Ok(()),
        _ => Err(malformed(format_args!(
            "the character U+{:04X} is not allowed in XML",
            u32::from(c)
        ))),
    }
}

pub(super) fn check_chars(text: &str) -> Result<(), Finding> {
    text.chars().try_for_each(check_char)
}

/// Checks a qualified name, and gives the offset of its local part.
#[inline]
pub(super) fn check_name(name: &str) -> Result<usize, Finding> {
    let starts_with_letter = name.starts_with(|first: char| first.is_ascii_alphabetic());
    if starts_with_letter && name.bytes().all(is_alphanumeric) {
        return Ok(0);
    }
    match name.split_once(':') {
        None if is_ncname(name) => Ok(0),
        Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) => Ok(prefix.len() + 1),
        _ => Err(malformed(format_args!(
            "{} is not a valid name",
            Quoted(name)
        ))),
    }
}

/// Whether it is a name without a colon.
fn is_ncname(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(starts_name) && chars.all(continues_name)
}

/// XML section 2.3, `NameStartChar`, without the colon.
fn starts_name(c: char) -> bool {
    matches!(c,
        'A'..='Z' | 'a'..='z' | '_'
        | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}'
        | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}'
    )
}

/// XML section 2.3, `NameChar`, without the colon.
fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}')
        || matches!(c, '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}
