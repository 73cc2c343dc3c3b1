//! `sigsweep merge`: joins the shards of a run into one run of a ledger.

mod shards;

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Args;
use sigsweep_engine::Code;

use self::shards::{ShardRun, read_complete_set};
use crate::Status;
use crate::file_id::is_same_file;
use crate::ledger::{EntryFilter, Ledger, NewEntry, Recorder, Settings};
use crate::output::ensure_fit_for_a_ledger;
use crate::summary::{RecordSummary, Summary};
use crate::terminal::note;

/// The arguments of `sigsweep merge`.
#[derive(Args)]
#[command(after_help = "Example:\n  sigsweep merge shards/*.db --ledger audit.db")]
pub struct MergeArgs {
    /// The ledger of each shard, as written by `verify --shard I/N --ledger FILE`
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,

    /// The ledger that gets the joined run
    #[arg(long, value_name = "FILE")]
    ledger: PathBuf,
}

pub fn run(args: &MergeArgs) -> anyhow::Result<Status> {
    let is_the_ledger = |shard: &PathBuf| is_same_file(shard, &args.ledger);
    ensure!(
        !args.shards.iter().any(is_the_ledger),
        "the ledger cannot be one of the shards"
    );
    ensure_fit_for_a_ledger(&args.ledger)?;
    let shards = read_complete_set(&args.shards)?;

    let runs = || shards.iter().map(|shard| &shard.run);
    let settings = Settings {
        shard: None,
        changed_only: runs().any(|run| run.settings.changed_only),
        ..shards[0].run.settings.clone()
    };
    let started_at = runs().map(|run| run.started_at).min();
    let finished_at = runs().filter_map(|run| run.finished_at).max();
    let (started_at, finished_at) = started_at.zip(finished_at).context("there is no shard")?;

    let mut recorder = Recorder::begin(&args.ledger, settings, started_at, false)?;
    let summary = copy_records(&shards, &mut recorder)?;
    let run = recorder.finish(&summary, finished_at)?.run;
    let _ = summary.write_counts(&mut anstream::stderr());
    note(format!("recorded as run {run}"));
    Ok(Status::Clean)
}

/// Records what every shard found, and gives the totals.
fn copy_records(shards: &[ShardRun<'_>], recorder: &mut Recorder) -> anyhow::Result<Summary> {
    let mut summary = Summary::default();
    let mut unreadable_folders = HashSet::new();
    for ShardRun { path, run, .. } in shards {
        Ledger::open(path)?.for_each_entry(run.id, EntryFilter::All, |entry| {
            let record = entry.record()?;
            let counts = RecordSummary::of(&record);
            // Every shard reports a folder that it could not list.
            if counts.causes == [Code::FolderUnreadable]
                && !unreadable_folders.insert(record.path.clone())
            {
                return Ok(());
            }
            summary.add(&counts);
            recorder.put(&NewEntry::new(record, Some(entry.json.as_bytes())))
        })?;
        summary.unread += run.summary.unread;
        for files in run.summary.passed_over_by_kind() {
            summary.pass_over(files.kind, files.count);
        }
    }
    Ok(summary)
}
