//! Names the change to one container, and decides by its path's past whether that is a regression.

use rusqlite::{Connection, Result, params};
use sigsweep_engine::{Code, Verdict};

use super::changes::gravity;
use super::{Change, ChangeKind, Side, in_run, within};

pub(super) struct History<'c> {
    connection: &'c Connection,
    old: i64,
    new: i64,
    /// Saves a query for each new container in a ledger that never had an alarm.
    has_alarms: bool,
}

impl<'c> History<'c> {
    pub(super) fn new(connection: &'c Connection, old: i64, new: i64) -> Result<History<'c>> {
        let has_alarms = connection.prepare("SELECT 1 FROM alarms")?.exists([])?;
        Ok(History { connection, old, new, has_alarms })
    }

    /// Fills in the kinds and the judgement. `None` if only the wording of the record differs.
    pub(super) fn judge(&self, mut change: Change) -> Result<Option<Change>> {
        let (kinds, regression) = match (&change.before, &change.after) {
            (None, None) => return Ok(None),
            (None, Some(after)) => {
                (vec![ChangeKind::New], after.verdict != Verdict::Valid || self.replaces_missing(&change, after)?)
            }
            (Some(before), None) if self.has_opened(&change.path, before)? => (vec![ChangeKind::Reachable], false),
            (Some(before), None) => (vec![ChangeKind::Missing], !is_macos_metadata(&change.path, before)),
            (Some(before), Some(after)) => self.compare(&change, before, after)?,
        };
        change.changes = kinds;
        change.regression = regression;
        Ok((!change.changes.is_empty()).then_some(change))
    }

    fn compare(&self, change: &Change, before: &Side, after: &Side) -> Result<(Vec<ChangeKind>, bool)> {
        let mut kinds = Vec::new();
        let mut regression = false;
        if change.from.is_some() {
            kinds.push(ChangeKind::Moved);
        }
        if let Some(sha256) = after.sha256.as_ref().filter(|_| after.sha256 != before.sha256) {
            // A night on which the file could not be read must not hide a swap.
            let versions = self.versions(change)?;
            regression = !versions.is_empty() && !versions.contains(sha256);
            if regression || before.sha256.is_some() {
                kinds.push(ChangeKind::ContentChanged);
            }
        }
        if after.verdict != before.verdict {
            kinds.push(ChangeKind::VerdictChanged);
            regression |= gravity(after.verdict) >= gravity(before.verdict);
        }
        Ok((kinds, regression))
    }

    /// The SHA-256 of each version up to the earlier run. Alarms know some from before a move, or from pruned runs.
    fn versions(&self, change: &Change) -> Result<Vec<String>> {
        let mut query = self.connection.prepare_cached(
            "SELECT sha256 FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND occurrence = ?2 AND first_run <= ?3 AND sha256 IS NOT NULL
             UNION SELECT expected_sha256 FROM alarms
             WHERE path = ?1 AND occurrence = ?2 AND raised_run <= ?3 AND expected_sha256 IS NOT NULL",
        )?;
        let earlier_path = change.from.as_ref().map(|from| (from, change.from_occurrence));
        let mut versions = Vec::new();
        for (path, occurrence) in [(&change.path, change.occurrence)].into_iter().chain(earlier_path) {
            for sha256 in query.query_map(params![path, occurrence, self.old], |row| row.get(0))? {
                versions.push(sha256?);
            }
        }
        Ok(versions)
    }

    /// Whether other bytes stand where a container went missing, which is a swap over two nights.
    fn replaces_missing(&self, change: &Change, after: &Side) -> Result<bool> {
        let query = "SELECT 1 FROM alarms WHERE path = ?1 AND occurrence = ?2 AND expected_sha256 != ?3
                     AND raised_run <= ?4 AND (ended_run IS NULL OR ended_run > ?4)";
        let place = params![change.path, change.occurrence, after.sha256, self.old];
        Ok(self.has_alarms
            && self.connection.prepare_cached(query)?.exists(place)?
            && !after.sha256.as_ref().is_some_and(|sha256| self.versions(change).is_ok_and(|all| all.contains(sha256))))
    }

    /// Whether it was the record of a folder or bundle that could not be read, and now can.
    fn has_opened(&self, path: &str, before: &Side) -> Result<bool> {
        let query = format!("SELECT 1 FROM states WHERE {} AND {}", within("?1"), in_run("?2"));
        Ok(before.errors == [Code::FolderUnreadable]
            || before.verdict == Verdict::Unreadable
                && self.connection.prepare_cached(&query)?.exists(params![path.trim_end_matches('/'), self.new])?)
    }
}

/// Such a file has a record only under `--all-files` or from an earlier sigsweep, and is no loss.
fn is_macos_metadata(path: &str, before: &Side) -> bool {
    before.errors == [Code::UnknownFormat] && path.rsplit(['/', '#']).next().is_some_and(|name| name.starts_with("._"))
}
