//! Tells from a container's first bytes which format it is in, and gets it ready to be read.

use super::context::Settings;
use super::foreign::{describe_by_magic, describe_by_root, feature_unsupported, not_a_container};
use super::{cms, triage};
use crate::csig::{Direction, form};
use crate::input::{Blob, Content, Cursor, zip};
use crate::limits::Limits;
use crate::report::{Code, Finding};
use crate::xml::Reader;

/// How many bytes show that a file is of a foreign format.
const HEAD: usize = 512;

/// A container, ready for its format.
pub(super) enum Opened<'o, 'r> {
    /// It is read in one pass, and its root element is open.
    DigiDoc(&'o mut Reader<'r>),
    Zip(&'o Blob<'r>),
    Cms(&'o Blob<'r>),
    Xml {
        xml: &'o Blob<'r>,
        /// What it is, should it turn out to have no signature.
        description: String,
        /// Whether it is a sign request or response of DSS 1.0, as a csig message is.
        direction: Option<Direction>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expectation {
    Container,
    /// It is the data file of another container, and most likely a plain document. So a stream is
    /// held only if it is a ZIP.
    AnyFile,
}

/// How a stream is to be read.
enum StreamPlan {
    /// A DigiDoc is verified as it streams past.
    ReadOnce,
    /// Every other format is read twice, or out of order.
    Hold,
}

/// Opens `content`, and gives it to `read`.
pub(super) fn open<T>(
    content: Content<'_>,
    settings: &Settings,
    expectation: Expectation,
    read: impl FnOnce(Opened<'_, '_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let limits = &settings.limits;
    let stream = match content {
        Content::Blob(file) => return open_file(&file, limits, expectation, read),
        Content::Stream(stream) => stream,
    };
    // Looking at a full window makes the outcome independent of how the stream is cut up.
    let mut cursor = Cursor::over_stream(Box::new(stream));
    match plan_stream(cursor.peek(Cursor::WINDOW)?, limits, expectation)? {
        StreamPlan::ReadOnce => read(Opened::DigiDoc(&mut open_root(cursor, limits)?)),
        StreamPlan::Hold => {
            let file = settings.storage.hold(&mut cursor, limits)?;
            open_file(&file, limits, expectation, read)
        }
    }
}

fn plan_stream(
    window: &[u8],
    limits: &Limits,
    expectation: Expectation,
) -> Result<StreamPlan, Finding> {
    if zip::is_start(window) {
        return Ok(StreamPlan::Hold);
    }
    let is_cms = cms::is_start(window);
    if expectation == Expectation::Container && (is_cms || form::is_start(window)) {
        return Ok(StreamPlan::Hold);
    }
    let window = Blob::borrowed(window);
    let root = open_root(window.cursor(), limits);
    if !is_cms && root.as_ref().is_ok_and(is_digidoc) {
        return Ok(StreamPlan::ReadOnce);
    }
    if expectation == Expectation::AnyFile {
        return Err(not_a_container("a plain document"));
    }
    match root {
        // XML that seems malformed may only have been cut by the window's end.
        Err(cause) if cause.code != Code::XmlMalformed => Err(cause),
        _ => Ok(StreamPlan::Hold),
    }
}

fn open_file<T>(
    file: &Blob<'_>,
    limits: &Limits,
    expectation: Expectation,
    read: impl FnOnce(Opened<'_, '_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let mut cursor = file.cursor();
    let head = cursor.peek(triage::HEAD)?;
    if zip::is_start(head) {
        read(Opened::Zip(file))
    } else if cms::is_start(head) {
        read(Opened::Cms(file))
    } else if expectation == Expectation::Container && form::is_start(head) {
        open_form_value(file, limits, read)
    } else {
        let mut reader = open_root(cursor, limits)?;
        if is_digidoc(&reader) {
            return read(Opened::DigiDoc(&mut reader));
        }
        read(as_xml(file, &reader))
    }
}

/// Opens a csig message in base64, as a browser posts it.
fn open_form_value<T>(
    file: &Blob<'_>,
    limits: &Limits,
    read: impl FnOnce(Opened<'_, '_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let xml = form::decode(file, limits)?;
    let opened = as_xml(&xml, &open_root(xml.cursor(), limits)?);
    if let Opened::Xml {
        description,
        direction: None,
        ..
    } = opened
    {
        return Err(not_a_container(&format!("base64 of {description}")));
    }
    read(opened)
}

/// `reader` is at the root element of `xml`.
fn as_xml<'o, 'r>(xml: &'o Blob<'r>, reader: &Reader<'_>) -> Opened<'o, 'r> {
    let root = reader.element();
    Opened::Xml {
        xml,
        description: describe_by_root(root),
        direction: Direction::of(root.namespace(), root.local_name()),
    }
}

/// Reads up to the root element, unless the file is plainly something other than XML.
fn open_root<'r>(mut cursor: Cursor<'r>, limits: &'r Limits) -> Result<Reader<'r>, Finding> {
    let head = cursor.peek(HEAD)?;
    if let Some(description) = describe_by_magic(&head[..head.len().min(HEAD)]) {
        return Err(not_a_container(description));
    }
    if cms::is_smime(head) {
        return Err(feature_unsupported("S/MIME"));
    }
    let mut reader = Reader::new(cursor, limits)?;
    let Err(cause) = reader.next_child() else {
        return Ok(reader);
    };
    // Any binary file has a `<` somewhere.
    if reader.skipped_junk() && cause.code != Code::IoError {
        return Err(not_a_container("no XML"));
    }
    Err(cause)
}

fn is_digidoc(reader: &Reader<'_>) -> bool {
    reader.element().local_name() == "SignedDoc"
}
