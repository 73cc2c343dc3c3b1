//! Decides whether an output may take the place of an existing file. One slip among the arguments,
//! such as `-o *.ddoc`, must not cost a document.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, bail, ensure};
use sigsweep_engine::FileKind;

use super::is_earlier_output;
use crate::file_id::resolved;

const OTHERWISE: &str = "; name another file, or remove this one first";

/// Refuses whatever sigsweep would never have written. It opens the file, so a ledger must not be
/// open yet.
pub fn ensure_replaceable(path: &Path) -> anyhow::Result<()> {
    let real = resolved(path);
    ensure!(
        !is_beside_a_database(&real),
        "that would overwrite a part of a ledger"
    );
    if !real.is_file() {
        return Ok(());
    }
    let is_read_only = real
        .metadata()
        .is_ok_and(|file| file.permissions().readonly());
    // The name of a link and that of its target may each give it away.
    for name in [path, &real] {
        match FileKind::of_file(name).context("what it holds cannot be read")? {
            FileKind::UnsignedXml | FileKind::Other => {}
            FileKind::Container if is_page(name) => {}
            // A record may quote a file name that looks like the start of one of these.
            FileKind::Certificates | FileKind::Encrypted | FileKind::Lookalike | FileKind::Pdf
                if is_earlier_output(name) => {}
            kind => bail!("that would overwrite {}{OTHERWISE}", describe(kind)),
        }
    }
    ensure!(
        !has_detached_signature(&real),
        "that would overwrite a file that a signature covers{OTHERWISE}"
    );
    ensure!(
        !is_read_only,
        "that would overwrite a read-only file{OTHERWISE}"
    );
    Ok(())
}

/// A log may start with anything, and may be closed to reading. So only what appending would surely
/// spoil is refused.
pub fn ensure_appendable(path: &Path) -> anyhow::Result<()> {
    match FileKind::of_file(resolved(path)) {
        Ok(kind @ (FileKind::Container | FileKind::Bundle | FileKind::Database)) => {
            bail!("that would write into {}", describe(kind))
        }
        _ => Ok(()),
    }
}

/// Whether a signature or time-stamp lies beside it, as `report.xml.p7s` does beside `report.xml`.
fn has_detached_signature(path: &Path) -> bool {
    ["p7s", "P7S", "tst", "tsr"].iter().any(|ending| {
        let name = [path.as_os_str(), ending.as_ref()].join(OsStr::new("."));
        Path::new(&name).exists()
    })
}

fn describe(kind: FileKind) -> &'static str {
    match kind {
        FileKind::Container => "a signed container",
        FileKind::Lookalike => "what may be a signed container",
        FileKind::Bundle | FileKind::Rar | FileKind::OtherBundle => "a bundle",
        FileKind::Certificates => "a certificate, a revocation list or a key",
        FileKind::Database => "a ledger or another database",
        _ => "a document",
    }
}

/// Whether it is one of the files in an archive's folder, other than an earlier output.
pub fn belongs_to_folder(output: &Path, folder: &Path) -> bool {
    output.is_file()
        && folder.is_dir()
        && resolved(output).starts_with(resolved(folder))
        && !is_earlier_output(output)
}

/// Refuses what SQLite would not. It refuses any file that is not its own, but takes one of no byte
/// or one for a new database.
pub fn ensure_fit_for_a_ledger(path: &Path) -> anyhow::Result<()> {
    let length = match path.metadata() {
        Ok(metadata) if metadata.is_file() => metadata.len(),
        _ => return Ok(()),
    };
    let context = || format!("cannot use the ledger {}", path.display());
    ensure!(length != 1, "{}: it is not a sigsweep ledger", context());
    // An empty file has only its name to go by.
    if length == 0
        && let Ok(FileKind::Container | FileKind::Bundle) = FileKind::of_file(resolved(path))
    {
        ensure_replaceable(path).with_context(context)?;
    }
    Ok(())
}

/// A page of ours may quote enough of a signature to look like one.
fn is_page(path: &Path) -> bool {
    let is_html =
        |ending: &OsStr| ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm");
    path.extension().is_some_and(is_html) && is_earlier_output(path)
}

fn is_beside_a_database(path: &Path) -> bool {
    let Some((database, suffix)) = path.to_str().and_then(|path| path.rsplit_once('-')) else {
        return false;
    };
    ["wal", "shm", "journal", "lock"].contains(&suffix)
        && FileKind::of_file(database).is_ok_and(|kind| kind == FileKind::Database)
}
