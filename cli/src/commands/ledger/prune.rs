//! `sigsweep ledger prune`: removes old runs.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::ledger::{Ledger, Run, Upkeep};
use crate::values::{When, parse_time};
use crate::wording::counted;
use crate::{Status, clock};

const AFTER_HELP: &str = "\
Example:
  sigsweep ledger prune audit.db --keep-last 30 --keep-monthly 120

A run stays if any option keeps it, and the last one always stays. So do open alarms, notes, and the SHA-256 that \
would mend each alarm.";

#[derive(Args)]
#[command(after_help = AFTER_HELP, group = ArgGroup::new("policy").required(true).multiple(true))]
pub struct PruneArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// Keep the last N runs
    #[arg(long, value_name = "N", group = "policy", alias = "keep")]
    keep_last: Option<usize>,

    /// Keep the last run of each of the last N months that have one
    #[arg(long, value_name = "N", group = "policy")]
    keep_monthly: Option<usize>,

    /// Keep the runs that began at this time or later
    #[arg(long, value_name = "TIME", group = "policy", value_parser = parse_time)]
    keep_since: Option<When>,

    /// Only say which runs would be removed
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: &PruneArgs) -> anyhow::Result<Status> {
    let message = if args.dry_run {
        let old = args.unwanted(&Ledger::open(&args.ledger)?.runs()?);
        let numbers: Vec<_> = old.iter().map(|id| format!(" {id}")).collect();
        format!(
            "would remove {}:{}",
            counted(old.len() as u64, "run"),
            numbers.concat()
        )
    } else {
        let upkeep = Upkeep::begin(&args.ledger)?;
        let old = args.unwanted(&upkeep.ledger.runs()?);
        let records = upkeep.prune(&old)?;
        upkeep.commit()?;
        if let Some(Err(error)) = (records > 0).then(|| upkeep.shrink()) {
            tracing::warn!(
                "the file keeps its size, and later runs will reuse the room: {error:#}"
            );
        }
        format!(
            "removed {} and {}",
            counted(old.len() as u64, "run"),
            counted(records, "record")
        )
    };
    let _ = writeln!(anstream::stderr(), "{}", message.trim_end_matches(':'));
    Ok(Status::Clean)
}

impl PruneArgs {
    /// `runs` and the result are oldest first.
    fn unwanted(&self, runs: &[Run]) -> Vec<i64> {
        let since = self
            .keep_since
            .map(|when| when.fixed().unwrap_or_else(clock::now));
        let mut months = BTreeSet::new();
        let mut unwanted = Vec::new();
        for (age, run) in runs.iter().rev().enumerate() {
            let is_last_of_month = months.insert(format!("{:.7}", run.started_at));
            let is_kept = age < self.keep_last.unwrap_or(0).max(1)
                || is_last_of_month && months.len() <= self.keep_monthly.unwrap_or(0)
                || since.is_some_and(|since| run.started_at >= since);
            if !is_kept {
                unwanted.push(run.id);
            }
        }
        unwanted.reverse();
        unwanted
    }
}
