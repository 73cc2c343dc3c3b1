//! The `sigsweep` command: turns arguments into an engine, runs it, and shows what it found.

mod advice;
mod args;
mod cli;
mod clock;
mod commands;
mod file_id;
mod file_list;
mod interrupt;
mod json;
mod ledger;
mod location;
mod logging;
mod metrics;
mod output;
mod progress;
mod report;
mod shard;
mod status;
mod summary;
mod terminal;
mod values;
mod wording;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::cli::Cli;
use crate::status::Status;
use crate::terminal::Escaped;
use crate::terminal::style::BAD;

/// A small container makes about 150 short-lived allocations, on one thread and freed on another.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::init(cli.verbose);
    match cli.command.run() {
        Ok(Status::Clean) => ExitCode::SUCCESS,
        Ok(Status::Problems) => ExitCode::from(1),
        Err(error) => {
            // Whoever closed the pipe needs no message, but an unfinished run must not look like a
            // clean one.
            if !is_closed_pipe(&error) {
                report_error(&error);
            }
            ExitCode::from(2)
        }
    }
}

fn report_error(error: &anyhow::Error) {
    let message = format!("{error:#}");
    let _ = writeln!(
        anstream::stderr(),
        "{BAD}error:{BAD:#} {}",
        Escaped(&message)
    );
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
