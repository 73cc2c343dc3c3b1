//! Finds stored results for files that need not be read again.

use std::path::Path;

use roaring::RoaringTreemap;
use sigsweep_engine::{Candidate, CandidateKind, Code, Record};

use super::connection::Shared;
use super::entry::nanoseconds;
use super::occurrences::Occurrences;
use super::{Entry, Renaming};

pub struct Recall {
    connection: Shared,
    /// The finished run whose results `--changed-only` may take over.
    baseline: Option<i64>,
    resumed: Attempt,
    occurrences: Occurrences,
}

/// What an earlier attempt at this run has done.
#[derive(Clone, Default)]
pub(super) struct Attempt {
    confirmed: RoaringTreemap,
    /// From its inputs to the same inputs as they are named now.
    renamings: Vec<Renaming>,
}

impl Attempt {
    /// A copy of the archive may have the same sizes and times and yet be damaged, so it is read. An input counts as
    /// the same if both names lead to it, or if nothing is left under the old one.
    pub(super) fn new(confirmed: RoaringTreemap, mut renamings: Vec<Renaming>) -> Attempt {
        renamings.retain(|Renaming { from, to }| {
            let old = Path::new(from);
            let is_left = old.is_file()
                || old
                    .read_dir()
                    .is_ok_and(|mut entries| entries.next().is_some());
            !is_left || old.canonicalize().ok() == Path::new(to).canonicalize().ok()
        });
        Attempt {
            confirmed,
            renamings,
        }
    }
}

pub struct Recalled {
    pub record: Record,
    /// Whether no attempt at this run has read the file.
    pub is_unread: bool,
}

impl Recall {
    pub(super) fn new(connection: Shared, baseline: Option<i64>, resumed: Attempt) -> Recall {
        Recall {
            connection,
            baseline,
            resumed,
            occurrences: Occurrences::default(),
        }
    }

    /// A stored result counts only while the file has the size and time that it had then.
    /// If anything goes wrong here, the file is simply read.
    pub fn find(&mut self, candidate: &Candidate<'_>) -> Option<Recalled> {
        let file = candidate
            .file
            .filter(|_| candidate.kind == CandidateKind::Container)?
            .metadata()
            .ok();
        // The content of a lone compressed file has no size until it is read.
        let size = candidate.size.or(file
            .as_ref()
            .filter(|_| candidate.depth == 0)
            .map(|file| file.len()));
        let size = size.and_then(|size| i64::try_from(size).ok());
        let modified_ns = file.and_then(|file| nanoseconds(file.modified().ok()?));
        self.find_at(candidate.path, size, modified_ns).or_else(|| {
            let earlier_path = self
                .resumed
                .renamings
                .iter()
                .find_map(|renaming| renaming.undo(candidate.path))?;
            let mut recalled = self.find_at(&earlier_path, size, modified_ns)?;
            candidate.path.clone_into(&mut recalled.record.path);
            Some(recalled)
        })
    }

    fn find_at(
        &mut self,
        path: &str,
        size: Option<i64>,
        modified_ns: Option<i64>,
    ) -> Option<Recalled> {
        let connection = self.connection.get();
        let query = format!(
            "SELECT {}, states.id, first_run,
                    coalesce((?3 IS NULL OR size = ?3) AND modified_ns = ?4, 0) AND unreachable IS NULL
             FROM states JOIN records ON records.id = record WHERE path = ?1 AND occurrence = ?2 AND until_run IS NULL",
            Entry::COLUMNS
        );
        let mut open_states = connection.prepare_cached(&query).ok()?;
        let (baseline, resumed) = (self.baseline, &self.resumed.confirmed);
        let states = self.occurrences.meet(path, |occurrence| {
            let rows = open_states.query_map((path, occurrence, size, modified_ns), |row| {
                let (id, first_run, is_current): (i64, i64, bool) =
                    (row.get(3)?, row.get(4)?, row.get(5)?);
                let is_unread = baseline.is_some_and(|baseline| first_run <= baseline);
                let is_usable = is_current && (is_unread || resumed.contains(id.cast_unsigned()));
                let record = is_usable
                    .then(|| Entry::from_row(row).ok()?.record().ok())
                    .flatten();
                Ok((
                    id,
                    record
                        .filter(is_lasting)
                        .map(|record| Recalled { record, is_unread }),
                ))
            });
            rows?.collect()
        });
        states
            .ok()?
            .1
            .into_iter()
            .filter(|(_, recalled)| recalled.is_some())
            .max_by_key(|(id, _)| *id)?
            .1
    }
}

/// A file that could not be read to its end gets another try, and a verdict that depends on the day, or on a file that may yet
/// arrive, is made anew.
fn is_lasting(record: &Record) -> bool {
    const PASSING: [Code; 4] = [
        Code::IoError,
        Code::TimeNotProven,
        Code::CsigTimeFuture,
        Code::CsigRequestUnavailable,
    ];
    record.sha256.is_some()
        && record
            .report
            .all_findings()
            .all(|finding| !PASSING.contains(&finding.code))
}
