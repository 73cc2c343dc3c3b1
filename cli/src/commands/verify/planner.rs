//! Decides for each file of the walk whether it is verified, taken from the ledger or skipped.

use std::collections::BTreeMap;

use sigsweep_engine::{Candidate, CandidateKind, FileKind, Plan, Record};

use crate::ledger::{CachedResult, ResultCache};
use crate::shard::ShardFilter;

/// Plans a run on the walker's thread, and counts what gets no fresh record.
pub(super) struct Planner {
    shard: Option<ShardFilter>,
    cache: Option<ResultCache>,
    /// Containers and failures, those of other shards included.
    pub(super) found: u64,
    /// Containers that an earlier attempt at this run had read.
    pub(super) resumed: u64,
    /// Containers whose records `--changed-only` took from the run before.
    pub(super) unread: u64,
    /// The other files of this shard.
    pub(super) passed_over: BTreeMap<FileKind, u64>,
}

impl Planner {
    pub(super) fn new(shard: Option<ShardFilter>, cache: Option<ResultCache>) -> Planner {
        Planner {
            shard,
            cache,
            found: 0,
            resumed: 0,
            unread: 0,
            passed_over: BTreeMap::new(),
        }
    }

    /// `prepare` readies a record from the ledger for the writer.
    pub(super) fn plan<T>(
        &mut self,
        candidate: &Candidate<'_>,
        prepare: impl FnOnce(Record) -> T,
    ) -> Plan<T> {
        let is_ours = self
            .shard
            .as_mut()
            .is_none_or(|shard| shard.takes(candidate));
        if let CandidateKind::PassedOver(kind) = candidate.kind {
            if is_ours {
                *self.passed_over.entry(kind).or_default() += 1;
            }
            return Plan::Skip;
        }
        if !is_ours {
            self.found += 1;
            return Plan::Skip;
        }
        // A bundle that is opened is counted by its members.
        if candidate.kind != CandidateKind::Bundle {
            self.found += 1;
        }
        let cached = self.cache.as_mut().and_then(|cache| cache.find(candidate));
        let Some(CachedResult { record, is_unread }) = cached else {
            return Plan::Verify;
        };
        if is_unread {
            self.unread += 1;
        } else {
            self.resumed += 1;
        }
        Plan::Reuse(prepare(record))
    }
}
