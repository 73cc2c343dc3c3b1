//! Conditions and queries that several parts of the ledger share.

use std::collections::BTreeMap;

use rusqlite::{Connection, Row};

/// The condition that a state belongs to the run whose id is the given parameter.
pub(super) fn in_run(parameter: &str) -> String {
    format!("(first_run <= {parameter} AND (until_run IS NULL OR until_run > {parameter}))")
}

/// The condition that a path is the given parameter, or lies in that folder or bundle. The range is
/// there for the index: `0` sorts after both separators.
pub(super) fn within(parameter: &str) -> String {
    format!(
        "(path >= {parameter} AND path < {parameter} || '0'
          AND substr(path, length({parameter}) + 1, 1) IN ('', '/', '#'))"
    )
}

/// The folders and bundles that were out of reach in a run, and how many containers each hides.
pub(super) fn unreachable_places(
    connection: &Connection,
    run: i64,
) -> rusqlite::Result<BTreeMap<String, u64>> {
    let in_run = in_run("?1");
    let query = format!(
        "SELECT unreachable, count(*) FROM states
         WHERE unreachable IS NOT NULL AND {in_run} GROUP BY 1"
    );
    let mut query = connection.prepare(&query)?;
    query.query_map([run], place_and_count)?.collect()
}

/// Reads a row of a place and a number of containers.
pub(super) fn place_and_count(row: &Row<'_>) -> rusqlite::Result<(String, u64)> {
    let count: i64 = row.get(1)?;
    Ok((row.get(0)?, count.cast_unsigned()))
}
