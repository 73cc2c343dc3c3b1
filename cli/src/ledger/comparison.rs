//! Works out what differs between two runs.

use std::collections::{BTreeMap, BTreeSet};

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::entry::{self, verdict_of};
use super::history::History;
use super::moves::{self, SHARE_OF_A_RENAMING};
use super::renaming::is_within;
use super::sql::{in_run, unreachable_places, within};
use super::{Change, ChangeKind, Renaming, Run, Side};

/// A connection has one at a time.
pub struct Comparison<'c> {
    connection: &'c Connection,
    old: i64,
    new: i64,
    /// The folders and bundles that are out of reach in each run, and how many containers each stands for.
    old_places: BTreeMap<String, u64>,
    new_places: BTreeMap<String, u64>,
    /// The places whose containers may go between the two runs.
    forgotten: Vec<String>,
}

impl<'c> Comparison<'c> {
    pub(super) fn new(
        connection: &'c Connection,
        old: &Run,
        new: &Run,
    ) -> rusqlite::Result<Comparison<'c>> {
        let mut forgotten =
            connection.prepare("SELECT DISTINCT place FROM forgotten WHERE run BETWEEN ? AND ?")?;
        let mut comparison = Comparison {
            connection,
            old: old.id,
            new: new.id,
            old_places: unreachable_places(connection, old.id)?,
            new_places: BTreeMap::new(),
            forgotten: forgotten
                .query_map([old.id, new.id], |row| row.get(0))?
                .collect::<Result<_, _>>()?,
        };
        comparison.list_differing()?;
        moves::pair(
            connection,
            &Renaming::of_inputs(&old.settings.inputs, &new.settings.inputs),
        )?;
        comparison.new_places = comparison.lift_what_is_not_hidden()?;
        Ok(comparison)
    }

    fn list_differing(&self) -> rusqlite::Result<()> {
        let in_old = in_run("?1");
        let in_new = in_run("?2");
        self.connection
            .execute_batch(include_str!("comparison.sql"))?;
        let insert = format!(
            "INSERT INTO differing
             SELECT NULL, path, occurrence,
                    was IS NOT NULL AND (now IS NULL OR place IS NOT NULL), was IS NULL AND place IS NULL,
                    place, place IS earlier_place,
                    was, old.verdict, unhex(old.sha256), now, new.verdict, unhex(new.sha256)
             FROM (SELECT path, occurrence, max(iif({in_old}, record, NULL)) AS was,
                          max(iif({in_new}, record, NULL)) AS now, max(iif({in_new}, unreachable, NULL)) AS place,
                          max(iif({in_old}, unreachable, NULL)) AS earlier_place
                   FROM states WHERE {in_old} != {in_new} OR unreachable IS NOT NULL AND {in_new}
                   GROUP BY path, occurrence HAVING was IS NOT now OR place IS NOT NULL)
             LEFT JOIN records AS old ON old.id = was LEFT JOIN records AS new ON new.id = now"
        );
        self.connection
            .execute(&insert, [self.old, self.new])
            .map(drop)
    }

    /// A renamed folder looks like a disk that is not mounted, until its containers are found elsewhere. What did
    /// not come along is then missing. Gives the places that really are out of reach.
    fn lift_what_is_not_hidden(&self) -> rusqlite::Result<BTreeMap<String, u64>> {
        let lift = "INSERT OR IGNORE INTO lifted SELECT id FROM differing WHERE is_gone AND hidden_by IS NOT NULL AND";
        let renamed = "SELECT hidden_by FROM differing LEFT JOIN pairs ON gone = id WHERE hidden_by IS NOT NULL
                       GROUP BY hidden_by HAVING count(gone) * ? >= count(*)";
        let moved = format!("{lift} (hidden_by IN ({renamed}) OR id IN (SELECT gone FROM pairs))");
        self.connection.execute(&moved, [SHARE_OF_A_RENAMING])?;
        for place in &self.forgotten {
            self.connection
                .execute(&format!("{lift} {}", within("?1")), [place])?;
        }
        let hidden = "SELECT hidden_by, count(*) FROM differing
                      WHERE hidden_by IS NOT NULL AND id NOT IN (SELECT id FROM lifted) GROUP BY hidden_by";
        let count = |row: &Row<'_>| Ok((row.get(0)?, row.get::<_, i64>(1)?.cast_unsigned()));
        self.connection
            .prepare(hidden)?
            .query_map([], count)?
            .collect()
    }

    /// Makes the ledger stop waiting for the containers that turned out not to be hidden.
    pub(super) fn release_lifted(&self) -> rusqlite::Result<()> {
        let is_lifted = "unreachable IS NOT NULL AND (path, occurrence, record) IN
                         (SELECT path, occurrence, new_record FROM lifted JOIN differing USING (id))";
        self.connection.execute(
            &format!("DELETE FROM states WHERE first_run >= ? AND {is_lifted}"),
            [self.new],
        )?;
        let end = format!(
            "UPDATE states SET until_run = ?1 WHERE {} AND {is_lifted}",
            in_run("?1")
        );
        self.connection.execute(&end, [self.new]).map(drop)
    }

    pub(super) fn is_out_of_reach(&self, place: &str) -> bool {
        self.new_places.contains_key(place)
    }

    /// The places that both runs could not reach, and how many containers each stands for.
    pub fn still_out_of_reach(&self) -> impl Iterator<Item = (&str, u64)> {
        let places = self
            .new_places
            .iter()
            .filter(|(place, _)| self.old_places.contains_key(*place));
        places.map(|(place, &count)| (place.as_str(), count))
    }

    /// Visits the places first, then the containers by path.
    pub fn for_each_change(
        &self,
        mut visit: impl FnMut(Change) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let newly_hiding = "SELECT DISTINCT hidden_by FROM differing
                            WHERE hidden_by IS NOT NULL AND NOT was_so AND id NOT IN (SELECT id FROM lifted)";
        let mut newly_hiding = self.connection.prepare(newly_hiding)?;
        let newly_hiding: BTreeSet<String> = newly_hiding
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        for (place, &count) in self
            .new_places
            .iter()
            .filter(|(place, _)| newly_hiding.contains(*place))
        {
            visit(Change::of_place(
                place,
                ChangeKind::Unreachable,
                count,
                Some(self.cause_at(place)?),
            ))?;
        }
        let is_still_hidden =
            |place: &str| self.new_places.keys().any(|other| is_within(place, other));
        for (place, &count) in &self.old_places {
            if !is_still_hidden(place) && !self.is_forgotten(place) {
                visit(Change::of_place(place, ChangeKind::Reachable, count, None))?;
            }
        }
        let history = History {
            connection: self.connection,
            old: self.old,
            new: self.new,
        };
        let mut containers = self.connection.prepare(
            "SELECT this.path, this.occurrence, source.path, source.occurrence,
                    ifnull(source.old_record, this.old_record), ifnull(source.old_verdict, this.old_verdict),
                    ifnull(source.old_sha256, this.old_sha256),
                    iif(lifted.id IS NULL, this.new_record, NULL) AS now, this.new_verdict, this.new_sha256
             FROM differing AS this LEFT JOIN lifted ON lifted.id = this.id
             LEFT JOIN pairs ON came = this.id LEFT JOIN differing AS source ON source.id = gone
             WHERE this.old_record IS NOT now AND this.id NOT IN (SELECT gone FROM pairs) ORDER BY this.id",
        )?;
        let mut rows = containers.query([])?;
        while let Some(row) = rows.next()? {
            let change = Change {
                from: row.get(2)?,
                from_occurrence: row.get::<_, Option<i64>>(3)?.unwrap_or(0),
                before: self.side(row, 4)?,
                after: self.side(row, 7)?,
                ..Change::at(row.get(0)?, row.get(1)?)
            };
            if !self.goes_without_saying(&change) {
                history.judge(change)?.map_or(Ok(()), &mut visit)?;
            }
        }
        Ok(())
    }

    /// The record of a place that failed is told with the place.
    fn goes_without_saying(&self, change: &Change) -> bool {
        let place = change.path.trim_end_matches('/');
        let is_unread =
            |side: &Option<Side>| side.as_ref().is_none_or(|side| side.sha256.is_none());
        let is_place = self.old_places.contains_key(place) || self.new_places.contains_key(place);
        is_place && is_unread(&change.before) && is_unread(&change.after)
            || change.after.is_none() && self.is_forgotten(place)
    }

    fn is_forgotten(&self, path: &str) -> bool {
        self.forgotten.iter().any(|place| is_within(path, place))
    }

    /// From a record's id, verdict and SHA-256 in three columns.
    fn side(&self, row: &Row<'_>, first: usize) -> anyhow::Result<Option<Side>> {
        let Some(record) = row.get::<_, Option<i64>>(first)? else {
            return Ok(None);
        };
        let verdict = verdict_of(row.get_ref(first + 1)?.as_str()?)?;
        let sha256 = row.get_ref(first + 2)?.as_blob_or_null()?.map(to_hex);
        Ok(Some(Side {
            verdict,
            sha256,
            errors: entry::errors(self.connection, record, verdict)?,
        }))
    }

    fn cause_at(&self, place: &str) -> rusqlite::Result<String> {
        let query = format!(
            "SELECT json ->> '$.findings[0].message' FROM states JOIN records ON records.id = record
             WHERE path IN (?2, ?2 || '/') AND unreachable IS NULL AND {}",
            in_run("?1")
        );
        let message: Option<Option<String>> = self
            .connection
            .query_row(&query, params![self.new, place], |row| row.get(0))
            .optional()?;
        Ok(message
            .flatten()
            .unwrap_or_else(|| NO_CAUSE_KNOWN.to_owned()))
    }
}

const NO_CAUSE_KNOWN: &str =
    "it is empty or gone, as when a disk is not mounted, or the run left it out";

/// `hex::encode` goes character by character, which a million moves would feel.
fn to_hex(bytes: &[u8]) -> String {
    let mut digits = vec![0; 2 * bytes.len()];
    hex::encode_to_slice(bytes, &mut digits).expect("there are two digits for each byte");
    String::from_utf8(digits).expect("digits are ASCII")
}
