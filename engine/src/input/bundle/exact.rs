//! Holds a streamed member to its declared size.

use std::io::{self, Read};

use super::{cut_short, damaged};
use crate::report::Finding;

/// A streamed member's data, which fails rather than ending early.
pub(super) struct ExactLength<R> {
    inner: R,
    left: u64,
    /// A decoder need not fail twice, but the member's reader and then the bundle's must both see
    /// it.
    failure: Option<Finding>,
}

impl<R: Read> ExactLength<R> {
    pub(super) fn new(inner: R, size: u64) -> ExactLength<R> {
        ExactLength {
            inner,
            left: size,
            failure: None,
        }
    }

    /// Reads what the visitor left, to get to the next member.
    pub(super) fn skip_rest(&mut self) -> Result<(), Finding> {
        io::copy(self, &mut io::sink()).map_err(damaged)?;
        Ok(())
    }

    fn read_inner(&mut self, buffer: &mut [u8]) -> Result<usize, Finding> {
        let read = self.inner.read(buffer).map_err(damaged)?;
        if read == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(cut_short());
        }
        self.left = self.left.saturating_sub(read as u64);
        Ok(read)
    }
}

impl<R: Read> Read for ExactLength<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone().into());
        }
        self.read_inner(buffer).map_err(|failure| {
            self.failure = Some(failure.clone());
            failure.into()
        })
    }
}
