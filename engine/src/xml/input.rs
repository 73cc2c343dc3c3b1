//! The byte source that the tokenizer and the text scanner share.

use std::io::{self, BufRead, Read};

use crate::input::Cursor;
use crate::limits::{Limit, Limits};

pub(super) struct Input<'a> {
    cursor: Cursor<'a>,
    limits: &'a Limits,
    /// Where the piece of markup being read began. `quick-xml` would buffer one of any length.
    markup_start: u64,
    /// A copy of the bytes consumed, while someone wants them as they stand in the file.
    pub(super) tap: Option<Vec<u8>>,
}

impl<'a> Input<'a> {
    pub(super) fn new(cursor: Cursor<'a>, limits: &'a Limits) -> Input<'a> {
        Input {
            cursor,
            limits,
            markup_start: 0,
            tap: None,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.cursor.position()
    }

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
        if let Some(tap) = &mut self.tap {
            tap.extend_from_slice(bytes);
        }
        bytes
    }

    /// The last `length` bytes consumed, provided that nothing was peeked at since.
    #[inline]
    pub(super) fn behind(&self, length: usize) -> &[u8] {
        self.cursor.behind(length)
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.len().min(buffer.len());
        buffer[..length].copy_from_slice(self.advance(length));
        Ok(length)
    }
}

impl BufRead for Input<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.cursor.window().is_empty() {
            self.limits.check(
                Limit::FieldBytes,
                (self.position() - self.markup_start) as usize,
            )?;
        }
        self.cursor.peek(1)
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.advance(length);
    }
}
