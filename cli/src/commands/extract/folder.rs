//! Puts data files into one folder: each whole or not at all, and never in the place of anything.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use sigsweep_engine::DataSink;
use tempfile::NamedTempFile;

use super::names::Names;
use crate::terminal::{Escaped, note};

/// Receives the data files of a container, and writes them to a folder.
pub struct FolderSink<'a> {
    path: &'a Path,
    names: Names,
    /// Absent between files, and while one that has no place goes by. Dropping it removes what was
    /// written.
    partial: Option<PartialFile>,
    counts: Counts,
}

/// What became of the data files.
#[derive(Default)]
pub struct Counts {
    pub written: u64,
    /// Data files with no content to give.
    pub omitted: u64,
    /// Data files whose name something in the folder has already.
    pub in_the_way: u64,
}

/// A data file that is being written under a temporary name.
struct PartialFile {
    file: BufWriter<NamedTempFile>,
    target: PathBuf,
}

impl<'a> FolderSink<'a> {
    pub fn new(path: &'a Path) -> FolderSink<'a> {
        FolderSink {
            path,
            names: Names::default(),
            partial: None,
            counts: Counts::default(),
        }
    }

    /// Removes a file that was left unfinished, and says what became of the others.
    pub fn finish(self) -> Counts {
        self.counts
    }

    fn temporary_file(&self) -> io::Result<NamedTempFile> {
        fs::create_dir_all(self.path)?;
        let mut builder = tempfile::Builder::new();
        // As for any new file, the umask decides who may read it.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        builder
            .prefix(".sigsweep-")
            .suffix(".partial")
            .tempfile_in(self.path)
    }

    fn note_in_the_way(&mut self, target: &Path) {
        self.counts.in_the_way += 1;
        note(format!("{} exists already", target.display()));
    }
}

impl DataSink for FolderSink<'_> {
    fn begin(&mut self, name: &str) -> io::Result<()> {
        let file_name = self.names.assign(name);
        if file_name != name {
            note(format!(
                "\"{:.200}\" is renamed to \"{file_name}\"",
                Escaped(name)
            ));
        }
        let target = self.path.join(file_name);
        // This only saves the writing. The guarantee is in the rename, which refuses to replace.
        if target.symlink_metadata().is_ok() {
            self.note_in_the_way(&target);
            return Ok(());
        }
        let file = self
            .temporary_file()
            .map_err(|error| cannot_write(&target, &error))?;
        self.partial = Some(PartialFile {
            file: BufWriter::with_capacity(64 << 10, file),
            target,
        });
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(PartialFile { file, target }) = &mut self.partial else {
            return Ok(());
        };
        file.write_all(bytes)
            .map_err(|error| cannot_write(target, &error))
    }

    fn end(&mut self) -> io::Result<()> {
        let Some(PartialFile { file, target }) = self.partial.take() else {
            return Ok(());
        };
        match publish(file, &target) {
            Ok(()) => {
                self.counts.written += 1;
                // The files are the result, so a reader that stops listening must not cut them
                // short.
                let _ = writeln!(io::stdout(), "{}", Escaped(&target.to_string_lossy()));
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => self.note_in_the_way(&target),
            Err(error) => return Err(cannot_write(&target, &error)),
        }
        Ok(())
    }

    fn omit(&mut self, name: &str, reason: &str) -> io::Result<()> {
        self.partial = None;
        self.counts.omitted += 1;
        note(format!(
            "\"{:.200}\" is not extracted, as {}",
            Escaped(name),
            Escaped(reason)
        ));
        Ok(())
    }
}

/// Gives a finished file its name, unless something has taken that meanwhile.
fn publish(file: BufWriter<NamedTempFile>, target: &Path) -> io::Result<()> {
    let file = file.into_inner()?;
    file.as_file().sync_all()?;
    file.persist_noclobber(target)?;
    Ok(())
}

fn cannot_write(target: &Path, error: &io::Error) -> io::Error {
    io::Error::new(
        error.kind(),
        format!("cannot write {}: {error}", target.display()),
    )
}
