//! The data of one zip entry: where it lies, and reading it with its size and checksum checked.

use std::io::{self, Read};

use rawzip::ReaderAt;
use rawzip::extra_fields::ExtraFields;

use super::local_header::{self, LocalHeader};
use super::{Entry, unicode_paths};
use crate::input::Blob;
use crate::input::expansion::ExpansionMeter;
use crate::input::inflate::{Compression, inflate};
use crate::limits::Limits;
use crate::report::{Code, Finding};

/// Where an entry's data lies in the zip, and what the directory declares about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub(crate) header_offset: u64,
    pub(crate) offset: u64,
    pub(crate) compressed_size: u64,
    pub(crate) size: u64,
    pub(super) compression: Compression,
    pub(super) crc32: u32,
}

impl Location {
    pub(crate) fn is_stored(&self) -> bool {
        self.compression == Compression::None
    }

    /// Whether its method is one that only bundles may use. Signing software could not open such a
    /// container.
    pub(crate) fn is_for_bundles_only(&self) -> bool {
        matches!(
            self.compression,
            Compression::Deflate64 | Compression::Bzip2 | Compression::Xz
        )
    }

    /// A streaming reader goes by the local header, so that must agree with the directory.
    pub(crate) fn check_local_header(
        &self,
        zip: &Blob<'_>,
        entry: &Entry<'_>,
    ) -> Result<(), Finding> {
        let length = self.offset.saturating_sub(self.header_offset) as usize;
        let mut header = vec![0; length.max(local_header::LENGTH)];
        zip.read_exact_at(&mut header, self.header_offset)
            .map_err(|error| Finding::from_io(&error, Code::BundleDamaged))?;
        if !self.agrees_with(&header, entry) {
            let message = "its local header disagrees with the zip directory";
            return Err(Finding::new(Code::BundleDamaged, message));
        }
        Ok(())
    }

    fn agrees_with(&self, local_header: &[u8], entry: &Entry<'_>) -> bool {
        let name = entry.name;
        let Some((header, rest)) = LocalHeader::split(local_header) else {
            return false;
        };
        let Some(extra_field) = rest.strip_prefix(name) else {
            return false;
        };
        let size = header.compressed_size();
        header.is_stored() == self.is_stored()
            && size.is_none_or(|size| size == self.compressed_size)
            && header.name_length() == name.len()
            && unicode_paths(ExtraFields::new(extra_field), name)
                .all(|alias| Some(alias) == entry.alias)
    }

    /// As [`Self::open`], into memory. The caller has allowed for the declared size, and no more is
    /// read.
    pub(crate) fn load(&self, data: &Blob<'_>, limits: &Limits) -> io::Result<Vec<u8>> {
        // One byte more lets the last read, which does the checking, find room without growing the
        // vector.
        let mut bytes = vec![0; self.size as usize + 1];
        let mut reader = self.open(data, limits)?;
        let mut filled = 0;
        while let read @ 1.. = reader.read(&mut bytes[filled..])? {
            filled += read;
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// Inflates `data`, the entry's own bytes. The last read fails unless size and checksum are as
    /// declared.
    pub(crate) fn open<'a>(
        &self,
        data: &'a Blob<'_>,
        limits: &'a Limits,
    ) -> io::Result<impl Read + use<'a>> {
        let meter = ExpansionMeter::of_member(None);
        let inflater = inflate(data.cursor(), self.compression, &meter, limits)?;
        Ok(EntryReader {
            inflater,
            meter,
            declared: *self,
            crc32: flate2::Crc::new(),
            size: 0,
        })
    }
}

/// Inflates an entry, and compares what comes out with what was declared.
struct EntryReader<R> {
    inflater: R,
    meter: ExpansionMeter,
    declared: Location,
    crc32: flate2::Crc,
    size: u64,
}

impl<R> EntryReader<R> {
    /// What is wrong with the data so far, if anything.
    fn fault(&self, is_at_end: bool) -> Option<String> {
        let Location {
            size,
            compressed_size,
            crc32,
            ..
        } = self.declared;
        if self.size > size || (is_at_end && self.size < size) {
            return Some(format!(
                "the zip entry does not have its declared {size} bytes"
            ));
        }
        if !is_at_end {
            return None;
        }
        if self.meter.compressed() < compressed_size {
            return Some("the zip entry has bytes after the end of its compressed data".to_owned());
        }
        let found = self.crc32.sum();
        (found != crc32)
            .then(|| format!("the zip entry has checksum {found:08x}, expected {crc32:08x}"))
    }
}

impl<R: Read> Read for EntryReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inflater.read(buffer)?;
        self.crc32.update(&buffer[..read]);
        self.size += read as u64;
        let is_at_end = read == 0 && !buffer.is_empty();
        match self.fault(is_at_end) {
            Some(fault) => Err(Finding::new(Code::BundleDamaged, fault).into()),
            None => Ok(read),
        }
    }
}
