//! Compares times that different parties have read from their own clocks.

use crate::report::Timestamp;
use crate::validation::Profile;

/// Whether `first` is earlier than `second` by more than two clocks may differ.
pub(super) fn is_clearly_before(first: Timestamp, second: Timestamp) -> bool {
    first.unix() + Profile::CSIG_CLOCK_SKEW_SECONDS < second.unix()
}

/// Whether two parties could have read these times at the same moment.
pub(super) fn are_within_skew(one: Timestamp, other: Timestamp) -> bool {
    !is_clearly_before(one, other) && !is_clearly_before(other, one)
}
