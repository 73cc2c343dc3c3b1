//! Works out the alarms of a ledger of format version 1, which was kept without them.

use rusqlite::Connection;

use super::update::update;
use crate::ledger::{Comparison, Run};

/// Goes through every finished run, and leaves the alarms and states as this version would have.
pub fn replay(connection: &Connection) -> anyhow::Result<()> {
    replay_with(connection, |comparison| comparison.release_not_hidden())
}

/// As [`replay`], for a ledger that is only being read. Its table of alarms is a temporary one.
pub fn replay_in_temporary_tables(connection: &Connection) -> anyhow::Result<()> {
    let has_later_run = "SELECT 1 FROM states
         WHERE unreachable IS NOT NULL
           AND first_run < (SELECT max(id) FROM runs WHERE finished_at IS NOT NULL)";
    if !connection.prepare(has_later_run)?.exists([])? {
        return replay_with(connection, |_| Ok(()));
    }
    // A later run must see a renamed folder as given up, so a copy of the states stands in to be
    // changed.
    connection.execute_batch(
        "CREATE TEMP TABLE states AS SELECT * FROM main.states;
         CREATE INDEX temp.copy_by_path ON states (path, occurrence)",
    )?;
    replay(connection)
}

fn replay_with(
    connection: &Connection,
    after_each: impl Fn(&Comparison<'_>) -> rusqlite::Result<()>,
) -> anyhow::Result<()> {
    let mut runs = Run::all(connection)?;
    runs.retain(|run| run.finished_at.is_some());
    for (previous, run) in runs.iter().zip(runs.iter().skip(1)) {
        let comparison = Comparison::new(connection, previous, run)?;
        update(connection, &comparison, previous, run)?;
        after_each(&comparison)?;
    }
    Ok(())
}
