//! Runs the batch, and takes each record to the output, the summary and the ledger.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::thread;

use sigsweep_engine::{Batch, Candidate, CandidateKind, Input, Plan, Record, Totals, Verdict};

use super::args::VerifyArgs;
use crate::advice::with_advice;
use crate::ledger::{NewEntry, Recalled, Recorder};
use crate::output::{Destination, Format, Renderer};
use crate::progress::Progress;
use crate::report::html::{Problem, ProblemSample};
use crate::summary::{Summary, Tally};

pub(super) struct Sweep<'a> {
    pub(super) args: &'a VerifyArgs,
    pub(super) batch: &'a Batch<'a>,
    pub(super) renderer: Renderer,
}

pub(super) struct Swept {
    pub(super) summary: Summary,
    pub(super) totals: Totals,
    /// Containers and failures, those of other shards included.
    pub(super) found: u64,
    /// Containers that an earlier attempt at this run had read.
    pub(super) resumed: u64,
    /// For a page that has no ledger to come from.
    pub(super) problems: ProblemSample,
}

/// A record in each form that the writer needs.
struct Prepared {
    tally: Tally,
    output: Vec<u8>,
    entry: Option<NewEntry>,
    problem: Option<Box<Problem>>,
}

impl Sweep<'_> {
    pub(super) fn run(
        &self,
        inputs: impl Iterator<Item = Input> + Send,
        out: &mut Destination,
        mut recorder: Option<&mut Recorder>,
    ) -> anyhow::Result<Swept> {
        let (mut picker, mut recall) = (
            self.args.input.picker(),
            recorder.as_ref().and_then(|recorder| recorder.recall()),
        );
        let (mut found, mut resumed, mut unread) = (0, 0, 0);
        let mut passed_over = BTreeMap::new();
        let plan = |candidate: &Candidate<'_>| {
            let is_taken = picker.as_mut().is_none_or(|picker| picker.takes(candidate));
            if let CandidateKind::PassedOver(kind) = candidate.kind {
                *passed_over.entry(kind).or_default() += u64::from(is_taken);
                return Plan::Skip;
            }
            found += u64::from(candidate.kind != CandidateKind::Bundle || !is_taken);
            if !is_taken {
                return Plan::Skip;
            }
            recall
                .as_mut()
                .and_then(|recall| recall.find(candidate))
                .map_or(Plan::Verify, |Recalled { record, is_unread }| {
                    *(if is_unread { &mut unread } else { &mut resumed }) += 1;
                    Plan::Reuse(self.prepare(record))
                })
        };

        let mut summary = Summary::default();
        let mut problems = ProblemSample::default();
        let totals = thread::scope(|threads| {
            let progress = Progress::new(!self.args.quiet);
            if let Some(counter) = progress.counter(self.batch, self.args.input.countable()) {
                threads.spawn(counter);
            }
            let is_watched = out.is_terminal();
            let emit = |Prepared {
                            tally,
                            output,
                            entry,
                            problem,
                        }| {
                if summary.containers == 0 {
                    out.write_all(&self.renderer.header())?;
                }
                summary.add(&tally);
                if let Some(problem) = problem {
                    problems.offer(*problem, &summary);
                }
                progress.update(&summary);
                if let Some((recorder, entry)) = recorder.as_mut().zip(entry) {
                    recorder
                        .put(&entry)
                        .map_err(|error| io::Error::other(format!("{error:#}")))?;
                }
                if is_watched && !output.is_empty() {
                    progress.suspend(|| out.write_all(&output).and_then(|()| out.flush()))
                } else {
                    out.write_all(&output)
                }
            };
            self.batch
                .run_with(inputs, plan, |record| self.prepare(record), emit)
        })?;
        summary.unread = unread;
        for (kind, count) in passed_over.into_iter().filter(|(_, count)| *count > 0) {
            summary.pass_over(kind, count);
        }
        Ok(Swept {
            summary,
            totals,
            found,
            resumed,
            problems,
        })
    }

    fn prepare(&self, record: Record) -> Prepared {
        let record = with_advice(record);
        let tally = Tally::of(&record);
        let output = self.renderer.render(&record);
        let is_recorded = self.args.ledger.is_some();
        let is_for_page = self.renderer.format == Format::Html && !is_recorded;
        let problem = (is_for_page && record.report.verdict != Verdict::Valid)
            .then(|| Box::new(Problem::of(&record)));
        let line = self.renderer.is_as_stored().then_some(output.as_slice());
        let entry = is_recorded.then(|| NewEntry::new(record, line));
        Prepared {
            tally,
            output,
            entry,
            problem,
        }
    }
}
