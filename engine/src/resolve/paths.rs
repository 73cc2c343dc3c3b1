//! The places where the user says that signed data is.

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
}
