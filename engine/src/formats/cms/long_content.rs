//! Takes the attached content out of a long SignedData, so that only the envelope around it is held in memory.
//!
//! The envelope keeps the first bytes of the content in its place, and then parses as any short SignedData does.

use std::ops::Range;

use x509_parser::asn1_rs::{FromBer, Header, Length};

use super::signers::malformed;
use crate::asn1::{
    CONSTRUCTED_OCTET_STRING, Fields, INTEGER, Malformed, OBJECT_IDENTIFIER, OCTET_STRING,
    SEQUENCE, SET, context, der_header,
};
use crate::input::{Blob, Cursor};
use crate::limits::{Limit, Limits};
use crate::pki::SignedData;
use crate::report::Finding;

pub(super) struct Long<'b> {
    pub(super) envelope: Blob<'b>,
    /// The encoded OCTET STRING, for [`read_pieces`].
    pub(super) content: Blob<'b>,
}

/// From ContentInfo down to eContent (RFC 5652 sections 3, 5.1 and 5.2): each value to enter, and the fields that
/// come first in it.
const WAY_TO_CONTENT: [(u8, &[u8]); 5] = [
    (SEQUENCE, &[OBJECT_IDENTIFIER]),
    (context(0), &[]),
    (SEQUENCE, &[INTEGER, SET]),
    (SEQUENCE, &[OBJECT_IDENTIFIER]),
    (context(0), &[]),
];

/// `None` if it is short, has no long content, or is malformed in a way that parsing it whole will name.
pub(super) fn split<'b>(ber: &Blob<'b>, limits: &Limits) -> Result<Option<Long<'b>>, Finding> {
    const LONGEST_WHOLE: u64 = 256 << 10;
    if ber.len() <= LONGEST_WHOLE {
        return Ok(None);
    }
    let mut cursor = ber.cursor();
    let head = cursor.peek(Cursor::WINDOW)?;
    let Some((start, lengths)) = find_content(head) else {
        return Ok(None);
    };
    let mut envelope = head[..start].to_vec();

    let rest = ber
        .slice(start as u64, ber.len() - start as u64)
        .ok_or_else(bad_content)?;
    let (length, first_bytes) = measure(&rest)?;
    let content = rest.slice(0, length).ok_or_else(bad_content)?;
    let tail = rest
        .slice(length, rest.len() - length)
        .ok_or_else(bad_content)?;
    if first_bytes.len() < SignedData::CONTENT_LOOKED_AT {
        return Ok(None);
    }
    let stand_in = [der_header(OCTET_STRING, first_bytes.len()), first_bytes].concat();
    let removed = length - stand_in.len() as u64;
    for octets in lengths {
        shorten(&mut envelope[octets], removed).ok_or_else(bad_content)?;
    }
    limits.check(
        Limit::BufferedBytes,
        tail.len().try_into().unwrap_or(usize::MAX),
    )?;
    envelope.extend(stand_in);
    tail.cursor()
        .drain(|bytes| envelope.extend_from_slice(bytes))?;
    Ok(Some(Long {
        envelope: Blob::owned(envelope),
        content,
    }))
}

/// Where the content's OCTET STRING starts, and where the definite lengths around it stand.
fn find_content(head: &[u8]) -> Option<(usize, Vec<Range<usize>>)> {
    let mut at = 0;
    let mut lengths = Vec::new();
    for (tag, first_fields) in WAY_TO_CONTENT {
        let outer = Opening::read(head.get(at..)?).filter(|opening| opening.tag == tag)?;
        if outer.length.is_some() {
            // After the tag and the count of length octets. A short form has none, and cannot hold long content.
            lengths.push(at + 2..at + outer.size);
        }
        at += outer.size;
        for &tag in first_fields {
            let mut fields = Fields(head.get(at..)?);
            at += fields.required(tag, "").ok()?.raw.len();
        }
    }
    Some((at, lengths))
}

