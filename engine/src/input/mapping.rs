//! Read-only memory mappings whose pages are given back once they have been read.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::{Mmap, MmapOptions};

/// A mapped range of a file, protected against SIGBUS.
pub(crate) struct Mapping {
    /// First, so that it is dropped before the addresses can be reused.
    #[cfg(unix)]
    guard: super::bus_error::Guard,
    map: Mmap,
}

impl Mapping {
    /// Maps `range` of `file`.
    pub(super) fn new(file: &File, range: Range<u64>) -> io::Result<Mapping> {
        let length = usize::try_from(range.end - range.start).map_err(io::Error::other)?;
        // SAFETY: not guaranteed, since another process can change the file under the mapping.
        // The bytes are treated as untrusted, with checked bounds, and the XML reader copies them
        // before it lends a `str`. The argument in `bus_error` says what we rely on.
        let map = unsafe {
            MmapOptions::new()
                .offset(range.start)
                .len(length)
                .map(file)?
        };
        #[cfg(unix)]
        {
            const PREFETCHED_BYTES: usize = 4 << 20;
            // Only hints: have the start fetched while the mapping waits for a worker, and the rest
            // well ahead.
            let _ = map.advise(memmap2::Advice::Sequential);
            let _ = map.advise_range(memmap2::Advice::WillNeed, 0, length.min(PREFETCHED_BYTES));
        }
        Ok(Mapping {
            #[cfg(unix)]
            guard: super::bus_error::Guard::new(&map)?,
            map,
        })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// Fails if some of `part`, a piece of [`Self::bytes`], was lost and has been read as zeros.
    #[cfg(unix)]
    pub(super) fn check(&self, part: &[u8]) -> io::Result<()> {
        // A file cut within a page reads as zeros up to that page's end, without a fault. Its last
        // page gives one.
        std::hint::black_box(part.last().copied());
        if self.guard.has_lost(part) {
            Err(super::file::shrank())
        } else {
            Ok(())
        }
    }

    /// Windows does not let a mapped file shrink.
    #[cfg(not(unix))]
    pub(super) fn check(&self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    /// Drops the pages of `part`, a piece of [`Self::bytes`], from this process. They stay in the
    /// page cache.
    pub(super) fn release(&self, part: &[u8]) {
        #[cfg(unix)]
        {
            let offset = part.as_ptr().addr() - self.map.as_ptr().addr();
            // SAFETY: the mapping is shared, read-only and backed by a file, so a page that is
            // touched again comes back with the same bytes. Failure only leaves the pages resident.
            let _ = unsafe {
                self.map.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    offset,
                    part.len(),
                )
            };
        }
        #[cfg(not(unix))]
        let _ = part;
    }
}
