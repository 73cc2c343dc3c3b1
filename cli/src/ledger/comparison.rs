//! Works out what differs between two runs.

use std::collections::{BTreeMap, BTreeSet};

use rusqlite::{Connection, OptionalExtension, Row, params};
use sigsweep_engine::Code;

use super::entry::{self, verdict_of};
use super::history::History;
use super::moves::{self, SHARE_OF_A_RENAMING};
use super::paths::is_within;
use super::sql::{in_run, place_and_count, unreachable_places, within};
use super::{Change, ChangeKind, Observation, Renaming, Run};

const NO_CAUSE_KNOWN: &str =
    "it is empty or gone, as when a disk is not mounted, or the run left it out";

/// The changes between two runs. It works in temporary tables, so a connection has one at a time.
pub struct Comparison<'c> {
    connection: &'c Connection,
    old: i64,
    new: i64,
    /// The folders and bundles that are out of reach in each run, and how many containers each
    /// stands for.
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
        let mut comparison = Comparison {
            connection,
            old: old.id,
            new: new.id,
            old_places: unreachable_places(connection, old.id)?,
            new_places: BTreeMap::new(),
            forgotten: forgotten_between(connection, old.id, new.id)?,
        };
        comparison.list_differing()?;
        let renamed_inputs = Renaming::of_inputs(&old.settings.inputs, &new.settings.inputs);
        moves::pair(connection, &renamed_inputs)?;
        comparison.list_not_hidden()?;
        comparison.new_places = comparison.hiding_places()?;
        Ok(comparison)
    }

    /// Fills the table `differing`, which `comparison.sql` describes.
    fn list_differing(&self) -> rusqlite::Result<()> {
        self.connection
            .execute_batch(include_str!("comparison.sql"))?;
        let in_old = in_run("?1");
        let in_new = in_run("?2");
        let insert = format!(
            "INSERT INTO differing
             SELECT NULL, path, occurrence,
                    was IS NOT NULL AND (now IS NULL OR place IS NOT NULL),
                    was IS NULL AND place IS NULL,
                    place, place IS earlier_place,
                    was, old.verdict, unhex(old.sha256),
                    now, new.verdict, unhex(new.sha256)
             FROM (SELECT path, occurrence,
                          max(iif({in_old}, record, NULL)) AS was,
                          max(iif({in_new}, record, NULL)) AS now,
                          max(iif({in_new}, unreachable, NULL)) AS place,
                          max(iif({in_old}, unreachable, NULL)) AS earlier_place
                   FROM states WHERE {in_old} != {in_new} OR unreachable IS NOT NULL AND {in_new}
                   GROUP BY path, occurrence HAVING was IS NOT now OR place IS NOT NULL)
             LEFT JOIN records AS old ON old.id = was
             LEFT JOIN records AS new ON new.id = now"
        );
        self.connection.execute(&insert, [self.old, self.new])?;
        Ok(())
    }

    /// Fills the table `not_hidden`. A renamed folder looks like a disk that is not mounted, until
    /// its containers are found elsewhere. What did not come along is then missing.
    fn list_not_hidden(&self) -> rusqlite::Result<()> {
        let insert = "INSERT OR IGNORE INTO not_hidden
                      SELECT id FROM differing WHERE is_gone AND hidden_by IS NOT NULL";
        let renamed = "SELECT hidden_by FROM differing LEFT JOIN pairs ON gone = id
                       WHERE hidden_by IS NOT NULL
                       GROUP BY hidden_by HAVING count(gone) * ? >= count(*)";
        let moved =
            format!("{insert} AND (hidden_by IN ({renamed}) OR id IN (SELECT gone FROM pairs))");
        self.connection.execute(&moved, [SHARE_OF_A_RENAMING])?;
        let forgotten = format!("{insert} AND {}", within("?1"));
        for place in &self.forgotten {
            self.connection.execute(&forgotten, [place])?;
        }
        Ok(())
    }

    /// The places that really are out of reach in the later run, and how many containers each
    /// hides.
    fn hiding_places(&self) -> rusqlite::Result<BTreeMap<String, u64>> {
        let mut query = self.connection.prepare(
            "SELECT hidden_by, count(*) FROM differing
             WHERE hidden_by IS NOT NULL AND id NOT IN (SELECT id FROM not_hidden)
             GROUP BY hidden_by",
        )?;
        query.query_map([], place_and_count)?.collect()
    }

    /// Makes the ledger stop waiting for the containers that turned out not to be hidden.
    pub(super) fn release_not_hidden(&self) -> rusqlite::Result<()> {
        let is_not_hidden = "unreachable IS NOT NULL AND (path, occurrence, record) IN
             (SELECT path, occurrence, new_record FROM not_hidden JOIN differing USING (id))";
        let in_new = in_run("?1");
        let delete = format!("DELETE FROM states WHERE first_run >= ? AND {is_not_hidden}");
        let end = format!("UPDATE states SET until_run = ?1 WHERE {in_new} AND {is_not_hidden}");
        self.connection.execute(&delete, [self.new])?;
        self.connection.execute(&end, [self.new])?;
        Ok(())
    }

    /// Whether the later run could not reach that folder or bundle.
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
        self.for_each_changed_place(&mut visit)?;
        self.for_each_changed_container(&mut visit)
    }

    fn for_each_changed_place(
        &self,
        mut visit: impl FnMut(Change) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let newly_hiding = self.newly_hiding_places()?;
        for (place, &count) in &self.new_places {
            if newly_hiding.contains(place) {
                let cause = Some(self.cause_at(place)?);
                visit(Change::of_place(
                    place,
                    ChangeKind::Unreachable,
                    count,
                    cause,
                ))?;
            }
        }
        for (place, &count) in &self.old_places {
            let is_still_hidden = self.new_places.keys().any(|other| is_within(place, other));
            if !is_still_hidden && !self.is_forgotten(place) {
                visit(Change::of_place(place, ChangeKind::Reachable, count, None))?;
            }
        }
        Ok(())
    }

    /// The places that hide a container which they did not hide in the earlier run.
    fn newly_hiding_places(&self) -> rusqlite::Result<BTreeSet<String>> {
        let mut query = self.connection.prepare(
            "SELECT DISTINCT hidden_by FROM differing
             WHERE hidden_by IS NOT NULL AND NOT was_hidden
               AND id NOT IN (SELECT id FROM not_hidden)",
        )?;
        query.query_map([], |row| row.get(0))?.collect()
    }

    fn for_each_changed_container(
        &self,
        mut visit: impl FnMut(Change) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let history = History {
            connection: self.connection,
            old: self.old,
            new: self.new,
        };
        // `source` is the row of the same container before it moved.
        let mut containers = self.connection.prepare(
            "SELECT this.path, this.occurrence, source.path, source.occurrence,
                    ifnull(source.old_record, this.old_record),
                    ifnull(source.old_verdict, this.old_verdict),
                    ifnull(source.old_sha256, this.old_sha256),
                    iif(not_hidden.id IS NULL, this.new_record, NULL) AS now,
                    this.new_verdict, this.new_sha256
             FROM differing AS this
             LEFT JOIN not_hidden ON not_hidden.id = this.id
             LEFT JOIN pairs ON came = this.id
             LEFT JOIN differing AS source ON source.id = gone
             WHERE this.old_record IS NOT now AND this.id NOT IN (SELECT gone FROM pairs)
             ORDER BY this.id",
        )?;
        let mut rows = containers.query([])?;
        while let Some(row) = rows.next()? {
            let change = Change {
                from: row.get(2)?,
                from_occurrence: row.get::<_, Option<i64>>(3)?.unwrap_or(0),
                before: self.observation(row, 4)?,
                after: self.observation(row, 7)?,
                ..Change::at(row.get(0)?, row.get(1)?)
            };
            if !self.is_left_out(&change)
                && let Some(change) = history.classify(change)?
            {
                visit(change)?;
            }
        }
        Ok(())
    }

    /// The record of a place that failed is told with the place, and what was forgotten may go.
    fn is_left_out(&self, change: &Change) -> bool {
        let path = change.path.trim_end_matches('/');
        let is_place = self.old_places.contains_key(path) || self.new_places.contains_key(path);
        let was_never_read = change.sha256_before().is_none() && change.sha256_after().is_none();
        // A named file has a record only while nothing signs it, so it is not missing afterwards.
        let was_named_file = was_never_read
            && (change.before.as_ref())
                .is_some_and(|before| before.errors == [Code::DetachedFileUnsigned]);
        let may_go = was_named_file || self.is_forgotten(path);
        (is_place && was_never_read) || (change.after.is_none() && may_go)
    }

    fn is_forgotten(&self, path: &str) -> bool {
        self.forgotten.iter().any(|place| is_within(path, place))
    }

    /// Reads a record's id, verdict and SHA-256 from three columns, beginning at `first`.
    fn observation(&self, row: &Row<'_>, first: usize) -> anyhow::Result<Option<Observation>> {
        let Some(record) = row.get::<_, Option<i64>>(first)? else {
            return Ok(None);
        };
        let verdict = verdict_of(row.get_ref(first + 1)?.as_str()?)?;
        let sha256 = row.get_ref(first + 2)?.as_blob_or_null()?.map(to_hex);
        Ok(Some(Observation {
            verdict,
            sha256,
            errors: entry::errors(self.connection, record, verdict)?,
        }))
    }

    /// Why a place is out of reach: the message in its own record, if it has one.
    fn cause_at(&self, place: &str) -> rusqlite::Result<String> {
        let mut query = self.connection.prepare(&format!(
            "SELECT json ->> '$.findings[0].message'
             FROM states JOIN records ON records.id = record
             WHERE path IN (?2, ?2 || '/') AND unreachable IS NULL AND {}",
            in_run("?1")
        ))?;
        let message = query.query_row(params![self.new, place], |row| row.get(0));
        let message: Option<String> = message.optional()?.flatten();
        Ok(message.unwrap_or_else(|| NO_CAUSE_KNOWN.to_owned()))
    }
}

fn forgotten_between(connection: &Connection, old: i64, new: i64) -> rusqlite::Result<Vec<String>> {
    let query = "SELECT DISTINCT place FROM forgotten WHERE run BETWEEN ? AND ?";
    let mut query = connection.prepare(query)?;
    query.query_map([old, new], |row| row.get(0))?.collect()
}

/// `hex::encode` goes character by character, which a million moves would feel.
fn to_hex(bytes: &[u8]) -> String {
    let mut digits = vec![0; 2 * bytes.len()];
    hex::encode_to_slice(bytes, &mut digits).expect("there are two digits for each byte");
    String::from_utf8(digits).expect("digits are ASCII")
}
