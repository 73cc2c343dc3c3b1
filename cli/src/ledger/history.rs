//! Names the change to one container, and decides by its path's past whether that is a regression.

use rusqlite::{Connection, Result, params};
use sigsweep_engine::{Code, Verdict};

use super::changes::verdict_rank;
use super::paths::file_name;
use super::sql::{in_run, within};
use super::{Change, ChangeKind, Observation};

/// What the ledger knows of a path, for judging a change from run `old` to run `new`.
pub(super) struct History<'c> {
    pub(super) connection: &'c Connection,
    pub(super) old: i64,
    pub(super) new: i64,
}

impl History<'_> {
    /// Fills in the kinds, and whether it is a regression. `None` if only the wording of the record
    /// differs.
    pub(super) fn classify(&self, mut change: Change) -> Result<Option<Change>> {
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
            // After `new` or `moved`, and before any change of the verdict.
            change.changes.insert(1, ChangeKind::ContentChanged);
        }
        change.regression |= change.displaced.is_some();
        Ok((!change.changes.is_empty()).then_some(change))
    }

    /// The kinds of change to a container that both runs have, and whether they are a regression.
    fn compare(
        &self,
        change: &Change,
        before: &Observation,
        after: &Observation,
    ) -> Result<(Vec<ChangeKind>, bool)> {
        let mut kinds = Vec::new();
        let mut regression = false;
        if change.from.is_some() {
            kinds.push(ChangeKind::Moved);
        }
        if let Some(sha256) = &after.sha256
            && after.sha256 != before.sha256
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
            regression |= verdict_rank(after.verdict) >= verdict_rank(before.verdict);
        }
        Ok((kinds, regression))
    }

    /// The SHA-256 of each version up to the earlier run, under its present path and the one
    /// before.
    fn versions(&self, change: &Change) -> Result<Vec<String>> {
        let mut versions = self.versions_at(&change.path, change.occurrence)?;
        if let Some(from) = &change.from {
            versions.extend(self.versions_at(from, change.from_occurrence)?);
        }
        Ok(versions)
    }

    /// The same under one path. Alarms know some versions from before a move, or from pruned runs.
    fn versions_at(&self, path: &str, occurrence: i64) -> Result<Vec<String>> {
        let mut query = self.connection.prepare_cached(
            "SELECT sha256 FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND occurrence = ?2 AND first_run <= ?3 AND sha256 IS NOT NULL
             UNION SELECT expected_sha256 FROM alarms
             WHERE path = ?1 AND occurrence = ?2 AND raised_run <= ?3
               AND expected_sha256 IS NOT NULL",
        )?;
        query
            .query_map(params![path, occurrence, self.old], |row| row.get(0))?
            .collect()
    }

    /// The SHA-256 of another document that had the path before this one came, as in a swap over
    /// two nights or a member appended to a tar under an old name.
    fn displaced_by(&self, change: &Change) -> Result<Option<String>> {
        let Some(sha256) = change.sha256_after() else {
            return Ok(None);
        };
        let mut earlier = self.earlier_documents_at(&change.path)?;
        if earlier.iter().any(|known| known == sha256) {
            return Ok(None);
        }
        let Some(last) = earlier.pop() else {
            return Ok(None);
        };
        // It may have left this path, changed, and come back.
        if let Some(from) = &change.from
            && self
                .versions_at(from, change.from_occurrence)?
                .contains(&last)
        {
            return Ok(None);
        }
        Ok(Some(last))
    }

    /// The SHA-256 of whatever has had this path up to the earlier run, unless it was forgotten.
    fn earlier_documents_at(&self, path: &str) -> Result<Vec<String>> {
        let mut query = self.connection.prepare_cached(
            "SELECT sha256 FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND first_run <= ?2 AND sha256 IS NOT NULL
               AND NOT EXISTS
                   (SELECT 1 FROM forgotten
                    WHERE run >= first_run
                      AND (place = path
                           OR substr(path, 1, length(place) + 1) IN (place || '/', place || '#')))",
        )?;
        query
            .query_map(params![path, self.old], |row| row.get(0))?
            .collect()
    }

    /// Whether it was the record of a folder or bundle that could not be read, and now can.
    fn has_opened(&self, path: &str, before: &Observation) -> Result<bool> {
        if before.errors == [Code::FolderUnreadable] {
            return Ok(true);
        }
        if before.verdict != Verdict::Unreadable {
            return Ok(false);
        }
        let mut members = self.connection.prepare_cached(&format!(
            "SELECT 1 FROM states WHERE {} AND path != ?1 AND unreachable IS NULL AND {}",
            within("?1"),
            in_run("?2")
        ))?;
        members.exists(params![path.trim_end_matches('/'), self.new])
    }
}

/// Such a file has a record only under `--all-files` or from an earlier sigsweep, and is no loss.
fn is_macos_metadata(path: &str, before: &Observation) -> bool {
    before.errors == [Code::UnknownFormat] && file_name(path).starts_with("._")
}
