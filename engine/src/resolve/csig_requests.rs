//! The csig requests among the files and folders that the user has pointed to, by their ID,
//! whatever their files are called.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::paths::DetachedPaths;
use crate::csig::{Direction, form};
use crate::input::{FileUse, Storage};
use crate::limits::Limits;
use crate::xml::Reader;

#[derive(Default)]
pub(crate) struct CsigRequestIndex(HashMap<Box<str>, PathBuf>);

impl CsigRequestIndex {
    /// Links within a folder are not followed. What cannot be read is left out, and its response
    /// will say that the request is not at hand.
    pub(crate) fn build(paths: &DetachedPaths, storage: &Storage, limits: &Limits) -> Self {
        let mut index = CsigRequestIndex::default();
        let mut pending = paths.unnamed.clone();
        while let Some(path) = pending.pop() {
            if let Ok(entries) = path.read_dir() {
                let entries = entries
                    .flatten()
                    .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_symlink()));
                pending.extend(entries.map(|entry| entry.path()));
            } else if let Some(id) = request_id(&path, storage, limits) {
                // The order of a listing must not decide between two with one ID.
                let kept = index.0.entry(id).or_insert_with(|| path.clone());
                if path < *kept {
                    *kept = path;
                }
            }
        }
        index
    }

    pub(crate) fn path_of(&self, id: &str) -> Option<&Path> {
        self.0.get(id).map(PathBuf::as_path)
    }
}

/// XML is read only as far as its first tag.
fn request_id(path: &Path, storage: &Storage, limits: &Limits) -> Option<Box<str>> {
    const LONGEST_ID: usize = 1024;
    let file = storage.open(path, FileUse::Search).ok()?;
    let xml = form::xml_of(file, limits).ok()?;
    let mut reader = Reader::new(xml.cursor(), limits).ok()?;
    reader.next_child().ok()?;
    let root = reader.element();
    if Direction::of(root.namespace(), root.local_name()) != Some(Direction::Request) {
        return None;
    }
    let id = root.attribute("RequestID")?;
    (id.len() <= LONGEST_ID).then(|| id.into())
}
