//! Tar bundles, with the checks that the `tar` crate leaves to its caller.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use tar::{Archive, Entries, Entry, EntryType, Header};

use super::member::{ExactLength, plain_name};
use super::segments::Segments;
use super::sparse::PaxSparse;
use super::{BundleReader, Member, MemberBody, Visit, damaged};
use crate::input::expansion::ExpansionMeter;
use crate::input::{Blob, Cursor};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

pub(super) const BLOCK: usize = 512;

/// Whether `head` starts with a tar header. The oldest headers have no magic, so the checksum decides.
pub(super) fn is_header(head: &[u8]) -> bool {
    head.get(..BLOCK)
        .map(Header::from_byte_slice)
        .is_some_and(|header| {
            let mut recomputed = header.clone();
            recomputed.set_cksum();
            header.as_ustar().is_some()
                || header.as_gnu().is_some()
                || header.cksum().ok() == recomputed.cksum().ok()
        })
}

/// Whether an inflated stream is a tar. One with no member is a few blocks of zeros.
pub(super) fn is_start(inflated: &mut Cursor<'_>) -> io::Result<bool> {
    let head = inflated.peek(BLOCK)?;
    if head.len() < BLOCK || head.iter().any(|&byte| byte != 0) {
        return Ok(is_header(head));
    }
    let window = inflated.peek(Cursor::WINDOW)?;
    Ok(window.len() < Cursor::WINDOW && window.iter().all(|&byte| byte == 0))
}

/// Reads only the headers. Each member that has no holes is handed over as a slice of the file.
pub(super) fn read_in_place(
    bundle: &Blob<'static>,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<(), Finding> {
    let mut segments = Segments::new(bundle, reader.storage.access);
    let watch = Watch::new(reader.limits);
    let mut archive = Archive::new(Watched {
        source: bundle.reader(),
        watch: &watch,
    });
    let mut entries = archive.entries_with_seek().map_err(damaged)?;
    while let Some(mut entry) = watch.next_file(&mut entries)? {
        let flow = match Layout::of(&mut entry)? {
            Layout::Whole => {
                let data = segments.slice(entry.raw_file_position(), entry.size());
                visit(Member::new(
                    &entry.path_bytes(),
                    entry.size(),
                    data.map_or_else(MemberBody::Unreadable, MemberBody::InPlace),
                ))
            }
            other => visit_irregular(other, &mut entry, reader, visit)?,
        };
        if flow.is_break() {
            return Ok(());
        }
    }
    watch.check_end(archive.into_inner().source)
}

