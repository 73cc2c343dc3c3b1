//! The files beside a container.

use std::io;
use std::path::Path;

use super::file_digest::FileDigest;
use crate::crypto::DigestAlgorithm;
use crate::input::{Blob, Content, FileUse, Storage};

/// Finds a file in a container's own folder, on disk or in a bundle.
///
/// `name` is one path component, and `None` means that there is no such file.
pub(crate) trait SiblingResolver {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>>;

    fn digest(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<FileDigest>> {
        let file = self.open(name)?;
        file.map(|file| FileDigest::of(Content::Blob(file), algorithm))
            .transpose()
    }

    /// As [`Self::digest`], but `None` too if finding the file would take a pass over a bundle for
    /// this one name.
    fn digest_if_quick(
        &self,
        name: &str,
        algorithm: DigestAlgorithm,
    ) -> io::Result<Option<FileDigest>> {
        self.digest(name, algorithm)
    }
}

/// For a container that came from memory or a pipe.
pub(crate) struct NoSiblings;

impl SiblingResolver for NoSiblings {
    fn open(&self, _: &str) -> io::Result<Option<Blob<'static>>> {
        Ok(None)
    }
}

/// The files in a folder on disk.
pub(crate) struct FolderSiblings<'a> {
    pub(super) folder: &'a Path,
    pub(super) storage: &'a Storage,
}

impl<'a> FolderSiblings<'a> {
    pub(crate) fn of(file: &'a Path, storage: &'a Storage) -> FolderSiblings<'a> {
        let folder = match file.parent() {
            Some(parent) if !parent.as_os_str().is_empty() => parent,
            _ => Path::new("."),
        };
        FolderSiblings { folder, storage }
    }
}

impl SiblingResolver for FolderSiblings<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        let path = match self.folder.join(name).canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            path => path?,
        };
        if path.is_dir() {
            return Ok(None);
        }
        if !path.starts_with(self.folder.canonicalize()?) {
            let message = "it is a link that leads outside the folder";
            return Err(io::Error::other(message));
        }
        self.storage.open(&path, FileUse::SignedData).map(Some)
    }
}
