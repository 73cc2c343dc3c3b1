//! Lists the containers that are gone or have come, and have no partner yet.

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::{Connection, Result};

/// A container that has no partner yet.
pub(super) struct Unpaired {
    /// Its row in the table `differing`.
    pub(super) id: i64,
    /// Otherwise it has come.
    pub(super) is_gone: bool,
    pub(super) path: String,
    sha256: Vec<u8>,
}

/// The containers to learn from: those whose SHA-256 starts with a byte up to `last_byte`, so that
/// all copies of one are in or out.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    last_byte: u8,
    /// How many of them must suggest a renaming for it to be considered.
    pub(super) min_support: i64,
}

impl Scope {
    pub(super) const SAMPLE: Scope = Scope {
        last_byte: 7,
        min_support: 100,
    };
    pub(super) const ALL: Scope = Scope {
        last_byte: u8::MAX,
        min_support: 1,
    };

    /// How many containers each one in it stands for.
    pub(super) fn weight(self) -> i64 {
        256 / (i64::from(self.last_byte) + 1)
    }
}

/// Defines `reversed`, by which [`for_each_unpaired`] sorts paths by their ends.
pub(super) fn define_sql_functions(connection: &Connection) -> Result<()> {
    let reversed = |call: &mut Context<'_>| {
        let mut bytes = call.get_raw(0).as_bytes().unwrap_or_default().to_vec();
        bytes.reverse();
        Ok(bytes)
    };
    connection.create_scalar_function("reversed", 1, FunctionFlags::SQLITE_DETERMINISTIC, reversed)
}

/// Whether there is still both a container that is gone and one that has come.
pub(super) fn is_any_left(connection: &Connection) -> Result<bool> {
    let query = "SELECT min((SELECT count(*) FROM differing WHERE is_gone),
                            (SELECT count(*) FROM differing WHERE has_come))
                        > (SELECT count(*) FROM pairs)";
    connection.query_row(query, [], |row| row.get(0))
}

/// Visits copies of one document together, and among them those whose paths end alike. `visit` gets
/// the container before, if that is a copy of this one, and then this one.
pub(super) fn for_each_unpaired(
    connection: &Connection,
    scope: Scope,
    mut visit: impl FnMut(Option<&Unpaired>, &Unpaired) -> Result<()>,
) -> Result<()> {
    let mut query = connection.prepare(
        "SELECT id, is_gone, iif(is_gone, old_sha256, new_sha256) AS sha256,
                reversed(path) AS ending
         FROM differing
         WHERE substr(sha256, 1, 1) <= ?
           AND iif(is_gone, id NOT IN (SELECT gone FROM pairs),
                   has_come AND id NOT IN (SELECT came FROM pairs))
         ORDER BY sha256, ending, id",
    )?;
    let mut rows = query.query([[scope.last_byte]])?;
    let mut previous: Option<Unpaired> = None;
    while let Some(row) = rows.next()? {
        let mut path: Vec<u8> = row.get(3)?;
        path.reverse();
        let container = Unpaired {
            id: row.get(0)?,
            is_gone: row.get(1)?,
            sha256: row.get(2)?,
            path: String::from_utf8(path).unwrap_or_default(),
        };
        let copy = previous.filter(|previous| previous.sha256 == container.sha256);
        visit(copy.as_ref(), &container)?;
        previous = Some(container);
    }
    Ok(())
}
