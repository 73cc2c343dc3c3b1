//! `sigsweep ledger status`: what still needs a person.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;

use super::alarm_line::write_alarm;
use crate::Status;
use crate::json::json_line;
use crate::ledger::{Alarm, Ledger};
use crate::output::{Destination, ListFormat};
use crate::terminal::{Safe, shell_word};
use crate::wording::counted;

const AFTER_HELP: &str = "\
Exit status:
  0  every regression has been mended or accepted
  1  one is still open, from whichever run
  2  the ledger could not be read, or has no finished run";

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
        Ok(if args.show_all { write(&alarm) } else { Ok(()) }?)
    })?;
    out.finish()?;

    let summary = &last.summary;
    let mut lines = vec![
        format!(
            "{}, {} accepted",
            counted(open, "open regression"),
            counted(accepted, "problem")
        ),
        format!(
            "the last run, {} of {}, found {}, {} not valid",
            last.id,
            last.started_at,
            counted(summary.containers, "container"),
            HumanCount(summary.not_valid())
        ),
    ];
    if summary.unchecked() > 0 {
        lines.push(format!(
            "it passed over {} that could hold signatures",
            counted(summary.unchecked(), "file")
        ));
    }
    lines.extend(last.caveats(ledger.unfinished_run()?.as_ref()));
    if open > 0 {
        let ledger = shell_word(&args.ledger.to_string_lossy());
        lines.push(format!("Restore the files and verify again, or: sigsweep ledger accept {ledger} PATH --note TEXT"));
    }
    let _ = lines
        .iter()
        .try_for_each(|line| writeln!(anstream::stderr(), "{}", Safe(line)));
    Ok(if open == 0 {
        Status::Clean
    } else {
        Status::Problems
    })
}
