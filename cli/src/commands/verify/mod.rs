//! `sigsweep verify`: the main job.

mod args;
mod closing;
mod inputs;
mod next_steps;
mod output_guard;
mod planner;
mod sweep;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Context;
use sigsweep_engine::{TrustStore, Verifier};

pub use self::args::VerifyArgs;
use self::output_guard::OutputGuard;
use self::sweep::Sweep;
use crate::clock;
use crate::ledger::{FinishedRun, Ledger, Recorder, Run};
use crate::output::{Destination, Format};
use crate::report::html::{self, ProblemSample};
use crate::{Status, interrupt, metrics};

pub fn run(args: &VerifyArgs) -> anyhow::Result<Status> {
    let started = Instant::now();
    let started_at = clock::now();
    let ledger_path = args.ledger.as_deref();
    let guard = Arc::new(args.output_guard()?);
    let trust = args.trust.load()?;
    let verifier = guarded_verifier(args, &trust, guard.clone())?;
    let needs_checksums = ledger_path.is_some() || args.records.style.sha256;
    let batch = args.input.batch(&verifier)?.checksums(needs_checksums);
    let mut list_error = None;
    let inputs = args.input.inputs(&mut list_error)?;

    // Everything that will be written is opened first, so that a typing error costs no night's
    // work.
    let renderer = args.records.renderer();
    let mut out =
        Destination::open(args.records.output.as_deref())?.styled(renderer.format == Format::Text);
    let metrics_out = match &args.metrics {
        Some(path) => Some(Destination::open(Some(path))?),
        None => None,
    };
    let settings = args.settings(&trust);
    let mut recorder = ledger_path
        .map(|path| Recorder::begin(path, settings.clone(), started_at, args.resume))
        .transpose()?;
    let destinations = [&out].into_iter().chain(&metrics_out);
    guard.note_in_use(ledger_path, destinations.map(Destination::file_id));
    interrupt::on_interrupt_say(match ledger_path {
        Some(_) => "run the same command with --resume to go on from here",
        None => "a run with --ledger FILE could be taken up again with --resume",
    });

    let sweep = Sweep {
        args,
        batch: &batch,
        renderer,
    };
    let mut outcome = sweep.run(inputs, &mut out, recorder.as_mut())?;
    if let Some(error) = list_error {
        return Err(error).context("cannot read the list of files to its end");
    }
    out.flush()?;
    let finished_at = clock::now();
    // A run that found nothing is recorded too: that is how `diff` learns of a disk that is not
    // mounted.
    let recorded = recorder
        .map(|recorder| recorder.finish(&outcome.summary, finished_at))
        .transpose()?;
    guard.ensure_none_was_read()?;

    if outcome.found > 0 {
        if renderer.format == Format::Html {
            let run = Run {
                id: 0,
                settings,
                started_at,
                finished_at: Some(finished_at),
                summary: outcome.summary.clone(),
            };
            let problems = std::mem::take(&mut outcome.problems);
            write_page(&mut out, ledger_path.zip(recorded), &run, problems)?;
        }
        out.finish()?;
    }
    if let Some(mut out) = metrics_out {
        let open_regressions = recorded.map(|run| run.open_regressions);
        metrics::write(
            &mut out,
            &outcome.summary,
            started.elapsed(),
            finished_at,
            open_regressions,
        )?;
        out.finish()?;
    }
    // The results are out, and a closed standard error takes nothing from them.
    let _ = closing::write_summary(args, &outcome, recorded, started.elapsed());
    closing::ensure_something_found(args, &outcome)?;
    Ok(Status::clean_if(outcome.summary.not_valid() == 0))
}

/// A verifier that asks `guard` before it opens any file.
fn guarded_verifier(
    args: &VerifyArgs,
    trust: &TrustStore,
    guard: Arc<OutputGuard>,
) -> anyhow::Result<Verifier> {
    let may_open = move |path: &Path, purpose| guard.may_open(path, purpose);
    Ok(args.verifier.builder()?.guard(may_open).build(trust))
}

/// With a ledger it is the page that `report` gives. Without one it is made of `run` and
/// `problems`.
fn write_page(
    out: &mut Destination,
    recorded: Option<(&Path, FinishedRun)>,
    run: &Run,
    problems: ProblemSample,
) -> anyhow::Result<()> {
    let Some((path, recorded)) = recorded else {
        return html::write_unrecorded(out, run, problems);
    };
    let ledger = Ledger::open(path)?;
    html::write(out, &ledger, &ledger.run(Some(recorded.run))?)
}
