//! Bounds the work in flight, so that memory stays flat however far the walk could run ahead.

#![expect(
    clippy::disallowed_types,
    reason = "a `Condvar` needs a plain `Mutex`, and only this file's arithmetic runs under it"
)]

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Counts the jobs between the walker and the writer, and the memory that they hold. The walker
/// waits here when there are too many, and the workers when too many records wait to be emitted.
pub(super) struct Window {
    capacity: usize,
    state: Mutex<State>,
    changed: Condvar,
}

/// What is in flight.
#[derive(Default)]
struct State {
    /// Jobs admitted whose records are not yet emitted.
    jobs: usize,
    /// Bytes that the walker has read for jobs not yet verified.
    input_bytes: usize,
    /// The weight of records that wait for an earlier one.
    output_bytes: usize,
    walker_waits: bool,
    closed: bool,
}

/// The run is being given up.
pub(super) struct Closed;

impl Window {
    const INPUT_BYTES: usize = 16 << 20;
    const OUTPUT_BYTES: usize = 16 << 20;

    pub(super) fn new(jobs: NonZeroUsize) -> Window {
        Window {
            capacity: jobs.get().saturating_mul(128).clamp(1024, 16_384),
            state: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    /// Waits for room for one more job. A full window opens again when half empty, so the walker
    /// works in bursts.
    pub(super) fn admit(&self, input_bytes: usize) -> Result<(), Closed> {
        let mut state = self.lock();
        if state.jobs >= self.capacity || state.input_bytes >= Self::INPUT_BYTES {
            state.walker_waits = true;
            state = self.wait_while(state, |state| state.walker_waits);
        }
        state.jobs += 1;
        state.input_bytes += input_bytes;
        if state.closed { Err(Closed) } else { Ok(()) }
    }

    /// Notes that a job has let go of its input and now holds a record.
    pub(super) fn verified(&self, input_bytes: usize, output_bytes: usize) {
        let mut state = self.lock();
        state.input_bytes -= input_bytes;
        state.output_bytes += output_bytes;
        self.wake_walker(&mut state);
    }

    /// Notes that a record has left the pipeline.
    pub(super) fn emitted(&self, output_bytes: usize) {
        let mut state = self.lock();
        let was_congested = state.is_congested();
        state.jobs -= 1;
        state.output_bytes -= output_bytes;
        if was_congested && !state.is_congested() {
            self.changed.notify_all();
        }
        self.wake_walker(&mut state);
    }

    /// Whether a worker may start another job: not while large records pile up behind a slow one.
    pub(super) fn may_start(&self) -> bool {
        let state = self.lock();
        !state.closed && !state.is_congested()
    }

    /// Waits until [`Self::may_start`] holds, or the window is closed.
    pub(super) fn wait_to_start(&self) -> Result<(), Closed> {
        let state = self.wait_while(self.lock(), State::is_congested);
        if state.closed { Err(Closed) } else { Ok(()) }
    }

    pub(super) fn close(&self) {
        self.lock().closed = true;
        self.changed.notify_all();
    }

    /// Closes the window however the holder's scope is left, so that no thread waits for one that
    /// is gone.
    pub(super) fn close_on_drop(&self) -> impl Drop {
        struct Closing<'w>(&'w Window);
        impl Drop for Closing<'_> {
            fn drop(&mut self) {
                self.0.close();
            }
        }
        Closing(self)
    }

    fn wake_walker(&self, state: &mut State) {
        let is_half_empty =
            state.jobs <= self.capacity / 2 && state.input_bytes <= Self::INPUT_BYTES / 2;
        if state.walker_waits && is_half_empty {
            state.walker_waits = false;
            self.changed.notify_all();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while<'s>(
        &self,
        state: MutexGuard<'s, State>,
        blocked: fn(&State) -> bool,
    ) -> MutexGuard<'s, State> {
        self.changed
            .wait_while(state, |state| !state.closed && blocked(state))
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn is_congested(&self) -> bool {
        self.output_bytes >= Window::OUTPUT_BYTES
    }
}
