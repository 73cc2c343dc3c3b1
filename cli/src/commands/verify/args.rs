//! The arguments of `sigsweep verify`.

use std::path::{Path, PathBuf};

use clap::Args;
use sigsweep_engine::TrustStore;

use super::inputs::InputOptions;
use super::own_files::{self, OwnFiles};
use crate::args::{TrustOptions, VerifierOptions};
use crate::ledger::Settings;
use crate::output::RecordFormat;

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
    pub(super) input: InputOptions,

    #[command(flatten)]
    pub(super) trust: TrustOptions,

    #[command(flatten)]
    pub(super) verifier: VerifierOptions,

    #[command(flatten)]
    pub(super) records: RecordFormat,

    /// Show no progress bar and no summary
    #[arg(short, long, help_heading = "Output")]
    pub(super) quiet: bool,

    /// Write the totals to this file in the Prometheus text format
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) metrics: Option<PathBuf>,

    /// Record the run in this SQLite file, which is created if need be
    #[arg(long, value_name = "FILE", help_heading = "Ledger")]
    pub(super) ledger: Option<PathBuf>,

    /// Finish the ledger's interrupted run, or start a new one if it has none under the same trust and options
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    pub(super) resume: bool,

    /// Do not read files whose size and time are as in the last run. This cannot find silent damage
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    pub(super) changed_only: bool,
}

impl VerifyArgs {
    pub(super) fn own_files(&self) -> anyhow::Result<OwnFiles> {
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

    pub(super) fn settings(&self, trust: &TrustStore) -> Settings {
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
