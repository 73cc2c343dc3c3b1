//! `sigsweep extract`: writes a container's data files to a folder.

mod folder;
mod names;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Args;
use sigsweep_engine::TrustStore;

use self::folder::Folder;
use crate::Status;
use crate::advice::add_advice;
use crate::args::ReadingOptions;
use crate::location::Location;
use crate::wording::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep extract lease.ddoc --to lease
  sigsweep extract '2009.tar.zst#03/lease.ddoc' --to lease

Exit status:
  0  every data file was written
  1  the container does not hold the content of one, or has none
  2  the container could not be read, or a file could not be written";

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
    let mut folder = Folder::new(&args.to);
    let mut outcome = Location::batch(&verifier).extract(
        location.input(),
        |candidate| location.wants(candidate),
        &mut folder,
    );
    let tally = folder.finish();
    if tally.written > 0 {
        let written = counted(tally.written, "file");
        let _ = writeln!(
            anstream::stderr(),
            "Extracted {written}. Extraction does not verify; `sigsweep inspect` does."
        );
    }
    if let Err(cause) = &mut outcome {
        add_advice(cause);
    }
    outcome.with_context(|| format!("cannot extract {}", args.file.display()))?;
    location.ensure_found()?;
    ensure!(
        tally.in_the_way == 0,
        "{} not written, as nothing is overwritten; choose another folder",
        counted(tally.in_the_way, "file")
    );
    if tally.written == 0 {
        let _ = writeln!(anstream::stderr(), "The container has nothing to extract.");
    }
    Ok(if tally.written > 0 && tally.omitted == 0 {
        Status::Clean
    } else {
        Status::Problems
    })
}
