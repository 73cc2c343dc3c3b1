//! `sigsweep ledger`: asks a ledger how the archive stands, and looks after it.

mod accept;
mod alarm_line;
mod find;
mod forget;
mod place;
mod prune;
mod runs;
mod status;

use clap::{Args, Subcommand};

use crate::Status;

const EXAMPLES: &str = "\
Examples:
  sigsweep ledger status audit.db
  sigsweep ledger accept audit.db /srv/archive/2010/lease.ddoc --note 'Signed anew on 12 March'
  sigsweep ledger find audit.db --file lease --date 2010";

/// The arguments of `sigsweep ledger`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct LedgerArgs {
    #[command(subcommand)]
    command: LedgerCommand,
}

/// The commands under `sigsweep ledger`.
#[derive(Subcommand)]
enum LedgerCommand {
    /// List the regressions that are neither mended nor accepted, and exit with 1 if there is any
    Status(status::StatusArgs),
    /// Accept a regression or another problem, with a note that the report shows
    Accept(accept::AcceptArgs),
    /// List the runs
    Runs(runs::RunsArgs),
    /// Find containers by signer, personal code, file name or date
    Find(Box<find::FindArgs>),
    /// Stop waiting for a folder, bundle or container that has been given up
    Forget(forget::ForgetArgs),
    /// Remove old runs
    Prune(prune::PruneArgs),
}

pub fn run(args: &LedgerArgs) -> anyhow::Result<Status> {
    match &args.command {
        LedgerCommand::Status(args) => status::run(args),
        LedgerCommand::Accept(args) => accept::run(args),
        LedgerCommand::Runs(args) => runs::run(args),
        LedgerCommand::Find(args) => find::run(args),
        LedgerCommand::Forget(args) => forget::run(args),
        LedgerCommand::Prune(args) => prune::run(args),
    }
}
