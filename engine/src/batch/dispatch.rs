//! Between the walk and the workers: asks the caller about each find, and numbers what goes on.

use std::path::Path;

use crossbeam_channel::Sender;

use super::job::{ContainerSource, Job, RecordHeader};
use super::named_files::{JobOutput, NamedFiles};
use super::window::{Closed, Window};
use super::writer::{FinishedJob, WriterHandle};
use crate::report::{Code, FileKind};

/// Something that a [`Batch`](crate::Batch) has found and not yet read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The path that its record would have.
    pub path: &'a str,
    /// What it is.
    pub kind: CandidateKind,
    /// The file that holds it: itself, or the outermost bundle. A stream has none.
    pub file: Option<&'a Path>,
    /// Its length, if it is a member of a bundle that says so.
    pub size: Option<u64>,
    /// How many bundles it is inside.
    pub depth: usize,
}

/// What a [`Candidate`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CandidateKind {
    /// A file or member that would be verified.
    Container,
    /// A bundle that would be opened. Its members are asked about in turn.
    Bundle,
    /// A folder, bundle or file that could not be read, and would get an `unreadable` record with
    /// this code.
    Failure(Code),
    /// A file that gets no record, whatever the plan.
    /// See [`Batch::announce_passed_over`](crate::Batch::announce_passed_over).
    PassedOver(FileKind),
}

/// What to do with a [`Candidate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Plan<T> {
    /// Go ahead.
    Verify,
    /// Leave it out.
    Skip,
    /// Give it no record, but let it count if it signs a
    /// [named file](crate::VerifierBuilder::detached). It is read only while such a file is still
    /// unsigned. A bundle is opened, and its members are asked about in turn.
    Consult,
    /// Leave it unread, and emit this in its place.
    Reuse(T),
    /// Look no further. What was found so far is still emitted.
    Stop,
}

/// Where the walker sends what it finds. Either method ends the walk by returning [`Closed`].
pub(super) trait Dispatch {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed>;

    /// Hands over a container that takes `buffered_bytes` of memory while it waits.
    fn send(
        &mut self,
        header: RecordHeader,
        source: ContainerSource,
        buffered_bytes: usize,
    ) -> Result<(), Closed>;
}

/// Follows the caller's plan, and queues jobs for the workers.
pub(super) struct Dispatcher<'w, T, P> {
    plan: P,
    window: &'w Window,
    named_files: &'w NamedFiles<'w>,
    jobs: Sender<Job>,
    done: Sender<FinishedJob<JobOutput<T>>>,
    /// The number of the next record.
    next: u64,
    /// Whether the plan for the last candidate was [`Plan::Consult`].
    is_consulted: bool,
    /// Whether the plan has ended the walk early.
    pub(super) is_stopped: bool,
    /// Last, so that it goes after the senders.
    writer: WriterHandle,
}

impl<'w, T, P> Dispatcher<'w, T, P> {
    pub(super) fn new(
        plan: P,
        window: &'w Window,
        named_files: &'w NamedFiles<'w>,
        jobs: Sender<Job>,
        done: Sender<FinishedJob<JobOutput<T>>>,
        writer: WriterHandle,
    ) -> Self {
        Dispatcher {
            plan,
            window,
            named_files,
            jobs,
            done,
            next: 0,
            is_consulted: false,
            is_stopped: false,
            writer,
        }
    }

    /// Waits for room in the window, and gives the next record its number.
    fn admit(&mut self, buffered_bytes: usize) -> Result<u64, Closed> {
        self.window.admit(buffered_bytes)?;
        self.next += 1;
        Ok(self.next - 1)
    }
}

impl<T, P: FnMut(&Candidate<'_>) -> Plan<T>> Dispatch for Dispatcher<'_, T, P> {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed> {
        let plan = (self.plan)(candidate);
        self.is_consulted = matches!(plan, Plan::Consult);
        self.is_stopped = matches!(plan, Plan::Stop);
        match plan {
            Plan::Verify => Ok(true),
            Plan::Skip => Ok(false),
            Plan::Consult => Ok(self.named_files.is_any_unsigned()),
            Plan::Reuse(prepared) => {
                let number = self.admit(0)?;
                let reused = FinishedJob {
                    number,
                    prepared: JobOutput::Prepared(prepared),
                    weight: 0,
                };
                self.done.send(reused).map_err(|_| Closed)?;
                self.writer.note(number);
                Ok(false)
            }
            Plan::Stop => Err(Closed),
        }
    }

    fn send(
        &mut self,
        header: RecordHeader,
        source: ContainerSource,
        buffered_bytes: usize,
    ) -> Result<(), Closed> {
        let number = self.admit(buffered_bytes)?;
        let job = Job {
            number,
            header,
            source,
            buffered_bytes,
            is_consulted: self.is_consulted,
        };
        self.jobs.send(job).map_err(|_| Closed)
    }
}
