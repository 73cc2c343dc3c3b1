//! Sends `tracing` events to standard error.

use std::io;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub fn init(verbosity: u8) {
    let level = [Level::WARN, Level::INFO, Level::DEBUG]
        .get(usize::from(verbosity))
        .copied()
        .unwrap_or(Level::TRACE);
    let from_environment = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty())
        .map(|text| text.parse::<Targets>());
    let filter = match &from_environment {
        Some(Ok(filter)) => filter.clone(),
        // A server always logs the signatures that it makes.
        _ => Targets::new()
            .with_default(level)
            .with_target("sigsweep_dss", level.max(Level::INFO)),
    };
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .log_internal_errors(false);
    tracing_subscriber::registry()
        .with(layer)
        .with(filter)
        .init();
    if let Some(Err(error)) = from_environment {
        tracing::warn!(%error, "ignoring RUST_LOG");
    }
}
