//! How a run gets at bytes: whether it maps files, where it holds streams, and which files it
//! leaves alone.

use std::fmt;
use std::io::{self, Read, Write};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Access, Blob, CodePage, Cursor, open_regular};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Remedy};

/// Why a file is about to be opened. See [`VerifierBuilder::guard`](crate::VerifierBuilder::guard).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileUse {
    /// It is an input, or lies in a folder that is being searched.
    Search,
    /// A signature refers to it.
    SignedData,
}

/// Says whether a file may be opened for a purpose.
type MayOpen = dyn Fn(&Path, FileUse) -> bool + Send + Sync + RefUnwindSafe;

/// The caller's say in which files may be opened.
#[derive(Clone)]
pub(crate) struct Guard(pub(crate) Arc<MayOpen>);

impl fmt::Debug for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Guard")
    }
}

/// The settings for reading files and holding streams.
#[derive(Clone, Debug, Default)]
pub(crate) struct Storage {
    pub(crate) access: Access,
    /// The folder for unnamed temporary files, if the caller allows any.
    pub(crate) spool: Option<PathBuf>,
    /// That of legacy names in zip bundles, if the caller knows it.
    pub(crate) code_page: Option<CodePage>,
    pub(crate) guard: Option<Guard>,
}

impl Storage {
    /// Most containers are shorter, and never touch the spool.
    const LONGEST_UNSPOOLED: u64 = 4 << 20;

    pub(crate) fn may_open(&self, path: &Path, purpose: FileUse) -> bool {
        self.guard
            .as_ref()
            .is_none_or(|Guard(may_open)| may_open(path, purpose))
    }

    /// A file to be read in pieces, if the guard allows it.
    pub(crate) fn open(&self, path: &Path, purpose: FileUse) -> io::Result<Blob<'static>> {
        if !self.may_open(path, purpose) {
            return Err(io::Error::other(
                "it is one of the files that this run writes",
            ));
        }
        open_regular(path).map(|(file, metadata)| Blob::of_file(file, metadata.len()))
    }

    /// Keeps a stream for a format that must be read twice or out of order: in memory within the
    /// limit, or else in the spool.
    pub(crate) fn hold(
        &self,
        stream: &mut dyn Read,
        limits: &Limits,
    ) -> Result<Blob<'static>, Finding> {
        let Some(folder) = &self.spool else {
            return Blob::collect(stream, limits).map_err(|cause| {
                let is_too_long = cause == limits.exceeded(Limit::BufferedBytes);
                if is_too_long {
                    cause.with_remedy(Remedy::UseSpool)
                } else {
                    cause
                }
            });
        };
        let longest = limits
            .get(Limit::BufferedBytes)
            .min(Self::LONGEST_UNSPOOLED);
        let start = Blob::read_up_to(stream, longest)?;
        if start.len() <= longest {
            return Ok(start);
        }
        spool(start, stream, folder)
    }
}

/// Copies `start` and then the `rest` of a stream to an unnamed file in `folder`.
fn spool(start: Blob<'_>, rest: &mut dyn Read, folder: &Path) -> Result<Blob<'static>, Finding> {
    let cannot_spool = |error: io::Error| {
        let message = format!("cannot spool to {}: {error}", folder.display());
        Finding::new(Code::IoError, message)
    };
    let mut file = tempfile::tempfile_in(folder).map_err(cannot_spool)?;
    let mut whole = Cursor::over_stream(Box::new(start.reader().chain(rest)));
    while let length @ 1.. = whole.peek(1)?.len() {
        file.write_all(whole.advance(length))
            .map_err(cannot_spool)?;
    }
    Ok(Blob::of_file(file, whole.position()))
}
