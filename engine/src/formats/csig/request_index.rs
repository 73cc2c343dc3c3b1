//! The requests among the files and folders that the user has pointed to, by their ID, whatever they are called.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::csig::{Direction, form};
use crate::formats::Policy;
use crate::input::FileUse;
use crate::xml::Reader;

#[derive(Default)]
pub(crate) struct RequestIndex(HashMap<Box<str>, PathBuf>);

impl RequestIndex {
    /// Links within a folder are not followed. What cannot be read is left out, and its response will say so.
    pub(super) fn of(policy: &Policy) -> RequestIndex {
        let (mut index, mut pending) = (RequestIndex::default(), policy.detached.unnamed.clone());
        while let Some(path) = pending.pop() {
            if let Ok(entries) = path.read_dir() {
                let entries = entries
                    .flatten()
                    .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_symlink()));
                pending.extend(entries.map(|entry| entry.path()));
            } else if let Some(id) = request_id(&path, policy) {
                // The order of a listing must not decide between two with one ID.
                let kept = index.0.entry(id).or_insert_with(|| path.clone());
                *kept = path.min(kept.clone());
            }
        }
        index
    }

    pub(super) fn path_of(&self, id: &str) -> Option<&Path> {
        self.0.get(id).map(PathBuf::as_path)
    }
}

/// XML is read only as far as its first tag.
fn request_id(path: &Path, policy: &Policy) -> Option<Box<str>> {
    const LONGEST: usize = 1024;
    let limits = &policy.limits;
    let xml = form::xml_of(policy.storage.open(path, FileUse::Search).ok()?, limits).ok()?;
    let mut reader = Reader::new(xml.cursor(), limits).ok()?;
    reader.next_child().ok()?;
    let root = reader.element();
    let is_request = Direction::of(root.namespace(), root.local_name()) == Some(Direction::Request);
    root.attribute("RequestID")
        .filter(|id| is_request && id.len() <= LONGEST)
        .map(Box::from)
}
