//! The command line, and the options that several commands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::{ArgAction, Args, Parser, Subcommand};
use serde_json::{Value, json};
use sigsweep_engine::{CodePage, Limit, Limits, TrustError, TrustStore, Verifier, VerifierBuilder};

use crate::advice::error_with_advice;
use crate::commands;
use crate::values::{When, parse_code_page, parse_limit, parse_time};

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
#[command(name = "sigsweep", version, after_help = AFTER_HELP, max_term_width = 110, args_override_self = true)]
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
    /// Show the open regressions of a ledger, accept them, search it and prune it
    Ledger(commands::ledger::LedgerArgs),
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
    /// Say what a finding code, a verdict or another word of the output means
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
        let mut store = if self.no_builtin_trust {
            TrustStore::default()
        } else {
            TrustStore::builtin()
        };
        self.add_to(&mut store)
            .map_err(|error| error_with_advice(&error, error.remedy()))?;
        tracing::info!(
            certificates = store.entries().len(),
            "loaded the trust store"
        );
        Ok(store)
    }

    fn add_to(&self, store: &mut TrustStore) -> Result<(), TrustError> {
        // A list is checked as it is added, so its signers come first.
        for path in &self.trust_list_signer {
            store.add_list_signer(path)?;
        }
        for path in &self.trust {
            store.add_path(path)?;
        }
        for path in &self.crl {
            store.add_crls(path)?;
        }
        Ok(())
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.trust
            .iter()
            .chain(&self.trust_list_signer)
            .chain(&self.crl)
            .map(PathBuf::as_path)
    }

    /// The same options for another command.
    pub fn arguments(&self) -> impl Iterator<Item = String> {
        let lists = [
            ("--trust", &self.trust),
            ("--trust-list-signer", &self.trust_list_signer),
            ("--crl", &self.crl),
        ];
        let paths = lists
            .into_iter()
            .flat_map(|(flag, paths)| paths.iter().map(move |path| (flag, path.display())));
        let paths = paths.flat_map(|(flag, path)| [flag.to_owned(), path.to_string()]);
        paths.chain(
            self.no_builtin_trust
                .then(|| "--no-builtin-trust".to_owned()),
        )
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

    /// Judge signatures that have no proven time at this time, such as 31.01.2020 or '2020-01-31 12:00+02:00'
    /// [default: now]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub at: Option<When>,

    /// Let a certificate pass with a warning when no OCSP response or CRL shows its status
    #[arg(long)]
    pub allow_missing_revocation: bool,

    /// Check SHA-1 input for the marks of a collision attack; several times slower
    #[arg(long)]
    pub detect_collisions: bool,

    #[command(flatten)]
    pub reading: ReadingOptions,
}

/// The options that decide how bytes are got at.
#[derive(Args, Clone, Default)]
pub struct ReadingOptions {
    /// Change a limit, such as signatures=50000 or field-bytes=16M (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    pub limit: Vec<(Limit, u64)>,

    /// Keep large containers from pipes and compressed bundles in unnamed temporary files in this folder
    #[arg(long, value_name = "DIR")]
    pub spool: Option<PathBuf>,

    /// The code page of names in old zips, such as 775 for those from Estonian Windows [default: 437]
    #[arg(long, value_name = "NUMBER", value_parser = parse_code_page)]
    pub zip_code_page: Option<CodePage>,

    /// Read large files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
}

impl ReadingOptions {
    pub fn builder(&self) -> anyhow::Result<VerifierBuilder> {
        let mut limits = Limits::default();
        for &(limit, value) in &self.limit {
            limits.set(limit, value);
            if limits.get(limit) < value {
                tracing::warn!(
                    "the limit {limit} goes no higher than {}",
                    limits.get(limit)
                );
            }
        }
        let mut builder = Verifier::builder().limits(limits).memory_map(!self.no_mmap);
        if let Some(folder) = &self.spool {
            tempfile::tempfile_in(folder)
                .with_context(|| format!("cannot spool to {}", folder.display()))?;
            builder = builder.spool(folder);
        }
        Ok(self
            .zip_code_page
            .into_iter()
            .fold(builder, VerifierBuilder::zip_code_page))
    }
}

