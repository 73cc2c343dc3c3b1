//! Finds out whether XML is signed. A signature may stand anywhere, so all of an unsigned file must
//! be read.

use std::borrow::Cow;
use std::io::{self, Read};

use memchr::memmem;

use crate::csig::Direction;
use crate::input::bundle::Rereadable;
use crate::input::{Content, Cursor};
use crate::limits::Limits;
use crate::report::{FileKind, Finding};
use crate::xml::{Event, Reader};

/// A document that any format here would judge has a tag with one of these local names.
const SIGNATURE_TAGS: [&str; 5] = [
    "SignedInfo",
    "SignatureValue",
    "SignedDoc",
    "SignRequest",
    "SignResponse",
];

/// Searches the bytes for [`SIGNATURE_TAGS`], which rules most files out. The rest are parsed,
/// since the match may be in a comment or in CDATA. A file that matches and cannot be parsed is
/// taken, so that its damage gets a record.
pub(crate) fn search_xml(xml: &Rereadable, limits: &Limits) -> Result<FileKind, Finding> {
    let by_tags = xml.with_stream(limits, |stream| SignatureTagSearch::new(stream).finish())??;
    let parse = |stream: &mut dyn Read| has_signature(Content::Stream(stream).cursor(), limits);
    if by_tags == FileKind::Container && xml.with_stream(limits, parse)? == Ok(false) {
        return Ok(FileKind::Lookalike);
    }
    Ok(by_tags)
}

/// Whether the document, once parsed, has an element that a format would judge.
fn has_signature(xml: Cursor<'_>, limits: &Limits) -> Result<bool, Finding> {
    let mut reader = Reader::new(xml, limits)?;
    reader.next_child()?;
    let root = reader.element();
    if root.local_name() == "SignedDoc"
        || Direction::of(root.namespace(), root.local_name()).is_some()
    {
        return Ok(true);
    }
    loop {
        // Any namespace counts, as one changed byte would take a signature out of its own.
        if let Event::Start(element) = reader.event()
            && matches!(element.local_name(), "SignedInfo" | "SignatureValue")
        {
            return Ok(true);
        }
        if let Event::Eof = reader.next()? {
            return Ok(false);
        }
    }
}

/// Looks for one of [`SIGNATURE_TAGS`] in bytes that come piece by piece.
#[derive(Default)]
pub(super) struct SignatureTags {
    /// The end of what has passed, as a tag may span two pieces.
    tail: Vec<u8>,
    pub(super) is_found: bool,
    /// Whether it has a field of the form that carries a csig message, as a saved page does.
    has_form: bool,
}

impl SignatureTags {
    pub(super) fn look_at(&mut self, piece: &[u8]) {
        /// A tag with a long prefix.
        const LONGEST_TAG: usize = 128;
        if self.is_found {
            return;
        }
        self.tail.extend_from_slice(&without_zeros(piece));
        let mut starts = memmem::find_iter(&self.tail, b"Sign");
        self.is_found = starts.any(|at| {
            SIGNATURE_TAGS
                .iter()
                .any(|tag| is_tag_at(&self.tail, at, tag))
        });
        self.has_form |= memmem::find(&self.tail, b"EidSignRe").is_some();
        self.tail
            .drain(..self.tail.len().saturating_sub(LONGEST_TAG));
    }
}

/// Looks for one of [`SIGNATURE_TAGS`] in what is read through it.
pub(crate) struct SignatureTagSearch<'s> {
    stream: &'s mut dyn Read,
    tags: SignatureTags,
    /// A decoder need not fail twice.
    failure: Option<Finding>,
}

impl<'s> SignatureTagSearch<'s> {
    pub(crate) fn new(stream: &'s mut dyn Read) -> SignatureTagSearch<'s> {
        SignatureTagSearch {
            stream,
            tags: SignatureTags::default(),
            failure: None,
        }
    }

    /// Reads on to the first match or the end, and says what that makes of the file.
    pub(crate) fn finish(mut self) -> io::Result<FileKind> {
        let mut buffer = vec![0; Cursor::WINDOW];
        if let Some(failure) = self.failure.take() {
            return Err(failure.into());
        }
        while !self.tags.is_found && self.read(&mut buffer)? > 0 {}
        Ok(if self.tags.is_found {
            FileKind::Container
        } else if self.tags.has_form {
            FileKind::Lookalike
        } else {
            FileKind::UnsignedXml
        })
    }
}

impl Read for SignatureTagSearch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self
            .stream
            .read(buffer)
            .map_err(|error| self.failure.insert(error.into()).clone())?;
        self.tags.look_at(&buffer[..read]);
        Ok(read)
    }
}

/// Whether `text` has a start or end tag with this local name.
pub(super) fn has_tag(text: &[u8], local_name: &str) -> bool {
    memmem::find_iter(text, local_name).any(|at| is_tag_at(text, at, local_name))
}

/// Whether `local_name` stands at `at` as the name of a start or end tag.
fn is_tag_at(text: &[u8], at: usize, local_name: &str) -> bool {
    let (before, rest) = text.split_at(at);
    let Some([next, ..]) = rest.strip_prefix(local_name.as_bytes()) else {
        return false;
    };
    let ends_name = next.is_ascii_whitespace() || matches!(next, b'>' | b'/');
    let opening = without_prefix(before);
    // A prefix may reach back beyond what is at hand.
    let is_cut_off = opening.is_empty() && at > 0;
    ends_name && (opening.ends_with(b"<") || opening.ends_with(b"</") || is_cut_off)
}

/// `text` without the namespace prefix and colon that it may end with.
fn without_prefix(text: &[u8]) -> &[u8] {
    if !text.ends_with(b":") {
        return text;
    }
    let is_in_name =
        |byte: &&u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_-.:".contains(byte);
    let prefix_length = text.iter().rev().take_while(is_in_name).count();
    &text[..text.len() - prefix_length]
}

/// Without its zero bytes, ASCII reads the same in UTF-8, UTF-16 and UTF-32.
pub(super) fn without_zeros(bytes: &[u8]) -> Cow<'_, [u8]> {
    match memchr::memchr(0, bytes) {
        None => bytes.into(),
        Some(_) => bytes.iter().copied().filter(|&byte| byte != 0).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_is_found_wherever_the_stream_is_cut() {
        let xml = b"<a><ds:SignatureValue>AAAA";
        for cut in 0..xml.len() {
            assert_eq!(
                SignatureTagSearch::new(&mut xml[..cut].chain(&xml[cut..]))
                    .finish()
                    .unwrap(),
                FileKind::Container
            );
        }
        let schema = br#"<element name="SignedInfo" ref="ds:SignedInfo"/><SignedInfoType/>"#;
        assert_eq!(
            SignatureTagSearch::new(&mut &schema[..]).finish().unwrap(),
            FileKind::UnsignedXml
        );
    }
}
