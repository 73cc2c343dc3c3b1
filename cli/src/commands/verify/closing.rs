//! What `verify` says on standard error when the results are out.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::{bail, ensure};
use sigsweep_engine::FileKind;

use super::args::VerifyArgs;
use super::next_steps::next_steps;
use super::sweep::SweepOutcome;
use crate::ledger::FinishedRun;
use crate::wording::counted;

/// Writes the counts, the speed and the next steps, unless the run is quiet.
pub(super) fn write_summary(
    args: &VerifyArgs,
    outcome: &SweepOutcome,
    recorded: Option<FinishedRun>,
    elapsed: Duration,
) -> io::Result<()> {
    let summary = &outcome.summary;
    let out = &mut anstream::stderr();
    if let Some(&left_out) = summary.passed_over_types.get(&FileKind::Container) {
        let left_out = counted(left_out, "signed container");
        tracing::warn!(
            "--include left out {left_out}; to add XML to the usual files, use --by-content instead"
        );
    }
    if args.quiet {
        return Ok(());
    }
    if outcome.found == outcome.totals.absent_inputs {
        return summary.write_passed_over(out);
    }
    summary.write_counts(out)?;
    summary.write_speed(out, elapsed)?;
    if let Some(FinishedRun { run, .. }) = recorded {
        write!(out, "recorded as run {run}")?;
        if outcome.resumed > 0 {
            write!(
                out,
                ", resumed after {}",
                counted(outcome.resumed, "container")
            )?;
        }
        writeln!(out)?;
    }
    for step in next_steps(args, summary, recorded) {
        step.write(out)?;
    }
    Ok(())
}

/// A run that found no container fails, so that a wrong path does not look like a sound archive.
pub(super) fn ensure_something_found(
    args: &VerifyArgs,
    outcome: &SweepOutcome,
) -> anyhow::Result<()> {
    if outcome.found > 0 {
        let does_any_exist = outcome.found > outcome.totals.absent_inputs;
        ensure!(does_any_exist, "found no container: no input exists");
        return Ok(());
    }
    ensure!(outcome.totals.passed_over > 0, "found no container");
    let files = counted(outcome.totals.passed_over, "file");
    let advice = if args.input.reads_other_files() {
        ""
    } else {
        "; --by-content takes whatever looks signed"
    };
    bail!("found no container, and passed over {files}{advice}")
}
