//! Tells from a container's bytes which format reads it, or what it is instead.

use super::triage::{self, ASIC_ENDINGS, DIGIDOC_ENDINGS, has_ending};
use super::{Context, DataSink, Policy, asic, cms, csig, ddoc, xmldsig};
use crate::csig::{Direction, form};
use crate::input::{Blob, Content, Cursor, zip};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted, Report};
use crate::xml::{Element, Reader};

const HEAD: usize = 512;

/// A container, ready for its format.
enum Opened<'o, 'r> {
    /// It is read in one pass, and its root element is open.
    DigiDoc(&'o mut Reader<'r>),
    Zip(&'o Blob<'r>),
    Cms(&'o Blob<'r>),
    /// With what it is, should it turn out to have no signature.
    Xml(&'o Blob<'r>, String),
    /// A sign request or response of DSS 1.0, likewise.
    Message(&'o Blob<'r>, String, Direction),
}

pub(crate) fn verify(content: Content<'_>, context: Context<'_>) -> Report {
    let verify_xml =
        |xml: &Blob<'_>, what: &str| xmldsig::verify(xml, context)?.ok_or_else(|| foreign(what));
    let verify = |opened: Opened<'_, '_>| match opened {
        Opened::DigiDoc(reader) => Ok(ddoc::verify(reader, context)),
        Opened::Zip(zip) => Ok(asic::verify(zip, context)),
        Opened::Cms(ber) => Ok(cms::verify(ber, context)),
        // A piece of a DigiDoc is not what its name promises, even if it is a signature.
        Opened::Xml(_, what) | Opened::Message(_, what, _)
            if has_ending(context.name.as_bytes(), DIGIDOC_ENDINGS) =>
        {
            Err(foreign(&what))
        }
        Opened::Xml(xml, what) => verify_xml(xml, &what),
        // A DSS requester asks about the signature, and not about the exchange.
        Opened::Message(xml, what, _) if context.supply.is_some() => verify_xml(xml, &what),
        Opened::Message(xml, what, direction) => {
            csig::verify(xml, direction, context).map_or_else(|| verify_xml(xml, &what), Ok)
        }
    };
    open(content, context.policy, true, verify)
        .unwrap_or_else(|cause| Report::unreadable(None, cause))
}

/// Verifies the data file of an ASiC-S, which starts with `head`.
/// `None` if that is a plain document, rather than a DigiDoc or ASiC.
pub(super) fn verify_wrapped(
    content: Content<'_>,
    head: &[u8],
    context: Context<'_>,
) -> Option<Report> {
    let limits = &context.policy.limits;
    let is_named = [DIGIDOC_ENDINGS, ASIC_ENDINGS]
        .iter()
        .any(|endings| has_ending(context.name.as_bytes(), endings));
    // One that is too large to hold must not pass for a plain document.
    let is_named = is_named || triage::starts_as_asic(head);
    let verify = |opened: Opened<'_, '_>| {
        let within_limit = || limits.check(Limit::Wrapping, context.wrapping);
        Ok(match opened {
            Opened::DigiDoc(reader) => within_limit().map(|()| ddoc::verify(reader, context)),
            Opened::Zip(zip) if is_named || zip::is_package(zip) => {
                within_limit().map(|()| asic::verify(zip, context))
            }
            _ => return Err(foreign("neither a DigiDoc nor an ASiC container")),
        })
    };
    let report = match open(content, context.policy, is_named, verify) {
        Ok(verified) => verified.unwrap_or_else(|cause| Report::unreadable(None, cause)),
        Err(cause) if is_named => Report::unreadable(None, cause),
        Err(_) => return None,
    };
    // An office document is a package too.
    let is_foreign = report.format.is_none()
        && report
            .findings
            .iter()
            .all(|finding| finding.code == Code::UnknownFormat);
    (is_named || !is_foreign).then_some(report)
}

/// `name` is the container's file name.
pub(crate) fn extract(
    content: Content<'_>,
    name: &str,
    policy: &Policy,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let limits = &policy.limits;
    open(content, policy, true, |opened| match opened {
        Opened::DigiDoc(reader) => ddoc::extract(reader, limits, sink),
        Opened::Zip(zip) => asic::extract(zip, limits, sink),
        Opened::Cms(ber) => cms::extract(ber, name, limits, sink),
        Opened::Xml(xml, what) | Opened::Message(xml, what, _) => {
            xmldsig::extract(xml, limits, sink)?
                .then_some(())
                .ok_or_else(|| foreign(&what))
        }
    })
}

