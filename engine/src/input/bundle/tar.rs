//! Tar bundles, with the checks that the `tar` crate leaves to its caller.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use tar::{Archive, Entries, Entry, EntryType, Header};

use super::{Body, Kind, Member, Segments, Visit, cut_short, not_a_file, plain_name};
use crate::input::Cursor;
use crate::input::inflate::{Compression, Inflater};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

const BLOCK: usize = 512;

/// Whether `head` starts with a tar header. The oldest headers have no magic, so the checksum decides.
pub(super) fn is_header(head: &[u8]) -> bool {
    head.get(..BLOCK).map(Header::from_byte_slice).is_some_and(|header| {
        let mut recomputed = header.clone();
        recomputed.set_cksum();
        header.as_ustar().is_some() || header.as_gnu().is_some() || header.cksum().ok() == recomputed.cksum().ok()
    })
}

/// Reads only the headers. Each member is handed over as a slice of the file.
pub(super) fn read_in_place<'b>(
    mut segments: Segments<'_, 'b>,
    limits: &Limits,
    visit: Visit<'_, 'b>,
) -> Result<(), Finding> {
    let watch = Watch::new(limits);
    let mut archive = Archive::new(Watched { source: segments.bundle.reader(), watch: &watch });
    let mut entries = archive.entries_with_seek().map_err(damaged)?;
    while let Some(entry) = watch.next_file(&mut entries)? {
        let (name, size) = (entry.path_bytes().into_owned(), entry.size());
        let body = match entry.header().entry_type() {
            kind if has_data(kind) => {
                let data = segments.slice(entry.raw_file_position(), size);
                data.map_or_else(Body::Unreadable, |data| Body::InPlace(data.into()))
            }
            _ => without_data(&entry),
        };
        if visit(Member::new(&name, size, body)).is_break() {
            return Ok(());
        }
    }
    watch.check_end(archive.into_inner().source)
}

pub(super) fn read_stream(
    source: Cursor<'_>,
    compression: Compression,
    limits: &Limits,
    visit: Visit<'_, '_>,
) -> Result<(), Finding> {
    let inflater = Inflater::new(source, compression, limits)?;
    let meter = inflater.meter();
    let mut source = Cursor::over_stream(Box::new(inflater));
    let head = source.peek(Kind::HEAD)?;
    if !is_header(head) && head.iter().any(|&byte| byte != 0) {
        return Err(Finding::new(Code::UnknownFormat, "the compressed file holds something other than a tar bundle"));
    }
    let watch = Watch::new(limits);
    let mut archive = Archive::new(Watched { source, watch: &watch });
    let mut entries = archive.entries().map_err(damaged)?;
    while let Some(entry) = watch.next_file(&mut entries)? {
        meter.start_member();
        let (name, size, kind) = (entry.path_bytes().into_owned(), entry.size(), entry.header().entry_type());
        let otherwise = without_data(&entry);
        let mut data = Exact { source: entry, left: size, failure: None };
        let body = if has_data(kind) { Body::Passing(&mut data) } else { otherwise };
        if visit(Member::new(&name, size, body)).is_break() {
            return Ok(());
        }
        if kind == EntryType::GNUSparse {
            // Reading it would fill in its holes, which may be of any size. The crate skips what is stored.
            watch.to_skip.set(data.source.header().entry_size().map_err(damaged)?);
        } else {
            io::copy(&mut data, &mut io::sink()).map_err(damaged)?;
        }
    }
    watch.check_end(archive.into_inner().source)
}

fn has_data(kind: EntryType) -> bool {
    matches!(kind, EntryType::Regular | EntryType::Continuous)
}

fn without_data<'m, 'b>(entry: &Entry<'_, impl Read>) -> Body<'m, 'b> {
    match entry.link_name_bytes().filter(|_| entry.header().entry_type().is_hard_link()) {
        Some(target) => Body::SameAs(plain_name(&target).to_vec()),
        None => Body::Unreadable(not_a_file()),
    }
}

fn damaged(error: io::Error) -> Finding {
    Finding::from_io(&error, Code::BundleDamaged)
}

/// Watches what the `tar` crate reads: it buffers long-name records of any size, and takes a cut for the end.
struct Watch<'a> {
    limits: &'a Limits,
    /// Bytes read for the current member's headers, while they are being read.
    header_bytes: Cell<Option<usize>>,
    /// Bytes of the previous member that come first, and do not count.
    to_skip: Cell<u64>,
    ran_dry: Cell<bool>,
}

impl<'a> Watch<'a> {
    fn new(limits: &'a Limits) -> Watch<'a> {
        Watch { limits, header_bytes: Cell::new(None), to_skip: Cell::new(0), ran_dry: Cell::new(false) }
    }

    fn next_file<'e, R: Read>(&self, entries: &mut Entries<'e, R>) -> Result<Option<Entry<'e, R>>, Finding> {
        loop {
            self.header_bytes.set(Some(0));
            let entry = entries.next().transpose().map_err(damaged);
            self.header_bytes.set(None);
            match entry? {
                Some(entry)
                    if matches!(entry.header().entry_type(), EntryType::Directory | EntryType::XGlobalHeader) => {}
                other => return Ok(other),
            }
        }
    }

    /// A whole tar ends with zero blocks and nothing else. Reading them also reaches a compressor's checksum.
    fn check_end(&self, rest: impl Read) -> Result<(), Finding> {
        if self.ran_dry.get() {
            return Err(Finding::new(Code::BundleDamaged, "the tar ends without its end marker, so it was cut short"));
        }
        let mut rest = Cursor::over_stream(Box::new(rest));
        loop {
            let window = rest.peek(1)?;
            if window.iter().any(|&byte| byte != 0) {
                let message = "data follows the tar's end marker: a header was wiped, or two tars were joined";
                return Err(Finding::new(Code::BundleDamaged, message));
            }
            match window.len() {
                0 => return Ok(()),
                length => rest.advance(length),
            };
        }
    }
}

struct Watched<'w, R> {
    source: R,
    watch: &'w Watch<'w>,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(buffer)?;
        if read == 0 && !buffer.is_empty() {
            self.watch.ran_dry.set(true);
        }
        if let Some(so_far) = self.watch.header_bytes.get() {
            let skipped = self.watch.to_skip.get().min(read as u64);
            self.watch.to_skip.update(|left| left - skipped);
            let so_far = so_far + read - skipped as usize;
            self.watch.header_bytes.set(Some(so_far));
            self.watch.limits.check(Limit::HeaderBytes, so_far)?;
        }
        Ok(read)
    }
}

impl<R: Seek> Seek for Watched<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}

/// A member's data, which fails rather than ending early.
struct Exact<R> {
    source: R,
    left: u64,
    /// A decoder need not fail twice, but the member's reader and then the bundle's must both see it.
    failure: Option<Finding>,
}

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let failure = match self.failure.take().map_or_else(|| self.source.read(buffer).map_err(damaged), Err) {
            Ok(0) if self.left > 0 && !buffer.is_empty() => cut_short(),
            Ok(read) => {
                self.left = self.left.saturating_sub(read as u64);
                return Ok(read);
            }
            Err(failure) => failure,
        };
        Err(self.failure.insert(failure).clone().into())
    }
}
