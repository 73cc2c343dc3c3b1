//! Raises, follows and ends alarms, by the changes from one run to the next.

use rusqlite::{Connection, OptionalExtension, Result, named_params, params};
use sigsweep_engine::Verdict;

use crate::ledger::changes::gravity;
use crate::ledger::entry::verdict_of;
use crate::ledger::sql::in_run;
use crate::ledger::{Change, ChangeKind, Comparison, Run, Side};

/// `comparison` is of `previous` with `run`.
pub fn update(
    connection: &Connection,
    comparison: &Comparison<'_>,
    previous: &Run,
    run: &Run,
) -> anyhow::Result<()> {
    let had_any = connection.prepare("SELECT 1 FROM alarms")?.exists([])?;
    let has_looked_as_far = run.settings.options == previous.settings.options
        && run.settings.inputs == previous.settings.inputs
        && run.settings.shard == previous.settings.shard
        && run.summary.passed_over <= previous.summary.passed_over;
    let alarms = Alarms {
        connection,
        run,
        had_any,
        has_looked_as_far,
    };
    alarms.end_places(comparison)?;
    // New containers come last, so that one can mend an alarm whatever the order of their paths.
    let mut has_new = false;
    comparison.for_each_change(|change| {
        has_new |= change.has(ChangeKind::New);
        match change.containers {
            Some(containers) => Ok(alarms.note_place(&change, containers)?),
            None if change.has(ChangeKind::New) => Ok(()),
            None => alarms.note_container(&change),
        }
    })?;
    if has_new {
        comparison.for_each_change(|change| {
            if change.has(ChangeKind::New) {
                alarms.note_container(&change)
            } else {
                Ok(())
            }
        })?;
    }
    Ok(())
}

struct Alarms<'a> {
    connection: &'a Connection,
    run: &'a Run,
    /// Whether there were any before this run. If not, a million moves need no query.
    had_any: bool,
    /// Whether what this run did not find is really gone, rather than left out or hidden in something else.
    has_looked_as_far: bool,
}

/// An alarm that is still open.
struct Open {
    id: i64,
    document: i64,
    first_verdict: Option<Verdict>,
    /// `None` if the container had the fault when it came.
    expected_verdict: Option<Verdict>,
    expected_sha256: Option<String>,
}

