//! `sigsweep extract`: writes a container's data files to a folder.

mod folder;
mod names;

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Args;
use sigsweep_engine::TrustStore;

use self::folder::FolderSink;
use crate::Status;
use crate::advice::add_advice;
use crate::args::ReadingOptions;
use crate::location::Location;
use crate::terminal::note;
use crate::wording::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep extract lease.ddoc --to lease
  sigsweep extract '2009.tar.zst#03/lease.ddoc' --to lease

Exit status:
  0  every data file was written
  1  the container does not hold the content of one, or has none
  2  the container could not be read, or a file could not be written";

/// The arguments of `sigsweep extract`.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct ExtractArgs {
    /// A container, BUNDLE#MEMBER as records show it, or - for standard input
    file: PathBuf,

    /// The folder to write to. It is made if need be, and nothing in it is overwritten
    #[arg(long, value_name = "DIR")]
    to: PathBuf,

    #[command(flatten)]
    reading: ReadingOptions,
}

pub fn run(args: &ExtractArgs) -> anyhow::Result<Status> {
    let verifier = args.reading.builder()?.build(&TrustStore::default());
    let mut location = Location::parse(&args.file)?;
    let mut folder = FolderSink::new(&args.to);
    let mut outcome = Location::batch(&verifier).extract(
        location.input(),
        |candidate| location.wants(candidate),
        &mut folder,
    );
    let counts = folder.finish();
    if counts.written > 0 {
        let written = counted(counts.written, "file");
        note(format!(
            "Extracted {written}. Extraction does not verify; `sigsweep inspect` does."
        ));
    }
    if let Err(cause) = &mut outcome {
        add_advice(cause);
    }
    outcome.with_context(|| format!("cannot extract {}", args.file.display()))?;
    location.ensure_found()?;
    ensure!(
        counts.in_the_way == 0,
        "{} not written, as nothing is overwritten; choose another folder",
        counted(counts.in_the_way, "file")
    );
    if counts.written == 0 {
        note("The container has nothing to extract.");
    }
    Ok(Status::clean_if(counts.written > 0 && counts.omitted == 0))
}
