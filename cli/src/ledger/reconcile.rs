//! Settles the states that a finished run did not confirm: replaced, missing, or only out of reach.
//!
//! A container that is out of reach keeps its last record, so that it is compared with that when it
//! comes back. The comparison that follows takes this back for those that have only moved.

use std::collections::HashMap;

use roaring::RoaringTreemap;
use rusqlite::{Connection, Result};

use super::occurrences::Occurrences;
use super::reachability::ReachabilityCheck;

/// Ends the open states that are not among those `confirmed` by `run`.
pub(super) fn reconcile(
    connection: &Connection,
    run: i64,
    inputs: &[String],
    confirmed: &RoaringTreemap,
    occurrences: &Occurrences,
) -> Result<()> {
    let mut reachability = ReachabilityCheck::new(connection, inputs, confirmed);
    let mut unconfirmed = Unconfirmed::default();
    let mut open_states = connection
        .prepare("SELECT id, path, first_run, unreachable FROM states WHERE until_run IS NULL")?;
    let mut rows = open_states.query([])?;
    while let Some(row) = rows.next()? {
        let id: i64 = row.get(0)?;
        if confirmed.contains(id.cast_unsigned()) {
            continue;
        }
        let (_, path, first_run, earlier_place): (i64, String, i64, Option<String>) =
            row.try_into()?;
        if first_run == run {
            unconfirmed.stale.insert(id.cast_unsigned());
        } else if occurrences.has_met(id) {
            // The container is there, and has another record.
            unconfirmed.ended.insert(id.cast_unsigned());
        } else {
            let place = reachability.unreachable_place(&path)?;
            let is_hidden_as_before = place.is_some() && place == earlier_place.as_deref();
            if !is_hidden_as_before {
                unconfirmed.add_absent(id.cast_unsigned(), place);
            }
        }
    }
    unconfirmed.settle(connection, run)
}

/// The ids of the states that a run did not confirm, by what becomes of them.
#[derive(Default)]
struct Unconfirmed {
    /// An earlier attempt at this run made them, and their files have changed or gone since.
    stale: RoaringTreemap,
    /// They end with this run.
    ended: RoaringTreemap,
    /// Those of the ended states that go on as out of reach, by the place that hides them.
    out_of_reach: HashMap<String, RoaringTreemap>,
}

impl Unconfirmed {
    fn add_absent(&mut self, state: u64, hidden_by: Option<&str>) {
        self.ended.insert(state);
        if let Some(place) = hidden_by {
            let hidden = self.out_of_reach.entry(place.to_owned()).or_default();
            hidden.insert(state);
        }
    }

    fn settle(&self, connection: &Connection, run: i64) -> Result<()> {
        let execute_for_each = |states: &RoaringTreemap, sql: &str| -> Result<()> {
            let mut statement = connection.prepare(sql)?;
            for state in states {
                statement.execute((state.cast_signed(), run))?;
            }
            Ok(())
        };
        let delete_record =
            "DELETE FROM records WHERE id = (SELECT record FROM states WHERE id = ?1) AND run = ?2";
        let delete_state = "DELETE FROM states WHERE id = ?1 AND first_run = ?2";
        let end_state = "UPDATE states SET until_run = ?2 WHERE id = ?1";
        execute_for_each(&self.stale, delete_record)?;
        execute_for_each(&self.stale, delete_state)?;
        execute_for_each(&self.ended, end_state)?;

        let mut carry_over = connection.prepare(
            "INSERT INTO states (path, occurrence, record, first_run, unreachable)
             SELECT path, occurrence, record, ?2, ?3 FROM states WHERE id = ?1",
        )?;
        for (place, states) in &self.out_of_reach {
            for state in states {
                carry_over.execute((state.cast_signed(), run, place))?;
            }
        }
        Ok(())
    }
}