/// Subtracts from a length in place, as BER allows leading zeros.
fn shorten(octets: &mut [u8], removed: u64) -> Option<()> {
    let length = octets.iter().try_fold(0_u64, |sum, &octet| {
        Some(sum.checked_mul(256)? + u64::from(octet))
    })?;
    let shorter = length.checked_sub(removed)?.to_le_bytes();
    octets
        .iter_mut()
        .rev()
        .zip(shorter)
        .for_each(|(octet, byte)| *octet = byte);
    Some(())
}

/// The encoded length of the string at the start of `ber`, and its first bytes.
fn measure(ber: &Blob<'_>) -> Result<(u64, Vec<u8>), Finding> {
    let mut cursor = ber.cursor();
    let mut first_bytes = Vec::new();
    let mut keep = |piece: &[u8]| {
        first_bytes.extend(
            piece
                .iter()
                .take(SignedData::CONTENT_LOOKED_AT - first_bytes.len()),
        )
    };
    let window = cursor.peek(Cursor::WINDOW)?;
    let length = match Opening::read(window) {
        Some(Opening {
            tag: OCTET_STRING,
            size,
            length: Some(length),
        }) => {
            keep(&window[size..window.len().min(size.saturating_add(length))]);
            (size as u64).saturating_add(length as u64)
        }
        _ => read_pieces(&mut cursor, 0, &mut keep).map(|()| cursor.position())?,
    };
    Ok((length, first_bytes))
}

/// Hands over the bytes of an OCTET STRING, which BER may have cut into pieces (X.690 section 8.7.3).
pub(super) fn read_pieces(
    cursor: &mut Cursor<'_>,
    depth: usize,
    sink: &mut dyn FnMut(&[u8]),
) -> Result<(), Finding> {
    const END_OF_CONTENTS: &[u8] = &[0, 0];
    let opening = Opening::read(cursor.peek(Opening::LONGEST)?).ok_or_else(bad_content)?;
    cursor.advance(opening.size);
    let end = opening
        .length
        .map(|length| cursor.position().saturating_add(length as u64));
    match (opening.tag, end) {
        (OCTET_STRING, Some(end)) => {
            while let left @ 1.. = end - cursor.position() {
                match (cursor.peek(1)?.len() as u64).min(left) {
                    0 => return Err(bad_content()),
                    length => sink(cursor.advance(length as usize)),
                }
            }
        }
        (CONSTRUCTED_OCTET_STRING, Some(end)) if depth < SignedData::DEEPEST_PIECE => {
            while cursor.position() < end {
                read_pieces(cursor, depth + 1, sink)?;
            }
            if cursor.position() > end {
                return Err(bad_content());
            }
        }
        (CONSTRUCTED_OCTET_STRING, None) if depth < SignedData::DEEPEST_PIECE => {
            while !cursor
                .peek(END_OF_CONTENTS.len())?
                .starts_with(END_OF_CONTENTS)
            {
                read_pieces(cursor, depth + 1, sink)?;
            }
            cursor.advance(END_OF_CONTENTS.len());
        }
        _ => return Err(bad_content()),
    }
    Ok(())
}

/// A value's tag and length.
struct Opening {
    tag: u8,
    /// How many bytes they take.
    size: usize,
    /// `None` if it is indefinite.
    length: Option<usize>,
}

impl Opening {
    /// A tag, a count, and as many length octets as that can say.
    const LONGEST: usize = 2 + 126;

    fn read(bytes: &[u8]) -> Option<Opening> {
        let (rest, header) = Header::from_ber(bytes).ok()?;
        let length = match header.length() {
            Length::Definite(length) => Some(length),
            Length::Indefinite => None,
        };
        Some(Opening {
            tag: bytes[0],
            size: bytes.len() - rest.len(),
            length,
        })
    }
}

fn bad_content() -> Finding {
    malformed(Malformed("eContent"))
}
