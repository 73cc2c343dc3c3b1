//! `sigsweep diff`: what changed between two runs of a ledger.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;

use crate::Status;
use crate::ledger::{Change, ChangeKind, Ledger, Run};
use crate::output::{Destination, ListFormat, Safe, json_line, style};
use crate::summary::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep diff audit.db
  sigsweep diff audit.db 12 40 --format jsonl

Exit status:
  0  nothing got worse
  1  there is a regression
  2  the runs could not be compared";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct DiffArgs {
    ledger: PathBuf,

    /// The run to compare from [default: the one before NEW]
    old: Option<i64>,

    /// The run to compare to [default: the last finished one]
    new: Option<i64>,

    /// How to write the changes
    #[arg(long, value_enum, default_value_t = ListFormat::Text)]
    format: ListFormat,

    /// Write the changes to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: &DiffArgs) -> anyhow::Result<Status> {
    let ledger = Ledger::open(&args.ledger)?;
    let new = ledger.run(args.new)?;
    let old = match args.old {
        Some(id) => Some(ledger.run(Some(id))?),
        None => ledger.runs()?.into_iter().rfind(|run| run.id < new.id),
    };
    let mut out = Destination::open(args.output.as_deref())?.styled(args.format == ListFormat::Text);
    let Some(old) = old else {
        out.finish()?;
        let _ = writeln!(io::stderr(), "run {} is the only finished one, so there is nothing to compare yet", new.id);
        return Ok(Status::Clean);
    };
    let (mut counts, mut regressions) = (BTreeMap::new(), 0);
    ledger.for_each_change(old.id, new.id, |change| {
        regressions += u64::from(change.regression);
        change.changes.iter().for_each(|&kind| *counts.entry(kind).or_default() += 1);
        Ok(match args.format {
            ListFormat::Text => write_text(&mut out, &change),
            ListFormat::Jsonl => out.write_all(&json_line(&change)),
        }?)
    })?;
    out.finish()?;
    let summary = [vec![headline(&old, &new, &counts, regressions)], notes(&ledger, &old, &new)?].concat();
    let _ = summary.iter().try_for_each(|line| writeln!(io::stderr(), "{}", Safe(line)));
    Ok(if regressions == 0 { Status::Clean } else { Status::Problems })
}

fn write_text(out: &mut dyn Write, change: &Change) -> io::Result<()> {
    let colour = if change.regression { style::BAD } else { style::GOOD };
    let kind = change.changes.last().map(ChangeKind::to_string).unwrap_or_default();
    writeln!(out, "{colour}{kind:<15}{colour:#} {}: {}", Safe(&change.path), Safe(&change.describe()))
}

fn headline(old: &Run, new: &Run, counts: &BTreeMap<ChangeKind, u64>, regressions: u64) -> String {
    let runs = format!("run {} ({}) to run {} ({})", old.id, old.started_at, new.id, new.started_at);
    let counts: Vec<_> = counts.iter().map(|(kind, &count)| format!("{} {kind}", HumanCount(count))).collect();
    match counts.is_empty() {
        true => format!("{runs}: no change"),
        false => format!("{runs}: {}; {}", counts.join(", "), counted(regressions, "regression")),
    }
}

/// What a reader must know before taking the changes, or their absence, at face value.
fn notes(ledger: &Ledger, old: &Run, new: &Run) -> anyhow::Result<Vec<String>> {
    let mut notes = Vec::new();
    notes
        .extend(old.settings.judging_difference(&new.settings).map(|what| format!("the later run had another {what}")));
    if new.summary.unread > 0 {
        notes.push(format!(
            "run {} did not read {} (--changed-only)",
            new.id,
            counted(new.summary.unread, "container")
        ));
    }
    let earlier = ledger.unreachable_places(old.id)?;
    for (place, count) in
        ledger.unreachable_places(new.id)?.into_iter().filter(|(place, _)| earlier.contains_key(place))
    {
        notes.push(format!("{place} is still out of reach, with {}", counted(count, "container")));
    }
    notes.extend(
        ledger.unfinished_run()?.map(|run| format!("run {}, begun at {}, has not finished", run.id, run.started_at)),
    );
    Ok(notes)
}
