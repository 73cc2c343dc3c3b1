//! Decides for each file of the walk whether it is verified, taken from the ledger or skipped.

use std::collections::BTreeMap;

use sigsweep_engine::{Batch, Candidate, CandidateKind, FileKind, Plan, Record};

use crate::ledger::{CachedResult, ResultCache};
use crate::shard::ShardFilter;

/// Plans a run on the walker's thread, and counts what gets no fresh record.
pub(super) struct Planner<'a> {
    batch: &'a Batch<'a>,
    shard: Option<ShardFilter>,
    /// The path and depth of the bundle of another shard that the walk may be in.
    consulted_bundle: Option<(String, usize)>,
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

impl<'a> Planner<'a> {
    pub(super) fn new(
        batch: &'a Batch<'a>,
        shard: Option<ShardFilter>,
        cache: Option<ResultCache>,
    ) -> Planner<'a> {
        Planner {
            batch,
            shard,
            consulted_bundle: None,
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
        if self.is_in_consulted_bundle(candidate) {
            return consult(candidate);
        }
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
            let is_bundle = candidate.kind == CandidateKind::Bundle;
            self.consulted_bundle = is_bundle.then(|| (candidate.path.to_owned(), candidate.depth));
            return consult(candidate);
        }
        // A bundle that is opened is counted by its members.
        if candidate.kind != CandidateKind::Bundle {
            self.found += 1;
        }
        let cached = self.cache.as_mut().and_then(|cache| cache.find(candidate));
        let cached = cached.filter(|cached| self.batch.may_reuse(&cached.record));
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

    fn is_in_consulted_bundle(&self, candidate: &Candidate<'_>) -> bool {
        self.consulted_bundle.as_ref().is_some_and(|(path, depth)| {
            match candidate.path.strip_prefix(path) {
                // The bundle's own record tells of its damage.
                Some("") => matches!(candidate.kind, CandidateKind::Failure(_)),
                Some(rest) => rest.starts_with('#') && candidate.depth > *depth,
                None => false,
            }
        })
    }
}

/// What belongs to another shard may still be what signs a named file.
fn consult<T>(candidate: &Candidate<'_>) -> Plan<T> {
    match candidate.kind {
        CandidateKind::Container | CandidateKind::Bundle => Plan::Consult,
        _ => Plan::Skip,
    }
}
