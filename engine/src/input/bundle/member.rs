//! One file in a bundle, and the ways to get at its bytes.

use std::io::{self, Read};

use super::{cut_short, damaged};
use crate::input::{Blob, Content, Storage, zip};
use crate::limits::{Limit, Limits};
use crate::report::Finding;

pub(crate) struct Member<'m> {
    /// `None` for the content of a lone compressed file, which has no name of its own.
    pub(crate) name: Option<Vec<u8>>,
    pub(crate) size: Option<u64>,
    pub(crate) body: MemberBody<'m>,
}

impl<'m> Member<'m> {
    pub(super) fn new(name: &[u8], size: u64, body: MemberBody<'m>) -> Member<'m> {
        Member {
            name: Some(plain_name(name).to_vec()),
            size: Some(size),
            body,
        }
    }
}

pub(super) fn plain_name(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"./").unwrap_or(name)
}

pub(crate) enum MemberBody<'m> {
    /// It can be read later, on any thread.
    InPlace(Rereadable),
    /// It must be read now, before the next member.
    Streamed(&'m mut dyn Read),
    /// A hard link to the earlier member of this name.
    HardLink(Vec<u8>),
    /// A symbolic link or a device.
    NotAFile,
    Encrypted,
    Unreadable(Finding),
}

/// Bytes that can be read again, and may have to be inflated each time.
#[derive(Clone)]
pub(crate) struct Rereadable {
    /// The same bytes twice: perhaps mapped, which is quickest to read through, and never mapped, so that a
    /// bundle among them can be mapped a stretch at a time.
    pub(super) data: Blob<'static>,
    pub(super) unmapped: Blob<'static>,
    pub(super) zipped: Option<zip::Location>,
}

impl Rereadable {
    /// The bytes, if they lie there just as they are.
    pub(crate) fn as_plain(&self) -> Option<&Blob<'static>> {
        self.zipped.is_none().then_some(&self.unmapped)
    }

    /// Gives them as a blob where that costs no copy.
    pub(crate) fn with_content<T>(
        &self,
        limits: &Limits,
        read: impl FnOnce(Content<'_>) -> T,
    ) -> Result<T, Finding> {
        match &self.zipped {
            // As a stream it would be refused by a format that must hold it.
            Some(entry) if entry.is_stored() && entry.size > limits.get(Limit::BufferedBytes) => {
                self.check(limits)?
            }
            Some(_) => return self.with_stream(limits, |stream| read(Content::Stream(stream))),
            None => {}
        }
        let result = read(Content::Blob(self.data.clone()));
        self.data.check()?;
        Ok(result)
    }

    /// Reads no more than `read` asks for.
    pub(crate) fn with_stream<T>(
        &self,
        limits: &Limits,
        read: impl FnOnce(&mut dyn Read) -> T,
    ) -> Result<T, Finding> {
        let result = match &self.zipped {
            Some(entry) => read(&mut entry.open(&self.data, limits)?),
            None => read(&mut self.unmapped.reader()),
        };
        self.data.check()?;
        Ok(result)
    }

    pub(crate) fn to_blob(
        &self,
        storage: &Storage,
        limits: &Limits,
    ) -> Result<Blob<'static>, Finding> {
        match &self.zipped {
            Some(entry) if entry.is_stored() => self.check(limits).map(|()| self.unmapped.clone()),
            Some(_) => self.with_stream(limits, |stream| storage.hold(stream, limits))?,
            None => Ok(self.unmapped.clone()),
        }
    }

    /// A zip entry's size and checksum are compared when it is read to its end.
    fn check(&self, limits: &Limits) -> Result<(), Finding> {
        Ok(self.with_stream(limits, |stream| {
            Content::Stream(stream).cursor().drain(|_| {})
        })??)
    }
}

impl From<Blob<'static>> for Rereadable {
    fn from(data: Blob<'static>) -> Rereadable {
        Rereadable {
            unmapped: data.clone(),
            data,
            zipped: None,
        }
    }
}

/// A passing member's data, which fails rather than ending early.
pub(super) struct ExactLength<R> {
    source: R,
    left: u64,
    /// A decoder need not fail twice, but the member's reader and then the bundle's must both see it.
    failure: Option<Finding>,
}

impl<R: Read> ExactLength<R> {
    pub(super) fn new(source: R, size: u64) -> ExactLength<R> {
        ExactLength {
            source,
            left: size,
            failure: None,
        }
    }

    /// Reads what the visitor left, to get to the next member.
    pub(super) fn skip_rest(&mut self) -> Result<(), Finding> {
        io::copy(self, &mut io::sink()).map(drop).map_err(damaged)
    }
}

impl<R: Read> Read for ExactLength<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let failure = match self
            .failure
            .take()
            .map_or_else(|| self.source.read(buffer).map_err(damaged), Err)
        {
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
