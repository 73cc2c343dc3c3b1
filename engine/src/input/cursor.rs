//! Reads any content front to back in cache-sized windows, without copying what is already in
//! memory.

use std::io::{self, BufRead, Read};

use super::mapping::Mapping;

/// A buffered reader that lends its bytes instead of copying them out.
pub(crate) struct Cursor<'a> {
    backing: Backing<'a>,
    /// The unread part of the window, as indices into the backing's bytes.
    start: usize,
    end: usize,
    /// How many bytes of a stream have left the buffer.
    discarded: u64,
}

/// What the window is a part of.
enum Backing<'a> {
    Memory {
        bytes: &'a [u8],
        mapping: Option<&'a Mapping>,
        /// How many of the bytes have had their pages given back.
        released: usize,
    },
    Stream {
        reader: Box<dyn Read + 'a>,
        buffer: Vec<u8>,
    },
}

impl<'a> Cursor<'a> {
    /// Small enough that a window is still in the second-level cache when it is hashed.
    pub(crate) const WINDOW: usize = 64 << 10;
    /// Large enough that the system call is not felt, small enough to keep many workers' memory
    /// low.
    const RELEASE_STEP: usize = 4 << 20;

    pub(super) fn over_memory(bytes: &'a [u8], mapping: Option<&'a Mapping>) -> Cursor<'a> {
        Cursor {
            backing: Backing::Memory {
                bytes,
                mapping,
                released: 0,
            },
            start: 0,
            end: 0,
            discarded: 0,
        }
    }

    pub(crate) fn over_stream(reader: Box<dyn Read + 'a>) -> Cursor<'a> {
        Cursor {
            backing: Backing::Stream {
                reader,
                buffer: vec![0; Self::WINDOW],
            },
            start: 0,
            end: 0,
            discarded: 0,
        }
    }

    /// How many bytes have been consumed.
    pub(crate) fn position(&self) -> u64 {
        self.discarded + self.start as u64
    }

    /// The bytes at hand.
    #[inline]
    pub(crate) fn window(&self) -> &[u8] {
        &self.bytes()[self.start..self.end]
    }

    /// The bytes at hand: at least `wanted` of them, unless the content ends sooner.
    #[inline]
    pub(crate) fn peek(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(self.window())
    }

    /// Consumes `length` bytes of the window and lends them.
    #[inline]
    pub(crate) fn advance(&mut self, length: usize) -> &[u8] {
        self.start += length;
        self.behind(length)
    }

    /// The last `length` bytes consumed, provided that nothing was peeked at since.
    #[inline]
    pub(crate) fn behind(&self, length: usize) -> &[u8] {
        &self.bytes()[self.start - length..self.start]
    }

    /// Hands the rest of the content to `sink`, a window at a time.
    pub(crate) fn drain(&mut self, mut sink: impl FnMut(&[u8])) -> io::Result<()> {
        loop {
            match self.peek(1)?.len() {
                0 => return Ok(()),
                length => sink(self.advance(length)),
            }
        }
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        match &self.backing {
            Backing::Memory { bytes, .. } => bytes,
            Backing::Stream { buffer, .. } => buffer,
        }
    }

    /// Moves the window on. A mapping is checked here, so reading one to its end notices a loss.
    fn refill(&mut self, wanted: usize) -> io::Result<()> {
        debug_assert!(wanted <= Self::WINDOW);
        match &mut self.backing {
            Backing::Memory {
                bytes,
                mapping,
                released,
            } => {
                if let Some(mapping) = mapping {
                    mapping.check(bytes)?;
                    if self.start - *released >= Self::RELEASE_STEP {
                        mapping.release(&bytes[*released..self.start]);
                        *released = self.start;
                    }
                }
                self.end = bytes.len().min(self.start + Self::WINDOW);
            }
            Backing::Stream { reader, buffer } => {
                buffer.copy_within(self.start..self.end, 0);
                self.discarded += self.start as u64;
                self.end -= self.start;
                self.start = 0;
                while self.end < wanted {
                    match reader.read(&mut buffer[self.end..]) {
                        Ok(0) => break,
                        Ok(read) => self.end += read,
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                }
            }
        }
        Ok(())
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.peek(1)?.len().min(buffer.len());
        buffer[..length].copy_from_slice(self.advance(length));
        Ok(length)
    }
}

impl BufRead for Cursor<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.start += length;
    }
}
