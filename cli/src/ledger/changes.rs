//! What differs between two runs.

use std::collections::BTreeMap;
use std::fmt;

use rusqlite::OptionalExtension;
use serde::{Serialize, Serializer};
use sigsweep_engine::{Code, Record, Verdict};

use super::{Entry, Ledger, in_run};
use crate::summary::{Tally, counted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Unreachable,
    Missing,
    ContentChanged,
    VerdictChanged,
    New,
    Reachable,
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            ChangeKind::Unreachable => "unreachable",
            ChangeKind::Missing => "missing",
            ChangeKind::ContentChanged => "content-changed",
            ChangeKind::VerdictChanged => "verdict-changed",
            ChangeKind::New => "new",
            ChangeKind::Reachable => "reachable",
        })
    }
}

impl Serialize for ChangeKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A container that changed, or a folder or bundle that went out of reach or came back.
#[derive(Debug, Serialize)]
pub struct Change {
    pub path: String,
    /// Never empty. Content and verdict can change together.
    pub changes: Vec<ChangeKind>,
    /// Whether a person should look at it.
    pub regression: bool,
    pub before: Option<Side>,
    pub after: Option<Side>,
    /// How many containers a folder or bundle stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub containers: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

/// A container in one of the two runs.
#[derive(Debug, Serialize)]
pub struct Side {
    pub verdict: Verdict,
    pub sha256: Option<String>,
    pub errors: Vec<Code>,
}

impl Side {
    fn of(record: &Record) -> Side {
        Side {
            verdict: record.report.verdict,
            sha256: record.sha256.map(hex::encode),
            errors: Tally::of(record).causes,
        }
    }

    /// The verdict with its causes.
    fn describe(&self) -> String {
        let errors: Vec<_> = self.errors.iter().map(|code| code.as_str()).collect();
        if errors.is_empty() { self.verdict.to_string() } else { format!("{} ({})", self.verdict, errors.join(", ")) }
    }
}

impl Change {
    fn between(path: String, before: Option<Side>, after: Option<Side>) -> Option<Change> {
        use ChangeKind::*;
        let is_place = |side: &Side| matches!(side.errors[..], [Code::FolderUnreadable | Code::BundleDamaged]);
        let (changes, regression) = match (&before, &after) {
            (None, None) => return None,
            (None, Some(after)) => (vec![New], after.verdict != Verdict::Valid),
            (Some(before), None) if is_place(before) && !path.contains('#') => (vec![Reachable], false),
            (Some(_), None) => (vec![Missing], true),
            (Some(before), Some(after)) => {
                let content = before.sha256.as_ref().zip(after.sha256.as_ref()).is_some_and(|(old, new)| old != new);
                let verdict = before.verdict != after.verdict;
                let changes = [content.then_some(ContentChanged), verdict.then_some(VerdictChanged)];
                (changes.into_iter().flatten().collect(), gravity(after.verdict) >= gravity(before.verdict))
            }
        };
        (!changes.is_empty()).then_some(Change {
            path,
            changes,
            regression,
            before,
            after,
            containers: None,
            cause: None,
        })
    }

    fn of_place(path: &str, kind: ChangeKind, containers: u64, cause: Option<String>) -> Change {
        let (path, regression) = (path.to_owned(), kind == ChangeKind::Unreachable);
        Change { path, changes: vec![kind], regression, before: None, after: None, containers: Some(containers), cause }
    }

    /// One phrase for a person. It may quote a file name, so it is not safe for a terminal as it is.
    pub fn describe(&self) -> String {
        let containers = counted(self.containers.unwrap_or(0), "container");
        match (&self.changes[..], &self.before, &self.after) {
            ([ChangeKind::Unreachable], ..) => {
                format!("{containers} out of reach: {}", self.cause.as_deref().unwrap_or_default())
            }
            ([ChangeKind::Reachable], ..) => "can be read again".to_owned(),
            ([ChangeKind::ContentChanged], _, Some(after)) => format!("content changed, still {}", after.describe()),
            (changes, Some(before), Some(after)) => {
                let content = if changes.contains(&ChangeKind::ContentChanged) { "content changed, " } else { "" };
                format!("{content}was {}, now {}", before.verdict, after.describe())
            }
            (_, Some(before), None) => format!("was {}", before.verdict),
            (_, None, after) => after.as_ref().map(Side::describe).unwrap_or_default(),
        }
    }
}

fn gravity(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Valid => 0,
        Verdict::Indeterminate | Verdict::Unsigned => 1,
        _ => 2,
    }
}

