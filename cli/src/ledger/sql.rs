//! Conditions and queries that several parts of the ledger share.

use std::collections::BTreeMap;

use rusqlite::Connection;

/// The condition that a state belongs to the run whose id is the given parameter.
pub(super) fn in_run(parameter: &str) -> String {
    format!("(first_run <= {parameter} AND (until_run IS NULL OR until_run > {parameter}))")
}

/// The condition that a path is the given parameter, or lies in that folder or bundle. The range is there for
/// the index: `0` sorts after both separators.
pub(super) fn within(parameter: &str) -> String {
    format!(
        "(path >= {parameter} AND path < {parameter} || '0'
          AND substr(path, length({parameter}) + 1, 1) IN ('', '/', '#'))"
    )
}

pub(super) fn unreachable_places(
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
