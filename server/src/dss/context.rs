//! What the work on any request needs beside the request itself.

use std::time::{SystemTime, UNIX_EPOCH};

use sigsweep_engine::{Timestamp, Verifier};

use super::outcome::{Outcome, Result};
use crate::auth::Caller;
use crate::log;

pub struct RequestContext<'a> {
    pub verifier: &'a Verifier,
    pub caller: &'a Caller,
    /// The clock is read once, so that all the times in a response agree.
    pub now: Timestamp,
}

impl<'a> RequestContext<'a> {
    pub fn new(verifier: &'a Verifier, caller: &'a Caller) -> Result<RequestContext<'a>> {
        let now = read_clock()
            .ok_or_else(|| Outcome::server_failure("the clock is wrong", "out of range"))?;
        Ok(RequestContext {
            verifier,
            caller,
            now,
        })
    }

    /// Writes the audit line of a signature or token. `value` is what identifies it.
    pub fn log_signature(&self, kind: &str, key: &str, value: &[u8]) {
        log::signed(self.caller.name.as_deref(), key, kind, value);
    }
}

fn read_clock() -> Option<Timestamp> {
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).ok()?;
    Timestamp::from_unix(elapsed.as_secs().try_into().ok()?)
}
