//! One alarm, as it is read from the ledger.

use rusqlite::Row;
use serde::Serialize;
use sigsweep_engine::{Code, Timestamp};

use crate::ledger::entry::verdict_of;
use crate::ledger::{Change, ChangeKind, Observation};

/// How a container or a place stands now, against how it stood before the alarm.
#[derive(Debug, Serialize)]
pub struct Alarm {
    #[serde(flatten)]
    pub change: Change,
    /// The run that raised it, and when that began. A problem that the container always had has
    /// none.
    pub since_run: Option<i64>,
    pub since: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

impl Alarm {
    /// Reads a row with every column of the table `alarms`.
    pub(in crate::ledger) fn from_row(row: &Row<'_>) -> anyhow::Result<Alarm> {
        let since_run: Option<i64> = row.get("raised_run")?;
        let occurrence: Option<i64> = row.get("occurrence")?;
        let containers: Option<i64> = row.get("containers")?;
        let expected_sha256: Option<String> = row.get("expected_sha256")?;
        let mut change = Change {
            regression: since_run.is_some(),
            before: observation(row.get("expected_verdict")?, expected_sha256.clone(), None)?,
            after: observation(
                row.get("found_verdict")?,
                row.get("found_sha256")?,
                row.get("found_errors")?,
            )?,
            containers: containers.map(i64::cast_unsigned),
            cause: row.get("cause")?,
            ..Change::at(row.get("path")?, occurrence.unwrap_or(0))
        };
        // Only a place has no occurrence.
        change.changes = match occurrence {
            None => vec![ChangeKind::Unreachable],
            Some(_) => kinds(&change, expected_sha256.as_ref()),
        };
        Ok(Alarm {
            change,
            since_run,
            since: time_in(row, "raised_at")?,
            accepted_at: time_in(row, "accepted_at")?,
            note: row.get("note")?,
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

/// How the container differs from what is expected. A SHA-256 may be expected though no verdict is.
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

/// `None` if there is no verdict. `errors` has codes with spaces between them.
fn observation(
    verdict: Option<String>,
    sha256: Option<String>,
    errors: Option<String>,
) -> anyhow::Result<Option<Observation>> {
    let Some(verdict) = verdict else {
        return Ok(None);
    };
    let errors = errors.unwrap_or_default();
    Ok(Some(Observation {
        verdict: verdict_of(&verdict)?,
        sha256,
        errors: errors.split(' ').filter_map(Code::from_name).collect(),
    }))
}

fn time_in(row: &Row<'_>, column: &str) -> rusqlite::Result<Option<Timestamp>> {
    let text: Option<String> = row.get(column)?;
    Ok(text.as_deref().and_then(Timestamp::parse))
}
