//! Where bytes come from: memory, files, mappings, streams and bundles.

mod blob;
pub(crate) mod bundle;
#[cfg(unix)]
mod bus_error;
mod code_page;
mod cursor;
mod expansion;
mod file;
mod inflate;
mod mapping;
mod name;
mod read_ahead;
mod storage;
pub(crate) mod zip;

use std::io::Read;

pub(crate) use self::blob::Blob;
pub use self::code_page::CodePage;
pub(crate) use self::cursor::Cursor;
pub(crate) use self::file::{Access, open_regular, open_regular_or_pipe};
pub(crate) use self::name::{display_name, display_path};
pub(crate) use self::read_ahead::ReadAhead;
pub use self::storage::FileUse;
pub(crate) use self::storage::{Guard, Storage};

/// The bytes of one container or bundle.
pub(crate) enum Content<'a> {
    /// Bytes that can be read in any order, and again.
    Blob(Blob<'a>),
    /// Bytes that pass once.
    Stream(&'a mut dyn Read),
}

impl Content<'_> {
    pub(crate) fn cursor(&mut self) -> Cursor<'_> {
        match self {
            Content::Blob(blob) => blob.cursor(),
            Content::Stream(stream) => Cursor::over_stream(Box::new(stream)),
        }
    }
}
