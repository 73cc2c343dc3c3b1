//! Asynchronous results (section 7). They live in memory until they are fetched or expire.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::message::{Operation, Response};
use super::outcome::{Major, Minor, Outcome, Result};
use crate::auth::Caller;

pub const ASYNCHRONOUS_PROFILE: &str =
    "urn:oasis:names:tc:dss:1.0:profiles:asynchronousprocessing:1.0";

/// For the requests behind all entries. A result is at most a few times its request.
const MAX_MEMORY: usize = 256 << 20;

pub struct PendingResults {
    /// By their ResponseID.
    entries: Mutex<HashMap<String, Entry>>,
    max_entries: usize,
    expiry: Duration,
}

struct Entry {
    caller: Option<String>,
    operation: Operation,
    memory: usize,
    added: Instant,
    /// `None` until the work is done.
    response: Option<Response>,
}

impl PendingResults {
    pub fn new(max_entries: usize, expiry: Duration) -> PendingResults {
        PendingResults {
            entries: Mutex::default(),
            max_entries,
            expiry,
        }
    }

    pub fn count(&self) -> usize {
        self.unexpired().len()
    }

    pub fn contains(&self, id: &str) -> bool {
        self.unexpired().contains_key(id)
    }

    /// Makes room for the result of a request that takes `memory` bytes, and gives its ResponseID.
    pub fn add(&self, operation: Operation, caller: &Caller, memory: usize) -> Result<String> {
        let mut entries = self.unexpired();
        let memory_in_use: usize = entries.values().map(|entry| entry.memory).sum();
        if entries.len() >= self.max_entries || memory_in_use >= MAX_MEMORY {
            let message = "too many results are pending; try again later";
            return Err(Outcome::responder_error(Minor::GeneralError, message));
        }
        let id = new_response_id();
        let entry = Entry {
            caller: caller.name.clone(),
            operation,
            memory,
            added: Instant::now(),
            response: None,
        };
        entries.insert(id.clone(), entry);
        Ok(id)
    }

    pub fn finish(&self, id: &str, response: Response) {
        if let Some(entry) = self.unexpired().get_mut(id) {
            entry.response = Some(response);
        }
    }

    /// Answers a PendingRequest: the operation whose type of response it gets, and that response.
    pub fn poll(&self, id: &str, caller: &Caller) -> (Operation, Response) {
        let mut entries = self.unexpired();
        // Another caller's id is as unknown as one that never was.
        let Some(entry) = entries
            .get_mut(id)
            .filter(|entry| entry.caller == caller.name)
        else {
            let unknown =
                Outcome::requester_error(Minor::ResponseIdUnknown, "no result has this id");
            return (Operation::Pending, unknown.into());
        };
        let operation = entry.operation;
        let Some(response) = entry.response.take() else {
            return (operation, PendingResults::still_pending(id));
        };
        // [DSS-7-1]: the finished response has the ResultMajor of the work itself.
        entries.remove(id);
        (operation, with_response_id(response, id))
    }

    /// The response for work that is not done yet.
    pub fn still_pending(id: &str) -> Response {
        with_response_id(Outcome::new(Major::Pending, None).into(), id)
    }

    fn unexpired(&self) -> MutexGuard<'_, HashMap<String, Entry>> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|_, entry| entry.added.elapsed() < self.expiry);
        entries
    }
}

/// It has 128 random bits, since nothing else keeps one anonymous caller from another's results.
fn new_response_id() -> String {
    let mut bytes = [0; 16];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has a source of randomness");
    format!("id-{}", hex::encode(bytes))
}

fn with_response_id(response: Response, id: &str) -> Response {
    Response {
        response_id: Some(id.to_owned()),
        applied_profiles: vec![ASYNCHRONOUS_PROFILE.to_owned()],
        ..response
    }
}
