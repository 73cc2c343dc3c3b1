//! Stores one result. A container that has not changed adds no row.

use rusqlite::{Connection, Result, Row, params};

use super::NewEntry;
use super::occurrences::Occurrences;

/// An open state whose record is the same as that of the new entry.
struct Match {
    record: i64,
    /// Whether the container was found, rather than carried over while it was out of reach.
    was_reached: bool,
    modified_ns: Option<i64>,
}

/// Gives the id of the state that holds for `entry` in `run`, which is added if need be.
pub(super) fn store(
    connection: &Connection,
    run: i64,
    entry: &NewEntry,
    occurrences: &mut Occurrences,
) -> Result<i64> {
    let mut open_states = connection.prepare_cached(
        "SELECT states.id, json = ?3 AND sha256 IS ?4, record, unreachable IS NULL, modified_ns
         FROM states JOIN records ON records.id = record
         WHERE path = ?1 AND occurrence = ?2 AND until_run IS NULL",
    )?;
    let (occurrence, states) = occurrences.meet(&entry.path, |occurrence| {
        let wanted = params![entry.path, occurrence, entry.json, entry.sha256];
        open_states.query_map(wanted, read_state)?.collect()
    })?;
    let best = states
        .into_iter()
        .filter_map(|(id, same)| Some((id, same?)))
        .max_by_key(|(_, same)| same.was_reached);

    let record = match best {
        Some((state, same)) if same.was_reached => {
            if same.modified_ns != entry.modified_ns {
                set_modified(connection, state, entry.modified_ns)?;
            }
            return Ok(state);
        }
        Some((_, same)) => same.record,
        None => insert_record(connection, run, entry)?,
    };
    let mut insert = connection.prepare_cached(
        "INSERT INTO states (path, occurrence, record, first_run, modified_ns)
         VALUES (?, ?, ?, ?, ?)",
    )?;
    insert.insert(params![
        entry.path,
        occurrence,
        record,
        run,
        entry.modified_ns
    ])
}

/// The id of an open state, and its details if it has the entry's record.
fn read_state(row: &Row<'_>) -> Result<(i64, Option<Match>)> {
    let (id, is_same, record, was_reached, modified_ns): (_, bool, _, _, _) = row.try_into()?;
    let same = Match {
        record,
        was_reached,
        modified_ns,
    };
    Ok((id, is_same.then_some(same)))
}

fn set_modified(connection: &Connection, state: i64, modified_ns: Option<i64>) -> Result<()> {
    let mut update = connection.prepare_cached("UPDATE states SET modified_ns = ? WHERE id = ?")?;
    update.execute((modified_ns, state))?;
    Ok(())
}

fn insert_record(connection: &Connection, run: i64, entry: &NewEntry) -> Result<i64> {
    let mut insert = connection.prepare_cached(
        "INSERT INTO records (run, verdict, format, size, sha256, json) VALUES (?, ?, ?, ?, ?, ?)",
    )?;
    insert.insert(params![
        run,
        entry.verdict.as_str(),
        entry.format.map(|format| format.as_str()),
        entry.size,
        entry.sha256,
        entry.json,
    ])
}
