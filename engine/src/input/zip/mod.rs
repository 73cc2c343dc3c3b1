//! ZIP archives: their entries in the order of the central directory.

mod data;
mod local_header;
use std::ops::ControlFlow;

use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipFileHeaderRecord, ZipLocator};

pub(crate) use self::data::Location;
use self::local_header::LocalHeader;
use super::Blob;
use super::expansion::ExpansionMeter;
use super::inflate::Compression;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// One record of the central directory.
pub(crate) struct Entry<'e> {
    pub(crate) name: &'e [u8],
    /// Whether a flag says that the name is in UTF-8.
    pub(crate) is_marked_utf8: bool,
    pub(crate) is_link: bool,
    pub(crate) is_encrypted: bool,
    /// Another name that an extra field gives it, and that some readers prefer.
    pub(crate) alias: Option<&'e [u8]>,
    pub(crate) has_several_aliases: bool,
    /// Where its data lies, or why that cannot be read.
    pub(crate) location: Result<Location, Finding>,
    /// The number of its compression method (APPNOTE section 4.4.5).
    pub(crate) method: u16,
    header_offset: u64,
}

impl Entry<'_> {
    /// Whether its local header has the same method and encryption. That tells an entry which is
    /// packed in an unknown way from one whose record is damaged.
    pub(crate) fn is_packed_as_declared(&self, zip: &Blob<'_>) -> bool {
        let mut bytes = [0; local_header::LENGTH];
        zip.read_exact_at(&mut bytes, self.header_offset).is_ok()
            && LocalHeader::split(&bytes).is_some_and(|(header, _)| {
                header.method() == self.method && header.is_encrypted() == self.is_encrypted
            })
    }
}

/// Whether a file that starts with `head` starts with a zip entry.
pub(crate) fn is_start(head: &[u8]) -> bool {
    head.starts_with(local_header::SIGNATURE)
}

/// Whether its first entry is a `mimetype`, as in ASiC and OpenDocument.
pub(crate) fn starts_as_package(head: &[u8]) -> bool {
    const NAME: &[u8] = b"mimetype";
    let Some((header, rest)) = LocalHeader::split(head) else {
        return false;
    };
    is_start(head) && header.name_length() == NAME.len() && rest.starts_with(NAME)
}

/// Whether it is one document with its parts, rather than a bundle of files.
pub(crate) fn is_package(zip: &Blob<'_>) -> bool {
    let mut has_mimetype = false;
    let mut has_metadata = false;
    for_each_name(zip, |name| {
        has_mimetype |= name == b"mimetype";
        has_metadata |= name.starts_with(b"META-INF/");
    });
    has_mimetype && has_metadata
}

/// Reads the directory alone, as far as it can be read.
pub(crate) fn for_each_name(zip: &Blob<'_>, mut visit: impl FnMut(&[u8])) {
    let mut buffer = directory_buffer(zip);
    let Ok(archive) = ZipLocator::new().locate_in_reader(zip, &mut buffer, zip.len()) else {
        return;
    };
    let mut records = archive.entries(&mut buffer);
    while let Ok(Some(record)) = records.next_entry() {
        visit(record.file_path().as_ref());
    }
}

/// A record with the longest name, extra field and comment fits.
fn directory_buffer(zip: &Blob<'_>) -> Vec<u8> {
    vec![0; (zip.len() as usize).clamp(1 << 10, 200 << 10)]
}

/// Entries must follow each other without overlap, and no gap may hide one from all but a streaming
/// reader.
pub(crate) fn check_tiling(
    zip: &Blob<'_>,
    locations: &mut [Location],
    directory: u64,
    limits: &Limits,
) -> Result<(), Finding> {
    locations.sort_unstable_by_key(|location| location.header_offset);
    let mut end = 0;
    let mut inflated = 0_u64;
    for location in &*locations {
        check_gap(end, location.header_offset)?;
        end = location.offset + location.compressed_size;
        inflated = inflated.saturating_add(location.size);
    }
    check_gap(end, directory)?;

    // Together the entries may expand no more than one member may.
    let allowed = zip.len().saturating_mul(limits.get(Limit::Expansion));
    if inflated > allowed.max(ExpansionMeter::FREE_FOR_A_MEMBER) {
        return Err(limits.exceeded(Limit::Expansion));
    }
    Ok(())
}

