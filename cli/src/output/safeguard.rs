//! Decides whether an output may take the place of an existing file. One slip among the arguments, such as
//! `-o *.ddoc`, must not cost a document.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use sigsweep_engine::{FileKind, Verdict};

use crate::file_id::resolved;
use crate::ledger::ChangeKind;

const OTHERWISE: &str = "; name another file, or remove this one first";

/// Refuses whatever sigsweep would never have written. It opens the file, so a ledger must not be open yet.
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
    let has_signature = |ending: &&str| {
        Path::new(&[real.as_os_str(), ending.as_ref()].join(OsStr::new("."))).exists()
    };
    let is_signed = ["p7s", "P7S", "tst", "tsr"].iter().any(has_signature);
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
        !is_signed,
        "that would overwrite a file that a signature covers{OTHERWISE}"
    );
    ensure!(
        !is_read_only,
        "that would overwrite a read-only file{OTHERWISE}"
    );
    Ok(())
}

/// A log may start with anything, and may be closed to reading. So only what appending would surely spoil is refused.
pub fn ensure_appendable(path: &Path) -> anyhow::Result<()> {
    match FileKind::of_file(resolved(path)) {
        Ok(kind @ (FileKind::Container | FileKind::Bundle | FileKind::Database)) => {
            bail!("that would write into {}", describe(kind))
        }
        _ => Ok(()),
    }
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

/// SQLite refuses any file that is not its own, but takes one of no byte or one for a new database.
pub fn ensure_fit_for_a_ledger(path: &Path) -> anyhow::Result<()> {
    let context = || format!("cannot use the ledger {}", path.display());
    match path
        .metadata()
        .ok()
        .filter(Metadata::is_file)
        .map(|file| file.len())
    {
        // An empty file has only its name to go by.
        Some(0)
            if matches!(
                FileKind::of_file(resolved(path)),
                Ok(FileKind::Container | FileKind::Bundle)
            ) =>
        {
            ensure_replaceable(path).with_context(context)
        }
        Some(1) => bail!("{}: it is not a sigsweep ledger", context()),
        _ => Ok(()),
    }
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

/// Whether it is empty, or starts as an output of `verify`, `report` or `diff` does.
pub fn is_earlier_output(path: &Path) -> bool {
    const STARTS: [&str; 4] = [
        "{\"path\":",
        "\u{feff}path,size,",
        "\u{feff}path;size;",
        "# HELP sigsweep_",
    ];
    let Ok(head) = read_head(path) else {
        return false;
    };
    head.is_empty()
        || STARTS.iter().any(|start| head.starts_with(start))
        || Verdict::ALL
            .iter()
            .any(|verdict| head.starts_with(&format!("{verdict:<13} ")))
        || ChangeKind::ALL
            .iter()
            .any(|change| head.starts_with(&format!("{change:<15} ")))
        || head.starts_with(include_str!("../report/templates/premis-start.xml").trim_end())
        || head.starts_with("<!DOCTYPE html>") && head.contains("<title>Signature audit")
}

fn read_head(path: &Path) -> io::Result<String> {
    let mut head = Vec::new();
    File::open(path)?.take(1024).read_to_end(&mut head)?;
    Ok(String::from_utf8_lossy(&head).into_owned())
}
