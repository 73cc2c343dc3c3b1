//! The checks that the `tar` crate leaves to its caller.
//!
//! The crate buffers long-name records of any size, and takes a cut for the end of the archive.
//! Both are caught by watching what it reads.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use tar::{Entries, Entry, EntryType};

use super::damaged;
use crate::input::Cursor;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// What the crate has read of one tar. It has cells because the crate owns the reader.
pub(super) struct TarMonitor<'a> {
    limits: &'a Limits,
    /// Bytes read for the current member's headers, while they are being read.
    header_bytes: Cell<Option<usize>>,
    /// Bytes of the previous member that come first, and do not count.
    to_skip: Cell<u64>,
    position: Cell<u64>,
    reached_eof: Cell<bool>,
}

impl<'a> TarMonitor<'a> {
    pub(super) fn new(limits: &'a Limits) -> TarMonitor<'a> {
        TarMonitor {
            limits,
            header_bytes: Cell::new(None),
            to_skip: Cell::new(0),
            position: Cell::new(0),
            reached_eof: Cell::new(false),
        }
    }

    /// The reader to give to the crate.
    pub(super) fn watch<R>(&self, inner: R) -> MonitoredReader<'_, R> {
        MonitoredReader {
            inner,
            monitor: self,
        }
    }

    /// How many bytes have been read.
    pub(super) fn position(&self) -> u64 {
        self.position.get()
    }

    /// Says that the crate will read past `bytes` of data before it comes to the next header.
    pub(super) fn expect_skip(&self, bytes: u64) {
        self.to_skip.set(bytes);
    }

    /// The next entry that is neither a folder nor a global header.
    pub(super) fn next_file<'e, R: Read>(
        &self,
        entries: &mut Entries<'e, R>,
    ) -> Result<Option<Entry<'e, R>>, Finding> {
        loop {
            self.header_bytes.set(Some(0));
            let entry = entries.next();
            self.header_bytes.set(None);
            let Some(entry) = entry.transpose().map_err(damaged)? else {
                return Ok(None);
            };
            match entry.header().entry_type() {
                EntryType::Directory | EntryType::XGlobalHeader => {}
                _ => return Ok(Some(entry)),
            }
        }
    }

    fn note_read(&self, length: usize) -> Result<(), Finding> {
        self.position.update(|position| position + length as u64);
        let Some(so_far) = self.header_bytes.get() else {
            return Ok(());
        };
        let skipped = self.to_skip.get().min(length as u64);
        self.to_skip.update(|left| left - skipped);
        let header_bytes = so_far + length - skipped as usize;
        self.header_bytes.set(Some(header_bytes));
        self.limits.check(Limit::HeaderBytes, header_bytes)
    }
}

/// A reader that reports to a [`TarMonitor`].
pub(super) struct MonitoredReader<'m, R> {
    inner: R,
    monitor: &'m TarMonitor<'m>,
}

impl<R: Read> MonitoredReader<'_, R> {
    /// A whole tar ends with zero blocks and nothing else. Reading them also reaches a compressor's
    /// checksum.
    pub(super) fn check_end(self) -> Result<(), Finding> {
        if self.monitor.reached_eof.get() {
            let message = "the tar ends without its end marker, so it was cut short";
            return Err(Finding::new(Code::BundleDamaged, message));
        }
        let mut rest = Cursor::over_stream(Box::new(self.inner));
        while let length @ 1.. = rest.peek(1)?.len() {
            if rest.advance(length).iter().any(|&byte| byte != 0) {
                let message = "data follows the tar's end marker: \
                               a header was wiped, or two tars were joined";
                return Err(Finding::new(Code::BundleDamaged, message));
            }
        }
        Ok(())
    }
}

impl<R: Read> Read for MonitoredReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        if read == 0 && !buffer.is_empty() {
            self.monitor.reached_eof.set(true);
        }
        self.monitor.note_read(read)?;
        Ok(read)
    }
}

impl<R: Seek> Seek for MonitoredReader<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}
