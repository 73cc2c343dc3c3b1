//! Takes the attached content out of a long SignedData, so that only the envelope around it is
//! held in memory.
//!
//! The envelope keeps the first bytes of the content in its place, and then parses as any short
//! SignedData does.

use std::ops::Range;

use super::pieces::{BerHeader, END_OF_CONTENTS, Pieces, bad_content};
use crate::asn1::{
    Fields, INTEGER, OBJECT_IDENTIFIER, OCTET_STRING, SEQUENCE, SET, context, der_header,
};
use crate::input::{Blob, Cursor, Storage};
use crate::limits::{Limit, Limits};
use crate::pki::SignedData;
use crate::report::Finding;

/// A SignedData of up to this many bytes is simply parsed whole.
const LONGEST_WHOLE: u64 = 256 << 10;

/// A SignedData whose content has been taken out.
pub(super) struct SplitSignedData<'b> {
    /// The SignedData, with only the start of its content.
    pub(super) envelope: Blob<'b>,
    pub(super) content: LongContent<'b>,
}

/// Content that has stayed in its file.
pub(super) struct LongContent<'b> {
    /// The encoded OCTET STRING.
    string: Blob<'b>,
    /// The whole encapContentInfo around it.
    pub(super) encapsulation: Blob<'b>,
}

impl<'b> LongContent<'b> {
    pub(super) fn read(&self, sink: &mut dyn FnMut(&[u8])) -> Result<(), Finding> {
        Pieces::new(self.string.cursor()).drain(sink).map(drop)
    }

    /// The content as a file of its own. Only content in pieces has to be copied.
    pub(super) fn hold(&self, storage: &Storage, limits: &Limits) -> Result<Blob<'b>, Finding> {
        let mut cursor = self.string.cursor();
        match BerHeader::read(cursor.peek(BerHeader::LONGEST)?) {
            Some(header) if header.tag == OCTET_STRING => {
                Ok(split_at(&self.string, header.size as u64)?.1)
            }
            _ => storage.hold(&mut Pieces::new(cursor), limits),
        }
    }
}

/// From ContentInfo down to eContent (RFC 5652 sections 3, 5.1 and 5.2): the tag of each value to
/// enter, and those of the fields that come first in it.
const PATH_TO_CONTENT: [(u8, &[u8]); 5] = [
    // ContentInfo, with its contentType.
    (SEQUENCE, &[OBJECT_IDENTIFIER]),
    // Its content.
    (context(0), &[]),
    // SignedData, with its version and digestAlgorithms.
    (SEQUENCE, &[INTEGER, SET]),
    // EncapsulatedContentInfo, with its eContentType.
    (SEQUENCE, &[OBJECT_IDENTIFIER]),
    // Its eContent.
    (context(0), &[]),
];

/// Where in that path the EncapsulatedContentInfo is.
const ENCAPSULATION_STEP: usize = 3;

/// Gives `None` if the SignedData is short, has no long content, or is malformed in a way that
/// parsing it whole will name.
pub(super) fn split<'b>(
    ber: &Blob<'b>,
    limits: &Limits,
) -> Result<Option<SplitSignedData<'b>>, Finding> {
    if ber.len() <= LONGEST_WHOLE {
        return Ok(None);
    }
    let mut cursor = ber.cursor();
    let head = cursor.peek(Cursor::WINDOW)?;
    let Some(position) = find_content(head) else {
        return Ok(None);
    };
    let mut envelope = head[..position.start].to_vec();

    let (_, rest) = split_at(ber, position.start as u64)?;
    let (encoded_length, first_bytes) = read_length_and_start(&rest)?;
    let (string, tail) = split_at(&rest, encoded_length)?;
    if first_bytes.len() < SignedData::CONTENT_LOOKED_AT {
        return Ok(None);
    }

    // Each value around the content becomes shorter by what is taken out.
    let placeholder = [der_header(OCTET_STRING, first_bytes.len()), first_bytes].concat();
    let removed = encoded_length - placeholder.len() as u64;
    for octets in position.enclosing_lengths {
        shorten(&mut envelope[octets], removed).ok_or_else(bad_content)?;
    }
    let tail_length = usize::try_from(tail.len()).unwrap_or(usize::MAX);
    limits.check(Limit::BufferedBytes, tail_length)?;
    envelope.extend(placeholder);
    tail.cursor()
        .drain(|bytes| envelope.extend_from_slice(bytes))?;

    let headers = position.start - position.encapsulation_start;
    let length = encoded_length + (headers + position.encapsulation_trailer) as u64;
    let encapsulation = ber.slice(position.encapsulation_start as u64, length);
    Ok(Some(SplitSignedData {
        envelope: Blob::owned(envelope),
        content: LongContent {
            string,
            encapsulation: encapsulation.ok_or_else(bad_content)?,
        },
    }))
}

