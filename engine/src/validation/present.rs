//! What the caller says about the present, since the engine reads no clock.

use crate::report::{Code, Finding, Timestamp};

/// How far a trusted service's clock may run ahead of the caller's.
const CLOCK_TOLERANCE_SECONDS: i64 = 300;

#[derive(Clone, Copy, Default)]
pub(crate) struct Present {
    /// The validation time of EN 319 102-1, which may lie in the past or in the future.
    pub(crate) given_time: Option<Timestamp>,
    /// What the caller's clock shows.
    pub(crate) clock: Option<Timestamp>,
}

/// Evidence that is dated after both the clock and the validation time.
pub(crate) struct FutureEvidence {
    what: &'static str,
    time: Timestamp,
}

impl Present {
    /// Clause 5.5.4: the best signature time starts at the present, and only ever moves back.
    /// Without a clock, nothing is known to lie in the future.
    pub(super) fn require_past(
        self,
        what: &'static str,
        time: Timestamp,
    ) -> Result<(), FutureEvidence> {
        let is_after_clock = self
            .clock
            .is_some_and(|clock| time.unix() > clock.unix() + CLOCK_TOLERANCE_SECONDS);
        if is_after_clock && self.given_time.is_none_or(|given| time > given) {
            return Err(FutureEvidence { what, time });
        }
        Ok(())
    }
}

impl From<FutureEvidence> for Finding {
    fn from(FutureEvidence { what, time }: FutureEvidence) -> Finding {
        let message = format!("{what} is dated {time}, which has not come yet");
        Finding::new(Code::EvidenceFromFuture, message)
    }
}
