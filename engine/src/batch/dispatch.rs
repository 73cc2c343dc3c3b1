//! Between the walk and the workers: asks the caller about each find, and numbers what goes on.

use std::path::Path;
use std::thread::{self, Thread};

use crossbeam_channel::Sender;

use super::job::{Job, Label, Source};
use super::window::{Closed, Window};
use super::worker::Done;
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
    /// A folder, bundle or file that could not be read, and would get an `unreadable` record with this code.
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
    /// Leave it unread, and emit this in its place.
    Reuse(T),
    /// Look no further. What was found so far is still emitted.
    Stop,
}

pub(super) trait Dispatch {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed>;
    fn send(&mut self, label: Label, source: Source, buffered_bytes: usize) -> Result<(), Closed>;
}

pub(super) struct Dispatcher<'w, T, P> {
    plan: P,
    window: &'w Window,
    jobs: Sender<Job>,
    done: Sender<Done<T>>,
    next: u64,
    /// Last, so that it goes after the senders.
    writer: Writer,
}

impl<'w, T, P> Dispatcher<'w, T, P> {
    pub(super) fn new(
        plan: P,
        window: &'w Window,
        jobs: Sender<Job>,
        done: Sender<Done<T>>,
        writer: Writer,
    ) -> Self {
        Dispatcher {
            plan,
            window,
            jobs,
            done,
            next: 0,
            writer,
        }
    }

    fn admit(&mut self, buffered_bytes: usize) -> Result<u64, Closed> {
        self.window.admit(buffered_bytes)?;
        self.next += 1;
        Ok(self.next - 1)
    }
}

impl<T, P: FnMut(&Candidate<'_>) -> Plan<T>> Dispatch for Dispatcher<'_, T, P> {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed> {
        match (self.plan)(candidate) {
            Plan::Verify => Ok(true),
            Plan::Skip => Ok(false),
            Plan::Reuse(prepared) => {
                let number = self.admit(0)?;
                self.done
                    .send(Done {
                        number,
                        prepared,
                        weight: 0,
                    })
                    .map_err(|_| Closed)?;
                self.writer.note(number);
                Ok(false)
            }
            Plan::Stop => Err(Closed),
        }
    }

    fn send(&mut self, label: Label, source: Source, buffered_bytes: usize) -> Result<(), Closed> {
        let number = self.admit(buffered_bytes)?;
        self.jobs
            .send(Job {
                number,
                label,
                source,
                buffered_bytes,
            })
            .map_err(|_| Closed)
    }
}

/// The thread that emits. Waking it costs a tenth of a small container, so that is done once for many records,
/// and when a sender goes away.
#[derive(Clone)]
pub(super) struct Writer(Thread);

impl Writer {
    const RECORDS_PER_WAKE: u64 = 128;

    pub(super) fn current() -> Writer {
        Writer(thread::current())
    }

    /// Tells it that the record with this number is on its way.
    pub(super) fn note(&self, number: u64) {
        if (number + 1).is_multiple_of(Self::RECORDS_PER_WAKE) {
            self.wake();
        }
    }

    pub(super) fn wake(&self) {
        self.0.unpark();
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.wake();
    }
}
