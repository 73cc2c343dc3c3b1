//! The arguments of `sigsweep verify`.

use std::path::{Path, PathBuf};

use clap::Args;
use sigsweep_engine::TrustStore;

use super::inputs::InputOptions;
use super::output_guard::{NamedPath, OutputGuard, ensure_name_is_meant};
use crate::args::{TrustOptions, VerifierOptions};
use crate::ledger::Settings;
use crate::output::OutputOptions;

const EXAMPLES: &str = "\
Examples:
  sigsweep verify /srv/archive --by-content
  sigsweep verify 2009.tar.zst 2010.zip --output results.csv
  sigsweep verify /srv/archive --exclude drafts --trust our-ca.pem --format jsonl
  sigsweep verify /srv/archive --ledger audit.db --resume
  find /srv/archive -newer last-run -type f -print0 | sigsweep verify --files-from -
  sigsweep verify contract.ddoc --detached contract.pdf=/scans/0412.pdf --show-all";

/// The arguments of `sigsweep verify`.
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
    pub(super) records: OutputOptions,

    /// Show no progress bar and no summary
    #[arg(short, long, help_heading = "Output")]
    pub(super) quiet: bool,

    /// Write the totals to this file in the Prometheus text format
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) metrics: Option<PathBuf>,

    /// Record the run in this SQLite file, which is created if need be
    #[arg(long, value_name = "FILE", help_heading = "Ledger")]
    pub(super) ledger: Option<PathBuf>,

    /// Finish the ledger's interrupted run, or start a new one if it has none under the same trust
    /// and options
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    pub(super) resume: bool,

    /// Do not read files whose size and time are as in the last run. This cannot find silent damage
    #[arg(long, requires = "ledger", help_heading = "Ledger")]
    pub(super) changed_only: bool,
}

impl VerifyArgs {
    /// The guard over what the run writes. It fails if an output would replace an input.
    pub(super) fn output_guard(&self) -> anyhow::Result<OutputGuard> {
        let outputs = [&self.records.output, &self.metrics].into_iter().flatten();
        let outputs: Vec<&Path> = outputs.map(PathBuf::as_path).collect();
        let as_a = |role| move |path| NamedPath { role, path };
        let mut reads = Vec::new();
        reads.extend(self.input.paths().map(as_a("an input")));
        reads.extend(self.trust.paths().map(as_a("a trust file")));
        reads.extend(
            self.verifier
                .detached_paths()
                .map(as_a("a file given with --detached")),
        );
        let guard = OutputGuard::new(&outputs, self.ledger.as_deref(), &reads)?;
        for output in outputs {
            ensure_name_is_meant(output, &self.input.paths)?;
        }
        Ok(guard)
    }

    /// What a ledger notes about the run.
    pub(super) fn settings(&self, trust: &TrustStore) -> Settings {
        let mut options = self.input.for_ledger();
        options.extend(self.verifier.for_ledger());
        Settings {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            trust_fingerprint: trust.fingerprint(),
            options: options.into_iter().collect(),
            inputs: self.input.names(),
            shard: self.input.shard,
            changed_only: self.changed_only,
        }
    }
}
