//! What each thread of the pool does: take a job, verify it, hand the record on.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_channel::{Receiver, Sender};

use super::job::Job;
use super::named_files::{JobOutput, NamedFiles};
use super::window::Window;
use super::writer::{FinishedJob, WriterHandle};
use super::{Batch, Record};
use crate::crypto;
use crate::report::Report;

/// One thread of the pool.
pub(super) struct Worker<'a, T> {
    pub(super) batch: &'a Batch<'a>,
    pub(super) window: &'a Window,
    pub(super) named_files: &'a NamedFiles<'a>,
    pub(super) prepare: &'a (dyn Fn(Record) -> T + Sync),
    /// How many workers have yet to start, or wait for a job.
    pub(super) idle: &'a AtomicUsize,
    pub(super) jobs: Receiver<Job>,
    pub(super) done: Sender<FinishedJob<JobOutput<T>>>,
    /// Last, so that it goes after the sender.
    pub(super) writer: WriterHandle,
}

impl<T> Worker<'_, T> {
    pub(super) fn run(self) {
        self.idle.fetch_sub(1, Relaxed);
        let take = |may_wait| {
            if may_wait {
                self.wait_for_job()
            } else {
                self.second_job()
            }
        };
        crypto::interleave(take, |job, buffer| self.finish(job, buffer));
    }

    /// A job to hash beside the current one. A worker with nothing to do has the better use for it.
    fn second_job(&self) -> Option<Job> {
        let is_spare = self.jobs.len() > self.idle.load(Relaxed);
        if is_spare && self.window.may_start() {
            self.jobs.try_recv().ok()
        } else {
            None
        }
    }

    /// `None` once the run is over.
    fn wait_for_job(&self) -> Option<Job> {
        if !self.window.may_start() {
            self.writer.wake();
            self.window.wait_to_start().ok()?;
        }
        if let Ok(job) = self.jobs.try_recv() {
            return Some(job);
        }
        self.idle.fetch_add(1, Relaxed);
        let job = self.jobs.recv().ok();
        self.idle.fetch_sub(1, Relaxed);
        job
    }

    /// Verifies the job's container, and sends its record to the writer.
    fn finish(&self, job: Job, buffer: &mut Vec<u8>) {
        let number = job.number;
        let input_bytes = job.buffered_bytes;
        let is_consulted = job.is_consulted;
        let (record, usage) = job.run(self.batch, buffer);
        tracing::debug!(path = ?record.path, verdict = %record.report.verdict, "verified");
        let weight = weight(&record.report);
        self.named_files.note(&usage);
        let prepared = if is_consulted {
            JobOutput::Nothing
        } else if self.named_files.is_provisional(number, &usage) {
            JobOutput::Provisional(Box::new((record, usage)))
        } else {
            JobOutput::Prepared((self.prepare)(record))
        };
        self.window.verified(input_bytes, weight);
        // The writer is gone only when the run is being given up.
        let _ = self.done.send(FinishedJob {
            number,
            prepared,
            weight,
        });
        self.writer.note(number);
    }
}

impl<T> Drop for Worker<'_, T> {
    /// If the caller's `prepare` has panicked, its record will never come.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.window.close();
        }
    }
}

/// About how many bytes of memory `report` takes: a fixed cost for each item, and the text whose
/// length a document chooses.
fn weight(report: &Report) -> usize {
    const ITEM_BYTES: usize = 256;
    let names = report
        .files
        .iter()
        .flat_map(|file| file.mime_type.iter().chain([&file.name]));
    let claims = report
        .signatures
        .iter()
        .flat_map(|signature| signature.roles.iter().chain(&signature.place));
    let items = 1 + report.files.len() + report.signatures.len() + report.all_findings().count();
    ITEM_BYTES * items + names.chain(claims).map(String::len).sum::<usize>()
}
