//! `sigsweep diff`: what changed between two runs of a ledger.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;

use crate::Status;
use crate::json::json_line;
use crate::ledger::{Change, ChangeKind, Ledger, Renaming, Run};
use crate::output::{Destination, ListFormat, choose_format};
use crate::terminal::{Safe, style};
use crate::wording::counted;

const AFTER_HELP: &str = "\
Examples:
  sigsweep diff audit.db
  sigsweep diff audit.db 12 40 --format jsonl

It compares two runs only. `sigsweep ledger status` keeps each regression until it is mended or accepted.

Exit status:
  0  nothing got worse
  1  there is a regression
  2  the runs could not be compared";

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
        let _ = writeln!(
            io::stderr(),
            "run {} is the only finished one, so there is nothing to compare yet",
            new.id
        );
        return Ok(Status::Clean);
    };
    let comparison = ledger.compare(&old, &new)?;
    let mut counts = BTreeMap::new();
    let mut regressions = 0;
    let mut text = Text::default();
    comparison.for_each_change(|change| {
        regressions += u64::from(change.regression);
        change
            .changes
            .iter()
            .for_each(|&kind| *counts.entry(kind).or_default() += 1);
        Ok(match format {
            ListFormat::Text => text.write(&mut out, &change),
            ListFormat::Jsonl => out.write_all(&json_line(&change)),
        }?)
    })?;
    text.end_renaming(&mut out)?;
    out.finish()?;

    let mut lines = vec![headline(&old, &new, &counts, regressions)];
    lines.extend(
        old.settings
            .judging_difference(&new.settings)
            .map(|what| format!("the later run had another {what}")),
    );
    for (place, count) in comparison.still_out_of_reach() {
        let containers = counted(count, "container");
        lines.push(format!(
            "{place} is still out of reach, with {containers}; `sigsweep ledger forget` gives it up"
        ));
    }
    lines.extend(new.caveats(ledger.unfinished_run()?.as_ref()));
    let _ = lines
        .iter()
        .try_for_each(|line| writeln!(io::stderr(), "{}", Safe(line)));
    Ok(if regressions == 0 {
        Status::Clean
    } else {
        Status::Problems
    })
}

/// Lists the first containers of a renamed folder and counts the rest, so that they bury no regression.
#[derive(Default)]
struct Text {
    renaming: Option<Renaming>,
    moved: u64,
}

impl Text {
    const MOST_LISTED: u64 = 10;

    fn write(&mut self, out: &mut dyn Write, change: &Change) -> io::Result<()> {
        if let Some(from) = change.from.as_ref().filter(|_| change.is_only_moved()) {
            let renaming = Renaming::between(from, &change.path);
            if renaming.is_none() || renaming != self.renaming {
                self.end_renaming(out)?;
                self.renaming = renaming;
            }
            self.moved += 1;
            if self.moved > Self::MOST_LISTED {
                return Ok(());
            }
        }
        let colour = if change.regression {
            style::BAD
        } else {
            style::GOOD
        };
        writeln!(
            out,
            "{colour}{:<15}{colour:#} {}: {}",
            change.kind(),
            Safe(&change.path),
            Safe(&change.describe())
        )
    }

    fn end_renaming(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let more = std::mem::take(&mut self.moved).saturating_sub(Self::MOST_LISTED);
        let Some(Renaming { from, to }) = self.renaming.take().filter(|_| more > 0) else {
            return Ok(());
        };
        let colour = style::GOOD;
        let more = counted(more, "more container");
        writeln!(
            out,
            "{colour}{:<15}{colour:#} {}*: {more}, were {}*",
            ChangeKind::Moved,
            Safe(&to),
            Safe(&from)
        )
    }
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
    match counts.is_empty() {
        true => format!("{runs}: no change"),
        false => format!(
            "{runs}: {}; {}",
            counts.join(", "),
            counted(regressions, "regression")
        ),
    }
}
