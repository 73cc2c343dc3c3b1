//! Keeps what a run writes apart from what it reads.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::anyhow;
use sigsweep_engine::FileUse;

use crate::file_id::{FileId, is_same_file, resolved};
use crate::ledger::with_side_files;
use crate::output::{self, belongs_to_folder, is_earlier_output};

/// A file or folder that the command line names to be read, and what it is to the run.
pub(super) struct NamedPath<'a> {
    /// As in "that would overwrite a trust file".
    pub(super) role: &'static str,
    pub(super) path: &'a Path,
}

/// Knows the files that a run writes, so that it neither reads them nor replaces what it has read.
#[derive(Default)]
pub(super) struct OutputGuard {
    /// The ledger's files, and those that the outputs are going into.
    in_use: OnceLock<Vec<FileId>>,
    /// The files that the outputs will replace when the run has finished.
    replaced: Vec<ReplacedFile>,
}

/// An existing file whose place an output will take.
struct ReplacedFile {
    path: PathBuf,
    id: FileId,
    is_earlier_output: bool,
    /// How the run came to read it, if it has.
    read_as: OnceLock<FileUse>,
}

impl OutputGuard {
    /// Refuses at once what the command line alone shows to be a clash.
    pub(super) fn new(
        outputs: &[&Path],
        ledger: Option<&Path>,
        reads: &[NamedPath<'_>],
    ) -> anyhow::Result<OutputGuard> {
        if let Some(ledger) = ledger {
            output::ensure_fit_for_a_ledger(ledger)?;
        }
        let mut guard = OutputGuard::default();
        for (index, &output) in outputs.iter().enumerate() {
            if output == "-" || (output.exists() && !output.is_file()) {
                continue;
            }
            if let Some(what) = clash(output, ledger, &outputs[..index], reads) {
                return Err(refusal(output, what));
            }
            if let Some(id) = FileId::at(output)
                && !output::is_descriptor(output)
            {
                guard.replaced.push(ReplacedFile {
                    path: output.to_owned(),
                    id,
                    is_earlier_output: is_earlier_output(output),
                    read_as: OnceLock::new(),
                });
            }
        }
        Ok(guard)
    }

    /// Notes the files of the ledger and the outputs, once they are open.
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

    /// The verifier's guard. Last night's output is left alone. Any other file that is about to be
    /// replaced is read like the rest, and is then known to be an input.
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

    /// After the run: a list, a link or a signature may have led to a file that an output would
    /// replace.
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

/// Names what else on the command line `output` would overwrite.
fn clash(
    output: &Path,
    ledger: Option<&Path>,
    other_outputs: &[&Path],
    reads: &[NamedPath<'_>],
) -> Option<&'static str> {
    let mut ledger_files = ledger.into_iter().flat_map(with_side_files);
    if ledger_files.any(|file| is_same_file(output, &file)) {
        return Some("the ledger");
    }
    let is_stream = output::is_descriptor(output);
    if !is_stream
        && other_outputs
            .iter()
            .any(|other| is_same_file(output, other))
    {
        return Some("the other output");
    }
    let read = reads
        .iter()
        .find(|read| is_read(output, read.path, is_stream))?;
    Some(read.role)
}

fn refusal(output: &Path, what: &str) -> anyhow::Error {
    anyhow!(
        "cannot write {}: that would overwrite {what}; name another file",
        output.display()
    )
}

/// Whether writing `output` would harm `read`. In a folder that is read, only an earlier output may
/// be replaced. A stream replaces nothing.
fn is_read(output: &Path, read: &Path, is_stream: bool) -> bool {
    if read == "-" {
        return FileId::of_stdin().is_some_and(|stdin| FileId::at(output) == Some(stdin));
    }
    let is_that_file = output.is_file() && is_same_file(output, read);
    is_that_file || (!is_stream && belongs_to_folder(output, read))
}

/// Refuses an output that looks like the first of the inputs.
pub(super) fn ensure_name_is_meant(output: &Path, inputs: &[PathBuf]) -> anyhow::Result<()> {
    const WHAT: &str = "what looks like one of the inputs (was the output's name forgotten?)";
    if is_first_of_glob(output, inputs) {
        Err(refusal(output, WHAT))
    } else {
        Ok(())
    }
}

/// Whether the shell made the output the first match of a pattern for the inputs, as `-o *` and `-o
/// *.xml` do when the output's name is forgotten.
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
    let sorts_after_output = |input: &&PathBuf| {
        output.as_os_str().to_ascii_lowercase() < input.as_os_str().to_ascii_lowercase()
    };
    let is_whole_folder = visible_files_beside(output) == siblings.len() + 1
        && siblings.iter().all(sorts_after_output);
    let has_same_extension = |input: &&PathBuf| input.extension() == output.extension();
    is_whole_folder || (output.extension().is_some() && siblings.iter().all(has_same_extension))
}

/// How many names `*` matches in the folder of `file`.
fn visible_files_beside(file: &Path) -> usize {
    let Some(Ok(entries)) = resolved(file).parent().map(Path::read_dir) else {
        return 0;
    };
    let names = entries.flatten().map(|entry| entry.file_name());
    names
        .filter(|name| !name.as_encoded_bytes().starts_with(b"."))
        .count()
}
