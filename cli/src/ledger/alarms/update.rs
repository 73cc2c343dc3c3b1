//! Raises, follows and ends alarms, by the changes from one run to the next.

use rusqlite::{Connection, OptionalExtension, Result, Row, named_params, params};
use sigsweep_engine::Verdict;

use crate::ledger::changes::verdict_rank;
use crate::ledger::entry::verdict_of;
use crate::ledger::sql::in_run;
use crate::ledger::{Change, ChangeKind, Comparison, Observation, Run};

/// Brings the alarms up to date with `comparison`, which is of `previous` with `run`.
pub fn update(
    connection: &Connection,
    comparison: &Comparison<'_>,
    previous: &Run,
    run: &Run,
) -> anyhow::Result<()> {
    let had_any = connection.prepare("SELECT 1 FROM alarms")?.exists([])?;
    let has_same_reach = run.settings.options == previous.settings.options
        && run.settings.inputs == previous.settings.inputs
        && run.settings.shard == previous.settings.shard
        && run.summary.passed_over <= previous.summary.passed_over;
    let alarms = AlarmUpdater {
        connection,
        run,
        had_any,
        has_same_reach,
    };
    alarms.end_places(comparison)?;
    // New containers come last, so that one can mend an alarm whatever the order of their paths.
    let mut has_new = false;
    comparison.for_each_change(|change| {
        has_new |= change.has(ChangeKind::New);
        match change.containers {
            Some(containers) if change.regression => {
                Ok(alarms.note_unreachable(&change, containers)?)
            }
            Some(_) => Ok(alarms.note_reachable(&change.path)?),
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

/// Changes the table of alarms for one run.
struct AlarmUpdater<'a> {
    connection: &'a Connection,
    run: &'a Run,
    /// Whether there were any before this run. If not, a million moves need no query.
    had_any: bool,
    /// Whether what this run did not find is really gone, rather than left out or hidden in
    /// something else.
    has_same_reach: bool,
}

/// An alarm that is still open.
struct OpenAlarm {
    id: i64,
    /// The id of the first alarm about this container, which its later ones share.
    document: i64,
    /// What the run that raised it found.
    first_verdict: Option<Verdict>,
    /// `None` if the container had the fault when it came.
    expected_verdict: Option<Verdict>,
    expected_sha256: Option<String>,
}

impl OpenAlarm {
    fn from_row(row: &Row<'_>) -> anyhow::Result<OpenAlarm> {
        let verdict_in = |column| {
            let text = row.get_ref(column)?.as_str_or_null()?;
            text.map(verdict_of).transpose()
        };
        Ok(OpenAlarm {
            id: row.get(0)?,
            document: row.get(1)?,
            first_verdict: verdict_in(2)?,
            expected_verdict: verdict_in(3)?,
            expected_sha256: row.get(4)?,
        })
    }
}

impl AlarmUpdater<'_> {
    /// Ends the alarms of places that are sound again. A bundle that gives all its members again
    /// may still be damaged.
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

    /// Whether a folder or bundle has a record of its own, as it does only if it could not be read.
    fn has_record(&self, place: &str) -> Result<bool> {
        let query = format!(
            "SELECT 1 FROM states WHERE path IN (?1, ?1 || '/') AND {}",
            in_run("?2")
        );
        self.connection
            .prepare_cached(&query)?
            .exists(params![place, self.run.id])
    }

    /// Ends any alarm that the place's own record raised before it hid anything.
    fn note_reachable(&self, place: &str) -> Result<()> {
        if !self.has_record(place)? {
            let end = "UPDATE alarms SET ended_run = ?2
                       WHERE path IN (?1, ?1 || '/') AND ended_run IS NULL";
            self.connection.execute(end, params![place, self.run.id])?;
        }
        Ok(())
    }

    /// Updates the open alarm of a place that is out of reach, or else raises one.
    fn note_unreachable(&self, change: &Change, containers: u64) -> Result<()> {
        let Change { path, cause, .. } = change;
        let containers = containers.cast_signed();
        let update = "UPDATE alarms SET containers = ?2, cause = ?3
                      WHERE path = ?1 AND occurrence IS NULL AND ended_run IS NULL";
        let updated = self
            .connection
            .execute(update, params![path, containers, cause])?;
        if updated == 0 {
            let insert = "INSERT INTO alarms (path, containers, cause, raised_run, raised_at)
                          VALUES (?, ?, ?, ?, ?)";
            let raised_at = self.run.started_at.to_string();
            let alarm = params![path, containers, cause, self.run.id, raised_at];
            self.connection.execute(insert, alarm)?;
        }
        Ok(())
    }

    /// Ends or updates the open alarms of a container that changed, or raises a new one.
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
    fn follow(&self, change: &Change) -> anyhow::Result<Vec<OpenAlarm>> {
        let moved_from = if change.has(ChangeKind::New) && self.open_at(change)?.is_empty() {
            self.missing_with_same_bytes(change)?
        } else {
            let from = change.from.clone();
            from.map(|path| (path, change.from_occurrence))
        };
        if let Some((path, occurrence)) = moved_from {
            let mut update = self.connection.prepare_cached(
                "UPDATE alarms SET path = ?, occurrence = ? WHERE path = ? AND occurrence = ?",
            )?;
            update.execute(params![change.path, change.occurrence, path, occurrence])?;
        }
        self.open_at(change)
    }

    /// The path and occurrence of a missing container that this new one is, as a move may take two
    /// nights.
    fn missing_with_same_bytes(&self, change: &Change) -> Result<Option<(String, i64)>> {
        let mut query = self.connection.prepare_cached(
            "SELECT path, occurrence FROM alarms
             WHERE expected_sha256 = ? AND ended_run IS NULL AND found_verdict IS NULL
               AND raised_run < ?",
        )?;
        let wanted = params![change.sha256_after(), self.run.id];
        query.query_row(wanted, |row| row.try_into()).optional()
    }

    fn open_at(&self, change: &Change) -> anyhow::Result<Vec<OpenAlarm>> {
        let mut query = self.connection.prepare_cached(
            "SELECT id, ifnull(document, id), first_verdict, expected_verdict, expected_sha256
             FROM alarms WHERE path = ? AND occurrence = ? AND ended_run IS NULL",
        )?;
        let wanted = params![change.path, change.occurrence];
        query.query_and_then(wanted, OpenAlarm::from_row)?.collect()
    }

    /// Whether the change puts right what raised `alarm`.
    fn is_mended(&self, alarm: &OpenAlarm, change: &Change) -> Result<bool> {
        let Some(after) = &change.after else {
            return Ok(self.is_mended_by_removal(alarm, change));
        };
        let expected = alarm.expected_verdict.unwrap_or(Verdict::Valid);
        if verdict_rank(after.verdict) > verdict_rank(expected) {
            return Ok(false);
        }
        Ok(alarm.expected_sha256.is_none() || self.is_approved(change, Some(alarm.document))?)
    }

    /// Taking a planted forgery away mends the archive. A newcomer that may well be genuine is a
    /// loss.
    fn is_mended_by_removal(&self, alarm: &OpenAlarm, change: &Change) -> bool {
        let is_worthless =
            |verdict| matches!(verdict, Some(Verdict::Invalid | Verdict::Unreadable));
        let last_verdict = change.before.as_ref().map(|before| before.verdict);
        alarm.expected_verdict.is_none()
            && is_worthless(alarm.first_verdict)
            && is_worthless(last_verdict)
            && self.has_same_reach
    }

    /// Whether these bytes stood here while no alarm was open, or were accepted: for one document,
    /// or for any.
    fn is_approved(&self, change: &Change, document: Option<i64>) -> Result<bool> {
        let mut query = self.connection.prepare_cached(
            "SELECT 1 FROM alarms
             WHERE path = ?1 AND occurrence = ?2 AND (?4 IS NULL OR ifnull(document, id) = ?4)
               AND (expected_sha256 = ?3 OR note IS NOT NULL AND found_sha256 = ?3)",
        )?;
        let sha256 = change.sha256_after();
        query.exists(params![change.path, change.occurrence, sha256, document])
    }

    fn raise(&self, change: &Change) -> Result<()> {
        let insert = "INSERT INTO alarms (path, occurrence, document, raised_run, raised_at,
                                          first_verdict, expected_verdict, expected_sha256)
                      VALUES (?1, ?2,
                              (SELECT ifnull(document, id) FROM alarms
                               WHERE path = ?1 AND occurrence = ?2
                                 AND ?7 IN (expected_sha256, found_sha256)
                               ORDER BY id DESC),
                              ?3, ?4, ?5, ?6, ?7)";
        let last_known = self.last_known_sha256(change)?;
        let expected_sha256 = change
            .displaced
            .as_deref()
            .or(change.sha256_before())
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

    /// The SHA-256 that an earlier alarm expected, for a container that could not be read in the
    /// run before.
    fn last_known_sha256(&self, change: &Change) -> Result<Option<String>> {
        let was_unread = change.before.is_some() && change.sha256_before().is_none();
        if !was_unread {
            return Ok(None);
        }
        let mut query = self.connection.prepare_cached(
            "SELECT expected_sha256 FROM alarms WHERE path = ? AND occurrence = ? ORDER BY id DESC",
        )?;
        let known = query.query_row(params![change.path, change.occurrence], |row| row.get(0));
        known.optional().map(Option::flatten)
    }

    /// Notes what this run found. The first bytes that are ever read at a path are the ones to
    /// expect.
    fn note_found(&self, id: i64, change: &Change) -> Result<()> {
        let mut update = self.connection.prepare_cached(
            "UPDATE alarms
             SET found_verdict = :verdict, found_sha256 = :sha256, found_errors = :errors,
                 expected_sha256 = ifnull(expected_sha256, :sha256)
             WHERE id = :id",
        )?;
        update.execute(named_params! {
            ":id": id,
            ":verdict": change.after.as_ref().map(|after| after.verdict.as_str()),
            ":sha256": change.sha256_after(),
            ":errors": change.after.as_ref().map(Observation::error_list),
        })?;
        Ok(())
    }

    fn end(&self, id: i64) -> Result<()> {
        let update = "UPDATE alarms SET ended_run = ? WHERE id = ?";
        let mut update = self.connection.prepare_cached(update)?;
        update.execute([self.run.id, id])?;
        Ok(())
    }
}
