//! The last stage of the pipeline, which emits records in input order on the caller's thread.

use std::collections::VecDeque;
use std::io;
use std::thread::{self, Thread};
use std::time::Duration;

use crossbeam_channel::{Receiver, TryRecvError};

use super::window::Window;

/// A record on its way to the writer.
pub(super) struct FinishedJob<T> {
    /// Its place in the output.
    pub(super) number: u64,
    pub(super) prepared: T,
    /// About how many bytes of memory it takes.
    pub(super) weight: usize,
}

/// Wakes the writer. That costs a tenth of a small container, so it is done once for many records,
/// and when the handle is dropped.
#[derive(Clone)]
pub(super) struct WriterHandle(Thread);

impl WriterHandle {
    const RECORDS_PER_WAKE: u64 = 128;

    /// A handle to the current thread, which is to be the writer.
    pub(super) fn current() -> WriterHandle {
        WriterHandle(thread::current())
    }

    /// Says that the record with this number is on its way.
    pub(super) fn note(&self, number: u64) {
        if (number + 1).is_multiple_of(Self::RECORDS_PER_WAKE) {
            self.wake();
        }
    }

    pub(super) fn wake(&self) {
        self.0.unpark();
    }
}

impl Drop for WriterHandle {
    fn drop(&mut self) {
        self.wake();
    }
}

/// Calls `emit` with each record in turn, until every sender has gone.
pub(super) fn emit_in_order<T>(
    done: &Receiver<FinishedJob<T>>,
    window: &Window,
    mut emit: impl FnMut(T) -> io::Result<()>,
) -> io::Result<()> {
    // The front is the place of record number `next`.
    let mut waiting: VecDeque<Option<FinishedJob<T>>> = VecDeque::new();
    let mut next = 0;
    while let Some(arrival) = receive(done) {
        let slot = (arrival.number - next) as usize;
        if slot >= waiting.len() {
            waiting.resize_with(slot + 1, || None);
        }
        waiting[slot] = Some(arrival);
        while let Some(first) = waiting.front_mut().and_then(Option::take) {
            waiting.pop_front();
            next += 1;
            emit(first.prepared)?;
            window.emitted(first.weight);
        }
    }
    Ok(())
}

/// Blocking on the channel would have every send wake this thread. It parks instead, and looks for
/// stragglers now and then.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    const POLL_INTERVAL: Duration = Duration::from_millis(50);
    loop {
        match channel.try_recv() {
            Ok(item) => return Some(item),
            Err(TryRecvError::Disconnected) => return None,
            Err(TryRecvError::Empty) => thread::park_timeout(POLL_INTERVAL),
        }
    }
}
