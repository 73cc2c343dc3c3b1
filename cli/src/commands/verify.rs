//! `sigsweep verify`: the main job.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;
use std::time::Instant;

use anyhow::{Context, bail, ensure};
use clap::Args;
use sigsweep_engine::{Batch, Input, Plan, Totals, Verifier};

use crate::Status;
use crate::args::{TrustOptions, VerifierOptions};
use crate::file_list::FileList;
use crate::output::{Destination, Format, RecordFormat};
use crate::progress::Progress;
use crate::summary::{Summary, Tally, counted};

const EXAMPLES: &str = "\
Examples:
  sigsweep verify /srv/archive
  sigsweep verify 2009.tar.zst 2010.zip --format csv --output results.csv
  sigsweep verify /srv/archive --exclude drafts --trust our-ca.pem --format jsonl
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
}

#[derive(Args)]
struct InputOptions {
    /// Containers, folders, bundles (tar, tar.gz, tar.zst, zip), or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Also take the paths in this file, one a line or NUL-separated; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,

    /// Try every file in folders and bundles, whatever its extension
    #[arg(long)]
    all_files: bool,

    /// Take only matching files; a glob that does not end in * also admits other extensions (repeatable)
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,

    /// Leave out matching files and folders (repeatable)
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,

    /// How many threads verify [default: one a processor]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

pub fn run(args: VerifyArgs) -> anyhow::Result<Status> {
    let started = Instant::now();
    let verifier = args.verifier.build(&args.trust.load()?)?;
    let batch = args.input.batch(&verifier)?;
    let mut list_error = None;
    let inputs = args.input.inputs(&mut list_error)?;
    let mut out = Destination::open(args.output.as_deref())?.styled(args.records.format == Format::Text);

    let mut summary = Summary::default();
    let totals = sweep(&args, &batch, inputs, &mut out, &mut summary)?;
    if let Some(error) = list_error {
        return Err(error).context("cannot read the list of files to its end");
    }
    summary.passed_over = totals.passed_over;
    if summary.containers == 0 && totals.passed_over > 0 {
        bail!(
            "found no container, and passed over {}; --all-files tries every file",
            counted(totals.passed_over, "file")
        );
    }
    ensure!(summary.containers > 0, "found no container");
    out.finish()?;
    ensure!(summary.containers > totals.absent_inputs, "found no container: no input exists");
    if !args.quiet {
        // The records are out, and a closed standard error takes nothing from them.
        let _ = summary.write(&mut anstream::stderr(), started.elapsed());
    }
    Ok(if summary.not_valid() == 0 { Status::Clean } else { Status::Problems })
}

fn sweep(
    args: &VerifyArgs,
    batch: &Batch<'_>,
    inputs: impl Iterator<Item = Input> + Send,
    out: &mut Destination,
    summary: &mut Summary,
) -> io::Result<Totals> {
    thread::scope(|threads| {
        let progress = Progress::new(!args.quiet);
        if let Some(counter) = progress.counter(batch, &args.input.paths).filter(|_| args.input.files_from.is_none()) {
            threads.spawn(counter);
        }
        let is_watched = out.is_terminal();
        let prepare = |record| (Tally::of(&record), args.records.render(&record));
        batch.run_with(
            inputs,
            |_| Plan::Verify,
            prepare,
            |(tally, bytes)| {
                if summary.containers == 0 {
                    out.write_all(&args.records.header())?;
                }
                summary.add(&tally);
                progress.update(summary);
                if is_watched && !bytes.is_empty() {
                    progress.suspend(|| out.write_all(&bytes).and_then(|()| out.flush()))
                } else {
                    out.write_all(&bytes)
                }
            },
        )
    })
}

impl InputOptions {
    fn batch<'v>(&self, verifier: &'v Verifier) -> anyhow::Result<Batch<'v>> {
        let mut batch = Batch::new(verifier).all_files(self.all_files);
        if let Some(jobs) = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into())) {
            batch = batch.jobs(jobs);
        }
        batch = self.include.iter().try_fold(batch, |batch, glob| batch.include(glob))?;
        Ok(self.exclude.iter().try_fold(batch, |batch, glob| batch.exclude(glob))?)
    }

    /// The named paths, then those of the list. If the list fails midway it ends there, and `list_error` says why.
    fn inputs(&self, list_error: &mut Option<io::Error>) -> anyhow::Result<impl Iterator<Item = Input> + Send> {
        let stdin_uses = self.paths.iter().chain(&self.files_from).filter(|path| *path == "-").count();
        ensure!(stdin_uses <= 1, "standard input can be read only once");
        let open =
            |path: &PathBuf| FileList::open(path).with_context(|| format!("cannot read the list {}", path.display()));
        let list = self.files_from.as_ref().map(open).transpose()?;
        let listed = list.into_iter().flatten().map_while(|path| path.map_err(|error| *list_error = Some(error)).ok());
        let named = self.paths.iter().map(|path| match path == "-" {
            true => Input::Stream("-".to_owned(), Box::new(io::stdin())),
            false => path.into(),
        });
        Ok(named.chain(listed.map(Input::Path)))
    }
}
