//! What every operation shares: the caller, the time, and the inputs that all requests may have.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use sigsweep_engine::{Timestamp, Verifier};

use crate::config::Caller;
use crate::message::{ClaimedIdentity, Request, Response};
use crate::outcome::{Outcome, Result};
use crate::{sign, verify};

pub const ASYNCHRONOUS_PROFILE: &str =
    "urn:oasis:names:tc:dss:1.0:profiles:asynchronousprocessing:1.0";

/// One request being worked on.
pub struct Call<'a> {
    pub verifier: &'a Verifier,
    pub caller: &'a Caller,
    pub now: Timestamp,
}

/// Refuses a profile that is not known, and a claim to be anyone but the caller.
pub fn admit(request: &Request, caller: &Caller) -> Result<()> {
    let (profiles, identity) = match request {
        Request::Verify(it) => (
            &it.profiles,
            it.options
                .as_ref()
                .and_then(|options| options.identity.as_ref()),
        ),
        Request::Sign(it) => (
            &it.profiles,
            it.options
                .as_ref()
                .and_then(|options| options.identity.as_ref()),
        ),
        Request::Pending(it) => (&it.profiles, it.identity.as_ref()),
    };
    if let Some(profile) = profiles
        .iter()
        .find(|profile| *profile != ASYNCHRONOUS_PROFILE)
    {
        return Err(Outcome::not_supported(format_args!(
            "the profile {profile:.200}"
        )));
    }
    let is_caller = |identity: &ClaimedIdentity| {
        caller.name.is_some()
            && identity
                .name
                .as_ref()
                .is_some_and(|name| name.value == caller.name)
    };
    match identity.is_none_or(is_caller) {
        true => Ok(()),
        false => Err(Outcome::bad_request(
            "the claimed identity is not that of the authenticated caller",
        )),
    }
}

pub fn must_wait(request: &Request) -> bool {
    let flag = match request {
        Request::Verify(it) => it
            .options
            .as_ref()
            .and_then(|options| options.is_asynchronous),
        Request::Sign(it) => it
            .options
            .as_ref()
            .and_then(|options| options.is_asynchronous),
        Request::Pending(_) => None,
    };
    flag == Some(true)
}

/// Does the work of a request, which may take long.
pub fn process(request: &Request, verifier: &Verifier, caller: &Arc<Caller>) -> Response {
    let seconds = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .ok()
        .and_then(|since| since.as_secs().try_into().ok());
    let now = seconds
        .and_then(Timestamp::from_unix)
        .ok_or_else(|| Outcome::failure("the clock is wrong", "out of range"));
    let response = now
        .map(|now| Call {
            verifier,
            caller,
            now,
        })
        .and_then(|call| match request {
            Request::Verify(request) => verify::verify(request, &call),
            Request::Sign(request) => sign::sign(request, &call),
            Request::Pending(_) => Err(Outcome::not_supported("a pending request as work")),
        });
    response.unwrap_or_else(Response::from)
}

impl Call<'_> {
    /// The audit line of a signature or token. `value` is what identifies it.
    pub fn log_signature(&self, kind: &str, key: &str, value: &[u8]) {
        let (caller, sha256) = (
            self.caller.name.as_deref(),
            crate::keys::Hash::Sha256.of(value),
        );
        crate::log::signed(caller, key, kind, &sha256);
    }
}

/// 128 bits that cannot be guessed.
pub fn random_bytes() -> [u8; 16] {
    let mut bytes = [0; 16];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has a source of randomness");
    bytes
}

/// Fit for an XML Id.
pub fn random_id() -> String {
    format!("id-{}", hex::encode(random_bytes()))
}
