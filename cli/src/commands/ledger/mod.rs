//! `sigsweep ledger`: asks a ledger how the archive stands, and looks after it.

mod accept;
mod find;
mod forget;
mod prune;
mod runs;
mod status;

use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;
use clap::{Args, Subcommand};

use crate::Status;
use crate::ledger::{Alarm, Upkeep};
use crate::output::{Safe, style};

const EXAMPLES: &str = "\
Examples:
  sigsweep ledger status audit.db
  sigsweep ledger accept audit.db /srv/archive/2010/lease.ddoc --note 'Signed anew on 12 March'
  sigsweep ledger find audit.db --file lease --date 2010";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct LedgerArgs {
    #[command(subcommand)]
    command: LedgerCommand,
}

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

fn write_alarm(out: &mut dyn Write, alarm: &Alarm) -> io::Result<()> {
    let colour = if alarm.note.is_none() {
        style::BAD
    } else {
        style::DOUBTFUL
    };
    let change = &alarm.change;
    write!(
        out,
        "{colour}{:<15}{colour:#} {}: {}",
        alarm.label(),
        Safe(&change.path),
        Safe(&change.describe())
    )?;
    if let Some((run, time)) = alarm.since_run.zip(alarm.since) {
        write!(out, "; since run {run} of {time:.10}")?;
    }
    if let Some((note, time)) = alarm.note.as_ref().zip(alarm.accepted_at) {
        write!(out, "; accepted on {time:.10}: {}", Safe(note))?;
    }
    writeln!(out)
}

/// The path as the ledger spells it, which may be absolute or relative where the user's is not.
fn place_in(upkeep: &Upkeep, typed: &Path) -> anyhow::Result<String> {
    let mut paths = vec![typed.to_owned(), typed.components().collect()];
    let absolute = std::path::absolute(typed).ok();
    let here = std::env::current_dir().ok();
    let relative = absolute
        .as_ref()
        .zip(here)
        .and_then(|(path, here)| Some(path.strip_prefix(here).ok()?.to_owned()));
    paths.extend(
        relative
            .iter()
            .flat_map(|relative| [relative.clone(), Path::new(".").join(relative)]),
    );
    paths.extend(absolute.into_iter().chain(typed.canonicalize().ok()));
    let spellings = paths
        .iter()
        .map(|path| path.to_string_lossy().trim_end_matches('/').to_owned());
    // An empty one would stand for every absolute path.
    let known =
        upkeep.known_spelling(spellings.filter(|spelling| !spelling.is_empty()).collect())?;
    known.with_context(|| {
        format!(
            "the ledger has nothing at {}; write it as `sigsweep ledger status` shows it",
            typed.display()
        )
    })
}
