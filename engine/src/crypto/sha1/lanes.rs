//! Runs two jobs on one thread, so that their hashing can share the kernel.
//!
//! Each job runs in a *lane*, a coroutine with a stack of its own. When a job has many blocks to
//! hash it is paused until the other job has some too. Its code sees only a call that returns when
//! the blocks are done.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr::NonNull;

use corosensei::stack::DefaultStack;
use corosensei::{CoroutineResult, ScopedCoroutine, Yielder};

use super::kernel::{Block, Kernel, State};

/// Shorter runs are hashed at once: the other job's turn would evict more from the cache than
/// pairing saves.
const FEWEST_BLOCKS: usize = 32;
const STACK_BYTES: usize = 1 << 20;

/// Blocks that a paused job wants hashed.
struct Request {
    state: State,
    blocks: NonNull<[Block]>,
}

/// A lane pauses with a request, or with none when its job is done. It resumes with the new state.
type Pause = Yielder<State, Option<Request>>;

thread_local! {
    /// Set only while a lane's own code runs.
    static RUNNING: Cell<Option<NonNull<Pause>>> = const { Cell::new(None) };
}

/// Advances `state` over `blocks`. In a lane, a long run pauses the job until it has been hashed.
#[inline]
pub(super) fn compress(kernel: Kernel, state: &mut State, blocks: &[Block]) {
    if blocks.len() >= FEWEST_BLOCKS
        && let Some(pause) = RUNNING.take()
    {
        let request = Request {
            state: *state,
            blocks: blocks.into(),
        };
        // SAFETY: `RUNNING` was set by the lane that this code runs in, whose yielder outlives its
        // job.
        *state = unsafe { pause.as_ref() }.suspend(Some(request));
        RUNNING.set(Some(pause));
    } else {
        kernel.compress([state], [blocks]);
    }
}

/// Runs `work` without pausing. Code that holds a lock needs this, as the other lane may wait for
/// the same lock.
pub(crate) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _restore = Running::set(None);
    work()
}

/// Puts the earlier value of `RUNNING` back when dropped, on a panic too.
struct Running(Option<NonNull<Pause>>);

impl Running {
    fn set(pause: Option<NonNull<Pause>>) -> Running {
        Running(RUNNING.replace(pause))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.set(self.0);
    }
}

/// See [`crate::crypto::interleave()`]. Returns at once, without taking a job, where there can be
/// no lanes.
pub(crate) fn run<J, L: Default>(
    take: &mut impl FnMut(bool) -> Option<J>,
    work: &impl Fn(J, &mut L),
) -> Option<()> {
    let kernel = Kernel::detect()?;
    let next_job = Cell::new(None);
    let lane = |pause: &Pause, _| {
        let mut local = L::default();
        while let Some(job) = next_job.take() {
            let running = Running::set(Some(pause.into()));
            work(job, &mut local);
            drop(running);
            pause.suspend(None);
        }
    };
    let first_stack = DefaultStack::new(STACK_BYTES).ok()?;
    let second_stack = DefaultStack::new(STACK_BYTES).ok()?;
    ScopedCoroutine::with_stack(first_stack, lane).scope(|mut first| {
        ScopedCoroutine::with_stack(second_stack, lane).scope(|mut second| {
            let mut resume = |index, state| {
                let result = if index == 0 {
                    first.resume(state)
                } else {
                    second.resume(state)
                };
                match result {
                    CoroutineResult::Yield(request) => request,
                    CoroutineResult::Return(()) => None,
                }
            };
            let offer_job = |may_wait| {
                let Some(job) = take(may_wait) else {
                    return false;
                };
                next_job.set(Some(job));
                true
            };
            schedule(kernel, offer_job, &mut resume);
            // With no job to take, each lane returns.
            resume(0, State::default());
            resume(1, State::default());
        });
    });
    Some(())
}

/// Keeps both lanes supplied with jobs and serves their requests, until there are no more jobs.
///
/// `offer_job` makes a job ready for the lane that is resumed next, and says whether it had one. It
/// may wait only when neither lane has work.
fn schedule(
    kernel: Kernel,
    mut offer_job: impl FnMut(bool) -> bool,
    mut resume: impl FnMut(usize, State) -> Option<Request>,
) {
    let mut requests = [None, None];
    loop {
        for lane in 0..2 {
            while requests[lane].is_none() {
                let is_idle = requests[1 - lane].is_none();
                if offer_job(is_idle) {
                    requests[lane] = resume(lane, State::default());
                } else if is_idle {
                    return;
                } else {
                    break;
                }
            }
        }
        match &mut requests {
            [Some(first), Some(second)] => serve(kernel, [first, second]),
            [Some(only), None] | [None, Some(only)] => serve(kernel, [only]),
            [None, None] => {}
        }
        for (lane, request) in requests.iter_mut().enumerate() {
            if let Some(served) = request.take_if(|request| request.blocks.is_empty()) {
                *request = resume(lane, served.state);
            }
        }
    }
}

/// Hashes as many blocks of each request as the shortest has.
fn serve<const N: usize>(kernel: Kernel, mut requests: [&mut Request; N]) {
    let count = requests
        .iter()
        .map(|request| request.blocks.len())
        .min()
        .unwrap_or(0);
    let blocks = requests.each_mut().map(|request| {
        // SAFETY: the lane is paused inside `compress`, which borrows the blocks until it is
        // resumed, and it is resumed only after its request has been taken away.
        let (now, later) = unsafe { request.blocks.as_ref() }.split_at(count);
        request.blocks = later.into();
        now
    });
    kernel.compress(requests.map(|request| &mut request.state), blocks);
}
