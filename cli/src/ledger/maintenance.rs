//! What a person changes in a ledger: accepting problems, forgetting places and pruning runs.

use std::path::Path;

use anyhow::Context;
use rusqlite::params;
use sigsweep_engine::Timestamp;

use super::entry::{self, verdict_of};
use super::error::describe;
use super::lock::Lock;
use super::sql::{in_run, within};
use super::{Alarm, Ledger, Observation, file};

/// A ledger in one transaction, with runs kept out. Dropping it without [`Maintenance::commit`]
/// changes nothing.
pub struct Maintenance {
    pub ledger: Ledger,
    _lock: Lock,
}

impl Maintenance {
    /// Opens an existing ledger for changing.
    pub fn begin(path: &Path) -> anyhow::Result<Maintenance> {
        // Only a run creates a ledger.
        drop(Ledger::open(path)?);
        Maintenance::open(path)
            .with_context(|| format!("cannot change the ledger {}", path.display()))
    }

    fn open(path: &Path) -> anyhow::Result<Maintenance> {
        let (connection, lock) = file::open_to_write(path)?;
        connection
            .execute_batch("BEGIN IMMEDIATE")
            .map_err(describe)?;
        Ok(Maintenance {
            ledger: Ledger::migrated(connection),
            _lock: lock,
        })
    }

    pub fn commit(&self) -> anyhow::Result<()> {
        self.ledger
            .connection
            .execute_batch("COMMIT")
            .map_err(describe)
            .context("cannot write the ledger")
    }

    /// The first of several spellings under which the ledger has ever had anything.
    pub fn known_spelling(&self, spellings: Vec<String>) -> anyhow::Result<Option<String>> {
        let within = within("?1");
        let query = format!(
            "SELECT 1 FROM states WHERE {within} UNION ALL SELECT 1 FROM alarms WHERE {within}"
        );
        let mut query = self.ledger.connection.prepare(&query)?;
        for spelling in spellings {
            if query.exists([&spelling])? {
                return Ok(Some(spelling));
            }
        }
        Ok(None)
    }

    /// Says whether there is anything to accept at or below `place`. Where no regression is open,
    /// that is the other problems of `run`.
    pub fn prepare_acceptance(&self, place: &str, run: i64) -> anyhow::Result<bool> {
        let open = format!(
            "SELECT 1 FROM alarms WHERE ended_run IS NULL AND {}",
            within("?1")
        );
        let mut open = self.ledger.connection.prepare(&open)?;
        if !open.exists([place])? {
            self.add_alarms_for_old_problems(place, run)?;
        }
        Ok(open.exists([place])?)
    }

    /// Accepts and visits what [`Self::prepare_acceptance`] found.
    pub fn accept(
        &self,
        place: &str,
        note: &str,
        run: i64,
        time: Timestamp,
        mut visit: impl FnMut(Alarm),
    ) -> anyhow::Result<()> {
        let connection = &self.ledger.connection;
        let is_open = format!("ended_run IS NULL AND {}", within("?1"));
        let mut open = connection.prepare(&format!(
            "SELECT * FROM alarms WHERE {is_open} ORDER BY path, occurrence"
        ))?;
        for alarm in open.query_and_then([place], Alarm::from_row)? {
            visit(alarm?);
        }
        let accept = format!(
            "UPDATE alarms SET ended_run = ?2, accepted_at = ?3, note = ?4 WHERE {is_open}"
        );
        connection
            .execute(&accept, params![place, run, time.to_string(), note])
            .map_err(describe)?;
        Ok(())
    }

    /// Adds a row for each container that is not valid. One that has a note keeps it, unless it is
    /// named itself.
    fn add_alarms_for_old_problems(&self, place: &str, run: i64) -> anyhow::Result<()> {
        let connection = &self.ledger.connection;
        let mut problems = connection.prepare(&format!(
            "SELECT path, occurrence, record, verdict, sha256
             FROM states JOIN records ON records.id = record
             WHERE {} AND {} AND unreachable IS NULL AND verdict != 'valid'
               AND (path = ?1 OR NOT EXISTS
                    (SELECT 1 FROM alarms
                     WHERE path = states.path AND occurrence = states.occurrence
                       AND note IS NOT NULL AND found_sha256 IS sha256))",
            within("?1"),
            in_run("?2")
        ))?;
        let mut insert = connection.prepare(
            "INSERT INTO alarms
                 (path, occurrence, expected_sha256, found_sha256, found_verdict, found_errors)
             VALUES (?1, ?2, ?3, ?3, ?4, ?5)",
        )?;
        let mut rows = problems.query(params![place, run])?;
        while let Some(row) = rows.next()? {
            let path = row.get_ref(0)?.as_str()?;
            let occurrence: i64 = row.get(1)?;
            let verdict = verdict_of(row.get_ref(3)?.as_str()?)?;
            let found = Observation {
                verdict,
                sha256: row.get(4)?,
                errors: entry::errors(connection, row.get(2)?, verdict)?,
            };
            insert.execute(params![
                path,
                occurrence,
                found.sha256,
                verdict.as_str(),
                found.error_list()
            ])?;
        }
        Ok(())
    }

    /// Lets what is at or below `place` go after `run` with no alarm. Gives the number of alarms
    /// that this ends.
    pub fn forget(&self, place: &str, run: i64) -> anyhow::Result<u64> {
        let connection = &self.ledger.connection;
        connection.execute(
            "INSERT INTO forgotten (place, run) VALUES (?, ?)",
            params![place, run],
        )?;
        let end = format!(
            "UPDATE alarms SET ended_run = ?2 WHERE ended_run IS NULL AND {}",
            within("?1")
        );
        Ok(connection.execute(&end, params![place, run])? as u64)
    }

    /// Removes these runs, and whatever no other run has. Alarms stay. Gives the number of records
    /// removed.
    pub fn prune(&self, runs: &[i64]) -> anyhow::Result<u64> {
        let connection = &self.ledger.connection;
        for run in runs {
            connection.execute("DELETE FROM runs WHERE id = ?", [run])?;
        }
        let unseen = "DELETE FROM states WHERE until_run IS NOT NULL
                      AND NOT EXISTS (SELECT 1 FROM runs
                                      WHERE runs.id >= first_run AND runs.id < until_run)";
        connection.execute(unseen, []).map_err(describe)?;
        let unused = "DELETE FROM records WHERE id NOT IN (SELECT record FROM states)";
        Ok(connection.execute(unused, []).map_err(describe)? as u64)
    }

    /// After the commit, gives the freed room back to the file system.
    pub fn shrink(&self) -> anyhow::Result<()> {
        self.ledger
            .connection
            .execute_batch("VACUUM")
            .map_err(describe)
    }
}
