//! Alarms: each regression is kept until it is mended or somebody accepts it.

mod update;

use rusqlite::{Row, params};
use serde::Serialize;
use sigsweep_engine::{Code, Timestamp};

pub(super) use self::update::{replay, update};
use super::entry::verdict_of;
use super::{Change, ChangeKind, Ledger, Side, in_run, unreachable_places};

/// How a container or a place stands now, against how it stood before the alarm.
#[derive(Debug, Serialize)]
pub struct Alarm {
    #[serde(flatten)]
    pub change: Change,
    /// The run that raised it, and when that began. A problem that the container always had has none.
    pub since_run: Option<i64>,
    pub since: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

impl Alarm {
    pub(super) fn from_row(row: &Row<'_>) -> anyhow::Result<Alarm> {
        let text = |column: &str| row.get::<_, Option<String>>(column);
        let side = |verdict: &str, sha256: &str, errors: Option<String>| {
            let Some(verdict) = text(verdict)? else {
                return anyhow::Ok(None);
            };
            let errors = errors
                .unwrap_or_default()
                .split(' ')
                .filter_map(Code::from_name)
                .collect();
            Ok(Some(Side {
                verdict: verdict_of(&verdict)?,
                sha256: text(sha256)?,
                errors,
            }))
        };
        let since_run: Option<i64> = row.get("raised_run")?;
        let occurrence: Option<i64> = row.get("occurrence")?;
        let mut change = Change {
            regression: since_run.is_some(),
            before: side("expected_verdict", "expected_sha256", None)?,
            after: side("found_verdict", "found_sha256", text("found_errors")?)?,
            containers: row
                .get::<_, Option<i64>>("containers")?
                .map(i64::cast_unsigned),
            cause: text("cause")?,
            ..Change::at(row.get("path")?, occurrence.unwrap_or(0))
        };
        change.changes = match occurrence {
            None => vec![ChangeKind::Unreachable],
            Some(_) => kinds(&change, text("expected_sha256")?.as_ref()),
        };
        let time =
            |column| Ok::<_, rusqlite::Error>(text(column)?.as_deref().and_then(Timestamp::parse));
        Ok(Alarm {
            change,
            since_run,
            since: time("raised_at")?,
            accepted_at: time("accepted_at")?,
            note: text("note")?,
        })
    }

    /// A word for what is wrong.
    pub fn label(&self) -> &'static str {
        match (self.since_run, &self.change.after) {
            (None, Some(found)) => found.verdict.as_str(),
            _ => self.change.kind().as_str(),
        }
    }
}

fn kinds(change: &Change, expected_sha256: Option<&String>) -> Vec<ChangeKind> {
    let Some(after) = &change.after else {
        return vec![ChangeKind::Missing];
    };
    let has_other_bytes = expected_sha256
        .zip(after.sha256.as_ref())
        .is_some_and(|(expected, found)| expected != found);
    match &change.before {
        Some(before) if has_other_bytes && before.verdict != after.verdict => {
            vec![ChangeKind::ContentChanged, ChangeKind::VerdictChanged]
        }
        _ if has_other_bytes => vec![ChangeKind::ContentChanged],
        Some(_) => vec![ChangeKind::VerdictChanged],
        None => vec![ChangeKind::New],
    }
}

impl Ledger {
    /// Visits, by path, the regressions that are open, or that still were when the run after this one finished.
    pub fn for_each_open_alarm(
        &self,
        run: i64,
        mut visit: impl FnMut(Alarm) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        self.ensure_alarms()?;
        let mut query = self.connection.prepare(
            "SELECT * FROM alarms WHERE raised_run <= ?1 AND (ended_run IS NULL OR ended_run > ?1)
             ORDER BY path, occurrence",
        )?;
        query
            .query_and_then([run], Alarm::from_row)?
            .try_for_each(|alarm| visit(alarm?))
    }

    /// Visits, by path, what was accepted and is still just so in this run.
    pub fn for_each_acceptance(
        &self,
        run: i64,
        mut visit: impl FnMut(Alarm) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let places = unreachable_places(&self.connection, run)?;
        let mut query = self.connection.prepare(&format!(
            "SELECT max(id), * FROM alarms AS accepted
             WHERE note IS NOT NULL AND ifnull(raised_run, 0) <= ?1
               AND (occurrence IS NULL OR (found_verdict, found_sha256) IS
                    (SELECT verdict, sha256 FROM states JOIN records ON records.id = record
                     WHERE path = accepted.path AND occurrence = accepted.occurrence AND {}))
               AND NOT EXISTS (SELECT 1 FROM alarms WHERE path = accepted.path AND occurrence IS accepted.occurrence
                               AND raised_run <= ?1 AND (ended_run IS NULL OR ended_run > ?1))
             GROUP BY path, occurrence ORDER BY path, occurrence",
            in_run("?1")
        ))?;
        for alarm in query.query_and_then(params![run], Alarm::from_row)? {
            let alarm = alarm?;
            if !alarm.change.has(ChangeKind::Unreachable) || places.contains_key(&alarm.change.path)
            {
                visit(alarm)?;
            }
        }
        Ok(())
    }

    /// A ledger of version 1 that is only being read gets its alarms in a temporary table, when they are first needed.
    fn ensure_alarms(&self) -> anyhow::Result<()> {
        if !self.lacks_alarms.replace(false) {
            return Ok(());
        }
        // A later run must see a renamed folder as given up, so a copy of the states stands in to be changed.
        let has_later_run = "SELECT 1 FROM states WHERE unreachable IS NOT NULL
                             AND first_run < (SELECT max(id) FROM runs WHERE finished_at IS NOT NULL)";
        if !self.connection.prepare(has_later_run)?.exists([])? {
            return replay(&self.connection, |_| Ok(()));
        }
        self.connection.execute_batch(
            "CREATE TEMP TABLE states AS SELECT * FROM main.states;
             CREATE INDEX temp.copy_by_path ON states (path, occurrence)",
        )?;
        replay(&self.connection, |comparison| comparison.release_lifted())
    }
}
