//! A run of bytes that can be read in any order, wherever it is kept.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use super::mapping::Mapping;
use super::{Access, Cursor, file};
use crate::limits::{Limit, Limits};
use crate::report::Finding;

/// Bytes in memory, in a mapping or in a file. Clones and slices share the storage.
#[derive(Clone)]
pub(crate) struct Blob<'a> {
    store: Store<'a>,
    range: Range<u64>,
}

/// Where a blob's bytes are kept.
#[derive(Clone)]
enum Store<'a> {
    Borrowed(&'a [u8]),
    Owned(Arc<Vec<u8>>),
    Mapped(Arc<Mapping>),
    File(Arc<File>),
}

impl<'a> Blob<'a> {
    /// A file up to this length is read with one call, and is still in the cache when it is hashed.
    const READ_WHOLE: u64 = 256 << 10;
    /// Below this length, copying a file window by window costs less than mapping it.
    const WORTH_MAPPING: u64 = 4 << 20;

    pub(crate) fn borrowed(bytes: &'a [u8]) -> Blob<'a> {
        Blob {
            range: 0..bytes.len() as u64,
            store: Store::Borrowed(bytes),
        }
    }

    pub(crate) fn owned(bytes: Vec<u8>) -> Blob<'a> {
        Blob {
            range: 0..bytes.len() as u64,
            store: Store::Owned(Arc::new(bytes)),
        }
    }

    /// Reads a whole stream into memory, within the limit.
    pub(crate) fn collect(stream: &mut dyn Read, limits: &Limits) -> Result<Blob<'a>, Finding> {
        let most = limits.get(Limit::BufferedBytes);
        let blob = Blob::read_up_to(stream, most)?;
        if blob.len() > most {
            return Err(limits.exceeded(Limit::BufferedBytes));
        }
        Ok(blob)
    }

    /// The stream, or if it is longer than `most` bytes, that many and one more.
    pub(super) fn read_up_to(stream: &mut dyn Read, most: u64) -> io::Result<Blob<'a>> {
        const FIRST_STEP: usize = 64 << 10;
        const SHORT: usize = 1 << 20;
        const LONG_STEP: usize = 64 << 20;
        let mut stream = stream.take(most.saturating_add(1));
        let mut bytes = Vec::new();
        loop {
            // Growing copies, and the allocator keeps the old block for a while. So a long stream
            // gets all its room at once, which costs nothing until it is written to.
            let least = if bytes.len() < SHORT {
                FIRST_STEP
            } else {
                LONG_STEP
            };
            let step = stream.limit().min(bytes.len().max(least) as u64);
            bytes.try_reserve_exact(step as usize)?;
            let read = (&mut stream).take(step).read_to_end(&mut bytes)?;
            if read < step as usize || step == 0 {
                return Ok(Blob::owned(bytes));
            }
        }
    }

    /// A file that is read only where it is asked for.
    pub(crate) fn of_file(file: File, length: u64) -> Blob<'a> {
        Blob {
            range: 0..length,
            store: Store::File(Arc::new(file)),
        }
    }

    /// A file that is about to be read whole, in the quickest way for its length.
    pub(crate) fn load(
        mut file: File,
        length: u64,
        access: Access,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<Blob<'a>> {
        if length > Self::READ_WHOLE {
            let access = if length < Self::WORTH_MAPPING {
                Access::Read
            } else {
                access
            };
            return Ok(Blob::of_file(file, length).with_access(access));
        }
        let length = length as usize;
        if buffer.len() < length {
            buffer.resize(length, 0);
        }
        match file.read_exact(&mut buffer[..length]) {
            Ok(()) => Ok(Blob::borrowed(&buffer[..length])),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(file::shrank()),
            Err(error) => Err(error),
        }
    }

    /// The same bytes through a mapping, if that is wanted and the file system allows it.
    pub(crate) fn with_access(self, access: Access) -> Blob<'a> {
        let (Store::File(file), Access::Map) = (&self.store, access) else {
            return self;
        };
        match Mapping::new(file, self.range.clone()) {
            Ok(mapping) => Blob {
                range: 0..self.len(),
                store: Store::Mapped(Arc::new(mapping)),
            },
            Err(error) => {
                tracing::debug!(%error, "reading a file that cannot be mapped");
                self
            }
        }
    }

    pub(crate) fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The `length` bytes at `offset`, if they are all there.
    pub(crate) fn slice(&self, offset: u64, length: u64) -> Option<Blob<'a>> {
        let end = offset
            .checked_add(length)
            .filter(|&end| end <= self.len())?;
        Some(Blob {
            store: self.store.clone(),
            range: self.range.start + offset..self.range.start + end,
        })
    }

    /// The same bytes where [`Self::bytes`] can lend them all: as they are if in memory or mapped,
    /// or else read in.
    pub(crate) fn in_one_piece(&self, limits: &Limits) -> Result<Blob<'a>, Finding> {
        if self.in_memory().is_some() {
            return Ok(self.clone());
        }
        if self.len() > limits.get(Limit::BufferedBytes) {
            return Err(limits.exceeded(Limit::BufferedBytes));
        }
        Blob::collect(&mut self.reader(), limits)
    }

    /// Empty unless it is [in one piece](Self::in_one_piece).
    pub(crate) fn bytes(&self) -> &[u8] {
        self.in_memory().unwrap_or_default()
    }

    fn in_memory(&self) -> Option<&[u8]> {
        let all = match &self.store {
            Store::Borrowed(bytes) => bytes,
            Store::Owned(bytes) => &bytes[..],
            Store::Mapped(mapping) => mapping.bytes(),
            Store::File(_) => return None,
        };
        Some(&all[self.range.start as usize..self.range.end as usize])
    }

    /// Fails if its storage was lost while it was mapped. Whatever was made of its bytes is then
    /// void.
    pub(crate) fn check(&self) -> io::Result<()> {
        match &self.store {
            Store::Mapped(mapping) => mapping.check(self.bytes()),
            _ => Ok(()),
        }
    }

    /// Reads it front to back, with no copy unless it is in a file.
    pub(crate) fn cursor(&self) -> Cursor<'_> {
        match &self.store {
            Store::Borrowed(_) | Store::Owned(_) => Cursor::over_memory(self.bytes(), None),
            Store::Mapped(mapping) => Cursor::over_memory(self.bytes(), Some(mapping)),
            Store::File(_) => Cursor::over_stream(Box::new(self.reader())),
        }
    }

    /// A reader that copies. Going through a long mapping is a job for [`Self::cursor`], which
    /// releases pages.
    pub(crate) fn reader(&self) -> BlobReader<'a> {
        BlobReader {
            blob: self.clone(),
            position: 0,
        }
    }
}

impl rawzip::ReaderAt for Blob<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let length = self.len().saturating_sub(offset).min(buffer.len() as u64) as usize;
        if length == 0 {
            return Ok(0);
        }
        let buffer = &mut buffer[..length];
        if let Store::File(file) = &self.store {
            return match file::read_at(file, buffer, self.range.start + offset)? {
                0 => Err(file::shrank()),
                read => Ok(read),
            };
        }
        buffer.copy_from_slice(&self.bytes()[offset as usize..][..length]);
        self.check()?;
        Ok(length)
    }
}

/// A blob with a position of its own.
pub(crate) struct BlobReader<'a> {
    blob: Blob<'a>,
    position: u64,
}

impl Read for BlobReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = rawzip::ReaderAt::read_at(&self.blob, buffer, self.position)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for BlobReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.blob.len().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
