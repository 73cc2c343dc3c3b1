//! The command line, and the options that several commands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::{ArgAction, Args, Parser, Subcommand};
use serde_json::{Value, json};
use sigsweep_engine::{Limit, Limits, Timestamp, TrustStore, Verifier};

use crate::commands;

const AFTER_HELP: &str = "\
Examples:
  sigsweep verify /srv/archive
  sigsweep verify 2009.tar.zst --format jsonl --output 2009.jsonl

Exit status:
  0  every container is valid
  1  the run finished, and at least one is not
  2  the run could not be done";

/// Revalidate archives of signed documents, offline and at hashing speed
#[derive(Parser)]
#[command(name = "sigsweep", version, after_help = AFTER_HELP, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Log more to standard error; repeat for more still. RUST_LOG overrides this
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Verify every container in files, folders and bundles
    Verify(Box<commands::verify::VerifyArgs>),
    /// Show what changed between two runs of a ledger
    Diff(commands::diff::DiffArgs),
    /// Join the shards of a run into one run of a ledger
    Merge(commands::merge::MergeArgs),
    /// Write a run of a ledger as a page, as records or as PREMIS
    Report(commands::report::ReportArgs),
    /// List the trusted certificates
    Trust(commands::trust::TrustArgs),
    /// Show one container in full: files, signers, times, certificates and each check
    Inspect(commands::inspect::InspectArgs),
    /// Write a container's data files to a folder, without verifying it
    Extract(commands::extract::ExtractArgs),
    /// Say what a finding code means, and what to do about it
    Explain(commands::explain::ExplainArgs),
    /// Verify and sign over HTTP, as an OASIS DSS 2.0 server
    #[cfg(feature = "serve")]
    Serve(Box<commands::serve::ServeArgs>),
    /// Write a completion script for a shell
    Completions(commands::completions::CompletionsArgs),
    /// Write the man pages
    Man(commands::man::ManArgs),
}

#[derive(Args)]
#[command(next_help_heading = "Trust")]
pub struct TrustOptions {
    /// Also trust the certificates in this PEM or DER file, folder or ETSI trusted list (repeatable)
    #[arg(long, value_name = "PATH")]
    pub trust: Vec<PathBuf>,

    /// Accept trusted lists given with --trust if they are signed with this certificate's key (repeatable)
    #[arg(long, value_name = "PATH")]
    pub trust_list_signer: Vec<PathBuf>,

    /// Use the revocation lists in this PEM or DER file, or folder (repeatable)
    #[arg(long, value_name = "PATH")]
    pub crl: Vec<PathBuf>,

    /// Leave out the built-in Estonian CAs and responders
    #[arg(long)]
    pub no_builtin_trust: bool,
}

impl TrustOptions {
    pub fn load(&self) -> anyhow::Result<TrustStore> {
        let mut store = if self.no_builtin_trust { TrustStore::default() } else { TrustStore::builtin() };
        self.trust_list_signer.iter().try_for_each(|path| store.add_list_signer(path))?;
        self.trust.iter().try_for_each(|path| store.add_path(path))?;
        self.crl.iter().try_for_each(|path| store.add_crls(path))?;
        tracing::info!(certificates = store.entries().len(), "loaded the trust store");
        Ok(store)
    }
}

/// The options, besides trust, that decide how one container is read and judged.
#[derive(Args, Default)]
#[command(next_help_heading = "Verification")]
pub struct VerifierOptions {
    /// Let a HASHCODE container, which has only the digests of its data files, be valid
    #[arg(long)]
    pub allow_hashcode: bool,

    /// Where signed data outside its container is, or a csig request: a file, a folder to look in, or the file for NAME (repeatable)
    #[arg(long, value_name = "[NAME=]PATH")]
    pub detached: Vec<OsString>,

    /// Judge signatures that have no proven time at this time, such as 2020-01-31 or 2020-01-31T12:00:00Z
    /// [default: the start of the run]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub at: Option<Timestamp>,

    /// Let a certificate pass with a warning when no OCSP response or CRL shows its status
    #[arg(long)]
    pub allow_missing_revocation: bool,

    /// Check SHA-1 input for the marks of a collision attack; several times slower
    #[arg(long)]
    pub detect_collisions: bool,

    /// Change a limit, such as signatures=50000 or field-bytes=16M (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    pub limit: Vec<(Limit, u64)>,

    /// Read large files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
}

impl VerifierOptions {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for &(limit, value) in &self.limit {
            limits.set(limit, value);
        }
        limits
    }

    /// The options that can change a record, as a ledger notes them.
    pub fn judging(&self) -> [(&'static str, Value); 6] {
        let detached: Vec<_> = self.detached.iter().map(|argument| argument.to_string_lossy()).collect();
        let limits = self.limit.iter().map(|&(limit, value)| (limit.name(), value)).collect();
        [
            ("allow_hashcode", json!(self.allow_hashcode)),
            ("allow_missing_revocation", json!(self.allow_missing_revocation)),
            ("at", json!(self.at)),
            ("detect_collisions", json!(self.detect_collisions)),
            ("detached", json!(detached)),
            ("limits", limits),
        ]
    }

    pub fn build(&self, trust: &TrustStore) -> anyhow::Result<Verifier> {
        let mut builder = Verifier::builder()
            .limits(self.limits())
            .allow_hashcode(self.allow_hashcode)
            .allow_missing_revocation(self.allow_missing_revocation)
            .at(self.at.unwrap_or_else(crate::ledger::now))
            .detect_collisions(self.detect_collisions)
            .memory_map(!self.no_mmap);
        for argument in &self.detached {
            let (name, path) = split_detached(argument);
            let metadata = path.metadata().with_context(|| format!("cannot use --detached {}", path.display()))?;
            ensure!(
                name.is_none() || !metadata.is_dir(),
                "--detached NAME=PATH needs a file, but {} is a folder",
                path.display()
            );
            builder = match name {
                Some(name) => builder.detached_as(name, path),
                None => builder.detached(path),
            };
        }
        Ok(builder.build(trust))
    }
}

/// Both a name and a path may contain `=`, so the reading whose path exists is taken.
fn split_detached(argument: &OsString) -> (Option<&str>, &Path) {
    let whole = (None, Path::new(argument));
    let text = argument.to_str().unwrap_or_default();
    let mut splits = text.match_indices('=').map(|(at, _)| (Some(&text[..at]), Path::new(&text[at + 1..])));
    let mut readings = [whole].into_iter().chain(splits.clone());
    readings.find(|(_, path)| path.exists()).or(splits.next_back()).unwrap_or(whole)
}

fn parse_time(text: &str) -> Result<Timestamp, &'static str> {
    Timestamp::parse(text)
        .or_else(|| Timestamp::parse(&format!("{text}T00:00:00Z")))
        .ok_or("expected a date, or a time with its zone")
}

pub fn parse_limit(text: &str) -> Result<(Limit, u64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let limit = Limit::from_name(name).ok_or_else(|| {
        format!("the limits are {}", Limit::ALL.iter().map(|limit| limit.name()).collect::<Vec<_>>().join(", "))
    })?;
    Ok((limit, parse_size(value)?))
}

pub fn parse_size(value: &str) -> Result<u64, &'static str> {
    let (digits, unit) = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((value.strip_suffix(suffix)?, unit)))
        .unwrap_or((value, 1));
    let value = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(unit));
    value.ok_or("expected a whole number, which may end in K, M or G")
}
