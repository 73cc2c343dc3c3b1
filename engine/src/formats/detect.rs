//! Tells from a container's bytes which format reads it, or what it is instead.

use super::{Context, DataSink, ddoc};
use crate::input::Content;
use crate::limits::Limits;
use crate::report::{Code, Finding, Quoted, Report};
use crate::xml::{Element, Reader};

const HEAD: usize = 512;

pub(crate) fn verify(mut content: Content<'_>, context: Context<'_>) -> Report {
    read_ddoc(&mut content, &context.policy.limits, |reader| ddoc::verify(reader, context))
        .unwrap_or_else(|cause| Report::unreadable(None, cause))
}

pub(crate) fn extract(mut content: Content<'_>, limits: &Limits, sink: &mut dyn DataSink) -> Result<(), Finding> {
    read_ddoc(&mut content, limits, |reader| ddoc::extract(reader, limits, sink)).flatten()
}

/// Calls `read` with the root element open, if it is that of a DigiDoc.
fn read_ddoc<T>(
    content: &mut Content<'_>,
    limits: &Limits,
    read: impl FnOnce(&mut Reader<'_>) -> T,
) -> Result<T, Finding> {
    let mut cursor = content.cursor();
    let head = cursor.peek(HEAD)?;
    if let Some(what) = name_by_magic(&head[..head.len().min(HEAD)]) {
        return Err(foreign(what));
    }
    let mut reader = Reader::new(cursor, limits)?;
    match reader.next_child() {
        // Any binary file has a `<` somewhere.
        Err(cause) if reader.skipped_junk() && cause.code != Code::IoError => Err(foreign("no XML")),
        Err(cause) => Err(cause),
        Ok(_) if reader.element().local_name() == "SignedDoc" => Ok(read(&mut reader)),
        Ok(_) => Err(foreign(&name_by_root(reader.element()))),
    }
}

fn foreign(what: &str) -> Finding {
    Finding::new(Code::UnknownFormat, format!("expected a signed container, found {what}"))
}

const HTML_PAGE: &str = "an HTML page, perhaps an error page that was saved in its place";

/// The things that are most often found under a container's name.
fn name_by_magic(head: &[u8]) -> Option<&'static str> {
    let text = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    // An XHTML page has an XML declaration first.
    let declaration = text.starts_with(b"<?xml").then(|| memchr::memchr(b'>', text)).flatten();
    let text = declaration.map_or(text, |end| text[end + 1..].trim_ascii_start());
    let starts_with = |start: &[u8]| text.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start));
    Some(match head {
        [] => "an empty file",
        [b'%', b'P', b'D', b'F', b'-', ..] => "a PDF document",
        [b'P', b'K', 3, 4, ..] => "a ZIP archive",
        [0x1f, 0x8b, ..] => "gzip-compressed data",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a Microsoft Office document or Outlook message",
        [b'{', b'\\', b'r', b't', b'f', ..] => "an RTF document",
        [0xff, 0xd8, 0xff, ..] | [0x89, b'P', b'N', b'G', ..] => "an image",
        [b'C', b'D', b'O', b'C', 2, ..] => "an encrypted CDOC 2 container, which must be decrypted first",
        [0, 5, 0x16, 7, ..] => "macOS metadata about another file",
        [0, 0, 0, 0, ..] if head.iter().all(|&byte| byte == 0) => "zero bytes, as failed storage leaves them",
        _ if starts_with(b"<!DOCTYPE html") || starts_with(b"<html") => HTML_PAGE,
        _ => return None,
    })
}

fn name_by_root(root: Element<'_>) -> String {
    match root.local_name() {
        "EncryptedData" => "an encrypted container (.cdoc), which must be decrypted first".to_owned(),
        name if name.eq_ignore_ascii_case("html") => HTML_PAGE.to_owned(),
        name => format!("XML with the root element {}", Quoted(name)),
    }
}
