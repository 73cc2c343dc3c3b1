//! Walks the files and folders on disk.

use std::ffi::OsStr;
use std::fs::{self, File, FileType, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::examine::Origin;
use super::{Flow, FoundFile, Walker};
use crate::batch::job::ContainerSource;
use crate::batch::selection::{GlobPath, NameDecision};
use crate::batch::siblings::Siblings;
use crate::formats::triage::has_container_ending;
use crate::input::{self, Blob, FileUse, display_path};
use crate::report::{Code, FileKind, Finding};

impl Walker<'_> {
    /// Walks a path that the caller named. Unlike a file in a folder, it may be a pipe.
    pub(super) fn walk_input(&mut self, path: PathBuf) -> Flow {
        let found = FoundFile::on_disk(display_path(&path).into_owned(), NameDecision::Named);
        let glob_path = GlobPath {
            whole: &found.path,
            relative_start: 0,
        };
        if self.selection.excludes(glob_path) {
            return self.pass_over(&found, FileKind::Excluded);
        }
        let metadata = match fs::metadata(&path) {
            Ok(metadata) => metadata,
            Err(error) => {
                if error.kind() == io::ErrorKind::NotFound {
                    self.totals.absent_inputs += 1;
                }
                return self.fail(found, error.into());
            }
        };
        if metadata.is_dir() {
            return self.walk_folder(&path, found.path.len(), &mut Vec::new());
        }
        if self.is_guarded(&path) {
            return Ok(());
        }
        if metadata.is_file() && has_container_ending(found.path.as_bytes()) {
            return self.offer(found, ContainerSource::File(path));
        }
        let (mut file, metadata) = match input::open_regular_or_pipe(&path) {
            Ok(opened) => opened,
            Err(error) => return self.fail(found, error.into()),
        };
        if metadata.is_file() {
            self.examine_file(found, path, file, &metadata)
        } else {
            self.examine_stream(found, &mut file, Siblings::None)
        }
    }

    /// Links are followed. `ancestors` has the real paths of the folders being walked, to tell when
    /// one leads back. `root_length` is the length of the input's own path.
    fn walk_folder(
        &mut self,
        folder: &Path,
        root_length: usize,
        ancestors: &mut Vec<PathBuf>,
    ) -> Flow {
        let entries = match enter(folder, ancestors) {
            Ok(entries) => entries,
            Err(error) => {
                let shown = display_path(folder).into_owned();
                let found = FoundFile::on_disk(shown, NameDecision::Any);
                let message = format!("cannot list the folder: {error}");
                return self.fail(found, Finding::new(Code::FolderUnreadable, message));
            }
        };
        for (name, file_type) in entries {
            let path = folder.join(&*name);
            let shown = display_path(&path).into_owned();
            let glob_path = GlobPath {
                whole: &shown,
                relative_start: root_length,
            };
            let is_folder = file_type.is_dir() || (file_type.is_symlink() && path.is_dir());
            if !is_folder {
                let decision = self.selection.choose(glob_path);
                self.visit_file(FoundFile::on_disk(shown, decision), path, file_type)?;
            } else if self.selection.excludes(glob_path) {
                let found = FoundFile::on_disk(shown, NameDecision::Any);
                self.pass_over(&found, FileKind::Excluded)?;
            } else {
                self.walk_folder(&path, root_length, ancestors)?;
            }
        }
        ancestors.pop();
        Ok(())
    }

    /// Deals with a file in a folder, which is opened here only if its name does not settle it.
    fn visit_file(&mut self, found: FoundFile<'_>, path: PathBuf, file_type: FileType) -> Flow {
        if self.is_guarded(&path) {
            return Ok(());
        }
        match found.decision {
            NameDecision::PassOver(kind) => return self.pass_over(&found, kind),
            NameDecision::Container => return self.offer(found, ContainerSource::File(path)),
            _ => {}
        }
        // Nothing in its name says that it is signed, so a dangling link or a device is no fault.
        if found.decision == NameDecision::IfSigned && !file_type.is_file() && !path.is_file() {
            return self.pass_over(&found, FileKind::Link);
        }
        match input::open_regular(&path) {
            Ok((file, metadata)) => self.examine_file(found, path, file, &metadata),
            Err(error) => self.fail(found, error.into()),
        }
    }

    fn examine_file(
        &mut self,
        found: FoundFile<'_>,
        path: PathBuf,
        file: File,
        metadata: &Metadata,
    ) -> Flow {
        let bytes = Blob::of_file(file, metadata.len()).into();
        self.examine(found, bytes, Origin::File(path, metadata.modified().ok()))
    }

    /// Whether the caller's guard forbids opening `path`.
    fn is_guarded(&self, path: &Path) -> bool {
        let is_guarded = !self.storage.may_open(path, FileUse::Search);
        if is_guarded {
            tracing::info!(?path, "left alone, as the run writes it");
        }
        is_guarded
    }
}

/// Lists a folder, sorted by name, and adds it to `ancestors`.
fn enter(folder: &Path, ancestors: &mut Vec<PathBuf>) -> io::Result<Vec<(Box<OsStr>, FileType)>> {
    let real = folder.canonicalize()?;
    if ancestors.contains(&real) {
        return Err(io::Error::other(
            "it is a link that leads back to a folder above it",
        ));
    }
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        entries.push((entry.file_name().into_boxed_os_str(), entry.file_type()?));
    }
    entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    ancestors.push(real);
    Ok(entries)
}