/// The space from one entry's `end` to what comes `next` may hold a data descriptor, but is too
/// short for a local header.
fn check_gap(end: u64, next: u64) -> Result<(), Finding> {
    let message = match next.checked_sub(end) {
        None => "entries of the zip overlap",
        Some(gap) if gap >= local_header::LENGTH as u64 => {
            "the zip has data that its directory does not list"
        }
        Some(_) => return Ok(()),
    };
    Err(Finding::new(Code::BundleDamaged, message))
}

/// Calls `visit` for each entry, until it breaks. Gives the offset of the directory.
pub(crate) fn for_each_entry(
    zip: &Blob<'_>,
    mut visit: impl FnMut(Entry<'_>) -> ControlFlow<()>,
) -> Result<u64, Finding> {
    let mut buffer = directory_buffer(zip);
    let archive = ZipLocator::new()
        .locate_in_reader(zip, &mut buffer, zip.len())
        .map_err(|(_, error)| damaged(error))?;
    let mut records = archive.entries(&mut buffer);
    let mut count = 0;
    while let Some(record) = records.next_entry().map_err(damaged)? {
        count += 1;
        let path = record.file_path();
        let mut aliases = unicode_paths(record.extra_fields(), path.as_ref());
        let entry = Entry {
            name: path.as_ref(),
            is_marked_utf8: record.flags().is_utf8(),
            is_link: record.mode().is_symlink(),
            is_encrypted: record.flags().is_encrypted(),
            alias: aliases.next(),
            has_several_aliases: aliases.next().is_some(),
            location: locate(&archive, &record, zip.len()),
            method: record.compression_method().as_u16(),
            header_offset: record.local_header_offset(),
        };
        if visit(entry).is_break() {
            return Ok(archive.directory_offset());
        }
    }
    // Writers without ZIP64 let the 16-bit count wrap around.
    let declared = archive.entries_hint();
    if count != declared && count % (1 << 16) != declared {
        let message = format!("the zip directory declares {declared} entries, but has {count}");
        return Err(Finding::new(Code::BundleDamaged, message));
    }
    Ok(archive.directory_offset())
}

/// Each Info-ZIP Unicode Path (APPNOTE 6.3.10, section 4.6.9) that differs from the name.
fn unicode_paths<'f>(fields: ExtraFields<'f>, name: &'f [u8]) -> impl Iterator<Item = &'f [u8]> {
    let paths = fields.filter(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH);
    // A version and a checksum come before the name.
    paths
        .filter_map(|(_, value)| value.get(5..))
        .filter(move |alias| !alias.is_empty() && *alias != name)
}

/// Finds the data of `record`, in a zip that is `end` bytes long.
fn locate(
    archive: &ZipArchive<&Blob<'_>>,
    record: &ZipFileHeaderRecord<'_>,
    end: u64,
) -> Result<Location, Finding> {
    if record.flags().is_encrypted() {
        return Err(Finding::new(
            Code::UnknownFormat,
            "the zip entry is encrypted",
        ));
    }
    let compression = match record.compression_method() {
        CompressionMethod::STORE => Compression::None,
        CompressionMethod::DEFLATE => Compression::Deflate,
        CompressionMethod::DEFLATE64 => Compression::Deflate64,
        CompressionMethod::BZIP2 => Compression::Bzip2,
        CompressionMethod::XZ => Compression::Xz,
        CompressionMethod::ZSTD => Compression::Zstd,
        other => {
            let message =
                format!("the zip entry is compressed with method {other}, which is not read");
            return Err(Finding::new(Code::UnknownFormat, message));
        }
    };
    let (offset, data_end) = archive
        .get_entry(record.wayfinder())
        .map_err(damaged)?
        .compressed_data_range();
    if data_end > end || data_end < offset {
        return Err(Finding::new(
            Code::BundleDamaged,
            "the zip entry runs past the end of the file",
        ));
    }
    let size = record.uncompressed_size_hint();
    Ok(Location {
        header_offset: record.local_header_offset(),
        offset,
        compressed_size: data_end - offset,
        size,
        compression,
        crc32: record.crc32(),
    })
}

fn damaged(error: rawzip::Error) -> Finding {
    match error.kind() {
        rawzip::ErrorKind::IO(error) => Finding::from_io(error, Code::BundleDamaged),
        _ => Finding::new(
            Code::BundleDamaged,
            format!("cannot read the zip directory: {error}"),
        ),
    }
}
