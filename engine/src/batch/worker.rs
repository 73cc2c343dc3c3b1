//! What each thread of the pool does: take a job, verify it, hand the record on.

use crossbeam_channel::{Receiver, Sender};

use super::dispatch::Writer;
use super::job::Job;
use super::window::Window;
use super::{Batch, Record};
use crate::report::Report;

/// A finished job on its way to the writer.
pub(super) struct Done<T> {
    pub(super) number: u64,
    pub(super) prepared: T,
    /// About how much memory it takes.
    pub(super) weight: usize,
}

pub(super) struct Worker<'a, T> {
    pub(super) batch: &'a Batch<'a>,
    pub(super) window: &'a Window,
    pub(super) prepare: &'a (dyn Fn(Record) -> T + Sync),
    pub(super) jobs: Receiver<Job>,
    pub(super) done: Sender<Done<T>>,
    /// Last, so that it goes after the sender.
    pub(super) writer: Writer,
}

impl<T> Worker<'_, T> {
    pub(super) fn run(self) {
        let mut buffer = Vec::new();
        while let Some(job) = self.wait_for_job() {
            self.finish(job, &mut buffer);
        }
    }

    fn wait_for_job(&self) -> Option<Job> {
        if !self.window.may_start() {
            self.writer.wake();
            self.window.wait_to_start().ok()?;
        }
        self.jobs.recv().ok()
    }

    fn finish(&self, job: Job, buffer: &mut Vec<u8>) {
        let (number, input_bytes) = (job.number, job.buffered_bytes);
        let record = job.run(self.batch, buffer);
        tracing::debug!(path = ?record.path, verdict = %record.report.verdict, "verified");
        let weight = weight(&record.report);
        let prepared = (self.prepare)(record);
        self.window.verified(input_bytes, weight);
        // The writer is gone only when the run is being given up.
        let _ = self.done.send(Done { number, prepared, weight });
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

fn weight(report: &Report) -> usize {
    let names = report.files.iter().flat_map(|file| file.mime_type.iter().chain([&file.name]));
    let claims = report.signatures.iter().flat_map(|signature| signature.roles.iter().chain(&signature.place));
    let items = 1 + report.files.len() + report.signatures.len() + report.all_findings().count();
    256 * items + names.chain(claims).map(String::len).sum::<usize>()
}
