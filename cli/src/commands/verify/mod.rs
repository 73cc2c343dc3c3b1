//! `sigsweep verify`: the main job.

mod args;
mod inputs;
mod next_steps;
mod own_files;
mod sweep;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use sigsweep_engine::FileKind;

pub use self::args::VerifyArgs;
use self::sweep::{Sweep, Swept};
use crate::clock;
use crate::ledger::{Finished, Ledger, Recorder, Run};
use crate::output::{Destination, Format};
use crate::report::html::{self, ProblemSample};
use crate::wording::counted;
use crate::{Status, interrupt, metrics};

pub fn run(args: &VerifyArgs) -> anyhow::Result<Status> {
    let started = Instant::now();
    let started_at = clock::now();
    let ledger_path = args.ledger.as_deref();
    let own_files = Arc::new(args.own_files()?);
    let trust = args.trust.load()?;
    let guard = own_files.clone();
    let verifier = args
        .verifier
        .builder()?
        .guard(move |path, purpose| guard.may_open(path, purpose))
        .build(&trust);
    let batch = args
        .input
        .batch(&verifier)?
        .checksums(ledger_path.is_some() || args.records.csv.sha256);
    let mut list_error = None;
    let inputs = args.input.inputs(&mut list_error)?;

    // Everything that will be written is opened first, so that a typing error costs no night's work.
    let renderer = args.records.renderer();
    let mut out =
        Destination::open(args.records.output.as_deref())?.styled(renderer.format == Format::Text);
    let metrics_out = args
        .metrics
        .as_deref()
        .map(|path| Destination::open(Some(path)))
        .transpose()?;
    let settings = args.settings(&trust);
    let mut recorder = ledger_path
        .map(|path| Recorder::begin(path, settings.clone(), started_at, args.resume))
        .transpose()?;
    own_files.note_in_use(
        ledger_path,
        [&out]
            .into_iter()
            .chain(&metrics_out)
            .map(Destination::file_id),
    );
    interrupt::advise(match ledger_path {
        Some(_) => "run the same command with --resume to go on from here",
        None => "a run with --ledger FILE could be taken up again with --resume",
    });

    let mut swept = Sweep {
        args,
        batch: &batch,
        renderer,
    }
    .run(inputs, &mut out, recorder.as_mut())?;
    if let Some(error) = list_error {
        return Err(error).context("cannot read the list of files to its end");
    }
    out.flush()?;
    let finished_at = clock::now();
    // A run that found nothing is recorded too: that is how `diff` learns of a disk that is not mounted.
    let recorded = recorder
        .map(|recorder| recorder.finish(&swept.summary, finished_at))
        .transpose()?;
    own_files.ensure_none_was_read()?;
    if swept.found > 0 {
        if renderer.format == Format::Html {
            let summary = swept.summary.clone();
            let run = Run {
                id: 0,
                settings,
                started_at,
                finished_at: Some(finished_at),
                summary,
            };
            write_page(
                &mut out,
                ledger_path.zip(recorded),
                &run,
                std::mem::take(&mut swept.problems),
            )?;
        }
        out.finish()?;
    }
    if let Some(mut out) = metrics_out {
        let open_regressions = recorded.map(|run| run.open_regressions);
        metrics::write(
            &mut out,
            &swept.summary,
            started.elapsed(),
            finished_at,
            open_regressions,
        )?;
        out.finish()?;
    }
    // The results are out, and a closed standard error takes nothing from them.
    let _ = tell(args, &swept, recorded, started.elapsed());
    ensure_something_found(args, &swept)?;
    Ok(if swept.summary.not_valid() == 0 {
        Status::Clean
    } else {
        Status::Problems
    })
}

/// With a ledger it is the page that `report` gives. Without one it is made of `run` and `problems`.
fn write_page(
    out: &mut Destination,
    recorded: Option<(&Path, Finished)>,
    run: &Run,
    problems: ProblemSample,
) -> anyhow::Result<()> {
    let Some((path, recorded)) = recorded else {
        return html::write_unrecorded(out, run, problems);
    };
    let ledger = Ledger::open(path)?;
    html::write(out, &ledger, &ledger.run(Some(recorded.run))?)
}

fn tell(
    args: &VerifyArgs,
    swept: &Swept,
    recorded: Option<Finished>,
    elapsed: Duration,
) -> io::Result<()> {
    let summary = &swept.summary;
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
    if swept.found == swept.totals.absent_inputs {
        return summary.write_passed_over(out);
    }
    summary.write_counts(out)?;
    summary.write_speed(out, elapsed)?;
    if let Some(Finished { run, .. }) = recorded {
        let earlier = counted(swept.resumed, "container");
        let resumed = if swept.resumed > 0 {
            format!(", resumed after {earlier}")
        } else {
            String::new()
        };
        writeln!(out, "recorded as run {run}{resumed}")?;
    }
    next_steps::next_steps(args, summary, recorded)
        .iter()
        .try_for_each(|step| step.write(out))
}

fn ensure_something_found(args: &VerifyArgs, swept: &Swept) -> anyhow::Result<()> {
    match (swept.found, swept.totals.passed_over) {
        (0, 0) => bail!("found no container"),
        (0, others) => {
            let advice = if args.input.reads_other_files() {
                ""
            } else {
                "; --by-content takes whatever looks signed"
            };
            bail!(
                "found no container, and passed over {}{advice}",
                counted(others, "file")
            )
        }
        (found, _) => ensure!(
            found > swept.totals.absent_inputs,
            "found no container: no input exists"
        ),
    }
    Ok(())
}
