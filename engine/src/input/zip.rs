//! ZIP archives: their entries in the order of the central directory, each inflated and checked as it is read.

use std::io::{self, Read};
use std::ops::ControlFlow;

use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipLocator};

use super::Blob;
use super::inflate::{Compression, Inflater};
use crate::limits::Limits;
use crate::report::{Code, Finding};

/// One record of the central directory.
pub(crate) struct Entry<'e> {
    pub(crate) name: &'e [u8],
    pub(crate) is_link: bool,
    /// Where its data lies, or why that cannot be read.
    pub(crate) location: Result<Location, Finding>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub(crate) offset: u64,
    pub(crate) compressed_size: u64,
    pub(crate) size: u64,
    compression: Compression,
    crc32: u32,
}

/// Calls `visit` for each entry, until it breaks.
pub(crate) fn for_each_entry(
    zip: &Blob<'_>,
    mut visit: impl FnMut(Entry<'_>) -> ControlFlow<()>,
) -> Result<(), Finding> {
    // A record with the longest name, extra field and comment fits.
    let mut buffer = vec![0; (zip.len() as usize).clamp(1 << 10, 200 << 10)];
    let archive =
        ZipLocator::new().locate_in_reader(zip, &mut buffer, zip.len()).map_err(|(_, error)| damaged(error))?;
    let mut records = archive.entries(&mut buffer);
    let mut count = 0;
    while let Some(record) = records.next_entry().map_err(damaged)? {
        count += 1;
        let path = record.file_path();
        let entry = Entry {
            name: path.as_ref(),
            is_link: record.mode().is_symlink(),
            location: locate(&archive, &record, zip.len()),
        };
        if visit(entry).is_break() {
            return Ok(());
        }
    }
    // Writers without ZIP64 let the 16-bit count wrap around.
    let declared = archive.entries_hint();
    if count != declared && count % (1 << 16) != declared {
        let message = format!("the zip directory declares {declared} entries, but has {count}");
        return Err(Finding::new(Code::BundleDamaged, message));
    }
    Ok(())
}

fn locate(archive: &ZipArchive<&Blob<'_>>, record: &ZipFileHeaderRecord<'_>, end: u64) -> Result<Location, Finding> {
    if record.flags().is_encrypted() {
        return Err(Finding::new(Code::UnknownFormat, "the zip entry is encrypted"));
    }
    let compression = match record.compression_method() {
        CompressionMethod::STORE => Compression::None,
        CompressionMethod::DEFLATE => Compression::Deflate,
        CompressionMethod::ZSTD => Compression::Zstd,
        other => {
            let message = format!("the zip entry is compressed with method {other}, expected stored, deflate or zstd");
            return Err(Finding::new(Code::UnknownFormat, message));
        }
    };
    let (offset, data_end) = archive.get_entry(record.wayfinder()).map_err(damaged)?.compressed_data_range();
    if data_end > end || data_end < offset {
        return Err(Finding::new(Code::BundleDamaged, "the zip entry runs past the end of the file"));
    }
    let size = record.uncompressed_size_hint();
    Ok(Location { offset, compressed_size: data_end - offset, size, compression, crc32: record.crc32() })
}

fn damaged(error: rawzip::Error) -> Finding {
    match error.kind() {
        rawzip::ErrorKind::IO(error) => Finding::from_io(error, Code::BundleDamaged),
        _ => Finding::new(Code::BundleDamaged, format!("cannot read the zip directory: {error}")),
    }
}

impl Location {
    /// Inflates `data`, the entry's own bytes. The last read fails unless size and checksum are as declared.
    pub(crate) fn open<'a>(&self, data: &'a Blob<'_>, limits: &'a Limits) -> io::Result<impl Read + use<'a>> {
        let inflater = Inflater::new(data.cursor(), self.compression, limits)?;
        Ok(Checked { inflater, declared: *self, crc32: flate2::Crc::new(), size: 0 })
    }
}

struct Checked<'a> {
    inflater: Inflater<'a>,
    declared: Location,
    crc32: flate2::Crc,
    size: u64,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inflater.read(buffer)?;
        self.crc32.update(&buffer[..read]);
        self.size += read as u64;
        let at_end = read == 0 && !buffer.is_empty();
        let fault = if self.size > self.declared.size || at_end && self.size < self.declared.size {
            format!("the zip entry does not have its declared {} bytes", self.declared.size)
        } else if at_end && self.crc32.sum() != self.declared.crc32 {
            format!("the zip entry has checksum {:08x}, expected {:08x}", self.crc32.sum(), self.declared.crc32)
        } else {
            return Ok(read);
        };
        Err(Finding::new(Code::BundleDamaged, fault).into())
    }
}
