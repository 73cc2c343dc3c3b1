//! `sigsweep diff`: what changed between two runs of a ledger.

mod text;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;

use self::text::ChangeWriter;
use crate::Status;
use crate::json::json_line;
use crate::ledger::{ChangeKind, Ledger, Run};
use crate::output::{Destination, ListFormat, choose_format};
use crate::terminal::note;
use crate::wording::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep diff audit.db
  sigsweep diff audit.db 12 40 --format jsonl

It compares two runs only. `sigsweep ledger status` keeps each regression until it is mended \
or accepted.

Exit status:
  0  nothing got worse
  1  there is a regression
  2  the runs could not be compared";

/// The arguments of `sigsweep diff`.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct DiffArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// The run to compare from [default: the one before NEW]
    old: Option<i64>,

    /// The run to compare to [default: the last finished one]
    new: Option<i64>,

    /// How to write the changes [default: by the extension of --output, or else text]
    #[arg(long, value_enum)]
    format: Option<ListFormat>,

    /// Write the changes to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: &DiffArgs) -> anyhow::Result<Status> {
    let format = choose_format(args.format, args.output.as_deref(), ListFormat::Text);
    let mut out = Destination::open(args.output.as_deref())?.styled(format == ListFormat::Text);
    let ledger = Ledger::open(&args.ledger)?;
    let new = ledger.run(args.new)?;
    out.ensure_outside(&new.settings.inputs)?;
    let old = match args.old {
        Some(id) => Some(ledger.run(Some(id))?),
        None => ledger.runs()?.into_iter().rfind(|run| run.id < new.id),
    };
    let Some(old) = old else {
        out.finish()?;
        note(format!(
            "run {} is the only finished one, so there is nothing to compare yet",
            new.id
        ));
        return Ok(Status::Clean);
    };
    let comparison = ledger.compare(&old, &new)?;
    let mut counts = BTreeMap::new();
    let mut regressions = 0;
    let mut text = ChangeWriter::default();
    comparison.for_each_change(|change| {
        regressions += u64::from(change.regression);
        for &kind in &change.changes {
            *counts.entry(kind).or_default() += 1;
        }
        Ok(match format {
            ListFormat::Text => text.write(&mut out, &change),
            ListFormat::Jsonl => out.write_all(&json_line(&change)),
        }?)
    })?;
    text.end_renaming(&mut out)?;
    out.finish()?;

    let caveats = new.caveats(ledger.unfinished_run()?.as_ref());
    note(headline(&old, &new, &counts, regressions));
    if let Some(what) = old.settings.judging_difference(&new.settings) {
        note(format!("the later run had another {what}"));
    }
    for (place, count) in comparison.still_out_of_reach() {
        let containers = counted(count, "container");
        note(format!(
            "{place} is still out of reach, with {containers}; `sigsweep ledger forget` gives it up"
        ));
    }
    caveats.iter().for_each(note);
    Ok(Status::clean_if(regressions == 0))
}

fn headline(old: &Run, new: &Run, counts: &BTreeMap<ChangeKind, u64>, regressions: u64) -> String {
    let runs = format!(
        "run {} ({}) to run {} ({})",
        old.id, old.started_at, new.id, new.started_at
    );
    let counts: Vec<_> = counts
        .iter()
        .map(|(kind, &count)| format!("{} {kind}", HumanCount(count)))
        .collect();
    if counts.is_empty() {
        return format!("{runs}: no change");
    }
    let regressions = counted(regressions, "regression");
    format!("{runs}: {}; {regressions}", counts.join(", "))
}
