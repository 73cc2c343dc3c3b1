//! Opening files without ever waiting on a pipe or a device.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

use crate::report::{Code, Finding};

/// How large files and bundles are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Access {
    #[default]
    Map,
    Read,
}

/// Opens `path` if it is a regular file.
pub(crate) fn open_regular(path: &Path) -> io::Result<(File, Metadata)> {
    let (file, metadata) = open(path)?;
    if metadata.is_file() {
        Ok((file, metadata))
    } else {
        Err(not_regular(&metadata))
    }
}

/// As [`open_regular`], but a pipe is opened too. A pipe with no writer reads as empty.
pub(crate) fn open_regular_or_pipe(path: &Path) -> io::Result<(File, Metadata)> {
    let (file, metadata) = open(path)?;
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()) {
        // From here on, reads wait for the writer.
        rustix::fs::fcntl_setfl(&file, rustix::fs::OFlags::empty())?;
        return Ok((file, metadata));
    }
    if metadata.is_file() {
        Ok((file, metadata))
    } else {
        Err(not_regular(&metadata))
    }
}

/// The type is asked of the open file, so that the path cannot be swapped in between.
fn open(path: &Path) -> io::Result<(File, Metadata)> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        libc::O_NONBLOCK | libc::O_NOCTTY,
    );
    let file = options.read(true).open(path)?;
    let metadata = file.metadata()?;
    Ok((file, metadata))
}

fn not_regular(metadata: &Metadata) -> io::Error {
    let found = if metadata.is_dir() {
        "a folder"
    } else {
        "a pipe, socket or device"
    };
    io::Error::other(format!("expected a regular file, found {found}"))
}

/// Reads at `offset` without a shared position, so that threads can share `file`.
pub(super) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, buffer, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, buffer, offset);
}

/// The error for a file that has fewer bytes than it had when it was opened.
pub(super) fn shrank() -> io::Error {
    let message = "the file shrank, or its storage failed, while it was being read";
    Finding::new(Code::IoError, message).into()
}
