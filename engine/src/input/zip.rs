//! ZIP archives: their entries in the order of the central directory, each inflated and checked as it is read.

use std::io::{self, Read};
use std::ops::ControlFlow;

use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipFileHeaderRecord, ZipLocator};

use super::Blob;
use super::expansion::ExpansionMeter;
use super::inflate::{Compression, inflate};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// One record of the central directory.
pub(crate) struct Entry<'e> {
    pub(crate) name: &'e [u8],
    pub(crate) is_link: bool,
    pub(crate) is_encrypted: bool,
    /// Another name that an extra field gives it, and that some readers prefer.
    pub(crate) alias: Option<&'e [u8]>,
    /// Where its data lies, or why that cannot be read.
    pub(crate) location: Result<Location, Finding>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub(crate) header_offset: u64,
    pub(crate) offset: u64,
    pub(crate) compressed_size: u64,
    pub(crate) size: u64,
    compression: Compression,
    crc32: u32,
}

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const LOCAL_HEADER_LENGTH: usize = 30;

pub(crate) fn is_start(head: &[u8]) -> bool {
    head.starts_with(LOCAL_HEADER)
}

/// Whether its first entry is a `mimetype`, as in ASiC and OpenDocument.
pub(crate) fn starts_as_package(head: &[u8]) -> bool {
    is_start(head)
        && head.get(26..28) == Some(&[8, 0])
        && head[LOCAL_HEADER_LENGTH.min(head.len())..].starts_with(b"mimetype")
}

/// Whether it is one document with its parts, rather than a bundle of files.
pub(crate) fn is_package(zip: &Blob<'_>) -> bool {
    let (mut has_mimetype, mut has_metadata) = (false, false);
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

/// Entries must follow each other without overlap, and no gap may hide one from all but a streaming reader.
pub(crate) fn check_tiling(
    zip: &Blob<'_>,
    locations: &mut [Location],
    directory: u64,
    limits: &Limits,
) -> Result<(), Finding> {
    locations.sort_unstable_by_key(|location| location.header_offset);
    let ends = [0].into_iter().chain(
        locations
            .iter()
            .map(|location| location.offset + location.compressed_size),
    );
    for (end, next) in ends.zip(
        locations
            .iter()
            .map(|location| location.header_offset)
            .chain([directory]),
    ) {
        let gap = next
            .checked_sub(end)
            .ok_or_else(|| Finding::new(Code::BundleDamaged, "entries of the zip overlap"))?;
        // A data descriptor is shorter.
        if gap >= LOCAL_HEADER_LENGTH as u64 {
            return Err(Finding::new(
                Code::BundleDamaged,
                "the zip has data that its directory does not list",
            ));
        }
    }
    let inflated = locations
        .iter()
        .fold(0_u64, |sum, location| sum.saturating_add(location.size));
    if inflated > ExpansionMeter::FREE_FOR_A_MEMBER
        && inflated > zip.len().saturating_mul(limits.get(Limit::Expansion))
    {
        return Err(limits.exceeded(Limit::Expansion));
    }
    Ok(())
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
        let entry = Entry {
            name: path.as_ref(),
            is_link: record.mode().is_symlink(),
            is_encrypted: record.flags().is_encrypted(),
            alias: alias(record.extra_fields(), path.as_ref()),
            location: locate(&archive, &record, zip.len()),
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

/// The Info-ZIP Unicode Path (APPNOTE 6.3.10, section 4.6.9), if it differs from the name.
fn alias<'f>(fields: ExtraFields<'f>, name: &[u8]) -> Option<&'f [u8]> {
    let paths = fields.filter(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH);
    // A version and a checksum come before the name.
    paths
        .filter_map(|(_, value)| value.get(5..))
        .find(|alias| !alias.is_empty() && *alias != name)
}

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

impl Location {
    pub(crate) fn is_stored(&self) -> bool {
        self.compression == Compression::None
    }

    /// Whether its method is one that only bundles may use. Signing software could not open such a container.
    pub(crate) fn is_for_bundles_only(&self) -> bool {
        matches!(
            self.compression,
            Compression::Deflate64 | Compression::Bzip2 | Compression::Xz
        )
    }

    /// A streaming reader goes by the local header, so that must agree with the directory.
    pub(crate) fn check_local_header(&self, zip: &Blob<'_>, name: &[u8]) -> Result<(), Finding> {
        const HAS_DESCRIPTOR: u8 = 1 << 3;
        let mut header = vec![
            0;
            (self.offset.saturating_sub(self.header_offset) as usize)
                .max(LOCAL_HEADER_LENGTH)
        ];
        zip.read_exact_at(&mut header, self.header_offset)
            .map_err(|error| Finding::from_io(&error, Code::BundleDamaged))?;
        let number = |at: usize, length: usize| {
            header[at..at + length]
                .iter()
                .rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let has_size = header[6] & HAS_DESCRIPTOR == 0 && number(18, 4) != u64::from(u32::MAX);
        let agrees = (number(8, 2) == 0) == self.is_stored()
            && (!has_size || number(18, 4) == self.compressed_size)
            && number(26, 2) == name.len() as u64
            && header[LOCAL_HEADER_LENGTH..]
                .strip_prefix(name)
                .is_some_and(|extra| alias(ExtraFields::new(extra), name).is_none());
        if agrees {
            Ok(())
        } else {
            Err(Finding::new(
                Code::BundleDamaged,
                "its local header disagrees with the zip directory",
            ))
        }
    }

    /// As [`Self::open`], into memory. The caller has allowed for the declared size, and no more is read.
    pub(crate) fn load(&self, data: &Blob<'_>, limits: &Limits) -> io::Result<Vec<u8>> {
        // One byte more lets the last read, which does the checking, find room without growing the vector.
        let mut bytes = vec![0; self.size as usize + 1];
        let (mut reader, mut filled) = (self.open(data, limits)?, 0);
        while let read @ 1.. = reader.read(&mut bytes[filled..])? {
            filled += read;
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// Inflates `data`, the entry's own bytes. The last read fails unless size and checksum are as declared.
    pub(crate) fn open<'a>(
        &self,
        data: &'a Blob<'_>,
        limits: &'a Limits,
    ) -> io::Result<impl Read + use<'a>> {
        let meter = ExpansionMeter::of_member(None);
        let inflater = inflate(data.cursor(), self.compression, &meter, limits)?;
        Ok(Checked {
            inflater,
            meter,
            declared: *self,
            crc32: flate2::Crc::new(),
            size: 0,
        })
    }
}

struct Checked<R> {
    inflater: R,
    meter: ExpansionMeter,
    declared: Location,
    crc32: flate2::Crc,
    size: u64,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inflater.read(buffer)?;
        self.crc32.update(&buffer[..read]);
        self.size += read as u64;
        let at_end = read == 0 && !buffer.is_empty();
        let fault = if self.size > self.declared.size || at_end && self.size < self.declared.size {
            format!(
                "the zip entry does not have its declared {} bytes",
                self.declared.size
            )
        } else if at_end && self.meter.compressed() < self.declared.compressed_size {
            "the zip entry has bytes after the end of its compressed data".to_owned()
        } else if at_end && self.crc32.sum() != self.declared.crc32 {
            format!(
                "the zip entry has checksum {:08x}, expected {:08x}",
                self.crc32.sum(),
                self.declared.crc32
            )
        } else {
            return Ok(read);
        };
        Err(Finding::new(Code::BundleDamaged, fault).into())
    }
}
