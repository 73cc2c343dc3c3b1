//! Writes one run. Until it finishes, it only adds rows that no finished run can see.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use roaring::RoaringTreemap;
use rusqlite::{Connection, params};
use sigsweep_engine::Timestamp;

use super::file::{self, Lock, explain};
use super::occurrences::Occurrences;
use super::{NewEntry, Recall, Run, Settings, unseen};
use crate::summary::Summary;

/// How much work an interruption can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(250);

/// The one connection, which the walker's thread borrows to recall results.
#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Connection>>);

impl Shared {
    pub(super) fn get(&self) -> MutexGuard<'_, Connection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Dropping it leaves the run unfinished, as of the last commit.
pub struct Recorder {
    connection: Shared,
    name: String,
    run: i64,
    settings: Settings,
    /// What an earlier attempt at this run had confirmed.
    resumed: Option<RoaringTreemap>,
    previous: Option<Run>,
    occurrences: Occurrences,
    /// The states that hold in this run, and those of them that are not yet noted as progress.
    confirmed: RoaringTreemap,
    unsaved: RoaringTreemap,
    last_commit: Instant,
    /// Last, so that it is released after the connection has closed.
    _lock: Lock,
}

impl Recorder {
    /// Starts a run, or with `resume` takes up an unfinished one. Without it, an unfinished run is discarded.
    pub fn begin(path: &Path, settings: Settings, started_at: Timestamp, resume: bool) -> anyhow::Result<Recorder> {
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
        connection.execute_batch("BEGIN IMMEDIATE").map_err(explain)?;
        let mut runs = Run::all(&connection)?;
        let (run, resumed) = match runs.pop_if(|run| run.finished_at.is_none()) {
            Some(run) if resume => {
                if let Some(what) = run.settings.difference(&settings) {
                    bail!(
                        "run {} was begun with another {what}; repeat that, or leave out --resume to start anew",
                        run.id
                    );
                }
                (run.id, Some(load_progress(&connection)?))
            }
            unfinished => {
                if let Some(run) = unfinished {
                    tracing::warn!(
                        "discarding the unfinished run from {}; --resume would have finished it",
                        run.started_at
                    );
                    discard(&connection, run.id).map_err(explain)?;
                }
                (Run::insert(&connection, &settings, started_at).map_err(explain)?, None)
            }
        };
        connection.execute_batch("COMMIT; BEGIN IMMEDIATE").map_err(explain)?;
        Ok(Recorder {
            connection: Shared(Arc::new(Mutex::new(connection))),
            name,
            run,
            settings,
            resumed,
            previous: runs.pop(),
            occurrences: Occurrences::default(),
            confirmed: RoaringTreemap::new(),
            unsaved: RoaringTreemap::new(),
            last_commit: Instant::now(),
            _lock: lock,
        })
    }

    pub fn run(&self) -> i64 {
        self.run
    }

    /// The results that need not be computed again, if there may be any.
    pub fn recall(&self) -> Option<Recall> {
        let previous = self.previous.as_ref().filter(|_| self.settings.changed_only);
        let difference = previous.and_then(|run| run.settings.judging_difference(&self.settings));
        if let Some(what) = difference {
            tracing::warn!("reading every file in spite of --changed-only, as the last run had another {what}");
        }
        let baseline = previous.filter(|_| difference.is_none()).map(|run| run.id);
        (baseline.is_some() || self.resumed.is_some())
            .then(|| Recall::new(self.connection.clone(), baseline, self.resumed.clone().unwrap_or_default()))
    }

    pub fn put(&mut self, entry: &NewEntry) -> anyhow::Result<()> {
        let stored = self.store(entry).and_then(|()| self.commit_if_due());
        stored.map_err(|error| self.failure(error))
    }

