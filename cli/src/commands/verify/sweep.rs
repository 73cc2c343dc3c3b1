//! Runs the batch, and takes each record to the output, the summary and the ledger.

use std::io::{self, Write};
use std::thread;

use sigsweep_engine::{Batch, Code, Input, Record, Totals, Verdict};

use super::args::VerifyArgs;
use super::planner::Planner;
use crate::advice::with_advice;
use crate::ledger::{NewEntry, Recorder};
use crate::output::{Destination, Format, Renderer, WarningQuota};
use crate::progress::Progress;
use crate::report::html::{Problem, ProblemSample};
use crate::summary::{RecordSummary, Summary};

/// One pass over the inputs.
pub(super) struct Sweep<'a> {
    pub(super) args: &'a VerifyArgs,
    pub(super) batch: &'a Batch<'a>,
    pub(super) renderer: Renderer,
}

/// What a sweep found.
pub(super) struct SweepOutcome {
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
struct PreparedRecord {
    counts: RecordSummary,
    output: Vec<u8>,
    /// The warnings that are the only reason for `output`, if any are.
    listed_for: Vec<Code>,
    entry: Option<NewEntry>,
    problem: Option<Box<Problem>>,
}

impl Sweep<'_> {
    /// Verifies `inputs`, and gives each record to `out` and to `recorder`.
    pub(super) fn run(
        &self,
        inputs: impl Iterator<Item = Input> + Send,
        out: &mut Destination,
        recorder: Option<&mut Recorder>,
    ) -> anyhow::Result<SweepOutcome> {
        let cache = recorder.as_deref().and_then(Recorder::result_cache);
        let mut planner = Planner::new(self.batch, self.args.input.shard_filter(), cache);
        let mut writer = RecordWriter {
            header: self.renderer.header(),
            is_terminal: out.is_terminal(),
            out,
            recorder,
            quota: WarningQuota::default(),
            summary: Summary::default(),
            problems: ProblemSample::default(),
        };
        let totals = thread::scope(|threads| {
            // Dropping the bar stops its counter, so it must not outlive this scope.
            let progress = Progress::new(!self.args.quiet);
            if let Some(counter) = progress.counter(self.batch, self.args.input.countable()) {
                threads.spawn(counter);
            }
            let prepare = |record| self.prepare(record);
            self.batch.run_with(
                inputs,
                |candidate| planner.plan(candidate, prepare),
                prepare,
                |prepared| writer.write(prepared, &progress),
            )
        })?;

        let mut summary = writer.summary;
        summary.unread = planner.unread;
        for (kind, count) in planner.passed_over {
            summary.pass_over(kind, count);
        }
        Ok(SweepOutcome {
            summary,
            totals,
            found: planner.found,
            resumed: planner.resumed,
            problems: writer.problems,
        })
    }

    /// Does on a worker thread all that the writer would otherwise have to.
    fn prepare(&self, record: Record) -> PreparedRecord {
        let record = with_advice(record);
        let counts = RecordSummary::of(&record);
        let output = self.renderer.render(&record);
        let listed_for = self.renderer.listed_for(&record);
        let is_recorded = self.args.ledger.is_some();
        let is_for_page = self.renderer.format == Format::Html && !is_recorded;
        let problem = (is_for_page && record.report.verdict != Verdict::Valid)
            .then(|| Box::new(Problem::of(&record)));
        let line = self.renderer.is_as_stored().then_some(output.as_slice());
        let entry = is_recorded.then(|| NewEntry::new(record, line));
        PreparedRecord {
            counts,
            output,
            listed_for,
            entry,
            problem,
        }
    }
}

/// Receives the records in the order of the walk.
struct RecordWriter<'a> {
    /// What comes before the first record.
    header: Vec<u8>,
    out: &'a mut Destination,
    is_terminal: bool,
    recorder: Option<&'a mut Recorder>,
    quota: WarningQuota,
    summary: Summary,
    problems: ProblemSample,
}

impl RecordWriter<'_> {
    fn write(&mut self, record: PreparedRecord, progress: &Progress) -> io::Result<()> {
        if self.summary.containers == 0 {
            self.out.write_all(&self.header)?;
        }
        self.summary.add(&record.counts);
        if let Some(problem) = record.problem {
            self.problems.offer(*problem, &self.summary);
        }
        progress.update(&self.summary);
        if let Some(recorder) = &mut self.recorder
            && let Some(entry) = &record.entry
        {
            recorder
                .put(entry)
                .map_err(|error| io::Error::other(format!("{error:#}")))?;
        }
        let output = self.quota.admit(record.output, &record.listed_for);
        if self.is_terminal && !output.is_empty() {
            // A person is watching, and should see each record at once.
            progress.suspend(|| {
                self.out.write_all(&output)?;
                self.out.flush()
            })
        } else {
            self.out.write_all(&output)
        }
    }
}
