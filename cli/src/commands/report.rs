//! `sigsweep report`: writes out one run of a ledger.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::Status;
use crate::ledger::{EntryFilter, Ledger};
use crate::output::{Destination, RecordStyle, choose_format};
use crate::report::{html, premis};

const EXAMPLES: &str = "\
Examples:
  sigsweep report audit.db --output audit.html
  sigsweep report audit.db --run 12 --output run-12.csv
  sigsweep report audit.db --format premis --output premis.xml

The exit status is 0 if the report was written, whatever it says.";

/// The arguments of `sigsweep report`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ReportArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// The number of the run [default: the last finished one]
    #[arg(long, value_name = "N")]
    run: Option<i64>,

    /// How to write the report [default: by the extension of --output, or else html]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the report to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    style: RecordStyle,
}

/// How a run can be written.
#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One self-contained page, for people
    Html,
    /// One JSON record a line
    Jsonl,
    /// One row a container
    Csv,
    /// PREMIS 3 XML, with an object and a validation event for each container
    Premis,
}

pub fn run(args: &ReportArgs) -> anyhow::Result<Status> {
    let mut out = Destination::open(args.output.as_deref())?;
    let ledger = Ledger::open(&args.ledger)?;
    let run = ledger.run(args.run)?;
    out.ensure_outside(&run.settings.inputs)?;
    match choose_format(args.format, args.output.as_deref(), Format::Html) {
        Format::Html => html::write(&mut out, &ledger, &run)?,
        Format::Premis => premis::write(&mut out, &ledger, &run)?,
        Format::Jsonl => ledger.for_each_entry(run.id, EntryFilter::All, |entry| {
            let line = args.style.json_line(entry.json.into(), entry.sha256);
            Ok(out.write_all(&line)?)
        })?,
        Format::Csv => {
            out.write_all(&args.style.csv_header())?;
            ledger.for_each_entry(run.id, EntryFilter::All, |entry| {
                Ok(out.write_all(&args.style.csv_row(&entry.record()?))?)
            })?;
        }
    }
    out.finish()?;
    Ok(Status::Clean)
}
