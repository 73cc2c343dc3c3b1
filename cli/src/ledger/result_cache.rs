//! Finds stored results for files that need not be read again.

use rusqlite::Row;
use sigsweep_engine::{Candidate, CandidateKind, Code, Finding, Record, Signature};

use super::Entry;
use super::checkpoint::Checkpoint;
use super::connection::SharedConnection;
use super::entry::nanoseconds;
use super::occurrences::Occurrences;
use crate::clock;

/// The results that `--resume` and `--changed-only` take from the ledger.
pub struct ResultCache {
    connection: SharedConnection,
    /// The finished run whose results `--changed-only` may take over.
    baseline: Option<i64>,
    resumed: Checkpoint,
    occurrences: Occurrences,
}

/// A result that is taken from the ledger.
pub struct CachedResult {
    pub record: Record,
    /// Whether no attempt at this run has read the file.
    pub is_unread: bool,
}

impl ResultCache {
    pub(super) fn new(
        connection: SharedConnection,
        baseline: Option<i64>,
        resumed: Checkpoint,
    ) -> ResultCache {
        ResultCache {
            connection,
            baseline,
            resumed,
            occurrences: Occurrences::default(),
        }
    }

    /// A stored result counts only while the file has the size and time that it had then.
    /// If anything goes wrong here, the file is simply read.
    pub fn find(&mut self, candidate: &Candidate<'_>) -> Option<CachedResult> {
        if candidate.kind != CandidateKind::Container {
            return None;
        }
        let stamp = SizeAndTime::of(candidate)?;
        if let Some(cached) = self.find_at(candidate.path, stamp) {
            return Some(cached);
        }
        let mut renamings = self.resumed.renamings.iter();
        let earlier_path = renamings.find_map(|renaming| renaming.undo(candidate.path))?;
        let mut cached = self.find_at(&earlier_path, stamp)?;
        candidate.path.clone_into(&mut cached.record.path);
        Some(cached)
    }

    /// The newest usable result for the next occurrence of `path`.
    fn find_at(&mut self, path: &str, stamp: SizeAndTime) -> Option<CachedResult> {
        let connection = self.connection.get();
        let query = format!(
            "SELECT {}, states.id, first_run,
                    coalesce((?3 IS NULL OR size = ?3) AND modified_ns = ?4, 0)
                    AND unreachable IS NULL
             FROM states JOIN records ON records.id = record
             WHERE path = ?1 AND occurrence = ?2 AND until_run IS NULL",
            Entry::COLUMNS
        );
        let mut open_states = connection.prepare_cached(&query).ok()?;
        let read_state = |row: &Row<'_>| {
            let id: i64 = row.get(3)?;
            let first_run: i64 = row.get(4)?;
            let is_unchanged: bool = row.get(5)?;
            let is_unread = self.baseline.is_some_and(|baseline| first_run <= baseline);
            let is_resumed = self.resumed.confirmed.contains(id.cast_unsigned());
            if !is_unchanged || !(is_unread || is_resumed) {
                return Ok((id, None));
            }
            let cached = reusable_record(row).map(|record| CachedResult { record, is_unread });
            Ok((id, cached))
        };
        let load = |occurrence| {
            let wanted = (path, occurrence, stamp.size, stamp.modified_ns);
            open_states.query_map(wanted, read_state)?.collect()
        };
        let (_, states) = self.occurrences.meet(path, load).ok()?;
        let usable = states
            .into_iter()
            .filter_map(|(id, cached)| Some((id, cached?)));
        let (_, newest) = usable.max_by_key(|(id, _)| *id)?;
        Some(newest)
    }
}

/// What shows that a file is unchanged, without reading it.
#[derive(Clone, Copy)]
struct SizeAndTime {
    size: Option<i64>,
    modified_ns: Option<i64>,
}

impl SizeAndTime {
    /// `None` for a container that is in no file.
    fn of(candidate: &Candidate<'_>) -> Option<SizeAndTime> {
        let metadata = candidate.file?.metadata().ok();
        // The content of a lone compressed file has no size until it is read.
        let size = match &metadata {
            Some(file) if candidate.depth == 0 => candidate.size.or(Some(file.len())),
            _ => candidate.size,
        };
        Some(SizeAndTime {
            size: size.and_then(|size| size.try_into().ok()),
            modified_ns: metadata.and_then(|file| nanoseconds(file.modified().ok()?)),
        })
    }
}

/// The record in `row`, unless it may differ today. A file that could not be read to its end gets
/// another try, and so does a verdict that depends on the day, or on a file that may yet arrive.
fn reusable_record(row: &Row<'_>) -> Option<Record> {
    const TRANSIENT: [Code; 5] = [
        Code::EvidenceFromFuture,
        Code::IoError,
        Code::TimeNotProven,
        Code::CsigTimeFuture,
        Code::CsigRequestUnavailable,
    ];
    let record = Entry::from_row(row).ok()?.record().ok()?;
    let is_transient = |finding: &Finding| TRANSIENT.contains(&finding.code);
    let is_due = |signature: &Signature| signature.renew_by.is_some_and(|time| time < clock::now());
    let is_reusable = record.sha256.is_some()
        && !record.report.all_findings().any(is_transient)
        && !record.report.signatures_and_timestamps().any(is_due);
    is_reusable.then_some(record)
}
