//! Asynchronous results (section 7). They live in memory until they are fetched or expire.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::config::Caller;
use crate::message::{Operation, Response};
use crate::outcome::{Major, Minor, Outcome};
use crate::service::{ASYNCHRONOUS_PROFILE, random_id};

/// Of the requests behind all entries. A result is at most a few times its request.
const MOST_BYTES: usize = 256 << 20;

pub struct Pending {
    entries: Mutex<HashMap<String, Entry>>,
    most: usize,
    expiry: Duration,
}

struct Entry {
    caller: Option<String>,
    operation: Operation,
    bytes: usize,
    added: Instant,
    result: Option<Response>,
}

impl Pending {
    pub fn new(most: usize, expiry: Duration) -> Pending {
        Pending {
            entries: Mutex::default(),
            most,
            expiry,
        }
    }

    fn current(&self) -> MutexGuard<'_, HashMap<String, Entry>> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|_, entry| entry.added.elapsed() < self.expiry);
        entries
    }

    pub fn count(&self) -> usize {
        self.current().len()
    }

    /// The response has an id only if there was room.
    pub fn add(&self, operation: Operation, caller: &Caller, bytes: usize) -> Response {
        let mut entries = self.current();
        if entries.len() >= self.most
            || entries.values().map(|entry| entry.bytes).sum::<usize>() >= MOST_BYTES
        {
            let message = Some("too many results are pending; try again later".to_owned());
            return Outcome {
                major: Major::ResponderError,
                minor: Some(Minor::GeneralError),
                message,
            }
            .into();
        }
        let (id, caller) = (random_id(), caller.name.clone());
        entries.insert(
            id.clone(),
            Entry {
                caller,
                operation,
                bytes,
                added: Instant::now(),
                result: None,
            },
        );
        identified(Outcome::plain(Major::Pending).into(), &id)
    }

    pub fn is_awaited(&self, id: &str) -> bool {
        self.current().contains_key(id)
    }

    pub fn finish(&self, id: &str, result: Response) {
        if let Some(entry) = self.current().get_mut(id) {
            entry.result = Some(result);
        }
    }

    /// The response, and the operation that it is of. Another caller's id is as unknown as one that never was.
    pub fn poll(&self, id: &str, caller: &Caller) -> (Operation, Response) {
        let mut entries = self.current();
        let Some(entry) = entries
            .get_mut(id)
            .filter(|entry| entry.caller == caller.name)
        else {
            return (
                Operation::Pending,
                Outcome::refusal(Minor::ResponseIdUnknown, "no result has this id").into(),
            );
        };
        let (operation, result) = (entry.operation, entry.result.take());
        if result.is_some() {
            entries.remove(id);
        }
        (
            operation,
            identified(
                result.unwrap_or_else(|| Outcome::plain(Major::Pending).into()),
                id,
            ),
        )
    }
}

fn identified(response: Response, id: &str) -> Response {
    Response {
        id: Some(id.to_owned()),
        profiles: vec![ASYNCHRONOUS_PROFILE.to_owned()],
        ..response
    }
}
