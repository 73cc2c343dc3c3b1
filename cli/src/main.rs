//! The `sigsweep` command: turns arguments into an engine, runs it, and shows what it found.

mod advice;
mod args;
mod commands;
mod file_list;
mod interrupt;
mod ledger;
mod location;
mod logging;
mod metrics;
mod output;
mod progress;
mod report;
mod shard;
mod summary;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::output::{Safe, style};

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean,
    /// Something needs a person's attention.
    Problems,
}

/// A small container makes about 150 short-lived allocations, on one thread and freed on another.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::init(cli.verbose);
    match run(cli.command) {
        Ok(Status::Clean) => ExitCode::SUCCESS,
        Ok(Status::Problems) => ExitCode::from(1),
        Err(error) => {
            // Whoever closed the pipe needs no message, but an unfinished run must not look like a clean one.
            if !is_closed_pipe(&error) {
                let (label, message) = (style::BAD, format!("{error:#}"));
                let _ = writeln!(
                    anstream::stderr(),
                    "{label}error:{label:#} {}",
                    Safe(&message)
                );
            }
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> anyhow::Result<Status> {
    match command {
        Command::Verify(args) => commands::verify::run(&args),
        Command::Diff(args) => commands::diff::run(&args),
        Command::Ledger(args) => commands::ledger::run(&args),
        Command::Merge(args) => commands::merge::run(&args),
        Command::Report(args) => commands::report::run(&args),
        Command::Trust(args) => commands::trust::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        Command::Extract(args) => commands::extract::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        #[cfg(feature = "serve")]
        Command::Serve(args) => commands::serve::run(&args),
        Command::Completions(args) => commands::completions::run(&args),
        Command::Man(args) => commands::man::run(&args),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