/// `meter` is that of the decoder behind `source`.
pub(super) fn read_stream(
    source: Cursor<'_>,
    meter: &ExpansionMeter,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<(), Finding> {
    let watch = Watch::new(reader.limits);
    let mut archive = Archive::new(Watched {
        source,
        watch: &watch,
    });
    let mut entries = archive.entries().map_err(damaged)?;
    while let Some(mut entry) = watch.next_file(&mut entries)? {
        meter.restart();
        match Layout::of(&mut entry)? {
            Layout::Whole => {
                let name = entry.path_bytes().into_owned();
                let size = entry.size();
                let mut data = ExactLength::new(entry, size);
                if visit(Member::new(&name, size, MemberBody::Streamed(&mut data))).is_break() {
                    return Ok(());
                }
                data.skip_rest()?;
            }
            other => {
                let stored = stored_size(&entry)?;
                let start = watch.position.get();
                if visit_irregular(other, &mut entry, reader, visit)?.is_break() {
                    return Ok(());
                }
                // Reading on would fill in holes, which may be of any size. The crate skips what is stored.
                watch
                    .to_skip
                    .set(stored.saturating_sub(watch.position.get() - start));
            }
        }
    }
    watch.check_end(archive.into_inner().source)
}

/// How a member's bytes are stored.
enum Layout {
    Whole,
    /// With holes, which the `tar` crate fills in.
    GnuSparse,
    PaxSparse(PaxSparse),
    HardLink(Vec<u8>),
    NotAFile,
}

impl Layout {
    fn of(entry: &mut Entry<'_, impl Read>) -> Result<Layout, Finding> {
        Ok(match entry.header().entry_type() {
            EntryType::Regular | EntryType::Continuous => {
                PaxSparse::of(entry)?.map_or(Layout::Whole, Layout::PaxSparse)
            }
            EntryType::GNUSparse => Layout::GnuSparse,
            EntryType::Link => {
                let target = entry.link_name_bytes();
                target.map_or(Layout::NotAFile, |target| {
                    Layout::HardLink(plain_name(&target).to_vec())
                })
            }
            _ => Layout::NotAFile,
        })
    }
}

/// Visits a member that does not lie in the tar as it is.
fn visit_irregular(
    layout: Layout,
    entry: &mut Entry<'_, impl Read>,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<ControlFlow<()>, Finding> {
    let name = entry.path_bytes().into_owned();
    let size = entry.size();
    // Holes count as expansion.
    let meter = ExpansionMeter::of_member(Some(&reader.meter));
    meter.add_compressed(stored_size(entry)?);
    let mut visit_filled = |name: &[u8], size: u64, filled: &mut dyn Read| {
        let mut data = ExactLength::new(meter.output(filled, reader.limits), size);
        visit(Member::new(name, size, MemberBody::Streamed(&mut data)))
    };
    Ok(match layout {
        Layout::GnuSparse => visit_filled(&name, size, entry),
        Layout::PaxSparse(sparse) => {
            let mut filled = sparse.fill(entry, reader.limits)?;
            visit_filled(
                sparse.name.as_ref().unwrap_or(&name),
                sparse.size,
                &mut filled,
            )
        }
        Layout::HardLink(target) => visit(Member::new(&name, size, MemberBody::HardLink(target))),
        Layout::Whole | Layout::NotAFile => visit(Member::new(&name, size, MemberBody::NotAFile)),
    })
}

/// For an old GNU sparse member, the crate's own size includes the holes.
fn stored_size(entry: &Entry<'_, impl Read>) -> Result<u64, Finding> {
    let header = entry.header();
    if header.entry_type().is_gnu_sparse() {
        header.entry_size().map_err(damaged)
    } else {
        Ok(entry.size())
    }
}

/// Watches what the `tar` crate reads: it buffers long-name records of any size, and takes a cut for the end.
struct Watch<'a> {
    limits: &'a Limits,
    /// Bytes read for the current member's headers, while they are being read.
    header_bytes: Cell<Option<usize>>,
    /// Bytes of the previous member that come first, and do not count.
    to_skip: Cell<u64>,
    /// How many bytes have been read.
    position: Cell<u64>,
    ran_dry: Cell<bool>,
}

impl<'a> Watch<'a> {
    fn new(limits: &'a Limits) -> Watch<'a> {
        Watch {
            limits,
            header_bytes: Cell::new(None),
            to_skip: Cell::new(0),
            position: Cell::new(0),
            ran_dry: Cell::new(false),
        }
    }

    fn next_file<'e, R: Read>(
        &self,
        entries: &mut Entries<'e, R>,
    ) -> Result<Option<Entry<'e, R>>, Finding> {
        loop {
            self.header_bytes.set(Some(0));
            let entry = entries.next().transpose().map_err(damaged);
            self.header_bytes.set(None);
            match entry? {
                Some(entry)
                    if matches!(
                        entry.header().entry_type(),
                        EntryType::Directory | EntryType::XGlobalHeader
                    ) => {}
                other => return Ok(other),
            }
        }
    }

    /// A whole tar ends with zero blocks and nothing else. Reading them also reaches a compressor's checksum.
    fn check_end(&self, rest: impl Read) -> Result<(), Finding> {
        if self.ran_dry.get() {
            return Err(Finding::new(
                Code::BundleDamaged,
                "the tar ends without its end marker, so it was cut short",
            ));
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
        self.watch
            .position
            .update(|position| position + read as u64);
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