/// Only a DigiDoc can be verified as it streams past. A stream of any other format is held: a ZIP
/// always, and the rest if it `is_expected` to be a container.
fn open<T>(
    content: Content<'_>,
    policy: &Policy,
    is_expected: bool,
    read: impl FnOnce(Opened<'_, '_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let limits = &policy.limits;
    let blob = match content {
        Content::Blob(blob) => blob,
        Content::Stream(stream) => {
            // Looking at a full window makes the outcome independent of how the stream is cut up.
            let mut cursor = Cursor::over_stream(Box::new(stream));
            let window = cursor.peek(Cursor::WINDOW)?;
            let root = open_root(Blob::borrowed(window).cursor(), limits)
                .map(|reader| is_digidoc(&reader));
            match root {
                _ if zip::is_start(window)
                    || is_expected && (cms::is_start(window) || form::is_start(window)) =>
                {
                    policy.storage.hold(&mut cursor, limits)?
                }
                Ok(true) if !cms::is_start(window) => {
                    return read(Opened::DigiDoc(&mut open_root(cursor, limits)?));
                }
                _ if !is_expected => return Err(foreign("a plain document")),
                // XML that seems malformed may only have been cut by the window's end.
                Err(cause) if cause.code != Code::XmlMalformed => return Err(cause),
                _ => policy.storage.hold(&mut cursor, limits)?,
            }
        }
    };
    let mut cursor = blob.cursor();
    match cursor.peek(HEAD)? {
        head if zip::is_start(head) => read(Opened::Zip(&blob)),
        head if cms::is_start(head) => read(Opened::Cms(&blob)),
        head if is_expected && form::is_start(head) => {
            let xml = form::decode(&blob, limits)?;
            match as_xml(&xml, open_root(xml.cursor(), limits)?.element()) {
                Opened::Xml(_, what) => Err(foreign(&format!("base64 of {what}"))),
                message => read(message),
            }
        }
        _ => match open_root(cursor, limits)? {
            mut reader if is_digidoc(&reader) => read(Opened::DigiDoc(&mut reader)),
            reader => read(as_xml(&blob, reader.element())),
        },
    }
}

fn as_xml<'o, 'r>(xml: &'o Blob<'r>, root: Element<'_>) -> Opened<'o, 'r> {
    match Direction::of(root.namespace(), root.local_name()) {
        Some(direction) => Opened::Message(xml, name_by_root(root), direction),
        None => Opened::Xml(xml, name_by_root(root)),
    }
}

fn open_root<'r>(mut cursor: Cursor<'r>, limits: &'r Limits) -> Result<Reader<'r>, Finding> {
    let head = cursor.peek(HEAD)?;
    if let Some(what) = name_by_magic(&head[..head.len().min(HEAD)]) {
        return Err(foreign(what));
    }
    let mut reader = Reader::new(cursor, limits)?;
    match reader.next_child() {
        // Any binary file has a `<` somewhere.
        Err(cause) if reader.skipped_junk() && cause.code != Code::IoError => {
            Err(foreign("no XML"))
        }
        Err(cause) => Err(cause),
        Ok(_) => Ok(reader),
    }
}

fn is_digidoc(reader: &Reader<'_>) -> bool {
    reader.element().local_name() == "SignedDoc"
}

fn foreign(what: &str) -> Finding {
    Finding::new(
        Code::UnknownFormat,
        format!("expected a signed container, found {what}"),
    )
}

const HTML_PAGE: &str = "an HTML page, perhaps an error page that was saved in its place";

/// The things that are most often found under a container's name.
fn name_by_magic(head: &[u8]) -> Option<&'static str> {
    let text = head
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(head)
        .trim_ascii_start();
    // An XHTML page has an XML declaration first.
    let declaration = text
        .starts_with(b"<?xml")
        .then(|| memchr::memchr(b'>', text))
        .flatten();
    let text = declaration.map_or(text, |end| text[end + 1..].trim_ascii_start());
    let starts_with = |start: &[u8]| {
        text.get(..start.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(start))
    };
    Some(match head {
        [] => "an empty file",
        [b'%', b'P', b'D', b'F', b'-', ..] => "a PDF document",
        [0x1f, 0x8b, ..] => "gzip-compressed data",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a Microsoft Office document or Outlook message",
        [b'{', b'\\', b'r', b't', b'f', ..] => "an RTF document",
        [0xff, 0xd8, 0xff, ..] | [0x89, b'P', b'N', b'G', ..] => "an image",
        [b'C', b'D', b'O', b'C', 2, ..] => {
            "an encrypted CDOC 2 container, which must be decrypted first"
        }
        [b'R', b'a', b'r', b'!', 0x1a, ..] => "a rar bundle, which must be unpacked first",
        _ if triage::is_apple_double(head) => "macOS metadata about another file",
        [0, 0, 0, 0, ..] if head.iter().all(|&byte| byte == 0) => {
            "zero bytes, as failed storage leaves them"
        }
        _ if starts_with(b"<!DOCTYPE html") || starts_with(b"<html") => HTML_PAGE,
        _ => return None,
    })
}

fn name_by_root(root: Element<'_>) -> String {
    match root.local_name() {
        "EncryptedData" => {
            "an encrypted container (.cdoc), which must be decrypted first".to_owned()
        }
        name if name.eq_ignore_ascii_case("html") => HTML_PAGE.to_owned(),
        name => format!("XML with the root element {}", Quoted(name)),
    }
}
