//! Finds the folders that were renamed, and pairs their containers path by path.

use std::cmp::Reverse;
use std::collections::HashMap;

use rusqlite::{Connection, Result, params};

use super::unpaired::{Scope, Unpaired, for_each_unpaired, is_any_left};
use crate::ledger::Renaming;

/// A folder counts as renamed if at least one in this many of its containers went to the same
/// place.
pub const SHARE_OF_A_RENAMING: i64 = 10;

/// A renaming is certain once this many containers without copies suggest it.
const CERTAIN_SUPPORT: i64 = 10;

/// Bounds the memory for renamings. Losing one only turns a swap inside it into a deletion and a
/// new container.
const MAX_RENAMINGS: usize = 100_000;

/// Whether two containers need the same bytes to be paired.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bytes {
    Same,
    Any,
}

/// How many containers suggest a renaming. A template that lies in every folder suggests any, so
/// those without copies count first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    without_copies: i64,
    all: i64,
}

/// Pairs the containers of each renaming that `scope` shows. Where the evidence is thin, several
/// renamings may compete for a container, and the one that keeps its bytes wins.
pub(super) fn pair_renamed_folders(connection: &Connection, scope: Scope) -> Result<()> {
    let mut uncertain = Vec::new();
    for (renaming, support) in find_renamings(connection, scope)? {
        let largest_folder = support.all * scope.weight() * SHARE_OF_A_RENAMING;
        if support.all < scope.min_support
            || count_gone(connection, &renaming.from, largest_folder + 1)? > largest_folder
        {
            continue;
        }
        if support.without_copies >= CERTAIN_SUPPORT {
            pair_by_path(connection, &renaming, Bytes::Any)?;
        } else {
            pair_by_path(connection, &renaming, Bytes::Same)?;
            uncertain.push(renaming);
        }
    }
    if is_any_left(connection)? {
        for renaming in &uncertain {
            pair_by_path(connection, renaming, Bytes::Any)?;
        }
    }
    Ok(())
}

/// Pairs each container that is gone with the one at its renamed path. One that has a partner
/// already keeps it.
pub(super) fn pair_by_path(
    connection: &Connection,
    renaming: &Renaming,
    bytes: Bytes,
) -> Result<()> {
    let mut insert = connection.prepare_cached(
        "INSERT OR IGNORE INTO pairs (came, gone)
         SELECT came.id, gone.id FROM differing AS gone CROSS JOIN differing AS came
         WHERE gone.is_gone AND gone.path >= ?1 AND gone.path < ?1 || char(0x10ffff)
           AND came.has_come AND came.path = ?2 || substr(gone.path, length(?1) + 1)
           AND came.occurrence = gone.occurrence AND (?3 OR came.new_sha256 = gone.old_sha256)",
    )?;
    insert.execute(params![renaming.from, renaming.to, bytes == Bytes::Any])?;
    Ok(())
}

/// How many containers under `prefix` are gone, counting no further than `at_most`.
fn count_gone(connection: &Connection, prefix: &str, at_most: i64) -> Result<i64> {
    let mut query = connection.prepare_cached(
        "SELECT count(*) FROM
             (SELECT 1 FROM differing
              WHERE is_gone AND path >= ?1 AND path < ?1 || char(0x10ffff) LIMIT ?2)",
    )?;
    query.query_row(params![prefix, at_most], |row| row.get(0))
}

/// The renamings that the containers in `scope` suggest, the best supported first.
fn find_renamings(connection: &Connection, scope: Scope) -> Result<Vec<(Renaming, Support)>> {
    let mut found = HashMap::<Renaming, Support>::new();
    // How many containers with the present bytes have been visited.
    let mut copies = 0;
    // What the first two of them suggested, which a third shows to rest on copies.
    let mut of_first_two = None;
    for_each_unpaired(connection, scope, |copy, container| {
        copies = if copy.is_some() { copies + 1 } else { 1 };
        if let Some(renaming) = of_first_two.take()
            && copies > 2
            && let Some(support) = found.get_mut(&renaming)
        {
            support.without_copies -= 1;
        }
        let Some(renaming) = copy.and_then(|copy| suggested_renaming(copy, container)) else {
            return Ok(());
        };
        of_first_two = (copies == 2).then(|| renaming.clone());
        let support = found.entry(renaming).or_default();
        support.all += 1;
        support.without_copies += i64::from(copies == 2);
        if found.len() > MAX_RENAMINGS {
            keep_better_half(&mut found);
        }
        Ok(())
    })?;
    let mut renamings: Vec<_> = found.into_iter().collect();
    renamings.sort_unstable_by(|(one, its_support), (other, other_support)| {
        (Reverse(its_support), one).cmp(&(Reverse(other_support), other))
    });
    Ok(renamings)
}

/// The renaming between two copies of a document, if one is gone and the other has come.
fn suggested_renaming(one: &Unpaired, other: &Unpaired) -> Option<Renaming> {
    if one.is_gone == other.is_gone {
        None
    } else if one.is_gone {
        Renaming::between(&one.path, &other.path)
    } else {
        Renaming::between(&other.path, &one.path)
    }
}

fn keep_better_half(found: &mut HashMap<Renaming, Support>) {
    let mut counts: Vec<_> = found.values().map(|support| support.all).collect();
    let (_, &mut median, _) = counts.select_nth_unstable(MAX_RENAMINGS / 2);
    found.retain(|_, support| support.all > median);
}
