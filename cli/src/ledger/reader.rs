//! Reads the runs and results of a ledger.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, anyhow};
use rusqlite::Connection;

use super::error::describe;
use super::sql::{in_run, unreachable_places};
use super::{Alarm, Comparison, Entry, Run, alarms, file};

/// A ledger as it was when it was opened, whatever a run adds meanwhile.
pub struct Ledger {
    pub(super) connection: Connection,
    /// Whether it is of version 1, and its alarms have not been worked out yet.
    lacks_alarms: Cell<bool>,
}

/// Which of a run's entries are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryFilter {
    All,
    NotValid,
}

impl Ledger {
    /// Opens an existing ledger for reading, without changing its format version.
    pub fn open(path: &Path) -> anyhow::Result<Ledger> {
        let (connection, version) = file::open_to_read(path)
            .with_context(|| format!("cannot read the ledger {}", path.display()))?;
        Ok(Ledger {
            connection,
            lacks_alarms: Cell::new(version == 1),
        })
    }

    /// For a connection that was opened for writing, and so is of the present format version.
    pub(super) fn migrated(connection: Connection) -> Ledger {
        Ledger {
            connection,
            lacks_alarms: Cell::new(false),
        }
    }

    /// The finished runs, oldest first.
    pub fn runs(&self) -> anyhow::Result<Vec<Run>> {
        let mut runs = Run::all(&self.connection)?;
        runs.retain(|run| run.finished_at.is_some());
        Ok(runs)
    }

    /// The run that is going on or was interrupted.
    pub fn unfinished_run(&self) -> anyhow::Result<Option<Run>> {
        Ok(Run::all(&self.connection)?.pop_if(|run| run.finished_at.is_none()))
    }

    /// The finished run with this id, or the last one.
    pub fn run(&self, id: Option<i64>) -> anyhow::Result<Run> {
        let runs = self.runs()?;
        let last = runs.last().context("the ledger has no finished run")?.id;
        let id = id.unwrap_or(last);
        let run = runs.into_iter().find(|run| run.id == id);
        run.ok_or_else(|| anyhow!("the ledger has no finished run {id}; the last is {last}"))
    }

    /// The changes from `old` to `new`.
    pub fn compare(&self, old: &Run, new: &Run) -> anyhow::Result<Comparison<'_>> {
        Comparison::new(&self.connection, old, new)
            .map_err(describe)
            .context("cannot compare the runs")
    }

    /// The folders and bundles that were out of reach in a run, and how many containers each stands
    /// for.
    pub fn unreachable_places(&self, run: i64) -> anyhow::Result<BTreeMap<String, u64>> {
        Ok(unreachable_places(&self.connection, run)?)
    }

    /// Visits a run's entries in the order of their paths' bytes.
    pub fn for_each_entry(
        &self,
        run: i64,
        filter: EntryFilter,
        mut visit: impl FnMut(Entry<'_>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let mut query = self.connection.prepare(&format!(
            "SELECT {} FROM states JOIN records ON records.id = record
             WHERE {} AND unreachable IS NULL AND (?2 OR verdict != 'valid')
             ORDER BY path, occurrence",
            Entry::COLUMNS,
            in_run("?1")
        ))?;
        let mut rows = query.query((run, filter == EntryFilter::All))?;
        while let Some(row) = rows.next()? {
            visit(Entry::from_row(row)?)?;
        }
        Ok(())
    }

    /// Visits, by path, the regressions that are open, or that still were when the run after this
    /// one finished.
    pub fn for_each_open_alarm(
        &self,
        run: i64,
        visit: impl FnMut(Alarm) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        if self.lacks_alarms.replace(false) {
            alarms::replay_in_temporary_tables(&self.connection)?;
        }
        alarms::for_each_open(&self.connection, run, visit)
    }

    /// Visits, by path, the problems that were accepted and are unchanged in this run.
    pub fn for_each_acceptance(
        &self,
        run: i64,
        visit: impl FnMut(Alarm) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        alarms::for_each_accepted(&self.connection, run, visit)
    }
}
