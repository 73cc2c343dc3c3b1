//! Lists the alarms that hold in a run.

use rusqlite::Connection;

use super::Alarm;
use crate::ledger::ChangeKind;
use crate::ledger::sql::{in_run, unreachable_places};

/// The condition that an alarm is open in the run `?1`.
const IS_OPEN: &str = "raised_run <= ?1 AND (ended_run IS NULL OR ended_run > ?1)";

/// Visits the alarms that are open in `run`, by path.
pub fn for_each_open(
    connection: &Connection,
    run: i64,
    mut visit: impl FnMut(Alarm) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let query = format!("SELECT * FROM alarms WHERE {IS_OPEN} ORDER BY path, occurrence");
    let mut query = connection.prepare(&query)?;
    for alarm in query.query_and_then([run], Alarm::from_row)? {
        visit(alarm?)?;
    }
    Ok(())
}

/// Visits the accepted alarms whose container or place is unchanged in `run`, by path.
pub fn for_each_accepted(
    connection: &Connection,
    run: i64,
    mut visit: impl FnMut(Alarm) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let unreachable = unreachable_places(connection, run)?;
    let in_run = in_run("?1");
    let mut query = connection.prepare(&format!(
        "SELECT max(id), * FROM alarms AS accepted
         WHERE note IS NOT NULL AND ifnull(raised_run, 0) <= ?1
           AND (occurrence IS NULL OR (found_verdict, found_sha256) IS
                (SELECT verdict, sha256 FROM states JOIN records ON records.id = record
                 WHERE path = accepted.path AND occurrence = accepted.occurrence AND {in_run}))
           AND NOT EXISTS (SELECT 1 FROM alarms
                           WHERE path = accepted.path AND occurrence IS accepted.occurrence
                             AND {IS_OPEN})
         GROUP BY path, occurrence ORDER BY path, occurrence"
    ))?;
    for alarm in query.query_and_then([run], Alarm::from_row)? {
        let alarm = alarm?;
        let is_place = alarm.change.has(ChangeKind::Unreachable);
        if !is_place || unreachable.contains_key(&alarm.change.path) {
            visit(alarm)?;
        }
    }
    Ok(())
}
