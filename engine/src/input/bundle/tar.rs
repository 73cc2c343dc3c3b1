//! Tar bundles, in a file or in a stream.

use std::io::{self, Read};
use std::ops::ControlFlow;

use tar::{Archive, Entry, EntryType, Header};

use super::exact::ExactLength;
use super::member::plain_name;
use super::segments::Segments;
use super::sparse::PaxSparse;
use super::tar_monitor::TarMonitor;
use super::{BundleReader, Member, MemberBody, Visit, damaged};
use crate::input::expansion::ExpansionMeter;
use crate::input::{Blob, Cursor};
use crate::report::Finding;

pub(super) const BLOCK: usize = 512;

/// Whether `head` starts with a tar header. The oldest headers have no magic, so the checksum
/// decides.
pub(super) fn is_header(head: &[u8]) -> bool {
    let Some(block) = head.get(..BLOCK) else {
        return false;
    };
    let header = Header::from_byte_slice(block);
    if header.as_ustar().is_some() || header.as_gnu().is_some() {
        return true;
    }
    let mut recomputed = header.clone();
    recomputed.set_cksum();
    header.cksum().ok() == recomputed.cksum().ok()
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
    let monitor = TarMonitor::new(reader.limits);
    let mut archive = Archive::new(monitor.watch(bundle.reader()));
    let mut entries = archive.entries_with_seek().map_err(damaged)?;
    while let Some(mut entry) = monitor.next_file(&mut entries)? {
        let flow = match Layout::of(&mut entry)? {
            Layout::Whole => {
                let body = match segments.slice(entry.raw_file_position(), entry.size()) {
                    Ok(file) => MemberBody::InPlace(file),
                    Err(cause) => MemberBody::Unreadable(cause),
                };
                visit(Member::new(&entry.path_bytes(), entry.size(), body))
            }
            other => visit_irregular(other, &mut entry, reader, visit)?,
        };
        if flow.is_break() {
            return Ok(());
        }
    }
    archive.into_inner().check_end()
}

/// Reads a tar that passes once. `meter` is that of the decoder behind `source`.
pub(super) fn read_stream(
    source: Cursor<'_>,
    meter: &ExpansionMeter,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<(), Finding> {
    let monitor = TarMonitor::new(reader.limits);
    let mut archive = Archive::new(monitor.watch(source));
    let mut entries = archive.entries().map_err(damaged)?;
    while let Some(mut entry) = monitor.next_file(&mut entries)? {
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
                let start = monitor.position();
                if visit_irregular(other, &mut entry, reader, visit)?.is_break() {
                    return Ok(());
                }
                // Reading on would fill in holes, which may be of any size. The crate skips what is
                // stored.
                let consumed = monitor.position() - start;
                monitor.expect_skip(stored.saturating_sub(consumed));
            }
        }
    }
    archive.into_inner().check_end()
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
            EntryType::Link => match entry.link_name_bytes() {
                Some(target) => Layout::HardLink(plain_name(&target).to_vec()),
                None => Layout::NotAFile,
            },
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
            let real_name = sparse.name.as_ref().unwrap_or(&name);
            visit_filled(real_name, sparse.size, &mut filled)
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
