//! Every line that the server logs.
//!
//! Operators filter and parse the log by its targets, so these are fixed here and do not follow
//! the names of the crate and its modules.

use std::fmt::Display;
use std::io;
use std::time::Duration;

use sigsweep_sign::DigestAlgorithm;

const CONNECTIONS: &str = "sigsweep_dss::server";
const REQUESTS: &str = "sigsweep_dss::server::routes";
const AUDIT: &str = "sigsweep_dss::service";
const FAILURES: &str = "sigsweep_dss::outcome";

pub fn cannot_accept(error: &io::Error) {
    tracing::warn!(target: CONNECTIONS, %error, "cannot accept a connection");
}

pub fn handshake_failed(error: &io::Error) {
    tracing::debug!(target: CONNECTIONS, %error, "a TLS handshake failed");
}

pub fn handshake_timed_out() {
    tracing::debug!(target: CONNECTIONS, "a TLS handshake took too long");
}

pub fn stopping(pending: usize) {
    tracing::info!(target: CONNECTIONS, pending, "stopping; pending results are dropped");
}

pub fn answered(path: &str, status: u16, elapsed: Duration) {
    tracing::debug!(target: REQUESTS, path, status, ?elapsed, "answered");
}

/// The audit line of a signature or token, with the digest of the value that identifies it.
pub fn signed(caller: Option<&str>, key: &str, kind: &str, value: &[u8]) {
    let sha256 = hex::encode(DigestAlgorithm::Sha256.digest(value).as_bytes());
    tracing::info!(target: AUDIT, caller, key, kind, sha256, "signed");
}

/// A fault of the server, with the whole chain of its causes.
pub fn failure(what: &str, cause: impl Display) {
    tracing::error!(target: FAILURES, cause = ?format!("{cause:#}"), "{what}");
}
