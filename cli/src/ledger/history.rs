//! Names the change to one container, and decides by its path's past whether that is a regression.

use rusqlite::{Connection, Result, params};
use sigsweep_engine::{Code, Verdict};

use super::changes::gravity;
use super::sql::{in_run, within};
use super::{Change, ChangeKind, Side};

pub(super) struct History<'c> {
    pub(super) connection: &'c Connection,
    pub(super) old: i64,
    pub(super) new: i64,
}

impl History<'_> {
    /// Fills in the kinds and the judgement. `None` if only the wording of the record differs.
    pub(super) fn judge(&self, mut change: Change) -> Result<Option<Change>> {
        let (kinds, regression) = match (&change.before, &change.after) {
            (None, None) => return Ok(None),
            (None, Some(after)) => (vec![ChangeKind::New], after.verdict != Verdict::Valid),
            (Some(before), None) if self.has_opened(&change.path, before)? => {
                (vec![ChangeKind::Reachable], false)
            }
            (Some(before), None) => (
                vec![ChangeKind::Missing],
                !is_macos_metadata(&change.path, before),
            ),
            (Some(before), Some(after)) => self.compare(&change, before, after)?,
        };
        change.changes = kinds;
        change.regression = regression;
        if change.has(ChangeKind::New) || change.has(ChangeKind::Moved) {
            change.displaced = self.displaced_by(&change)?;
        }
        if change.displaced.is_some() && !change.has(ChangeKind::ContentChanged) {
            change.changes.insert(1, ChangeKind::ContentChanged);
        }
        change.regression |= change.displaced.is_some();
        Ok((!change.changes.is_empty()).then_some(change))
    }

    fn compare(
        &self,
        change: &Change,
        before: &Side,
        after: &Side,
    ) -> Result<(Vec<ChangeKind>, bool)> {
        let mut kinds = Vec::new();
        let mut regression = false;
        if change.from.is_some() {
            kinds.push(ChangeKind::Moved);
        }
        if let Some(sha256) = after
            .sha256
            .as_ref()
            .filter(|_| after.sha256 != before.sha256)
        {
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

    /// The SHA-256 of each version up to the earlier run, under its present path and the one before.
    fn versions(&self, change: &Change) -> Result<Vec<String>> {
        let mut versions = self.versions_at(&change.path, change.occurrence)?;
        if let Some(from) = &change.from {
            versions.extend(self.versions_at(from, change.from_occurrence)?);
        }
        Ok(versions)
    }

    /// Alarms know some from before a move, or from pruned runs.
    fn versions_at(&self, path: &str, occurrence: i64) -> Result<Vec<String>> {
        let mut query = self.connection.prepare_cached(
            "SELECT sha256 FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND occurrence = ?2 AND first_run <= ?3 AND sha256 IS NOT NULL
             UNION SELECT expected_sha256 FROM alarms
             WHERE path = ?1 AND occurrence = ?2 AND raised_run <= ?3 AND expected_sha256 IS NOT NULL",
        )?;
        query
            .query_map(params![path, occurrence, self.old], |row| row.get(0))?
            .collect()
    }

    /// The SHA-256 of another document that had the path before this one came, as in a swap over two nights or
    /// a member appended to a tar under an old name.
    fn displaced_by(&self, change: &Change) -> Result<Option<String>> {
        let Some(sha256) = change
            .after
            .as_ref()
            .and_then(|after| after.sha256.as_ref())
        else {
            return Ok(None);
        };
        let mut query = self.connection.prepare_cached(
            "SELECT sha256 FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND first_run <= ?2 AND sha256 IS NOT NULL
               AND NOT EXISTS (SELECT 1 FROM forgotten WHERE run >= first_run AND (place = path
                               OR substr(path, 1, length(place) + 1) IN (place || '/', place || '#')))",
        )?;
        let earlier = query.query_map(params![change.path, self.old], |row| row.get(0))?;
        let mut earlier: Vec<String> = earlier.collect::<Result<_>>()?;
        if earlier.is_empty() || earlier.contains(sha256) {
            return Ok(None);
        }
        // It may have left this path, changed, and come back.
        let own = change
            .from
            .as_ref()
            .map(|from| self.versions_at(from, change.from_occurrence))
            .transpose()?;
        Ok(earlier
            .pop()
            .filter(|last| !own.is_some_and(|own| own.contains(last))))
    }

    /// Whether it was the record of a folder or bundle that could not be read, and now can.
    fn has_opened(&self, path: &str, before: &Side) -> Result<bool> {
        let query = format!(
            "SELECT 1 FROM states WHERE {} AND path != ?1 AND unreachable IS NULL AND {}",
            within("?1"),
            in_run("?2")
        );
        Ok(before.errors == [Code::FolderUnreadable]
            || before.verdict == Verdict::Unreadable
                && self
                    .connection
                    .prepare_cached(&query)?
                    .exists(params![path.trim_end_matches('/'), self.new])?)
    }
}

/// Such a file has a record only under `--all-files` or from an earlier sigsweep, and is no loss.
fn is_macos_metadata(path: &str, before: &Side) -> bool {
    before.errors == [Code::UnknownFormat]
        && path
            .rsplit(['/', '#'])
            .next()
            .is_some_and(|name| name.starts_with("._"))
}
