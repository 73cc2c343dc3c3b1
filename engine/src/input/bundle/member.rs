//! One file in a bundle, and the ways to get at its bytes.

use crate::input::{Blob, Content, Storage, zip};
use crate::limits::{Limit, Limits};
use crate::report::Finding;
use std::io::Read;

/// An entry of a bundle other than a folder.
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

/// `name` without the `./` that `tar -c .` puts before every name.
pub(super) fn plain_name(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"./").unwrap_or(name)
}

/// A member's bytes, or why there are none to read.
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
    /// The bytes as the bundle has them, perhaps mapped, which is quickest to read through.
    pub(super) data: Blob<'static>,
    /// The same, never mapped, so that a bundle among them can be mapped a stretch at a time.
    pub(super) unmapped: Blob<'static>,
    /// Set if they are the data of a zip entry.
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
        if let Some(entry) = &self.zipped {
            // As a stream, a long entry would be refused by a format that must hold it.
            let is_read_in_place =
                entry.is_stored() && entry.size > limits.get(Limit::BufferedBytes);
            if !is_read_in_place {
                return self.with_stream(limits, |stream| read(Content::Stream(stream)));
            }
            self.check_zip_entry(limits)?;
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

    /// The bytes for reading in any order. A compressed entry is inflated into memory or the spool.
    pub(crate) fn to_blob(
        &self,
        storage: &Storage,
        limits: &Limits,
    ) -> Result<Blob<'static>, Finding> {
        if let Some(entry) = &self.zipped {
            if !entry.is_stored() {
                return self.with_stream(limits, |stream| storage.hold(stream, limits))?;
            }
            self.check_zip_entry(limits)?;
        }
        Ok(self.unmapped.clone())
    }

    /// A zip entry's size and checksum are compared when it is read to its end.
    fn check_zip_entry(&self, limits: &Limits) -> Result<(), Finding> {
        let read_to_end = |stream: &mut dyn Read| Content::Stream(stream).cursor().drain(|_| {});
        Ok(self.with_stream(limits, read_to_end)??)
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
