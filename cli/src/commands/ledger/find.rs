//! `sigsweep ledger find`: searches the records of one run.

mod period;
mod search;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use sigsweep_engine::{Indication, Record, Signature};

use self::period::Period;
use self::search::{Search, Terms, file_names};
use crate::Status;
use crate::ledger::{EntryFilter, Ledger};
use crate::output::{Destination, Heading, RecordStyle};
use crate::terminal::{Escaped, note};
use crate::wording::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep ledger find audit.db --signer 'test signer' --date 2010-06
  sigsweep ledger find audit.db --id-code PNOEE-00000000000 --format csv
  sigsweep ledger find audit.db lease.pdf

A container must match every option, and one of its signatures all those about signatures.

Exit status:
  0  something was found
  1  nothing was
  2  the ledger could not be read";

/// The arguments of `sigsweep ledger find`.
#[derive(Args)]
#[command(after_help = AFTER_HELP, group = ArgGroup::new("terms").required(true).multiple(true))]
pub struct FindArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// A signer, a personal code, a file name or a date: whichever matches
    #[arg(group = "terms")]
    text: Option<String>,

    /// Words of the signer's name, in any order and letter case
    #[arg(long, value_name = "NAME", group = "terms")]
    signer: Option<String>,

    /// The signer's personal or registry code, with or without a prefix such as PNOEE-
    #[arg(long, value_name = "CODE", group = "terms", aliases = ["personal-code", "code"])]
    id_code: Option<String>,

    /// Words of the container's path, or of the name of a data file in it
    #[arg(long, value_name = "NAME", group = "terms", aliases = ["file-name", "name"])]
    file: Option<String>,

    /// When it was signed, in UTC: a year, a month (2010-06), a day, or FROM..TO with either end
    /// left out
    #[arg(long, value_name = "DATE", group = "terms", value_parser = Period::parse)]
    date: Option<Period>,

    /// The number of the run [default: the last finished one]
    #[arg(long, value_name = "N")]
    run: Option<i64>,

    /// How to write the records
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    style: RecordStyle,
}

/// How the records that are found can be written.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For people
    Text,
    /// One JSON record a line
    Jsonl,
    /// One row a container
    Csv,
}

pub fn run(args: &FindArgs) -> anyhow::Result<Status> {
    let ledger = Ledger::open(&args.ledger)?;
    let run = ledger.run(args.run)?;
    let required = Terms::new(
        args.signer.as_deref(),
        args.id_code.as_deref(),
        args.file.as_deref(),
        args.date.clone(),
    );
    let search = Search::new(required, args.text.as_deref());
    let mut out = Destination::open(None)?.styled(args.format == Format::Text);
    if args.format == Format::Csv {
        out.write_all(&args.style.csv_header())?;
    }
    let mut found = 0;
    ledger.for_each_entry(run.id, EntryFilter::All, |entry| {
        let record = entry.record()?;
        if search.matches(&record) {
            found += 1;
            match args.format {
                Format::Text => write_text(&mut out, &record),
                Format::Jsonl => {
                    out.write_all(&args.style.json_line(entry.json.into(), entry.sha256))
                }
                Format::Csv => out.write_all(&args.style.csv_row(&record)),
            }?;
        }
        Ok(())
    })?;
    out.finish()?;
    let containers = counted(found, "container");
    note(format!("found {containers} in run {}", run.id));
    Ok(Status::clean_if(found > 0))
}

fn write_text(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    writeln!(out, "{}", Heading(record))?;
    for name in file_names(record) {
        writeln!(out, "  file {}", Escaped(name))?;
    }
    for signature in &record.report.signatures {
        write_signer(out, signature)?;
    }
    Ok(())
}

fn write_signer(out: &mut dyn Write, signature: &Signature) -> io::Result<()> {
    let Some(signer) = &signature.signer else {
        return Ok(());
    };
    // Until it passes, the name is only what the certificate says.
    let relation = if signature.indication == Indication::TotalPassed {
        "signed by"
    } else {
        "in the name of"
    };
    write!(out, "  {relation} {}", Escaped(&signer.name))?;
    if let Some(code) = &signer.id_code {
        write!(out, " ({})", Escaped(code))?;
    }
    if let Some(time) = signature.proven_time {
        write!(out, ", {time}")?;
    } else if let Some(time) = signature.claimed_time {
        write!(out, ", claimed {time}")?;
    }
    writeln!(out)
}
