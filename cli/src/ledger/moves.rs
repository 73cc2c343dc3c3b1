//! Pairs the containers that are gone with those that have come, in the tables of a comparison.
//!
//! A renamed folder is paired path by path, whatever the bytes, so that a swap inside it shows as a swap. The
//! renaming itself is learnt from the containers that kept both their bytes and their name. All else is paired by
//! SHA-256 alone.

use std::cmp::Reverse;
use std::collections::HashMap;

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::{Connection, Result, params};

use super::Renaming;

/// A folder counts as renamed if at least one in this many of its containers went to the same place.
pub(super) const SHARE_OF_A_RENAMING: i64 = 10;

pub(super) fn pair(connection: &Connection, of_inputs: &[Renaming]) -> Result<()> {
    for renaming in of_inputs {
        pair_by_path(connection, renaming, Bytes::Any)?;
    }
    let reversed = |call: &mut Context<'_>| {
        Ok(call
            .get_raw(0)
            .as_bytes()
            .unwrap_or_default()
            .iter()
            .rev()
            .copied()
            .collect::<Vec<u8>>())
    };
    connection.create_scalar_function(
        "reversed",
        1,
        FunctionFlags::SQLITE_DETERMINISTIC,
        reversed,
    )?;
    // A sample shows the large renamings, which leave little to sort for the small ones.
    for scope in [Scope::SAMPLE, Scope::ALL] {
        if is_any_left(connection)? {
            pair_renamed_folders(connection, scope)?;
        }
    }
    if is_any_left(connection)? {
        pair_by_content(connection)
    } else {
        Ok(())
    }
}

/// The containers to learn from: those whose SHA-256 starts with a byte up to `last_byte`,
/// so that all copies of one are in or out.
#[derive(Clone, Copy)]
struct Scope {
    last_byte: u8,
    fewest_witnesses: i64,
}

impl Scope {
    const SAMPLE: Scope = Scope {
        last_byte: 7,
        fewest_witnesses: 100,
    };
    const ALL: Scope = Scope {
        last_byte: u8::MAX,
        fewest_witnesses: 1,
    };

    /// How many containers each one in it stands for.
    fn weight(self) -> i64 {
        256 / (i64::from(self.last_byte) + 1)
    }
}

/// Where the evidence is thin, several renamings may compete for a container, and the one that keeps its bytes wins.
fn pair_renamed_folders(connection: &Connection, scope: Scope) -> Result<()> {
    const FEWEST_FOR_CERTAIN: i64 = 10;
    let mut uncertain = Vec::new();
    for (renaming, witnesses) in find_renamings(connection, scope)? {
        let most = witnesses.all * scope.weight() * SHARE_OF_A_RENAMING;
        if witnesses.all < scope.fewest_witnesses
            || count_gone(connection, &renaming.from, most + 1)? > most
        {
            continue;
        }
        if witnesses.without_copies >= FEWEST_FOR_CERTAIN {
            pair_by_path(connection, &renaming, Bytes::Any)?;
        } else {
            pair_by_path(connection, &renaming, Bytes::Same)?;
            uncertain.push(renaming);
        }
    }
    if !is_any_left(connection)? {
        return Ok(());
    }
    uncertain
        .iter()
        .try_for_each(|renaming| pair_by_path(connection, renaming, Bytes::Any))
}

fn is_any_left(connection: &Connection) -> Result<bool> {
    let query =
        "SELECT min((SELECT count(*) FROM differing WHERE is_gone), (SELECT count(*) FROM differing WHERE has_come))
                 > (SELECT count(*) FROM pairs)";
    connection.query_row(query, [], |row| row.get(0))
}

