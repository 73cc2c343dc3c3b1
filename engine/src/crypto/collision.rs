//! Optional detection of SHA-1 collision attacks, by the method of Stevens and Shumow.
//!
//! It is a mode of the thread rather than an argument, so that no use of SHA-1 in any format can
//! leave it out. A job in this mode never pauses for [`super::interleave()`], so the mode cannot
//! reach another job.

use std::cell::Cell;

use super::interleave::uninterrupted;

/// Whether this thread looks for collisions, and whether it has found one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Off,
    Watching,
    Found,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Off) };
}

/// Whether SHA-1 on this thread must use the implementation that detects collisions.
pub(crate) fn is_watching() -> bool {
    MODE.get() != Mode::Off
}

/// Tells the watcher that a digest was of input built for a collision.
pub(crate) fn report() {
    if is_watching() {
        MODE.set(Mode::Found);
    }
}

/// Runs `work`, and says whether it hashed such input. An enclosing watcher is not told.
pub(crate) fn watch<T>(enabled: bool, work: impl FnOnce() -> T) -> (T, bool) {
    struct Restore(Mode);
    impl Drop for Restore {
        fn drop(&mut self) {
            MODE.set(self.0);
        }
    }
    if !enabled {
        return (work(), false);
    }
    let _restore = Restore(MODE.replace(Mode::Watching));
    let result = uninterrupted(work);
    (result, MODE.get() == Mode::Found)
}
