//! `sigsweep ledger prune`: removes old runs.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::ledger::{Ledger, Maintenance, Run};
use crate::terminal::note;
use crate::values::{TimeArgument, parse_time};
use crate::wording::counted;
use crate::{Status, clock};

const AFTER_HELP: &str = "\
Example:
  sigsweep ledger prune audit.db --keep-last 30 --keep-monthly 120

A run stays if any option keeps it, and the last one always stays. So do open alarms, notes, and \
the SHA-256 that would mend each alarm.";

/// The arguments of `sigsweep ledger prune`.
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
    keep_since: Option<TimeArgument>,

    /// Only say which runs would be removed
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: &PruneArgs) -> anyhow::Result<Status> {
    if args.dry_run {
        preview(args)?;
    } else {
        prune(args)?;
    }
    Ok(Status::Clean)
}

fn preview(args: &PruneArgs) -> anyhow::Result<()> {
    let old = args.unwanted(&Ledger::open(&args.ledger)?.runs()?);
    let runs = counted(old.len() as u64, "run");
    if old.is_empty() {
        note(format!("would remove {runs}"));
    } else {
        let numbers: Vec<_> = old.iter().map(i64::to_string).collect();
        note(format!("would remove {runs}: {}", numbers.join(" ")));
    }
    Ok(())
}

fn prune(args: &PruneArgs) -> anyhow::Result<()> {
    let maintenance = Maintenance::begin(&args.ledger)?;
    let old = args.unwanted(&maintenance.ledger.runs()?);
    let records = maintenance.prune(&old)?;
    maintenance.commit()?;
    if records > 0
        && let Err(error) = maintenance.shrink()
    {
        tracing::warn!("the file keeps its size, and later runs will reuse the room: {error:#}");
    }
    let runs = counted(old.len() as u64, "run");
    note(format!("removed {runs} and {}", counted(records, "record")));
    Ok(())
}

impl PruneArgs {
    /// The ids of the runs that no option keeps. `runs` and the result are oldest first.
    fn unwanted(&self, runs: &[Run]) -> Vec<i64> {
        let since = self
            .keep_since
            .map(|when| when.fixed().unwrap_or_else(clock::now));
        let mut months = BTreeSet::new();
        let mut unwanted = Vec::new();
        for (age, run) in runs.iter().rev().enumerate() {
            let is_last_of_month = months.insert(format!("{:.7}", run.started_at));
            let is_latest = age < self.keep_last.unwrap_or(0).max(1);
            let is_monthly = is_last_of_month && months.len() <= self.keep_monthly.unwrap_or(0);
            let is_recent = since.is_some_and(|since| run.started_at >= since);
            if !(is_latest || is_monthly || is_recent) {
                unwanted.push(run.id);
            }
        }
        unwanted.reverse();
        unwanted
    }
}
