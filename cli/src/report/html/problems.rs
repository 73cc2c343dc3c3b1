//! The containers that are not valid, as many as a page can hold.

use std::collections::BTreeSet;

use sigsweep_engine::{Code, Finding, Record, Severity, Signature, Verdict};

use super::display::{LONGEST_MESSAGE, LONGEST_PATH, clip};
use super::sample::Sample;
use crate::ledger::{EntryFilter, Ledger, Run};
use crate::summary::Summary;

/// A browser opens and filters this many rows without a pause.
const MAX_ROWS: usize = 5000;
/// With these, no document can make its row large.
const MAX_REASONS: usize = 4;
const LONGEST_NAME: usize = 100;

/// The table of containers that are not valid.
pub struct Problems {
    pub rows: Vec<Problem>,
    pub left_out: u64,
}

/// A container that is not valid, in words that are cut to length.
pub struct Problem {
    pub path: String,
    pub verdict: Verdict,
    pub causes: BTreeSet<Code>,
    pub reasons: Vec<Reason>,
    pub more_reasons: usize,
}

/// An error, and whose signature it is about.
pub struct Reason {
    pub code: Code,
    pub message: String,
    pub signer: Option<String>,
}

/// Gives each verdict and cause its share of the rows.
pub struct ProblemSample(Sample<(Verdict, Option<Code>), Problem>);

impl Default for ProblemSample {
    fn default() -> ProblemSample {
        ProblemSample(Sample::new(MAX_ROWS))
    }
}

impl ProblemSample {
    /// Offers a problem under its rarest cause, by the totals so far.
    pub fn offer(&mut self, problem: Problem, summary: &Summary) {
        let rarest = problem
            .causes
            .iter()
            .copied()
            .min_by_key(|cause| summary.causes.get(cause));
        self.0.offer((problem.verdict, rarest), || problem);
    }

    pub(super) fn finish(self) -> Problems {
        let total = self.0.offered();
        let rows = self.0.into_items();
        Problems {
            left_out: total - rows.len() as u64,
            rows,
        }
    }
}

impl Problems {
    pub fn of(ledger: &Ledger, run: &Run) -> anyhow::Result<Problems> {
        let mut sample = ProblemSample::default();
        ledger.for_each_entry(run.id, EntryFilter::NotValid, |entry| {
            sample.offer(Problem::of(&entry.record()?), &run.summary);
            Ok(())
        })?;
        Ok(sample.finish())
    }

    pub fn listed(&self) -> u64 {
        self.rows.len() as u64
    }

    /// How many rows have that cause.
    pub fn listed_with(&self, cause: Code) -> u64 {
        self.rows
            .iter()
            .filter(|row| row.causes.contains(&cause))
            .count() as u64
    }
}

impl Problem {
    pub fn of(record: &Record) -> Problem {
        let mut causes = BTreeSet::new();
        // The first error of each cause comes before any that repeats one.
        let (firsts, repeats): (Vec<_>, Vec<_>) =
            errors(record).partition(|(finding, _)| causes.insert(finding.code));
        let more_reasons = (firsts.len() + repeats.len()).saturating_sub(MAX_REASONS);
        let shown = firsts.into_iter().chain(repeats).take(MAX_REASONS);
        let reasons = shown.map(|(finding, signature)| Reason::of(finding, signature));
        Problem {
            path: clip(&record.path, LONGEST_PATH),
            verdict: record.report.verdict,
            causes,
            reasons: reasons.collect(),
            more_reasons,
        }
    }
}

impl Reason {
    fn of(finding: &Finding, signature: Option<&Signature>) -> Reason {
        let signer = signature.and_then(|signature| signature.signer.as_ref());
        Reason {
            code: finding.code,
            message: clip(&finding.message, LONGEST_MESSAGE),
            signer: signer.map(|signer| clip(&signer.name, LONGEST_NAME)),
        }
    }
}

/// Each error in a record, and the signature that it is about.
fn errors(record: &Record) -> impl Iterator<Item = (&Finding, Option<&Signature>)> {
    let of_container = record.report.findings.iter().map(|finding| (finding, None));
    let signatures = record.report.signatures_and_timestamps();
    let of_signatures = signatures.flat_map(|signature| {
        let findings = signature.findings.iter();
        findings.map(move |finding| (finding, Some(signature)))
    });
    of_container
        .chain(of_signatures)
        .filter(|(finding, _)| finding.severity == Severity::Error)
}
