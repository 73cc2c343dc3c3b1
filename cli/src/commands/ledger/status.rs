//! `sigsweep ledger status`: what still needs a person.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;

use super::alarm_line::write_alarm;
use crate::Status;
use crate::json::json_line;
use crate::ledger::{Alarm, Ledger, Run};
use crate::output::{Destination, ListFormat};
use crate::terminal::{note, shell_word};
use crate::wording::counted;

const AFTER_HELP: &str = "\
Exit status:
  0  every regression has been mended or accepted
  1  one is still open, from whichever run
  2  the ledger could not be read, or has no finished run";

/// The arguments of `sigsweep ledger status`.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct StatusArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// List the accepted problems too, with their notes
    #[arg(long)]
    show_all: bool,

    /// How to write the list
    #[arg(long, value_enum, default_value_t = ListFormat::Text)]
    format: ListFormat,
}

pub fn run(args: &StatusArgs) -> anyhow::Result<Status> {
    let ledger = Ledger::open(&args.ledger)?;
    let last = ledger.run(None)?;
    let mut out = Destination::open(None)?.styled(args.format == ListFormat::Text);
    let mut write = |alarm: &Alarm| match args.format {
        ListFormat::Text => write_alarm(&mut out, alarm),
        ListFormat::Jsonl => out.write_all(&json_line(alarm)),
    };
    let mut open = 0;
    ledger.for_each_open_alarm(last.id, |alarm| {
        open += 1;
        Ok(write(&alarm)?)
    })?;
    let mut accepted = 0;
    ledger.for_each_acceptance(last.id, |alarm| {
        accepted += 1;
        if args.show_all {
            write(&alarm)?;
        }
        Ok(())
    })?;
    out.finish()?;

    let caveats = last.caveats(ledger.unfinished_run()?.as_ref());
    let regressions = counted(open, "open regression");
    let problems = counted(accepted, "problem");
    note(format!("{regressions}, {problems} accepted"));
    note_last_run(&last);
    caveats.iter().for_each(note);
    if open > 0 {
        let ledger = shell_word(&args.ledger.to_string_lossy());
        let accept = format!("sigsweep ledger accept {ledger} PATH --note TEXT");
        note(format!("Restore the files and verify again, or: {accept}"));
    }
    Ok(Status::clean_if(open == 0))
}

fn note_last_run(run: &Run) {
    let summary = &run.summary;
    note(format!(
        "the last run, {} of {}, found {}, {} not valid",
        run.id,
        run.started_at,
        counted(summary.containers, "container"),
        HumanCount(summary.not_valid())
    ));
    if summary.unchecked() > 0 {
        let files = counted(summary.unchecked(), "file");
        note(format!("it passed over {files} that could hold signatures"));
    }
}
