//! Runs two jobs on one thread, so that their SHA-1 streams can share a kernel.
//!
//! Format code sees only an ordinary blocking call to a hasher.

#[cfg(target_arch = "x86_64")]
pub(super) use super::sha1::lanes::uninterrupted;

/// Does `work` on every job that `take` gives, on this thread and perhaps on two jobs at a time.
///
/// `take` is told whether it may wait. If it may, `None` ends the run; if not, it means "none just
/// now". Jobs that overlap have each their own `L`, which is kept from job to job.
pub(crate) fn interleave<J, L: Default>(
    mut take: impl FnMut(bool) -> Option<J>,
    work: impl Fn(J, &mut L),
) {
    #[cfg(target_arch = "x86_64")]
    if super::sha1::lanes::run(&mut take, &work).is_some() {
        return;
    }
    let mut local = L::default();
    while let Some(job) = take(true) {
        work(job, &mut local);
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::panic;

    use super::*;
    use crate::crypto::{DigestAlgorithm, Hasher};

    #[test]
    fn interleaved_jobs_of_any_length_and_alignment_give_the_library_digests() {
        let mut random = fastrand::Rng::with_seed(2);
        let bytes: Vec<u8> = (0..40_000).map(|_| random.u8(..)).collect();
        let mut messages = (0..3000).map(|_| {
            let message = &bytes[random.usize(..64)..random.usize(64..bytes.len())];
            (message, random.u64(..))
        });
        let mut hesitation = fastrand::Rng::with_seed(3);
        let finished = RefCell::new(0);
        interleave(
            |may_wait| {
                let has_job = may_wait || hesitation.u8(..4) > 0;
                if has_job { messages.next() } else { None }
            },
            |(message, seed), _: &mut ()| {
                let mut hasher = Hasher::new(DigestAlgorithm::Sha1);
                let mut random = fastrand::Rng::with_seed(seed);
                for piece in message.chunks(random.usize(1..20_000)) {
                    if random.u8(..8) == 0 {
                        uninterrupted(|| hasher.update(piece))
                    } else {
                        hasher.update(piece)
                    }
                }
                let expected = aws_lc_rs::digest::digest(DigestAlgorithm::Sha1.aws_lc(), message);
                assert_eq!(&*hasher.finish(), expected.as_ref());
                *finished.borrow_mut() += 1;
            },
        );
        assert_eq!(finished.into_inner(), 3000);
    }

    #[test]
    fn a_panic_in_one_job_reaches_the_caller_and_leaves_hashing_sound() {
        let block = [0; 4096];
        let expected = DigestAlgorithm::Sha1.digest(&block);
        let outcome = panic::catch_unwind(|| {
            let mut jobs = [false, true].into_iter();
            interleave(
                |_| jobs.next(),
                |fails, _: &mut ()| {
                    assert!(!fails && DigestAlgorithm::Sha1.digest(&block) == expected)
                },
            );
        });
        assert!(outcome.is_err());
        assert_eq!(DigestAlgorithm::Sha1.digest(&block), expected);
    }
}
