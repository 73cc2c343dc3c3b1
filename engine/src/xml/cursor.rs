//! The document's bytes, which the tokenizer and the text scanner share.

use std::io::{self, BufRead, Read};

use crate::input::Cursor;
use crate::limits::{Limit, Limits};

/// A [`Cursor`] that limits the length of a piece of markup, and can copy what is consumed.
pub(super) struct DocumentCursor<'a> {
    cursor: Cursor<'a>,
    limits: &'a Limits,
    /// Where the piece of markup being read began. `quick-xml` would buffer one of any length.
    markup_start: u64,
    /// A copy of the bytes consumed, while someone wants them as they stand in the file.
    pub(super) raw: Option<Vec<u8>>,
}

impl<'a> DocumentCursor<'a> {
    pub(super) fn new(cursor: Cursor<'a>, limits: &'a Limits) -> DocumentCursor<'a> {
        DocumentCursor {
            cursor,
            limits,
            markup_start: 0,
            raw: None,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.cursor.position()
    }

    /// Starts counting a piece of markup against [`Limit::FieldBytes`].
    pub(super) fn begin_markup(&mut self) {
        self.markup_start = self.position();
    }

    #[inline]
    pub(super) fn window(&self) -> &[u8] {
        self.cursor.window()
    }

    #[inline]
    pub(super) fn peek(&mut self, wanted: usize) -> io::Result<&[u8]> {
        self.cursor.peek(wanted)
    }

    #[inline]
    pub(super) fn advance(&mut self, length: usize) -> &[u8] {
        let bytes = self.cursor.advance(length);
        if let Some(raw) = &mut self.raw {
            raw.extend_from_slice(bytes);
        }
        bytes
    }

    /// The last `length` bytes consumed, provided that nothing was peeked at since.
    #[inline]
    pub(super) fn behind(&self, length: usize) -> &[u8] {
        self.cursor.behind(length)
    }
}

impl Read for DocumentCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.len().min(buffer.len());
        buffer[..length].copy_from_slice(self.advance(length));
        Ok(length)
    }
}

impl BufRead for DocumentCursor<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.cursor.window().is_empty() {
            let markup_length = (self.position() - self.markup_start) as usize;
            self.limits.check(Limit::FieldBytes, markup_length)?;
        }
        self.cursor.peek(1)
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.advance(length);
    }
}
