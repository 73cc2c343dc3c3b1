//! The containers that are not valid, as many as a page can hold.

use std::collections::BTreeSet;

use sigsweep_engine::{Code, Finding, Record, Severity, Signature, Verdict};

use super::display::{LONGEST_MESSAGE, LONGEST_PATH, clip};
use super::sample::Sample;
use crate::ledger::{Ledger, Only, Run};
use crate::summary::Summary;

/// A browser opens and filters this many rows without a pause.
const MOST_ROWS: usize = 5000;
/// With these, no document can make its row large.
const MOST_REASONS: usize = 4;
const LONGEST_NAME: usize = 100;

pub struct Problems {
    pub rows: Vec<Problem>,
    pub left_out: u64,
}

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
        ProblemSample(Sample::new(MOST_ROWS))
    }
}

impl ProblemSample {
    /// It counts under its rarest cause, by the totals so far.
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
        ledger.for_each_entry(run.id, Only::Problems, |entry| {
            sample.offer(Problem::of(&entry.record()?), &run.summary);
            Ok(())
        })?;
        Ok(sample.finish())
    }

    pub fn listed(&self) -> u64 {
        self.rows.len() as u64
    }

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
        let more_reasons = (firsts.len() + repeats.len()).saturating_sub(MOST_REASONS);
        let reasons =
            firsts
                .into_iter()
                .chain(repeats)
                .take(MOST_REASONS)
                .map(|(finding, signature)| Reason {
                    code: finding.code,
                    message: clip(&finding.message, LONGEST_MESSAGE),
                    signer: signature
                        .and_then(|it| it.signer.as_ref())
                        .map(|signer| clip(&signer.name, LONGEST_NAME)),
                });
        let (path, verdict) = (clip(&record.path, LONGEST_PATH), record.report.verdict);
        Problem {
            path,
            verdict,
            causes,
            reasons: reasons.collect(),
            more_reasons,
        }
    }
}

fn errors(record: &Record) -> impl Iterator<Item = (&Finding, Option<&Signature>)> {
    let of_container = record.report.findings.iter().map(|finding| (finding, None));
    let signatures = record.report.signatures_and_timestamps();
    let of_signatures =
        signatures.flat_map(|it| it.findings.iter().map(move |finding| (finding, Some(it))));
    of_container
        .chain(of_signatures)
        .filter(|(finding, _)| finding.severity == Severity::Error)
}
