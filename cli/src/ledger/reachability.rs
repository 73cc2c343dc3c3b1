//! Tells a container that is missing from one whose folder or bundle is only out of reach.

use std::collections::HashMap;

use roaring::RoaringTreemap;
use rusqlite::{Connection, Result};

/// A folder that has lost all its containers, and at least this many, looks like a disk that is not
/// mounted.
const MIN_LOST_IN_A_VANISHED_FOLDER: u64 = 10;

/// What a run found at a folder or bundle. The earlier in this list, the better it explains why a
/// container is absent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reachability {
    /// It has a record of its own, because it could not be read.
    Unreadable,
    /// It is an input of the run, and has lost all its containers.
    EmptyInput,
    /// It has lost all of many containers.
    Vanished,
    Reached,
}

/// Finds out which places a run reached, and asks the ledger once about each.
pub(super) struct ReachabilityCheck<'a> {
    connection: &'a Connection,
    inputs: &'a [String],
    /// The states that hold in the run.
    confirmed: &'a RoaringTreemap,
    /// By path with its closing `/` or `#`.
    places: HashMap<String, Reachability>,
}

impl<'a> ReachabilityCheck<'a> {
    pub(super) fn new(
        connection: &'a Connection,
        inputs: &'a [String],
        confirmed: &'a RoaringTreemap,
    ) -> ReachabilityCheck<'a> {
        ReachabilityCheck {
            connection,
            inputs,
            confirmed,
            places: HashMap::new(),
        }
    }

    /// The folder or bundle above `path` that best explains its absence.
    pub(super) fn unreachable_place<'p>(&mut self, path: &'p str) -> Result<Option<&'p str>> {
        let mut best = Reachability::Reached;
        let mut place = None;
        for (end, _) in path.match_indices(['/', '#']).filter(|(end, _)| *end > 0) {
            let reachability = self.look_up(&path[..=end])?;
            if reachability < best {
                best = reachability;
                place = Some(&path[..end]);
            }
        }
        Ok(place)
    }

    fn look_up(&mut self, prefix: &str) -> Result<Reachability> {
        if let Some(&known) = self.places.get(prefix) {
            return Ok(known);
        }
        let reachability = self.examine(prefix)?;
        self.places.insert(prefix.to_owned(), reachability);
        Ok(reachability)
    }

    /// `prefix` is a place with its closing `/` or `#`.
    fn examine(&self, prefix: &str) -> Result<Reachability> {
        let place = &prefix[..prefix.len() - 1];
        let failures = "SELECT states.id FROM states JOIN records ON records.id = record
                        WHERE path IN (?1, ?2) AND until_run IS NULL AND sha256 IS NULL";
        let earlier_failures = self.count_unless_confirmed(failures, [place, prefix])?;
        if earlier_failures.is_none() {
            return Ok(Reachability::Unreadable);
        }

        let below = "SELECT id FROM states WHERE path > ?1 AND path < ?2 AND until_run IS NULL";
        let past_the_last = format!("{prefix}{}", char::MAX);
        let Some(lost) = self.count_unless_confirmed(below, [prefix, &past_the_last])? else {
            return Ok(Reachability::Reached);
        };
        let is_this_place = |input: &String| input.trim_end_matches('/') == place;
        if self.inputs.iter().any(is_this_place) {
            Ok(Reachability::EmptyInput)
        } else if lost >= MIN_LOST_IN_A_VANISHED_FOLDER {
            Ok(Reachability::Vanished)
        } else {
            Ok(Reachability::Reached)
        }
    }

    /// How many states the query gives, or `None` as soon as one of them holds in this run.
    fn count_unless_confirmed(&self, query: &str, bounds: [&str; 2]) -> Result<Option<u64>> {
        let mut query = self.connection.prepare_cached(query)?;
        let mut count = 0;
        for id in query.query_map(bounds, |row| row.get::<_, i64>(0))? {
            if self.confirmed.contains(id?.cast_unsigned()) {
                return Ok(None);
            }
            count += 1;
        }
        Ok(Some(count))
    }
}
