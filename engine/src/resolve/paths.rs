//! The places where the user says that signed data is.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub(crate) struct DetachedPaths {
    /// The name that a container uses, and the file that it means.
    pub(crate) named: Vec<(String, PathBuf)>,
    /// Files, and folders to look in.
    pub(crate) unnamed: Vec<PathBuf>,
}

impl DetachedPaths {
    /// The file that the user has given for `name` in particular.
    pub(crate) fn path_for(&self, name: &str) -> Option<&Path> {
        let (_, path) = self.named.iter().find(|(known, _)| known == name)?;
        Some(path)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.named.is_empty() && self.unnamed.is_empty()
    }

    /// The files that the user has named, each once. A folder is only a place to look.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let named = self.named.iter().map(|(_, path)| path);
        let unnamed = self.unnamed.iter().filter(|path| !path.is_dir());
        let mut seen = BTreeSet::new();
        let files = named.chain(unnamed).map(PathBuf::as_path);
        files.filter(|path| seen.insert(*path)).collect()
    }

    /// The file that the user has named, if there is just one and it is for no name in particular.
    pub(crate) fn only_file(&self) -> Option<&Path> {
        match self.files()[..] {
            [only] if self.named.is_empty() => Some(only),
            _ => None,
        }
    }
}
