//! Reads a long OCTET STRING, which BER may have cut into pieces (X.690 section 8.7.3).

use std::io::{self, Read};

use x509_parser::asn1_rs::{FromBer, Header, Length};

use super::signers::malformed;
use crate::asn1::{CONSTRUCTED_OCTET_STRING, Malformed, OCTET_STRING};
use crate::input::Cursor;
use crate::pki::SignedData;
use crate::report::Finding;

/// What ends a value of indefinite length.
pub(super) const END_OF_CONTENTS: &[u8] = &[0, 0];

/// The bytes of the OCTET STRING at which a cursor stands.
pub(super) struct Pieces<'c> {
    cursor: Cursor<'c>,
    /// Where each open constructed string ends, or `None` if its length is indefinite.
    open: Vec<Option<u64>>,
    /// How much is left of the current piece.
    left: u64,
    has_begun: bool,
}

impl<'c> Pieces<'c> {
    pub(super) fn new(cursor: Cursor<'c>) -> Pieces<'c> {
        Pieces {
            cursor,
            open: Vec::new(),
            left: 0,
            has_begun: false,
        }
    }

    /// Hands over all the bytes, and gives the length of their encoding.
    pub(super) fn drain(mut self, sink: &mut dyn FnMut(&[u8])) -> Result<u64, Finding> {
        while let bytes @ [_, ..] = self.next_bytes(usize::MAX)? {
            sink(bytes);
        }
        Ok(self.cursor.position())
    }

    /// Up to `most` bytes, or none at the end.
    fn next_bytes(&mut self, most: usize) -> Result<&[u8], Finding> {
        while self.left == 0 {
            if self.has_begun && self.open.is_empty() {
                return Ok(&[]);
            }
            self.step()?;
        }
        let available = self.cursor.peek(1)?.len();
        if available == 0 {
            return Err(bad_content());
        }
        let length = self.left.min(available.min(most) as u64);
        self.left -= length;
        Ok(self.cursor.advance(length as usize))
    }

    /// Closes the innermost open string if it ends here, and otherwise opens the next one.
    fn step(&mut self) -> Result<(), Finding> {
        let position = self.cursor.position();
        let ahead = self.cursor.peek(BerHeader::LONGEST)?;
        match self.open.last() {
            Some(&Some(end)) if position > end => return Err(bad_content()),
            Some(&Some(end)) if position == end => {}
            Some(None) if ahead.starts_with(END_OF_CONTENTS) => {
                self.cursor.advance(END_OF_CONTENTS.len());
            }
            _ => {
                let header = BerHeader::read(ahead).ok_or_else(bad_content)?;
                return self.enter(&header);
            }
        }
        self.open.pop();
        Ok(())
    }

    fn enter(&mut self, header: &BerHeader) -> Result<(), Finding> {
        self.has_begun = true;
        self.cursor.advance(header.size);
        let start = self.cursor.position();
        match (header.tag, header.length) {
            (OCTET_STRING, Some(length)) => self.left = length as u64,
            (CONSTRUCTED_OCTET_STRING, length) if self.open.len() < SignedData::DEEPEST_PIECE => {
                let end = length.map(|length| start.saturating_add(length as u64));
                self.open.push(end);
            }
            _ => return Err(bad_content()),
        }
        Ok(())
    }
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.next_bytes(buffer.len())?;
        buffer[..bytes.len()].copy_from_slice(bytes);
        Ok(bytes.len())
    }
}

/// A value's tag and length.
pub(super) struct BerHeader {
    pub(super) tag: u8,
    /// How many bytes they take.
    pub(super) size: usize,
    /// `None` if it is indefinite.
    pub(super) length: Option<usize>,
}

impl BerHeader {
    /// A tag, a count, and as many length octets as that can say.
    pub(super) const LONGEST: usize = 2 + 126;

    pub(super) fn read(bytes: &[u8]) -> Option<BerHeader> {
        let (rest, header) = Header::from_ber(bytes).ok()?;
        let length = match header.length() {
            Length::Definite(length) => Some(length),
            Length::Indefinite => None,
        };
        Some(BerHeader {
            tag: bytes[0],
            size: bytes.len() - rest.len(),
            length,
        })
    }
}

pub(super) fn bad_content() -> Finding {
    malformed(Malformed("eContent"))
}
