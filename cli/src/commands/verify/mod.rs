//! `sigsweep verify`: the main job.

mod inputs;
mod sweep;

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, bail, ensure};
use clap::Args;
use sigsweep_engine::TrustStore;

use self::inputs::InputOptions;
use self::sweep::{Sweep, Swept};
use crate::args::{TrustOptions, VerifierOptions};
use crate::ledger::{self, Recorder, Settings};
use crate::output::{Destination, Format, RecordFormat};
use crate::summary::counted;
use crate::{Status, metrics};

const EXAMPLES: &str = "\
Examples:
  sigsweep verify /srv/archive
  sigsweep verify 2009.tar.zst 2010.zip --format csv --output results.csv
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

    /// Write the records to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Show no progress bar and no summary
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,

    /// Write the totals to this file in the Prometheus text format
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    metrics: Option<PathBuf>,

    /// Record the run in this SQLite file, which is created if need be
    #[arg(long, value_name = "FILE", help_heading = "Ledger")]
    ledger: Option<PathBuf>,

    /// Finish the ledger's interrupted run, or start a new one if it has none
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    resume: bool,

    /// Do not read files whose size and time are as in the last run. This cannot find silent damage
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    changed_only: bool,
}

pub fn run(args: &VerifyArgs) -> anyhow::Result<Status> {
    let started = Instant::now();
    let trust = args.trust.load()?;
    let verifier = args.verifier.build(&trust)?;
    let batch = args.input.batch(&verifier)?.checksums(args.ledger.is_some());
    let mut list_error = None;
    let inputs = args.input.inputs(&mut list_error)?;
    let absolute = |path: &Option<PathBuf>| path.as_ref().and_then(|path| std::path::absolute(path).ok());
    let [ledger, output, metrics] = [&args.ledger, &args.output, &args.metrics].map(absolute);
    ensure!(ledger.is_none() || ledger != output && ledger != metrics, "the output would overwrite the ledger");
    // Everything that will be written is opened first, so that a typing error costs no night's work.
    let mut out = Destination::open(args.output.as_deref())?.styled(args.records.format == Format::Text);
    let metrics_out = args.metrics.as_deref().map(|path| Destination::open(Some(path))).transpose()?;
    let begin = |path| Recorder::begin(path, args.settings(&trust), ledger::now(), args.resume);
    let mut recorder = args.ledger.as_deref().map(begin).transpose()?;

    let swept = Sweep { args, batch: &batch }.run(inputs, &mut out, recorder.as_mut())?;
    if let Some(error) = list_error {
        return Err(error).context("cannot read the list of files to its end");
    }
    let (summary, finished_at) = (&swept.summary, ledger::now());
    if swept.found > 0 {
        out.finish()?;
    }
    // A run that found nothing is recorded too: that is how `diff` learns of a disk that is not mounted.
    let run = recorder.as_ref().map(Recorder::run);
    if let Some(recorder) = recorder {
        recorder.finish(summary, finished_at)?;
    }
    if let Some(mut out) = metrics_out {
        metrics::write(&mut out, summary, started.elapsed(), finished_at)?;
        out.finish()?;
    }
    ensure_something_found(&swept)?;
    if !args.quiet {
        // The results are out, and a closed standard error takes nothing from them.
        let mut stderr = anstream::stderr();
        let _ = summary.write_counts(&mut stderr).and_then(|()| summary.write_speed(&mut stderr, started.elapsed()));
        if let Some(run) = run {
            let earlier = counted(swept.resumed, "container");
            let resumed = if swept.resumed > 0 { format!(", resumed after {earlier}") } else { String::new() };
            let _ = writeln!(stderr, "recorded as run {run}{resumed}");
        }
    }
    Ok(if summary.not_valid() == 0 { Status::Clean } else { Status::Problems })
}

fn ensure_something_found(swept: &Swept) -> anyhow::Result<()> {
    match (swept.found, swept.totals.passed_over) {
        (0, 0) => bail!("found no container"),
        (0, others) => {
            bail!(
                "found no container, and passed over {}; --include '*.xml' takes XML, and --all-files tries every file",
                counted(others, "file")
            )
        }
        (found, _) => ensure!(found > swept.totals.absent_inputs, "found no container: no input exists"),
    }
    Ok(())
}

impl VerifyArgs {
    fn settings(&self, trust: &TrustStore) -> Settings {
        Settings {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            trust_fingerprint: trust.fingerprint(),
            options: self.input.selection().into_iter().chain(self.verifier.judging()).collect(),
            inputs: self.input.names(),
            shard: self.input.shard,
            changed_only: self.changed_only,
        }
    }
}