impl Alarms<'_> {
    /// A bundle that gives all its members again may still be damaged.
    fn end_places(&self, comparison: &Comparison<'_>) -> Result<()> {
        let query = "SELECT id, path FROM alarms WHERE ended_run IS NULL AND occurrence IS NULL";
        let mut query = self.connection.prepare(query)?;
        let places: Vec<(i64, String)> = query
            .query_map([], |row| row.try_into())?
            .collect::<Result<_>>()?;
        for (id, place) in places {
            if !comparison.is_out_of_reach(&place) && !self.has_record(&place)? {
                self.end(id)?;
            }
        }
        Ok(())
    }

    /// A folder or bundle has a record of its own only if it could not be read.
    fn has_record(&self, place: &str) -> Result<bool> {
        let query = format!(
            "SELECT 1 FROM states WHERE path IN (?1, ?1 || '/') AND {}",
            in_run("?2")
        );
        self.connection
            .prepare_cached(&query)?
            .exists(params![place, self.run.id])
    }

    fn note_place(&self, change: &Change, containers: u64) -> Result<()> {
        if !change.regression {
            // Its own record may have raised an alarm before it hid anything.
            let end = "UPDATE alarms SET ended_run = ?2 WHERE path IN (?1, ?1 || '/') AND ended_run IS NULL";
            if !self.has_record(&change.path)? {
                self.connection
                    .execute(end, params![change.path, self.run.id])?;
            }
            return Ok(());
        }
        let update = "UPDATE alarms SET containers = ?2, cause = ?3
                      WHERE path = ?1 AND occurrence IS NULL AND ended_run IS NULL";
        let insert = "INSERT INTO alarms (path, containers, cause, raised_run, raised_at) VALUES (?, ?, ?, ?, ?)";
        let containers = containers.cast_signed();
        if self
            .connection
            .execute(update, params![change.path, containers, change.cause])?
            == 0
        {
            let raised_at = self.run.started_at.to_string();
            self.connection.execute(
                insert,
                params![
                    change.path,
                    containers,
                    change.cause,
                    self.run.id,
                    raised_at
                ],
            )?;
        }
        Ok(())
    }

    fn note_container(&self, change: &Change) -> anyhow::Result<()> {
        let open = if self.had_any {
            self.follow(change)?
        } else {
            Vec::new()
        };
        let mut stays_open = false;
        for alarm in &open {
            if self.is_mended(alarm, change)? {
                self.end(alarm.id)?;
            } else {
                self.note_found(alarm.id, change)?;
                stays_open = true;
            }
        }
        // A version that has been here before is still a swap if nobody ever accepted it.
        let is_swap = change.has(ChangeKind::ContentChanged) && !self.is_approved(change, None)?;
        let has_mended = !open.is_empty() && change.displaced.is_none();
        if !stays_open && !has_mended && (change.regression || is_swap) {
            self.raise(change)?;
        }
        Ok(())
    }

    /// Brings the container's alarms to its present path, and gives those that are open.
    fn follow(&self, change: &Change) -> anyhow::Result<Vec<Open>> {
        let mut source = change
            .from
            .clone()
            .map(|from| (from, change.from_occurrence));
        if change.has(ChangeKind::New) && self.open_at(change)?.is_empty() {
            source = self.missing_with_same_bytes(change)?;
        }
        if let Some((path, occurrence)) = source {
            let update =
                "UPDATE alarms SET path = ?, occurrence = ? WHERE path = ? AND occurrence = ?";
            self.connection.prepare_cached(update)?.execute(params![
                change.path,
                change.occurrence,
                path,
                occurrence
            ])?;
        }
        self.open_at(change)
    }

    /// A move may take two nights.
    fn missing_with_same_bytes(&self, change: &Change) -> Result<Option<(String, i64)>> {
        let query = "SELECT path, occurrence FROM alarms
                     WHERE expected_sha256 = ? AND ended_run IS NULL AND found_verdict IS NULL AND raised_run < ?";
        let wanted = params![sha256(&change.after), self.run.id];
        self.connection
            .prepare_cached(query)?
            .query_row(wanted, |row| row.try_into())
            .optional()
    }

    fn open_at(&self, change: &Change) -> anyhow::Result<Vec<Open>> {
        let query = "SELECT id, ifnull(document, id), first_verdict, expected_verdict, expected_sha256 FROM alarms
                     WHERE path = ? AND occurrence = ? AND ended_run IS NULL";
        let read = |row: &rusqlite::Row<'_>| {
            let verdict = |column| {
                row.get_ref(column)?
                    .as_str_or_null()?
                    .map(verdict_of)
                    .transpose()
            };
            Ok(Open {
                id: row.get(0)?,
                document: row.get(1)?,
                first_verdict: verdict(2)?,
                expected_verdict: verdict(3)?,
                expected_sha256: row.get(4)?,
            })
        };
        self.connection
            .prepare_cached(query)?
            .query_and_then(params![change.path, change.occurrence], read)?
            .collect()
    }

    fn is_mended(&self, alarm: &Open, change: &Change) -> Result<bool> {
        let Some(after) = &change.after else {
            // Taking a planted forgery away mends the archive. A newcomer that may well be genuine is a loss.
            let verdicts = [
                alarm.first_verdict,
                change.before.as_ref().map(|before| before.verdict),
            ];
            let was_worthless = verdicts
                .iter()
                .all(|it| matches!(it, Some(Verdict::Invalid | Verdict::Unreadable)));
            return Ok(alarm.expected_verdict.is_none() && was_worthless && self.has_looked_as_far);
        };
        let is_as_good =
            gravity(after.verdict) <= gravity(alarm.expected_verdict.unwrap_or(Verdict::Valid));
        Ok(is_as_good
            && (alarm.expected_sha256.is_none()
                || self.is_approved(change, Some(alarm.document))?))
    }

    /// Whether these bytes stood here while no alarm was open, or were accepted: for one document, or for any.
    fn is_approved(&self, change: &Change, document: Option<i64>) -> Result<bool> {
        let query =
            "SELECT 1 FROM alarms WHERE path = ?1 AND occurrence = ?2 AND (?4 IS NULL OR ifnull(document, id) = ?4)
                     AND (expected_sha256 = ?3 OR note IS NOT NULL AND found_sha256 = ?3)";
        let wanted = params![
            change.path,
            change.occurrence,
            sha256(&change.after),
            document
        ];
        self.connection.prepare_cached(query)?.exists(wanted)
    }

    fn raise(&self, change: &Change) -> Result<()> {
        let insert = "INSERT INTO alarms (path, occurrence, document, raised_run, raised_at, first_verdict,
                                          expected_verdict, expected_sha256)
                      VALUES (?1, ?2, (SELECT ifnull(document, id) FROM alarms WHERE path = ?1 AND occurrence = ?2
                                       AND ?7 IN (expected_sha256, found_sha256) ORDER BY id DESC),
                              ?3, ?4, ?5, ?6, ?7)";
        let last_known = self.last_known_sha256(change)?;
        let expected_sha256 = change
            .displaced
            .as_deref()
            .or(sha256(&change.before))
            .or(last_known.as_deref());
        let id = self.connection.prepare_cached(insert)?.insert(params![
            change.path,
            change.occurrence,
            self.run.id,
            self.run.started_at.to_string(),
            change.after.as_ref().map(|after| after.verdict.as_str()),
            change.before.as_ref().map(|before| before.verdict.as_str()),
            expected_sha256,
        ])?;
        self.note_found(id, change)
    }

    /// For a container that could not be read in the run before.
    fn last_known_sha256(&self, change: &Change) -> Result<Option<String>> {
        if change
            .before
            .as_ref()
            .is_none_or(|before| before.sha256.is_some())
        {
            return Ok(None);
        }
        let query =
            "SELECT expected_sha256 FROM alarms WHERE path = ? AND occurrence = ? ORDER BY id DESC";
        let known = self
            .connection
            .prepare_cached(query)?
            .query_row(params![change.path, change.occurrence], |row| row.get(0));
        known.optional().map(Option::flatten)
    }

    /// The first bytes that are ever read at a path are the ones to expect.
    fn note_found(&self, id: i64, change: &Change) -> Result<()> {
        let update = "UPDATE alarms SET found_verdict = :verdict, found_sha256 = :sha256, found_errors = :errors,
                      expected_sha256 = ifnull(expected_sha256, :sha256) WHERE id = :id";
        let found = named_params! {
            ":id": id,
            ":verdict": change.after.as_ref().map(|after| after.verdict.as_str()),
            ":sha256": sha256(&change.after),
            ":errors": change.after.as_ref().map(Side::error_list),
        };
        self.connection
            .prepare_cached(update)?
            .execute(found)
            .map(drop)
    }

    fn end(&self, id: i64) -> Result<()> {
        self.connection
            .prepare_cached("UPDATE alarms SET ended_run = ? WHERE id = ?")?
            .execute([self.run.id, id])
            .map(drop)
    }
}

fn sha256(side: &Option<Side>) -> Option<&str> {
    side.as_ref()?.sha256.as_deref()
}
