//! Writes one run. Until it finishes, it only adds rows that no finished run can see.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Context;
use roaring::RoaringTreemap;
use rusqlite::params;
use sigsweep_engine::Timestamp;

use super::checkpoint::{self, Checkpoint};
use super::connection::SharedConnection;
use super::error::{describe, describe_any};
use super::lock::Lock;
use super::occurrences::Occurrences;
use super::reconcile::reconcile;
use super::store::store;
use super::{Comparison, NewEntry, ResultCache, Run, Settings, alarms, file};
use crate::summary::Summary;

/// How much work an interruption can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(250);

/// Writes one run into a ledger. Dropping it leaves the run unfinished, as of the last commit.
pub struct Recorder {
    connection: SharedConnection,
    /// The path of the ledger, for messages.
    name: String,
    run: Run,
    resumed: Option<Checkpoint>,
    /// The last finished run.
    previous: Option<Run>,
    occurrences: Occurrences,
    /// The states that hold in this run.
    confirmed: RoaringTreemap,
    /// Those of them that no checkpoint has yet.
    unsaved: RoaringTreemap,
    last_commit: Instant,
    /// Last, so that it is released after the connection has closed.
    _lock: Lock,
}

/// A run that has become visible.
#[derive(Clone, Copy)]
pub struct FinishedRun {
    pub run: i64,
    pub open_regressions: u64,
}

impl Recorder {
    /// Starts a run, or with `resume` takes up an unfinished one. One that is not taken up is
    /// discarded.
    pub fn begin(
        path: &Path,
        settings: Settings,
        started_at: Timestamp,
        resume: bool,
    ) -> anyhow::Result<Recorder> {
        let name = path.display().to_string();
        let context = format!("cannot use the ledger {name}");
        Recorder::open(path, name, settings, started_at, resume).context(context)
    }

    fn open(
        path: &Path,
        name: String,
        settings: Settings,
        started_at: Timestamp,
        resume: bool,
    ) -> anyhow::Result<Recorder> {
        let (connection, lock) = file::open_to_write(path)?;
        connection
            .execute_batch("BEGIN IMMEDIATE")
            .map_err(describe)?;
        let mut runs = Run::all(&connection)?;
        let unfinished = runs.pop_if(|run| run.finished_at.is_none());
        let resumed = match unfinished {
            Some(run) => checkpoint::resume_or_discard(&connection, run, &settings, resume)?,
            None => None,
        };
        let (run, resumed) = resumed.unzip();
        let run = match run {
            Some(run) => run,
            None => Run::insert(&connection, settings, started_at).map_err(describe)?,
        };
        connection
            .execute_batch("COMMIT; BEGIN IMMEDIATE")
            .map_err(describe)?;
        Ok(Recorder {
            connection: SharedConnection::new(connection),
            name,
            run,
            resumed,
            previous: runs.pop(),
            occurrences: Occurrences::default(),
            confirmed: RoaringTreemap::new(),
            unsaved: RoaringTreemap::new(),
            last_commit: Instant::now(),
            _lock: lock,
        })
    }

    /// The results that need not be computed again, if there may be any.
    pub fn result_cache(&self) -> Option<ResultCache> {
        let baseline = self.baseline();
        if baseline.is_none() && self.resumed.is_none() {
            return None;
        }
        let resumed = self.resumed.clone().unwrap_or_default();
        Some(ResultCache::new(self.connection.clone(), baseline, resumed))
    }

    /// The run whose results `--changed-only` may take over.
    fn baseline(&self) -> Option<i64> {
        if !self.run.settings.changed_only {
            return None;
        }
        let previous = self.previous.as_ref()?;
        if let Some(what) = previous.settings.judging_difference(&self.run.settings) {
            tracing::warn!(
                "reading every file in spite of --changed-only, as the last run had another {what}"
            );
            return None;
        }
        Some(previous.id)
    }

    /// Adds the result for one container.
    pub fn put(&mut self, entry: &NewEntry) -> anyhow::Result<()> {
        let stored = self.store(entry).and_then(|()| self.commit_if_due());
        stored.map_err(|error| self.failure(error.into()))
    }

    fn store(&mut self, entry: &NewEntry) -> rusqlite::Result<()> {
        let connection = self.connection.get();
        let state = store(&connection, self.run.id, entry, &mut self.occurrences)?;
        self.occurrences.add(state);
        self.confirmed.insert(state.cast_unsigned());
        self.unsaved.insert(state.cast_unsigned());
        Ok(())
    }

    fn commit_if_due(&mut self) -> rusqlite::Result<()> {
        if self.last_commit.elapsed() < COMMIT_INTERVAL {
            return Ok(());
        }
        let connection = self.connection.get();
        checkpoint::save(&connection, std::mem::take(&mut self.unsaved))?;
        connection.execute_batch("COMMIT; BEGIN IMMEDIATE")?;
        self.last_commit = Instant::now();
        Ok(())
    }

    /// Makes the run visible with its alarms, in one transaction.
    pub fn finish(self, summary: &Summary, finished_at: Timestamp) -> anyhow::Result<FinishedRun> {
        self.conclude(summary, finished_at)
            .map_err(|error| self.failure(error))
    }

    fn conclude(&self, summary: &Summary, finished_at: Timestamp) -> anyhow::Result<FinishedRun> {
        let connection = self.connection.get();
        let run = &Run {
            summary: summary.clone(),
            ..self.run.clone()
        };
        reconcile(
            &connection,
            run.id,
            &run.settings.inputs,
            &self.confirmed,
            &self.occurrences,
        )?;
        if let Some(previous) = &self.previous {
            let comparison = Comparison::new(&connection, previous, run)?;
            alarms::update(&connection, &comparison, previous, run)?;
            comparison.release_not_hidden()?;
        }
        let update = "UPDATE runs SET finished_at = ?, summary = ? WHERE id = ?";
        let summary = serde_json::to_string(summary)?;
        connection.execute(update, params![finished_at.to_string(), summary, run.id])?;
        let count_open = "SELECT count(*) FROM alarms WHERE ended_run IS NULL";
        let open: i64 = connection.query_row(count_open, [], |row| row.get(0))?;
        connection.execute_batch("DELETE FROM progress; COMMIT")?;
        Ok(FinishedRun {
            run: run.id,
            open_regressions: open.cast_unsigned(),
        })
    }

    fn failure(&self, error: anyhow::Error) -> anyhow::Error {
        describe_any(error).context(format!(
            "cannot write the ledger {} (--resume can finish the run later)",
            self.name
        ))
    }
}
