//! The time of day, which the engine never reads.

use std::time::{SystemTime, UNIX_EPOCH};

use sigsweep_engine::Timestamp;

/// The present time, to the second.
pub fn now() -> Timestamp {
    let seconds = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0, |since| since.as_secs());
    Timestamp::from_unix(seconds.cast_signed()).expect("the year is before 10000")
}
