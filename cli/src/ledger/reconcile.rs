//! Settles the states that a finished run did not confirm: replaced, missing, or only out of reach.
//!
//! A container that is out of reach keeps its last record, so that it is compared with that when it comes back.
//! The comparison that follows takes this back for those that have only moved.

use std::collections::HashMap;

use roaring::RoaringTreemap;
use rusqlite::Connection;

use super::occurrences::Occurrences;

/// A folder that has lost all its containers, and at least this many, looks like a disk that is not mounted.
const FEWEST_OF_A_VANISHED_FOLDER: u64 = 10;

pub(super) fn settle(
    connection: &Connection,
    run: i64,
    inputs: &[String],
    confirmed: &RoaringTreemap,
    occurrences: &Occurrences,
) -> rusqlite::Result<()> {
    let mut survey = Survey {
        connection,
        inputs,
        confirmed,
        places: HashMap::new(),
    };
    let (mut stale, mut ended) = (RoaringTreemap::new(), RoaringTreemap::new());
    let mut out_of_reach: HashMap<String, RoaringTreemap> = HashMap::new();
    let mut open = connection
        .prepare("SELECT id, path, first_run, unreachable FROM states WHERE until_run IS NULL")?;
    let mut rows = open.query([])?;
    while let Some(row) = rows.next()? {
        let id = row.get::<_, i64>(0)?;
        if confirmed.contains(id.cast_unsigned()) {
            continue;
        }
        let (_, path, first_run, earlier_place): (i64, String, i64, Option<String>) =
            row.try_into()?;
        if first_run == run {
            // An earlier attempt at this run made it, and the file has changed or gone since.
            stale.insert(id.cast_unsigned());
            continue;
        }
        let place = if occurrences.has_met(id) {
            None
        } else {
            survey.unreachable_place(&path)?
        };
        if place.is_none() || place != earlier_place.as_deref() {
            ended.insert(id.cast_unsigned());
            if let Some(place) = place {
                out_of_reach
                    .entry(place.to_owned())
                    .or_default()
                    .insert(id.cast_unsigned());
            }
        }
    }

    let for_each = |ids: &RoaringTreemap, sql: &str| {
        let mut statement = connection.prepare(sql)?;
        ids.iter()
            .try_for_each(|id| statement.execute((id.cast_signed(), run)).map(drop))
    };
    for_each(
        &stale,
        "DELETE FROM records WHERE id = (SELECT record FROM states WHERE id = ?1) AND run = ?2",
    )?;
    for_each(
        &stale,
        "DELETE FROM states WHERE id = ?1 AND first_run = ?2",
    )?;
    for_each(&ended, "UPDATE states SET until_run = ?2 WHERE id = ?1")?;
    let mut carry = connection.prepare(
        "INSERT INTO states (path, occurrence, record, first_run, unreachable)
         SELECT path, occurrence, record, ?2, ?3 FROM states WHERE id = ?1",
    )?;
    for (place, ids) in &out_of_reach {
        ids.iter()
            .try_for_each(|id| carry.execute((id.cast_signed(), run, place)).map(drop))?;
    }
    Ok(())
}

/// What this run found at a folder or bundle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Condition {
    Unreadable,
    EmptyInput,
    Vanished,
    Reached,
}

struct Survey<'a> {
    connection: &'a Connection,
    inputs: &'a [String],
    confirmed: &'a RoaringTreemap,
    /// By path with its closing `/` or `#`.
    places: HashMap<String, Condition>,
}

impl Survey<'_> {
    /// The folder or bundle above `path` that best explains its absence.
    fn unreachable_place<'p>(&mut self, path: &'p str) -> rusqlite::Result<Option<&'p str>> {
        let mut best = (Condition::Reached, None);
        for (end, _) in path.match_indices(['/', '#']).filter(|(end, _)| *end > 0) {
            let condition = match self.places.get(&path[..=end]) {
                Some(condition) => *condition,
                None => self.examine(&path[..=end])?,
            };
            if condition < best.0 {
                best = (condition, Some(&path[..end]));
            }
        }
        Ok(best.1)
    }

    fn examine(&mut self, prefix: &str) -> rusqlite::Result<Condition> {
        let place = &prefix[..prefix.len() - 1];
        let failures = "SELECT states.id FROM states JOIN records ON records.id = record
                        WHERE path IN (?1, ?2) AND until_run IS NULL AND sha256 IS NULL";
        let below = "SELECT id FROM states WHERE path > ?1 AND path < ?2 AND until_run IS NULL";
        let condition = if self
            .count_unless_confirmed(failures, [place, prefix])?
            .is_none()
        {
            Condition::Unreadable
        } else {
            match self.count_unless_confirmed(below, [prefix, &format!("{prefix}{}", char::MAX)])? {
                Some(_)
                    if self
                        .inputs
                        .iter()
                        .any(|input| input.trim_end_matches('/') == place) =>
                {
                    Condition::EmptyInput
                }
                Some(FEWEST_OF_A_VANISHED_FOLDER..) => Condition::Vanished,
                _ => Condition::Reached,
            }
        };
        self.places.insert(prefix.to_owned(), condition);
        Ok(condition)
    }

    /// How many states the query gives, or `None` as soon as one of them holds in this run.
    fn count_unless_confirmed(
        &self,
        query: &str,
        bounds: [&str; 2],
    ) -> rusqlite::Result<Option<u64>> {
        let mut count = 0;
        for id in self
            .connection
            .prepare_cached(query)?
            .query_map(bounds, |row| row.get::<_, i64>(0))?
        {
            if self.confirmed.contains(id?.cast_unsigned()) {
                return Ok(None);
            }
            count += 1;
        }
        Ok(Some(count))
    }
}
