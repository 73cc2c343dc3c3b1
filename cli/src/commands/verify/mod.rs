//! `sigsweep verify`: the main job.

mod advice;
mod inputs;
mod own_files;
mod sweep;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use clap::Args;
use sigsweep_engine::{FileKind, TrustStore};

use self::inputs::InputOptions;
use self::own_files::OwnFiles;
use self::sweep::{Sweep, Swept};
use crate::args::{TrustOptions, VerifierOptions};
use crate::ledger::{self, Finished, Ledger, Recorder, Run, Settings};
use crate::output::{Destination, Format, RecordFormat};
use crate::report::html::{self, ProblemSample};
use crate::summary::counted;
use crate::{Status, interrupt, metrics};

const EXAMPLES: &str = "\
Examples:
  sigsweep verify /srv/archive --by-content
  sigsweep verify 2009.tar.zst 2010.zip --output results.csv
  sigsweep verify /srv/archive --exclude drafts --trust our-ca.pem --format jsonl
  sigsweep verify /srv/archive --ledger audit.db --resume
  find /srv/archive -newer last-run -type f -print0 | sigsweep verify --files-from -
  sigsweep verify contract.ddoc --detached contract.pdf=/scans/0412.pdf --show-all";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct VerifyArgs {
    #[command(flatten)]
    input: InputOptions,

    #[command(flatten)]
    trust: TrustOptions,

    #[command(flatten)]
    verifier: VerifierOptions,

    #[command(flatten)]
    records: RecordFormat,

    /// Show no progress bar and no summary
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,

    /// Write the totals to this file in the Prometheus text format
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    metrics: Option<PathBuf>,

    /// Record the run in this SQLite file, which is created if need be
    #[arg(long, value_name = "FILE", help_heading = "Ledger")]
    ledger: Option<PathBuf>,

    /// Finish the ledger's interrupted run, or start a new one if it has none under the same trust and options
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    resume: bool,

    /// Do not read files whose size and time are as in the last run. This cannot find silent damage
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    changed_only: bool,
}

pub fn run(args: &VerifyArgs) -> anyhow::Result<Status> {
    let started = Instant::now();
    let started_at = ledger::now();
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
    let finished_at = ledger::now();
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
    advice::next_steps(args, summary, recorded)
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

impl VerifyArgs {
    fn own_files(&self) -> anyhow::Result<OwnFiles> {
        let outputs: Vec<&Path> = self
            .records
            .output
            .iter()
            .chain(&self.metrics)
            .map(PathBuf::as_path)
            .collect();
        let mut reads = Vec::new();
        reads.extend(self.input.paths().map(|path| ("an input", path)));
        reads.extend(self.trust.paths().map(|path| ("a trust file", path)));
        reads.extend(
            self.verifier
                .detached_paths()
                .map(|path| ("a file given with --detached", path)),
        );
        let own_files = OwnFiles::plan(&outputs, self.ledger.as_deref(), &reads)?;
        outputs
            .iter()
            .try_for_each(|output| own_files::ensure_name_is_meant(output, &self.input.paths))?;
        Ok(own_files)
    }

    fn settings(&self, trust: &TrustStore) -> Settings {
        Settings {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            trust_fingerprint: trust.fingerprint(),
            options: self
                .input
                .selection()
                .chain(self.verifier.judging())
                .collect(),
            inputs: self.input.names(),
            shard: self.input.shard,
            changed_only: self.changed_only,
        }
    }
}
