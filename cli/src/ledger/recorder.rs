//! Writes one run. Until it finishes, it only adds rows that no finished run can see.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Context;
use roaring::RoaringTreemap;
use rusqlite::{Connection, params};
use sigsweep_engine::Timestamp;

use super::connection::Shared;
use super::error::{explain, explain_any};
use super::lock::Lock;
use super::occurrences::Occurrences;
use super::recall::Attempt;
use super::{Comparison, NewEntry, Recall, Renaming, Run, Settings, alarms, file, reconcile};
use crate::summary::Summary;

/// How much work an interruption can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(250);

/// Dropping it leaves the run unfinished, as of the last commit.
pub struct Recorder {
    connection: Shared,
    name: String,
    run: Run,
    resumed: Option<Attempt>,
    previous: Option<Run>,
    occurrences: Occurrences,
    /// The states that hold in this run, and those of them that are not yet noted as progress.
    confirmed: RoaringTreemap,
    unsaved: RoaringTreemap,
    last_commit: Instant,
    /// Last, so that it is released after the connection has closed.
    _lock: Lock,
}

/// A run that has become visible.
#[derive(Clone, Copy)]
pub struct Finished {
    pub run: i64,
    pub open_regressions: u64,
}

impl Recorder {
    /// Starts a run, or with `resume` takes up an unfinished one. One that is not taken up is discarded.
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
            .map_err(explain)?;
        let mut runs = Run::all(&connection)?;
        let unfinished = runs.pop_if(|run| run.finished_at.is_none());
        let (run, resumed) = match unfinished
            .map(|run| take_up(&connection, run, &settings, resume))
            .transpose()?
            .flatten()
        {
            Some((run, attempt)) => (run, Some(attempt)),
            None => {
                let id = Run::insert(&connection, &settings, started_at).map_err(explain)?;
                (
                    Run {
                        id,
                        settings,
                        started_at,
                        finished_at: None,
                        summary: Summary::default(),
                    },
                    None,
                )
            }
        };
        connection
            .execute_batch("COMMIT; BEGIN IMMEDIATE")
            .map_err(explain)?;
        Ok(Recorder {
            connection: Shared::new(connection),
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
    pub fn recall(&self) -> Option<Recall> {
        let previous = self
            .previous
            .as_ref()
            .filter(|_| self.run.settings.changed_only);
        let difference =
            previous.and_then(|run| run.settings.judging_difference(&self.run.settings));
        if let Some(what) = difference {
            tracing::warn!(
                "reading every file in spite of --changed-only, as the last run had another {what}"
            );
        }
        let baseline = previous.filter(|_| difference.is_none()).map(|run| run.id);
        (baseline.is_some() || self.resumed.is_some()).then(|| {
            Recall::new(
                self.connection.clone(),
                baseline,
                self.resumed.clone().unwrap_or_default(),
            )
        })
    }

    pub fn put(&mut self, entry: &NewEntry) -> anyhow::Result<()> {
        let stored = self.store(entry).and_then(|()| self.commit_if_due());
        stored.map_err(|error| self.failure(error.into()))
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
            let rows = open_states.query_map(
                params![entry.path, occurrence, entry.json, entry.sha256],
                |row| {
                    let (id, is_same, record, was_reached, modified_ns): (_, bool, _, _, _) =
                        row.try_into()?;
                    Ok((
                        id,
                        is_same.then_some(Same {
                            record,
                            was_reached,
                            modified_ns,
                        }),
                    ))
                },
            );
            rows?.collect()
        })?;
        let same = states
            .into_iter()
            .filter_map(|(id, same)| Some((id, same?)))
            .max_by_key(|(_, same)| same.was_reached);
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
                let record = same.map_or_else(
                    || insert_record(&connection, self.run.id, entry),
                    |(_, same)| Ok(same.record),
                )?;
                let insert = "INSERT INTO states (path, occurrence, record, first_run, modified_ns) VALUES (?, ?, ?, ?, ?)";
                connection.prepare_cached(insert)?.insert(params![
                    entry.path,
                    occurrence,
                    record,
                    self.run.id,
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
        unsaved
            .serialize_into(&mut bytes)
            .expect("memory takes any write");
        let connection = self.connection.get();
        connection
            .prepare_cached("INSERT INTO progress VALUES (?)")?
            .execute([bytes])?;
        connection.execute_batch("COMMIT; BEGIN IMMEDIATE")?;
        self.last_commit = Instant::now();
        Ok(())
    }

    /// Makes the run visible with its alarms, in one transaction.
    pub fn finish(self, summary: &Summary, finished_at: Timestamp) -> anyhow::Result<Finished> {
        self.conclude(summary, finished_at)
            .map_err(|error| self.failure(error))
    }

    fn conclude(&self, summary: &Summary, finished_at: Timestamp) -> anyhow::Result<Finished> {
        let connection = self.connection.get();
        let run = &Run {
            summary: summary.clone(),
            ..self.run.clone()
        };
        reconcile::settle(
            &connection,
            run.id,
            &run.settings.inputs,
            &self.confirmed,
            &self.occurrences,
        )?;
        if let Some(previous) = &self.previous {
            let comparison = Comparison::new(&connection, previous, run)?;
            alarms::update(&connection, &comparison, previous, run)?;
            comparison.release_lifted()?;
        }
        let update = "UPDATE runs SET finished_at = ?, summary = ? WHERE id = ?";
        connection.execute(
            update,
            params![
                finished_at.to_string(),
                serde_json::to_string(summary)?,
                run.id
            ],
        )?;
        let open: i64 = connection.query_row(
            "SELECT count(*) FROM alarms WHERE ended_run IS NULL",
            [],
            |row| row.get(0),
        )?;
        connection.execute_batch("DELETE FROM progress; COMMIT")?;
        Ok(Finished {
            run: run.id,
            open_regressions: open.cast_unsigned(),
        })
    }

    fn failure(&self, error: anyhow::Error) -> anyhow::Error {
        explain_any(error).context(format!(
            "cannot write the ledger {} (--resume can finish the run later)",
            self.name
        ))
    }
}

/// The unfinished run with what it has done, or `None` once it is discarded. One that was begun under other trust or
/// options cannot be finished, and refusing to go on would stop a nightly job for good.
fn take_up(
    connection: &Connection,
    run: Run,
    settings: &Settings,
    resume: bool,
) -> anyhow::Result<Option<(Run, Attempt)>> {
    let reason = match run.settings.difference(settings) {
        None if resume => {
            Run::set_inputs(connection, run.id, &settings.inputs).map_err(explain)?;
            let renamings = Renaming::of_inputs(&run.settings.inputs, &settings.inputs);
            let attempt = Attempt::new(load_progress(connection)?, renamings);
            return Ok(Some((
                Run {
                    settings: settings.clone(),
                    ..run
                },
                attempt,
            )));
        }
        None => "--resume would have finished it".to_owned(),
        Some(what) => format!("it was begun with another {what}, so this run starts anew"),
    };
    tracing::warn!(
        "discarding the unfinished run from {}; {reason}",
        run.started_at
    );
    discard(connection, run.id).map_err(explain)?;
    Ok(None)
}

fn insert_record(connection: &Connection, run: i64, entry: &NewEntry) -> rusqlite::Result<i64> {
    let (verdict, format) = (
        entry.verdict.as_str(),
        entry.format.map(|format| format.as_str()),
    );
    connection
        .prepare_cached("INSERT INTO records (run, verdict, format, size, sha256, json) VALUES (?, ?, ?, ?, ?, ?)")?
        .insert(params![run, verdict, format, entry.size, entry.sha256, entry.json])
}

fn load_progress(connection: &Connection) -> anyhow::Result<RoaringTreemap> {
    let mut confirmed = RoaringTreemap::new();
    for bytes in connection
        .prepare("SELECT states FROM progress")?
        .query_map([], |row| row.get::<_, Vec<u8>>(0))?
    {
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