    fn store(&mut self, entry: &NewEntry) -> rusqlite::Result<()> {
        /// A state whose record is the same as the entry's.
        struct Same {
            record: i64,
            was_reached: bool,
            modified_ns: Option<i64>,
        }
        let connection = self.connection.get();
        let mut open_states = connection.prepare_cached(
            "SELECT states.id, json = ?3 AND sha256 IS ?4, record, unreachable IS NULL, modified_ns
             FROM states JOIN records ON records.id = record WHERE path = ?1 AND occurrence = ?2 AND until_run IS NULL",
        )?;
        let (occurrence, states) = self.occurrences.meet(&entry.path, |occurrence| {
            let rows = open_states.query_map(params![entry.path, occurrence, entry.json, entry.sha256], |row| {
                let (id, is_same, record, was_reached, modified_ns): (_, bool, _, _, _) = row.try_into()?;
                Ok((id, is_same.then_some(Same { record, was_reached, modified_ns })))
            });
            rows?.collect()
        })?;
        let same =
            states.into_iter().filter_map(|(id, same)| Some((id, same?))).max_by_key(|(_, same)| same.was_reached);
        let state = match same {
            Some((id, same)) if same.was_reached => {
                if same.modified_ns != entry.modified_ns {
                    connection
                        .prepare_cached("UPDATE states SET modified_ns = ? WHERE id = ?")?
                        .execute((entry.modified_ns, id))?;
                }
                id
            }
            same => {
                let record =
                    same.map_or_else(|| insert_record(&connection, self.run, entry), |(_, same)| Ok(same.record))?;
                let insert =
                    "INSERT INTO states (path, occurrence, record, first_run, modified_ns) VALUES (?, ?, ?, ?, ?)";
                connection.prepare_cached(insert)?.insert(params![
                    entry.path,
                    occurrence,
                    record,
                    self.run,
                    entry.modified_ns
                ])?
            }
        };
        self.occurrences.add(state);
        self.confirmed.insert(state.cast_unsigned());
        self.unsaved.insert(state.cast_unsigned());
        Ok(())
    }

    fn commit_if_due(&mut self) -> rusqlite::Result<()> {
        if self.last_commit.elapsed() < COMMIT_INTERVAL {
            return Ok(());
        }
        let (mut unsaved, mut bytes) = (std::mem::take(&mut self.unsaved), Vec::new());
        unsaved.optimize();
        unsaved.serialize_into(&mut bytes).expect("memory takes any write");
        let connection = self.connection.get();
        connection.prepare_cached("INSERT INTO progress VALUES (?)")?.execute([bytes])?;
        connection.execute_batch("COMMIT; BEGIN IMMEDIATE")?;
        self.last_commit = Instant::now();
        Ok(())
    }

    /// Makes the run visible, in one transaction.
    pub fn finish(self, summary: &Summary, finished_at: Timestamp) -> anyhow::Result<()> {
        let summary = serde_json::to_string(summary)?;
        let finish = || {
            let connection = self.connection.get();
            unseen::settle(&connection, self.run, &self.settings.inputs, &self.confirmed, &self.occurrences)?;
            let update = "UPDATE runs SET finished_at = ?, summary = ? WHERE id = ?";
            connection.execute(update, params![finished_at.to_string(), summary, self.run])?;
            connection.execute_batch("DELETE FROM progress; COMMIT")
        };
        finish().map_err(|error| self.failure(error))
    }

    fn failure(&self, error: rusqlite::Error) -> anyhow::Error {
        explain(error).context(format!("cannot write the ledger {} (--resume can finish the run later)", self.name))
    }
}

fn insert_record(connection: &Connection, run: i64, entry: &NewEntry) -> rusqlite::Result<i64> {
    let (verdict, format) = (entry.verdict.as_str(), entry.format.map(|format| format.as_str()));
    connection
        .prepare_cached("INSERT INTO records (run, verdict, format, size, sha256, json) VALUES (?, ?, ?, ?, ?, ?)")?
        .insert(params![run, verdict, format, entry.size, entry.sha256, entry.json])
}

fn load_progress(connection: &Connection) -> anyhow::Result<RoaringTreemap> {
    let mut confirmed = RoaringTreemap::new();
    for bytes in connection.prepare("SELECT states FROM progress")?.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
        confirmed |= RoaringTreemap::deserialize_from(bytes?.as_slice())?;
    }
    Ok(confirmed)
}

fn discard(connection: &Connection, run: i64) -> rusqlite::Result<()> {
    connection.execute(
        "DELETE FROM records WHERE run = ?1 AND id IN (SELECT record FROM states WHERE first_run = ?1)",
        [run],
    )?;
    connection.execute("DELETE FROM states WHERE first_run = ?", [run])?;
    connection.execute("DELETE FROM runs WHERE id = ?", [run])?;
    connection.execute_batch("DELETE FROM progress")
}