fn count_gone(connection: &Connection, prefix: &str, at_most: i64) -> Result<i64> {
    let query = "SELECT count(*) FROM
                 (SELECT 1 FROM differing WHERE is_gone AND path >= ?1 AND path < ?1 || char(0x10ffff) LIMIT ?2)";
    connection
        .prepare_cached(query)?
        .query_row(params![prefix, at_most], |row| row.get(0))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bytes {
    Same,
    Any,
}

/// One that has a partner already keeps it.
fn pair_by_path(connection: &Connection, renaming: &Renaming, bytes: Bytes) -> Result<()> {
    let insert = "INSERT OR IGNORE INTO pairs (came, gone)
                  SELECT came.id, gone.id FROM differing AS gone CROSS JOIN differing AS came
                  WHERE gone.is_gone AND gone.path >= ?1 AND gone.path < ?1 || char(0x10ffff)
                    AND came.has_come AND came.path = ?2 || substr(gone.path, length(?1) + 1)
                    AND came.occurrence = gone.occurrence AND (?3 OR came.new_sha256 = gone.old_sha256)";
    connection
        .prepare_cached(insert)?
        .execute(params![renaming.from, renaming.to, bytes == Bytes::Any])
        .map(drop)
}

/// A container that has no partner yet.
struct Single {
    id: i64,
    is_gone: bool,
    sha256: Vec<u8>,
    path: String,
}

impl Single {
    fn name(&self) -> &str {
        self.path.rsplit(['/', '#']).next().unwrap_or_default()
    }
}

/// Copies of one document come together, and among them those whose paths end alike.
fn for_each_single(
    connection: &Connection,
    scope: Scope,
    mut visit: impl FnMut(Option<&Single>, &Single) -> Result<()>,
) -> Result<()> {
    let mut query = connection.prepare(
        "SELECT id, is_gone, iif(is_gone, old_sha256, new_sha256) AS sha256, reversed(path) AS ending FROM differing
         WHERE substr(sha256, 1, 1) <= ?
           AND iif(is_gone, id NOT IN (SELECT gone FROM pairs), has_come AND id NOT IN (SELECT came FROM pairs))
         ORDER BY sha256, ending, id",
    )?;
    let mut rows = query.query([[scope.last_byte]])?;
    let mut previous = None;
    while let Some(row) = rows.next()? {
        let mut path: Vec<u8> = row.get(3)?;
        path.reverse();
        let path = String::from_utf8(path).unwrap_or_default();
        let single = Single {
            id: row.get(0)?,
            is_gone: row.get(1)?,
            sha256: row.get(2)?,
            path,
        };
        visit(
            previous
                .as_ref()
                .filter(|previous: &&Single| previous.sha256 == single.sha256),
            &single,
        )?;
        previous = Some(single);
    }
    Ok(())
}

/// The containers that speak for a renaming. A template that lies in every folder speaks for any, so those without
/// copies count first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Witnesses {
    without_copies: i64,
    all: i64,
}

/// The best attested first.
fn find_renamings(connection: &Connection, scope: Scope) -> Result<Vec<(Renaming, Witnesses)>> {
    /// Losing one only turns a swap inside it into a deletion and a new container.
    const MOST_KEPT: usize = 100_000;
    let mut found = HashMap::<Renaming, Witnesses>::new();
    let mut copies = 0;
    // What the first two of a kind spoke for, which a third takes back.
    let mut of_first_two = None;
    for_each_single(connection, scope, |copy, single| {
        copies = if copy.is_some() { copies + 1 } else { 1 };
        if let Some(witnesses) = of_first_two
            .take()
            .filter(|_| copies > 2)
            .and_then(|it| found.get_mut(&it))
        {
            witnesses.without_copies -= 1;
        }
        let Some(copy) = copy.filter(|copy| copy.is_gone != single.is_gone) else {
            return Ok(());
        };
        let (gone, came) = if single.is_gone {
            (single, copy)
        } else {
            (copy, single)
        };
        let Some(renaming) = Renaming::between(&gone.path, &came.path) else {
            return Ok(());
        };
        of_first_two = (copies == 2).then(|| renaming.clone());
        let witnesses = found.entry(renaming).or_default();
        witnesses.all += 1;
        witnesses.without_copies += i64::from(copies == 2);
        if found.len() > MOST_KEPT {
            let mut counts: Vec<_> = found.values().map(|witnesses| witnesses.all).collect();
            let median = *counts.select_nth_unstable(MOST_KEPT / 2).1;
            found.retain(|_, witnesses| witnesses.all > median);
        }
        Ok(())
    })?;
    let mut renamings: Vec<_> = found.into_iter().collect();
    renamings.sort_unstable_by(|(one, first), (other, second)| {
        (Reverse(first), one).cmp(&(Reverse(second), other))
    });
    Ok(renamings)
}

/// Among copies, those that kept their file name are paired first.
fn pair_by_content(connection: &Connection) -> Result<()> {
    let mut of_name = Waiting::default();
    let mut of_content = Waiting::default();
    for_each_single(connection, Scope::ALL, |copy, single| {
        if copy.is_none_or(|copy| copy.name() != single.name()) {
            of_name.hand_over(&mut of_content, connection)?;
        }
        if copy.is_none() {
            of_content.ids.clear();
        }
        of_name.meet(single.id, single.is_gone, connection)
    })?;
    of_name.hand_over(&mut of_content, connection)
}

/// Containers that wait for a partner. They are all gone, or have all come.
#[derive(Default)]
struct Waiting {
    ids: Vec<i64>,
    are_gone: bool,
}

impl Waiting {
    fn meet(&mut self, id: i64, is_gone: bool, connection: &Connection) -> Result<()> {
        let Some(partner) = self.ids.pop_if(|_| self.are_gone != is_gone) else {
            self.ids.push(id);
            self.are_gone = is_gone;
            return Ok(());
        };
        let pair = if is_gone {
            [partner, id]
        } else {
            [id, partner]
        };
        connection
            .prepare_cached("INSERT INTO pairs (came, gone) VALUES (?, ?)")?
            .execute(pair)
            .map(drop)
    }

    fn hand_over(&mut self, wider: &mut Waiting, connection: &Connection) -> Result<()> {
        self.ids
            .drain(..)
            .try_for_each(|id| wider.meet(id, self.are_gone, connection))
    }
}
