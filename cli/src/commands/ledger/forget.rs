//! `sigsweep ledger forget`: a place has been given up.

use std::path::PathBuf;

use clap::Args;

use super::place::place_in;
use crate::Status;
use crate::ledger::Maintenance;
use crate::terminal::note;
use crate::wording::counted;

const AFTER_HELP: &str = "\
    The place's alarms end, and its containers may be gone in the next run without a new one. \
    Earlier runs keep their records. Whatever the next run still finds there is watched as before.";

/// The arguments of `sigsweep ledger forget`.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct ForgetArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// Folders, bundles or containers, as `status` shows them
    #[arg(value_name = "PLACE", required = true)]
    places: Vec<PathBuf>,
}

pub fn run(args: &ForgetArgs) -> anyhow::Result<Status> {
    let maintenance = Maintenance::begin(&args.ledger)?;
    let last = maintenance.ledger.run(None)?;
    let mut lines = Vec::new();
    for typed in &args.places {
        let place = place_in(&maintenance, typed)?;
        let ended = maintenance.forget(&place, last.id)?;
        lines.push(format!(
            "forgot {place}, which ends {}",
            counted(ended, "alarm")
        ));
    }
    maintenance.commit()?;
    lines.iter().for_each(note);
    Ok(Status::Clean)
}
