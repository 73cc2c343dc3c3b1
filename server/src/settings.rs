//! The settings that come from the command line.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

/// The options of `sigsweep serve`.
pub struct Settings {
    /// Where to listen.
    pub listen: SocketAddr,
    /// The TOML file of callers, keys, time-stamping and TLS.
    pub config: Option<PathBuf>,
    /// Whether to listen beyond loopback without TLS or without callers.
    pub allow_insecure: bool,
    /// The largest request body, in bytes.
    pub max_body: usize,
    /// How many requests may be in progress.
    pub max_requests: usize,
    /// How many asynchronous results may be outstanding.
    pub max_pending: usize,
    /// How long a request may take.
    pub timeout: Duration,
    /// How long an asynchronous result is kept.
    pub pending_expiry: Duration,
}
