//! The ledger: every run's results in one SQLite file, stored as changes. `docs/ledger.md` describes the format.

mod alarms;
mod changes;
mod comparison;
mod entry;
mod file;
mod history;
mod moves;
mod occurrences;
mod recall;
mod reconcile;
mod recorder;
mod renaming;
mod run;
mod upkeep;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, anyhow};
use rusqlite::Connection;

pub use self::alarms::Alarm;
pub use self::changes::{Change, ChangeKind, Side};
pub use self::comparison::Comparison;
pub use self::entry::{Entry, NewEntry};
pub use self::file::with_side_files;
pub use self::recall::{Recall, Recalled};
pub use self::recorder::{Finished, Recorder};
pub use self::renaming::{Renaming, outermost};
pub use self::run::{Run, Settings, now};
pub use self::upkeep::Upkeep;

/// A ledger as it was when it was opened, whatever a run adds meanwhile.
pub struct Ledger {
    connection: Connection,
    /// Whether it is of version 1, and its alarms have not been worked out yet.
    lacks_alarms: Cell<bool>,
}

/// Which of a run's entries are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Only {
    All,
    /// Those that are not valid.
    Problems,
}

/// The condition that a state belongs to the run whose id is the given parameter.
fn in_run(parameter: &str) -> String {
    format!("(first_run <= {parameter} AND (until_run IS NULL OR until_run > {parameter}))")
}

/// The condition that a path is the given parameter, or lies in that folder or bundle. The range is there for
/// the index: `0` sorts after both separators.
fn within(parameter: &str) -> String {
    format!(
        "(path >= {parameter} AND path < {parameter} || '0'
          AND substr(path, length({parameter}) + 1, 1) IN ('', '/', '#'))"
    )
}

fn unreachable_places(
    connection: &Connection,
    run: i64,
) -> rusqlite::Result<BTreeMap<String, u64>> {
    let query = format!(
        "SELECT unreachable, count(*) FROM states WHERE unreachable IS NOT NULL AND {} GROUP BY 1",
        in_run("?1")
    );
    let count = |row: &rusqlite::Row<'_>| Ok((row.get(0)?, row.get::<_, i64>(1)?.cast_unsigned()));
    connection
        .prepare(&query)?
        .query_map([run], count)?
        .collect()
}

impl Ledger {
    pub fn open(path: &Path) -> anyhow::Result<Ledger> {
        let (connection, version) = file::open_to_read(path)
            .with_context(|| format!("cannot read the ledger {}", path.display()))?;
        Ok(Ledger {
            connection,
            lacks_alarms: Cell::new(version == 1),
        })
    }

    /// The finished runs, oldest first.
    pub fn runs(&self) -> anyhow::Result<Vec<Run>> {
        Ok(Run::all(&self.connection)?
            .into_iter()
            .filter(|run| run.finished_at.is_some())
            .collect())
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

    pub fn compare(&self, old: &Run, new: &Run) -> anyhow::Result<Comparison<'_>> {
        Comparison::new(&self.connection, old, new)
            .map_err(file::explain)
            .context("cannot compare the runs")
    }

    /// The folders and bundles that were out of reach in a run, and how many containers each stands for.
    pub fn unreachable_places(&self, run: i64) -> anyhow::Result<BTreeMap<String, u64>> {
        Ok(unreachable_places(&self.connection, run)?)
    }

    /// Visits a run's entries in the order of their paths' bytes.
    pub fn for_each_entry(
        &self,
        run: i64,
        only: Only,
        mut visit: impl FnMut(Entry<'_>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let mut query = self.connection.prepare(&format!(
            "SELECT {} FROM states JOIN records ON records.id = record
             WHERE {} AND unreachable IS NULL AND (?2 OR verdict != 'valid') ORDER BY path, occurrence",
            Entry::COLUMNS,
            in_run("?1")
        ))?;
        let mut rows = query.query((run, only == Only::All))?;
        while let Some(row) = rows.next()? {
            visit(Entry::from_row(row)?)?;
        }
        Ok(())
    }
}
