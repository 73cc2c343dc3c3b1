//! The counts of a run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sigsweep_engine::{Code, DdocTimestamp, FileKind, Format, Verdict};

use super::RecordSummary;

/// The counts of a run. Each map counts containers. The ledger stores this as it serialises.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub containers: u64,
    pub bytes: u64,
    pub passed_over: u64,
    /// Containers whose records `--changed-only` took from the run before.
    pub unread: u64,
    pub verdicts: BTreeMap<Verdict, u64>,
    pub formats: BTreeMap<Format, u64>,
    pub years: BTreeMap<i32, u64>,
    pub ddoc_timestamps: BTreeMap<DdocTimestamp, u64>,
    pub causes: BTreeMap<Code, u64>,
    pub warnings: BTreeMap<Code, u64>,
    /// By the error, and then by the name of whoever the trust store lacks.
    pub untrusted: BTreeMap<Code, BTreeMap<String, u64>>,
    /// This one counts files.
    pub passed_over_types: BTreeMap<FileKind, u64>,
    #[serde(skip)]
    gravest: Option<(Verdict, String)>,
}

impl Summary {
    /// A real archive has a few dozen. Forged documents could name any number.
    const MAX_UNTRUSTED: usize = 500;

    /// Counts one container.
    pub fn add(&mut self, counts: &RecordSummary) {
        self.containers += 1;
        self.bytes = self.bytes.saturating_add(counts.size);
        count_each(&mut self.verdicts, [counts.verdict]);
        count_each(&mut self.formats, counts.format);
        count_each(&mut self.years, counts.year);
        count_each(&mut self.ddoc_timestamps, counts.ddoc_timestamp);
        count_each(&mut self.causes, counts.causes.iter().copied());
        count_each(&mut self.warnings, counts.warnings.iter().copied());
        for (code, name) in &counts.untrusted {
            let names = self.untrusted.entry(*code).or_default();
            if names.len() < Self::MAX_UNTRUSTED || names.contains_key(name) {
                count_each(names, [name.clone()]);
            }
        }
        if let Some(path) = &counts.problem
            && self.is_gravest_so_far(counts.verdict)
        {
            self.gravest = Some((counts.verdict, path.clone()));
        }
    }

    fn is_gravest_so_far(&self, verdict: Verdict) -> bool {
        match self.gravest {
            Some((so_far, _)) => verdict == Verdict::Invalid && so_far != Verdict::Invalid,
            None => true,
        }
    }

    pub fn count(&self, verdict: Verdict) -> u64 {
        self.verdicts.get(&verdict).copied().unwrap_or(0)
    }

    /// How many DigiDoc containers have that protection by a time-stamp.
    pub fn ddocs(&self, timestamp: DdocTimestamp) -> u64 {
        self.ddoc_timestamps.get(&timestamp).copied().unwrap_or(0)
    }

    pub fn not_valid(&self) -> u64 {
        self.containers - self.count(Verdict::Valid)
    }

    /// Counts files that got no record.
    pub fn pass_over(&mut self, kind: FileKind, count: u64) {
        self.passed_over += count;
        *self.passed_over_types.entry(kind).or_default() += count;
    }

    /// The first invalid container, or else the first that is not valid. A ledger does not store
    /// it.
    pub fn gravest_path(&self) -> Option<&str> {
        self.gravest.as_ref().map(|(_, path)| path.as_str())
    }

    /// Those whose certificates the trust store lacks, commonest first.
    pub fn untrusted_parties(&self) -> Vec<Untrusted<'_>> {
        let role = |code: Code| match code {
            Code::IssuerUnknown => "CA",
            Code::ResponderUntrusted => "OCSP responder",
            Code::TimestampAuthorityUntrusted => "time-stamping authority",
            Code::CsigSenderUntrusted => "csig sender",
            _ => "certificate",
        };
        let mut parties = Vec::new();
        for (&code, names) in &self.untrusted {
            parties.extend(names.iter().map(|(name, &containers)| Untrusted {
                role: role(code),
                name,
                containers,
            }));
        }
        parties.sort_by_key(|party| Reverse(party.containers));
        parties
    }
}

/// Somebody whose certificate the trust store lacks.
pub struct Untrusted<'s> {
    pub role: &'static str,
    pub name: &'s str,
    pub containers: u64,
}

fn count_each<K: Ord>(counts: &mut BTreeMap<K, u64>, keys: impl IntoIterator<Item = K>) {
    for key in keys {
        *counts.entry(key).or_default() += 1;
    }
}

pub fn commonest_first(counts: &BTreeMap<Code, u64>) -> Vec<(Code, u64)> {
    let mut counts: Vec<_> = counts.iter().map(|(&code, &count)| (code, count)).collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}
