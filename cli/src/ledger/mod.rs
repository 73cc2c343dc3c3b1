//! The ledger: every run's results in one SQLite file, stored as changes. `docs/ledger.md` describes the format.

mod changes;
mod entry;
mod file;
mod occurrences;
mod recall;
mod recorder;
mod run;
mod unseen;

use std::path::Path;

use anyhow::{Context, anyhow};
use rusqlite::Connection;

pub use self::changes::{Change, ChangeKind};
pub use self::entry::{Entry, NewEntry};
pub use self::recall::{Recall, Recalled};
pub use self::recorder::Recorder;
pub use self::run::{Run, Settings, now};

/// A ledger as it was when it was opened, whatever a run adds meanwhile.
pub struct Ledger {
    connection: Connection,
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

impl Ledger {
    pub fn open(path: &Path) -> anyhow::Result<Ledger> {
        let connection =
            file::open_to_read(path).with_context(|| format!("cannot read the ledger {}", path.display()))?;
        Ok(Ledger { connection })
    }

    /// The finished runs, oldest first.
    pub fn runs(&self) -> anyhow::Result<Vec<Run>> {
        Ok(Run::all(&self.connection)?.into_iter().filter(|run| run.finished_at.is_some()).collect())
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
