//! `sigsweep ledger accept`: a person has looked at a problem, and it may stay.

use std::path::PathBuf;

use anyhow::ensure;
use clap::Args;

use super::alarm_line::write_alarm;
use super::place::place_in;
use crate::ledger::{self, Maintenance};
use crate::output::Destination;
use crate::terminal::note;
use crate::wording::counted;
use crate::{Status, clock};

const AFTER_HELP: &str = "\
    A folder or bundle stands for the open regressions in it, or if it has none, for the other \
    containers in it that are not valid. What is accepted is the state that the last run found: \
    any further change raises a new alarm.";

/// The arguments of `sigsweep ledger accept`.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct AcceptArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// Containers, folders or bundles, as `status` shows them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// Why it may stay, for the report
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: String,
}

pub fn run(args: &AcceptArgs) -> anyhow::Result<Status> {
    let reason = args.note.trim();
    ensure!(
        !reason.is_empty(),
        "the note is empty; say why the problem may stay"
    );
    let maintenance = Maintenance::begin(&args.ledger)?;
    let last = maintenance.ledger.run(None)?;
    let places = args
        .paths
        .iter()
        .map(|path| place_in(&maintenance, path))
        .collect::<anyhow::Result<Vec<_>>>()?;
    let places = ledger::outermost(places);
    for place in &places {
        ensure!(
            maintenance.prepare_acceptance(place, last.id)?,
            "run {} has nothing to accept at {place}",
            last.id
        );
    }
    let mut out = Destination::open(None)?.styled(true);
    let mut accepted = 0;
    for place in &places {
        maintenance.accept(place, reason, last.id, clock::now(), |alarm| {
            accepted += 1;
            // The list is only a receipt, so a reader that stops listening must not undo the
            // acceptance.
            let _ = write_alarm(&mut out, &alarm);
        })?;
    }
    maintenance.commit()?;
    let _ = out.finish();
    note(format!("accepted {}", counted(accepted, "problem")));
    Ok(Status::Clean)
}
