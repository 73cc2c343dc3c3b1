//! Runs the batch, and takes each record to the output, the summary and the ledger.

use std::io::{self, Write};
use std::thread;

use sigsweep_engine::{Batch, Candidate, CandidateKind, Input, Plan, Record, Totals};

use super::VerifyArgs;
use crate::ledger::{NewEntry, Recalled, Recorder};
use crate::output::{Destination, Format};
use crate::progress::Progress;
use crate::summary::{Summary, Tally};

pub(super) struct Sweep<'a> {
    pub(super) args: &'a VerifyArgs,
    pub(super) batch: &'a Batch<'a>,
}

pub(super) struct Swept {
    pub(super) summary: Summary,
    pub(super) totals: Totals,
    /// Containers and failures, those of other shards included.
    pub(super) found: u64,
    /// Containers that an earlier attempt at this run had read.
    pub(super) resumed: u64,
}

/// A record in each form that the writer needs.
struct Prepared {
    tally: Tally,
    output: Vec<u8>,
    entry: Option<NewEntry>,
}

impl Sweep<'_> {
    pub(super) fn run(
        &self,
        inputs: impl Iterator<Item = Input> + Send,
        out: &mut Destination,
        mut recorder: Option<&mut Recorder>,
    ) -> anyhow::Result<Swept> {
        let (mut picker, mut recall) =
            (self.args.input.picker(), recorder.as_ref().and_then(|recorder| recorder.recall()));
        let (mut found, mut resumed, mut unread) = (0, 0, 0);
        let plan = |candidate: &Candidate<'_>| {
            let is_taken = picker.as_mut().is_none_or(|picker| picker.takes(candidate));
            found += u64::from(candidate.kind != CandidateKind::Bundle || !is_taken);
            if !is_taken {
                return Plan::Skip;
            }
            recall.as_mut().and_then(|recall| recall.find(candidate)).map_or(
                Plan::Verify,
                |Recalled { record, is_unread }| {
                    *(if is_unread { &mut unread } else { &mut resumed }) += 1;
                    Plan::Reuse(self.prepare(record))
                },
            )
        };

        let mut summary = Summary::default();
        let totals = thread::scope(|threads| {
            let progress = Progress::new(!self.args.quiet);
            if let Some(counter) = progress.counter(self.batch, self.args.input.countable()) {
                threads.spawn(counter);
            }
            let is_watched = out.is_terminal();
            let emit = |Prepared { tally, output, entry }| {
                if summary.containers == 0 {
                    out.write_all(&self.args.records.header())?;
                }
                summary.add(&tally);
                progress.update(&summary);
                if let Some((recorder, entry)) = recorder.as_mut().zip(entry) {
                    recorder.put(&entry).map_err(|error| io::Error::other(format!("{error:#}")))?;
                }
                if is_watched && !output.is_empty() {
                    progress.suspend(|| out.write_all(&output).and_then(|()| out.flush()))
                } else {
                    out.write_all(&output)
                }
            };
            self.batch.run_with(inputs, plan, |record| self.prepare(record), emit)
        })?;
        summary.unread = unread;
        // Each shard that splits the input itself walks past the same files, so only the first counts them.
        let is_counter = picker.is_none() || self.args.input.shard.is_some_and(|shard| shard.index == 0);
        summary.passed_over = if is_counter { totals.passed_over } else { 0 };
        Ok(Swept { summary, totals, found, resumed })
    }

    fn prepare(&self, record: Record) -> Prepared {
        let (tally, output) = (Tally::of(&record), self.args.records.render(&record));
        let line = (self.args.records.format == Format::Jsonl).then_some(output.as_slice());
        let entry = self.args.ledger.is_some().then(|| NewEntry::new(record, line));
        Prepared { tally, output, entry }
    }
}
