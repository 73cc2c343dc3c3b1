//! A lock and a once-cell that are safe to use when two jobs share a thread.
//!
//! [`interleave`](super::interleave()) pauses a job in the middle of hashing and runs the other. If
//! the paused job held a lock that the other then asked for, the thread would wait for itself.
//! These types run their closures [`uninterrupted`] and hand out no guard, so that cannot happen.
//! `clippy.toml` forbids the standard types in the rest of the engine.

#![expect(clippy::disallowed_types, reason = "these are the wrappers")]

use std::sync::{Mutex, OnceLock, PoisonError};

use super::interleave::uninterrupted;

/// A mutex whose holder is never paused.
#[derive(Default)]
pub(crate) struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    /// Runs `work` with the lock held.
    ///
    /// A panic does not poison the lock, since one bad document must not fail the others. So
    /// `work` should store only finished values.
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        uninterrupted(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

/// A value that is computed on first use, by an initialiser that is never paused.
pub(crate) struct InitOnce<T>(OnceLock<T>);

impl<T> InitOnce<T> {
    pub(crate) const fn new() -> InitOnce<T> {
        InitOnce(OnceLock::new())
    }

    /// The value, if it has been computed. This never blocks.
    #[cfg(unix)]
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.get()
    }

    #[inline]
    pub(crate) fn get_or_init(&self, init: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| uninterrupted(init))
    }
}

impl<T> Default for InitOnce<T> {
    fn default() -> InitOnce<T> {
        InitOnce::new()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;
    use std::time::Duration;

    use super::*;
    use crate::crypto::{Digest, DigestAlgorithm, interleave};

    /// Hashes enough for the job to be paused, where that is allowed.
    fn long_digest() -> Digest {
        DigestAlgorithm::Sha1.digest(&[7; 1 << 16])
    }

    /// Runs `job` twice, interleaved on one thread. A deadlock fails the test instead of hanging.
    fn assert_two_jobs_finish(job: impl Fn() -> Digest + Send + 'static) {
        let (sender, digests) = mpsc::channel();
        thread::spawn(move || {
            let mut jobs = 0..2;
            interleave(|_| jobs.next(), |_, _: &mut ()| sender.send(job()).unwrap());
        });
        for _ in 0..2 {
            assert_eq!(
                digests.recv_timeout(Duration::from_secs(30)),
                Ok(long_digest())
            );
        }
    }

    #[test]
    fn two_interleaved_jobs_that_hash_under_one_lock_finish() {
        let lock = Lock::<()>::default();
        assert_two_jobs_finish(move || lock.with(|()| long_digest()));
    }

    #[test]
    fn two_interleaved_jobs_that_hash_in_one_initialiser_finish() {
        let cell = InitOnce::new();
        assert_two_jobs_finish(move || *cell.get_or_init(long_digest));
    }
}