fn split_at<'b>(ber: &Blob<'b>, offset: u64) -> Result<(Blob<'b>, Blob<'b>), Finding> {
    let before = ber.slice(0, offset).ok_or_else(bad_content)?;
    let after = ber
        .slice(offset, ber.len() - offset)
        .ok_or_else(bad_content)?;
    Ok((before, after))
}

/// Where the content stands in a SignedData.
struct ContentPosition {
    /// The offset of its OCTET STRING.
    start: usize,
    /// The length octets of each value around it that has a definite length.
    enclosing_lengths: Vec<Range<usize>>,
    /// The offset of the encapContentInfo.
    encapsulation_start: usize,
    /// How many bytes of that follow the content.
    encapsulation_trailer: usize,
}

fn find_content(head: &[u8]) -> Option<ContentPosition> {
    let mut offset = 0;
    let mut enclosing_lengths = Vec::new();
    let mut encapsulation_start = 0;
    let mut encapsulation_trailer = 0;
    for (step, (tag, first_fields)) in PATH_TO_CONTENT.into_iter().enumerate() {
        let header = BerHeader::read(head.get(offset..)?)?;
        if header.tag != tag {
            return None;
        }
        if step == ENCAPSULATION_STEP {
            encapsulation_start = offset;
        }
        if step >= ENCAPSULATION_STEP && header.length.is_none() {
            encapsulation_trailer += END_OF_CONTENTS.len();
        }
        if header.length.is_some() {
            // The length octets follow the tag and their own count. The short form has none, and
            // cannot hold long content.
            enclosing_lengths.push(offset + 2..offset + header.size);
        }
        offset += header.size;
        for &tag in first_fields {
            let field = Fields(head.get(offset..)?).required(tag, "").ok()?;
            offset += field.raw.len();
        }
    }
    Some(ContentPosition {
        start: offset,
        enclosing_lengths,
        encapsulation_start,
        encapsulation_trailer,
    })
}

/// Subtracts from a length in place, as BER allows leading zeros.
fn shorten(octets: &mut [u8], removed: u64) -> Option<()> {
    let mut length = 0_u64;
    for &octet in octets.iter() {
        length = length.checked_mul(256)? + u64::from(octet);
    }
    let shorter = length.checked_sub(removed)?;
    for (octet, byte) in octets.iter_mut().rev().zip(shorter.to_le_bytes()) {
        *octet = byte;
    }
    Some(())
}

/// The encoded length of the OCTET STRING at the start of `ber`, and its first bytes.
fn read_length_and_start(ber: &Blob<'_>) -> Result<(u64, Vec<u8>), Finding> {
    let mut first_bytes = Vec::new();
    let mut keep = |piece: &[u8]| {
        let wanted = SignedData::CONTENT_LOOKED_AT - first_bytes.len();
        first_bytes.extend(piece.iter().take(wanted));
    };
    let mut cursor = ber.cursor();
    let window = cursor.peek(Cursor::WINDOW)?;
    // A primitive string states its length. One in pieces has to be read to its end.
    let encoded_length = if let Some(header) = BerHeader::read(window)
        && header.tag == OCTET_STRING
        && let Some(length) = header.length
    {
        let end = window.len().min(header.size.saturating_add(length));
        keep(&window[header.size..end]);
        (header.size as u64).saturating_add(length as u64)
    } else {
        Pieces::new(cursor).drain(&mut keep)?
    };
    Ok((encoded_length, first_bytes))
}
