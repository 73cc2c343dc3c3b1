//! Keeps what a run writes apart from what it reads.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::anyhow;
use sigsweep_engine::FileUse;

use crate::file_id::{FileId, is_same_file, resolved};
use crate::ledger::with_side_files;
use crate::output::{self, belongs_to_folder, is_earlier_output};

/// A file or folder that the command line names to be read, and what it is to the run.
pub(super) type Read<'a> = (&'static str, &'a Path);

#[derive(Default)]
pub(super) struct OwnFiles {
    /// The ledger's files, and those that the outputs are going into.
    in_use: OnceLock<Vec<FileId>>,
    /// The files that the outputs will replace when the run has finished.
    replaced: Vec<Replaced>,
}

struct Replaced {
    path: PathBuf,
    id: FileId,
    is_earlier_output: bool,
    /// How the run came to read it, if it has.
    read_as: OnceLock<FileUse>,
}

impl OwnFiles {
    /// Refuses at once what the command line alone shows to be a clash.
    pub(super) fn plan(
        outputs: &[&Path],
        ledger: Option<&Path>,
        reads: &[Read<'_>],
    ) -> anyhow::Result<OwnFiles> {
        let mut own = OwnFiles::default();
        ledger.map_or(Ok(()), output::ensure_fit_for_a_ledger)?;
        for (index, &output) in outputs.iter().enumerate() {
            if output == "-" || output.exists() && !output.is_file() {
                continue;
            }
            let is_stream = output::is_descriptor(output);
            let clashes_with = |other: &Path| is_same_file(output, other);
            let what = if ledger
                .into_iter()
                .flat_map(with_side_files)
                .any(|file| clashes_with(&file))
            {
                Some("the ledger")
            } else if !is_stream && outputs[..index].iter().any(|other| clashes_with(other)) {
                Some("the other output")
            } else {
                reads
                    .iter()
                    .find(|(_, read)| is_read(output, read, is_stream))
                    .map(|&(what, _)| what)
            };
            if let Some(what) = what {
                return Err(refusal(output, what));
            }
            if let Some(id) = FileId::at(output).filter(|_| !is_stream) {
                let is_earlier_output = is_earlier_output(output);
                own.replaced.push(Replaced {
                    path: output.to_owned(),
                    id,
                    is_earlier_output,
                    read_as: OnceLock::new(),
                });
            }
        }
        Ok(own)
    }

    /// Once they are open.
    pub(super) fn note_in_use(
        &self,
        ledger: Option<&Path>,
        outputs: impl IntoIterator<Item = Option<FileId>>,
    ) {
        let ledger = ledger
            .into_iter()
            .flat_map(with_side_files)
            .map(|file| FileId::at(&file));
        self.in_use.get_or_init(|| {
            ledger
                .chain(outputs)
                .chain([FileId::of_stderr()])
                .flatten()
                .collect()
        });
    }

    /// The verifier's guard. Last night's output is left alone. Any other file that is about to be replaced is read
    /// like the rest, and is then known to be an input.
    pub(super) fn may_open(&self, path: &Path, purpose: FileUse) -> bool {
        let in_use = self.in_use.get().map(Vec::as_slice).unwrap_or_default();
        if in_use.is_empty() && self.replaced.is_empty() {
            return true;
        }
        let Some(id) = FileId::at(path) else {
            return true;
        };
        match self.replaced.iter().find(|replaced| replaced.id == id) {
            Some(replaced) if replaced.is_earlier_output && purpose == FileUse::Search => false,
            Some(replaced) => {
                replaced.read_as.get_or_init(|| purpose);
                true
            }
            None => !in_use.contains(&id),
        }
    }

    /// After the run: a list, a link or a signature may have led to a file that an output would replace.
    pub(super) fn ensure_none_was_read(&self) -> anyhow::Result<()> {
        for replaced in &self.replaced {
            match replaced.read_as.get() {
                Some(FileUse::SignedData) => {
                    return Err(refusal(&replaced.path, "a file that a signature covers"));
                }
                Some(_) => return Err(refusal(&replaced.path, "an input")),
                None => {}
            }
        }
        Ok(())
    }
}

fn refusal(output: &Path, what: &str) -> anyhow::Error {
    anyhow!(
        "cannot write {}: that would overwrite {what}; name another file",
        output.display()
    )
}

/// In a folder that is read, only an earlier output may be replaced. A stream replaces nothing.
fn is_read(output: &Path, read: &Path, is_stream: bool) -> bool {
    if read == "-" {
        return FileId::of_stdin().is_some_and(|stdin| FileId::at(output) == Some(stdin));
    }
    output.is_file() && is_same_file(output, read) || !is_stream && belongs_to_folder(output, read)
}

pub(super) fn ensure_name_is_meant(output: &Path, inputs: &[PathBuf]) -> anyhow::Result<()> {
    const WHAT: &str = "what looks like one of the inputs (was the output's name forgotten?)";
    if is_first_of_glob(output, inputs) {
        Err(refusal(output, WHAT))
    } else {
        Ok(())
    }
}

/// Whether the shell made the output the first match of a pattern for the inputs, as `-o *` and `-o *.xml` do when
/// the output's name is forgotten.
fn is_first_of_glob(output: &Path, inputs: &[PathBuf]) -> bool {
    let siblings: Vec<_> = inputs
        .iter()
        .filter(|input| input.parent() == output.parent())
        .collect();
    if siblings.is_empty()
        || !output.is_file()
        || is_earlier_output(output)
        || output::is_descriptor(output)
    {
        return false;
    }
    let folder = resolved(output)
        .parent()
        .and_then(|folder| folder.read_dir().ok());
    let entries = folder.into_iter().flatten().flatten();
    let visible = entries
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .count();
    let is_first = |input: &&PathBuf| {
        output.as_os_str().to_ascii_lowercase() < input.as_os_str().to_ascii_lowercase()
    };
    let is_whole_folder = visible == siblings.len() + 1 && siblings.iter().all(is_first);
    is_whole_folder
        || output.extension().is_some()
            && siblings
                .iter()
                .all(|input| input.extension() == output.extension())
}
