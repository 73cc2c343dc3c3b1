//! `sigsweep merge`: joins the shards of a run into one run of a ledger.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use clap::Args;
use sigsweep_engine::Code;

use crate::Status;
use crate::file_id::is_same_file;
use crate::ledger::{Ledger, NewEntry, Only, Recorder, Run, Settings};
use crate::output::ensure_fit_for_a_ledger;
use crate::shard::Shard;
use crate::summary::{Summary, Tally};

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

/// The last run of one shard's ledger.
struct Part<'a> {
    path: &'a Path,
    shard: Shard,
    run: Run,
}

pub fn run(args: &MergeArgs) -> anyhow::Result<Status> {
    ensure!(
        !args
            .shards
            .iter()
            .any(|shard| is_same_file(shard, &args.ledger)),
        "the ledger cannot be one of the shards"
    );
    ensure_fit_for_a_ledger(&args.ledger)?;
    let parts = args
        .shards
        .iter()
        .map(|path| Part::read(path))
        .collect::<anyhow::Result<Vec<_>>>()?;
    let parts = complete_set(parts)?;
    let runs = || parts.iter().map(|part| &part.run);
    let changed_only = runs().any(|run| run.settings.changed_only);
    let settings = Settings {
        shard: None,
        changed_only,
        ..parts[0].run.settings.clone()
    };
    let started_at = runs()
        .map(|run| run.started_at)
        .min()
        .context("there is no shard")?;
    let finished_at = runs()
        .filter_map(|run| run.finished_at)
        .max()
        .context("there is no shard")?;

    let mut recorder = Recorder::begin(&args.ledger, settings, started_at, false)?;
    let mut summary = Summary::default();
    let mut unreadable_folders = HashSet::new();
    for part in &parts {
        Ledger::open(part.path)?.for_each_entry(part.run.id, Only::All, |entry| {
            let record = entry.record()?;
            let tally = Tally::of(&record);
            // Every shard reports a folder that it could not list.
            if tally.causes == [Code::FolderUnreadable]
                && !unreadable_folders.insert(record.path.clone())
            {
                return Ok(());
            }
            summary.add(&tally);
            recorder.put(&NewEntry::new(record, Some(entry.json.as_bytes())))
        })?;
        summary.unread += part.run.summary.unread;
        for files in part.run.summary.passed_over_by_kind() {
            summary.pass_over(files.kind, files.count);
        }
    }
    let run = recorder.finish(&summary, finished_at)?.run;
    let mut stderr = anstream::stderr();
    let _ = summary
        .write_counts(&mut stderr)
        .and_then(|()| writeln!(stderr, "recorded as run {run}"));
    Ok(Status::Clean)
}

impl<'a> Part<'a> {
    fn read(path: &'a Path) -> anyhow::Result<Part<'a>> {
        let (ledger, name) = (Ledger::open(path)?, path.display());
        // Its last finished run would be from an earlier night.
        ensure!(
            ledger.unfinished_run()?.is_none(),
            "the shard {name} has not finished; finish it with --resume"
        );
        let run = ledger
            .run(None)
            .with_context(|| format!("cannot merge {name}"))?;
        let shard = run.settings.shard.with_context(|| {
            format!("{name} is no shard: its last run was made without --shard")
        })?;
        Ok(Part { path, shard, run })
    }
}

/// The parts by index, if they are each shard of one run exactly once.
fn complete_set(parts: Vec<Part<'_>>) -> anyhow::Result<Vec<Part<'_>>> {
    let mut by_index = BTreeMap::<u32, Part<'_>>::new();
    for part in parts {
        if let Some(first) = by_index.values().next() {
            let (one, other) = (&first.run.settings, &part.run.settings);
            let difference = (one.judging_difference(other))
                .or((one.inputs != other.inputs).then_some("list of inputs"))
                .or((first.shard.count != part.shard.count).then_some("number of shards"));
            if let Some(what) = difference {
                bail!(
                    "{} was made with another {what} than {}",
                    part.path.display(),
                    first.path.display()
                );
            }
        }
        let (shard, path) = (part.shard, part.path);
        if let Some(earlier) = by_index.insert(shard.index, part) {
            bail!(
                "{} and {} are both shard {shard}",
                earlier.path.display(),
                path.display()
            );
        }
    }
    let count = by_index
        .values()
        .next()
        .context("there is no shard")?
        .shard
        .count;
    let absent = (0..count).filter(|index| !by_index.contains_key(index));
    let named: Vec<_> = absent
        .take(10)
        .map(|index| Shard { index, count }.to_string())
        .collect();
    ensure!(
        named.is_empty(),
        "only {} of {count} shards are here; missing: {}",
        by_index.len(),
        named.join(", ")
    );
    Ok(by_index.into_values().collect())
}