impl Ledger {
    /// The folders and bundles that were out of reach in a run, and how many containers each stands for.
    pub fn unreachable_places(&self, run: i64) -> anyhow::Result<BTreeMap<String, u64>> {
        let query = format!(
            "SELECT unreachable, count(*) FROM states WHERE unreachable IS NOT NULL AND {} GROUP BY 1",
            in_run("?1")
        );
        let count = |row: &rusqlite::Row<'_>| Ok((row.get(0)?, row.get::<_, i64>(1)?.cast_unsigned()));
        Ok(self.connection.prepare(&query)?.query_map([run], count)?.collect::<Result<_, _>>()?)
    }

    /// Visits the changes from the run `old` to the run `new`: places first, then containers by path.
    pub fn for_each_change(
        &self,
        old: i64,
        new: i64,
        mut visit: impl FnMut(Change) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (old_places, new_places) = (self.unreachable_places(old)?, self.unreachable_places(new)?);
        for (place, &count) in new_places.iter().filter(|(place, count)| old_places.get(*place) < Some(count)) {
            visit(Change::of_place(place, ChangeKind::Unreachable, count, Some(self.cause_at(place, new)?)))?;
        }
        let is_still_hidden = |place: &str| {
            new_places.keys().any(|other| {
                place.strip_prefix(other).is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#']))
            })
        };
        for (place, &count) in old_places.iter().filter(|(place, _)| !is_still_hidden(place)) {
            visit(Change::of_place(place, ChangeKind::Reachable, count, None))?;
        }
        self.for_each_differing(old, new, |path, before, after| {
            // The record of a place that failed is told above.
            let place = path.trim_end_matches('/');
            let is_told = old_places.contains_key(place) || new_places.contains_key(place);
            Change::between(path, before, after).filter(|_| !is_told).map_or(Ok(()), &mut visit)
        })
    }

    fn cause_at(&self, place: &str, run: i64) -> anyhow::Result<String> {
        let query = format!(
            "SELECT json ->> '$.findings[0].message' FROM states JOIN records ON records.id = record
             WHERE path IN (?2, ?2 || '/') AND unreachable IS NULL AND {}",
            in_run("?1")
        );
        let message: Option<Option<String>> =
            self.connection.query_row(&query, (run, place), |row| row.get(0)).optional()?;
        Ok(message.flatten().unwrap_or_else(|| "it is empty or gone, as when a disk is not mounted".to_owned()))
    }

    /// Visits each container that has one record in `old` and another, or none, in `new`.
    fn for_each_differing(
        &self,
        old: i64,
        new: i64,
        mut visit: impl FnMut(String, Option<Side>, Option<Side>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (in_old, in_new) = (in_run("?1"), in_run("?2"));
        let mut differing = self.connection.prepare(&format!(
            "SELECT path, max(iif({in_old}, record, NULL)) AS old, max(iif({in_new}, record, NULL)) AS new
             FROM states WHERE {in_old} != {in_new} GROUP BY path, occurrence HAVING old IS NOT new ORDER BY path, occurrence"
        ))?;
        let mut load = self.connection.prepare("SELECT json, sha256, NULL FROM records WHERE id = ?")?;
        let mut side = |record: Option<i64>| {
            let mut sides =
                load.query_and_then([record], |row| anyhow::Ok(Side::of(&Entry::from_row(row)?.record()?)))?;
            sides.next().transpose()
        };
        for row in differing.query_map([old, new], |row| row.try_into())? {
            let (path, before, after) = row?;
            visit(path, side(before)?, side(after)?)?;
        }
        Ok(())
    }
}
