//! Knows a file again under any spelling or link.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::{io, iter};

/// A regular file's device and inode. Platforms without them have none, and go by [`resolved`]
/// paths alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(u64, u64);

impl FileId {
    /// That of the file at `path`, without opening it.
    pub fn at(path: &Path) -> Option<FileId> {
        FileId::of(&fs::metadata(path).ok()?)
    }

    pub fn of_file(file: &File) -> Option<FileId> {
        FileId::of(&file.metadata().ok()?)
    }

    pub fn of_stdin() -> Option<FileId> {
        FileId::of_stream(io::stdin())
    }

    pub fn of_stdout() -> Option<FileId> {
        FileId::of_stream(io::stdout())
    }

    pub fn of_stderr() -> Option<FileId> {
        FileId::of_stream(io::stderr())
    }
}

#[cfg(unix)]
impl FileId {
    fn of(metadata: &Metadata) -> Option<FileId> {
        use std::os::unix::fs::MetadataExt;
        metadata
            .is_file()
            .then(|| FileId(metadata.dev(), metadata.ino()))
    }

    fn of_stream(stream: impl std::os::fd::AsFd) -> Option<FileId> {
        FileId::of_file(&stream.as_fd().try_clone_to_owned().ok()?.into())
    }
}

#[cfg(not(unix))]
impl FileId {
    fn of(_: &Metadata) -> Option<FileId> {
        None
    }

    fn of_stream<S>(_: S) -> Option<FileId> {
        None
    }
}

/// The path, and then where each link on the way leads.
pub fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    iter::successors(std::path::absolute(path).ok(), follow).take(MAX_LINKS)
}

/// The path without links and detours, even if the file does not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let in_real_folder =
        |file: PathBuf| Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(|| link_chain(path).last().and_then(in_real_folder))
        .unwrap_or_else(|| path.to_owned())
}

/// Whether both paths lead to one file, or would once it is made.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    match (FileId::at(one), FileId::at(other)) {
        (Some(one), Some(other)) => one == other,
        _ => resolved(one) == resolved(other),
    }
}