impl VerifierOptions {
    /// The options that can change a record, as a ledger notes them. Those that ledgers of version 1 did not know
    /// are left out unless they are used, so that the same command still has the same options.
    pub fn judging(&self) -> Vec<(&'static str, Value)> {
        let detached: Vec<_> = self
            .detached
            .iter()
            .map(|argument| argument.to_string_lossy())
            .collect();
        let limits = self
            .reading
            .limit
            .iter()
            .map(|&(limit, value)| (limit.name(), value))
            .collect();
        let mut options = vec![
            ("allow_hashcode", json!(self.allow_hashcode)),
            (
                "allow_missing_revocation",
                json!(self.allow_missing_revocation),
            ),
            ("at", json!(self.at.and_then(When::fixed))),
            ("detect_collisions", json!(self.detect_collisions)),
            ("detached", json!(detached)),
            ("limits", limits),
        ];
        options.extend(self.reading.spool.as_ref().map(|_| ("spool", json!(true))));
        options.extend(
            self.reading
                .zip_code_page
                .map(|page| ("zip_code_page", json!(page.to_string()))),
        );
        options
    }

    /// The same options for another command.
    pub fn arguments(&self) -> Vec<String> {
        let switches = [
            ("--allow-hashcode", self.allow_hashcode),
            ("--allow-missing-revocation", self.allow_missing_revocation),
            ("--detect-collisions", self.detect_collisions),
        ];
        let mut words: Vec<_> = switches
            .iter()
            .filter(|(_, is_on)| *is_on)
            .map(|&(flag, _)| flag.to_owned())
            .collect();
        let mut add = |flag: &str, value: String| words.extend([flag.to_owned(), value]);
        self.detached
            .iter()
            .for_each(|argument| add("--detached", argument.display().to_string()));
        self.at
            .and_then(When::fixed)
            .inspect(|time| add("--at", time.to_string()));
        self.reading
            .limit
            .iter()
            .for_each(|(limit, value)| add("--limit", format!("{limit}={value}")));
        self.reading
            .spool
            .as_ref()
            .inspect(|folder| add("--spool", folder.display().to_string()));
        self.reading
            .zip_code_page
            .inspect(|page| add("--zip-code-page", page.to_string()));
        words
    }

    pub fn detached_paths(&self) -> impl Iterator<Item = &Path> {
        self.detached
            .iter()
            .map(|argument| split_detached(argument).1)
    }

    pub fn builder(&self) -> anyhow::Result<VerifierBuilder> {
        let mut builder = (self.reading.builder()?)
            .allow_hashcode(self.allow_hashcode)
            .allow_missing_revocation(self.allow_missing_revocation)
            .at(self
                .at
                .and_then(When::fixed)
                .unwrap_or_else(crate::ledger::now))
            .detect_collisions(self.detect_collisions);
        for argument in &self.detached {
            let (name, path) = split_detached(argument);
            let metadata = path
                .metadata()
                .with_context(|| format!("cannot use --detached {}", path.display()))?;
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
        Ok(builder)
    }
}

/// Both a name and a path may contain `=`, so the reading whose path exists is taken.
fn split_detached(argument: &OsString) -> (Option<&str>, &Path) {
    let whole = (None, Path::new(argument));
    let text = argument.to_str().unwrap_or_default();
    let mut splits = text
        .match_indices('=')
        .map(|(at, _)| (Some(&text[..at]), Path::new(&text[at + 1..])));
    let mut readings = [whole].into_iter().chain(splits.clone());
    readings
        .find(|(_, path)| path.exists())
        .or(splits.next_back())
        .unwrap_or(whole)
}
