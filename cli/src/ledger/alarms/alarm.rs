//! One alarm, as it is read from the ledger.

use rusqlite::Row;
use serde::Serialize;
use sigsweep_engine::{Code, Timestamp};

use crate::ledger::entry::verdict_of;
use crate::ledger::{Change, ChangeKind, Side};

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
    pub(in crate::ledger) fn from_row(row: &Row<'_>) -> anyhow::Result<Alarm> {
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
