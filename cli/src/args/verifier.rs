//! The options that decide how a container is judged.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, ensure};
use clap::Args;
use serde_json::{Value, json};
use sigsweep_engine::{Algorithm, Timestamp, VerifierBuilder};

use super::{PolicyOptions, ReadingOptions};
use crate::clock;
use crate::values::{TimeArgument, parse_expiry, parse_time};

/// The options, besides trust, that decide how one container is read and judged.
#[derive(Args, Default)]
#[command(next_help_heading = "Verification")]
pub struct VerifierOptions {
    /// Let a HASHCODE container, which has only the digests of its data files, be valid
    #[arg(long)]
    pub allow_hashcode: bool,

    /// Where signed data outside its container is, or a csig request: a file, a folder to look in,
    /// or the file for NAME (repeatable)
    #[arg(long, value_name = "[NAME=]PATH")]
    pub detached: Vec<OsString>,

    /// Judge signatures that have no proven time at this time, such as 31.01.2020 or '2020-01-31
    /// 12:00+02:00' [default: now]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub at: Option<TimeArgument>,

    /// Let a certificate pass with a warning when no OCSP response or CRL shows its status
    #[arg(long)]
    pub allow_missing_revocation: bool,

    /// Change when a digest or a key size stops counting, such as sha1=2018-07-01,
    /// rsa-under-3072=2030-01-01 or rsa-under-2048=never (repeatable)
    #[arg(long, value_name = "NAME=TIME", value_parser = parse_expiry)]
    pub algorithm_expiry: Vec<(Algorithm, Option<Timestamp>)>,

    /// Check SHA-1 input for the marks of a collision attack; several times slower
    #[arg(long)]
    pub detect_collisions: bool,

    #[command(flatten)]
    pub policy: PolicyOptions,

    #[command(flatten)]
    pub reading: ReadingOptions,
}

impl VerifierOptions {
    /// The options that can change a record, as a ledger notes them. Those that ledgers of version
    /// 1 did not know are left out unless they are used, so that the same command still has the
    /// same options.
    pub fn for_ledger(&self) -> Vec<(&'static str, Value)> {
        let reading = &self.reading;
        let detached = self.detached.iter().map(|path| path.to_string_lossy());
        let limits = reading
            .limit
            .iter()
            .map(|&(limit, value)| (limit.name(), value));
        let mut options = vec![
            ("allow_hashcode", json!(self.allow_hashcode)),
            (
                "allow_missing_revocation",
                json!(self.allow_missing_revocation),
            ),
            ("at", json!(self.fixed_time())),
            ("detect_collisions", json!(self.detect_collisions)),
            ("detached", detached.collect()),
            ("limits", limits.collect()),
        ];
        if !self.algorithm_expiry.is_empty() {
            options.push(("algorithm_expiry", json!(self.expiries())));
        }
        if reading.spool.is_some() {
            options.push(("spool", json!(true)));
        }
        if let Some(code_page) = reading.zip_code_page {
            options.push(("zip_code_page", json!(code_page.to_string())));
        }
        options.extend(self.policy.for_ledger());
        options
    }

    /// The time of `--at`, unless that is absent or "now".
    fn fixed_time(&self) -> Option<Timestamp> {
        self.at?.fixed()
    }

    /// The last date that was given for each algorithm, by its name.
    fn expiries(&self) -> BTreeMap<String, String> {
        let mut expiries = BTreeMap::new();
        for (algorithm, time) in &self.algorithm_expiry {
            let time = time.map_or("never".to_owned(), |time| time.to_string());
            expiries.insert(algorithm.to_string(), time);
        }
        expiries
    }

    /// The same options for another command.
    pub fn arguments(&self) -> Vec<String> {
        let switches = [
            ("--allow-hashcode", self.allow_hashcode),
            ("--allow-missing-revocation", self.allow_missing_revocation),
            ("--detect-collisions", self.detect_collisions),
        ];
        let mut words = Vec::new();
        for (flag, is_on) in switches {
            if is_on {
                words.push(flag.to_owned());
            }
        }
        let mut add = |flag: &str, value: String| words.extend([flag.to_owned(), value]);
        for argument in &self.detached {
            add("--detached", argument.display().to_string());
        }
        if let Some(time) = self.fixed_time() {
            add("--at", time.to_string());
        }
        for (algorithm, time) in self.expiries() {
            add("--algorithm-expiry", format!("{algorithm}={time}"));
        }
        for (limit, value) in &self.reading.limit {
            add("--limit", format!("{limit}={value}"));
        }
        if let Some(folder) = &self.reading.spool {
            add("--spool", folder.display().to_string());
        }
        if let Some(code_page) = self.reading.zip_code_page {
            add("--zip-code-page", code_page.to_string());
        }
        words.extend(self.policy.arguments());
        words
    }

    /// The files and folders that `--detached` names.
    pub fn detached_paths(&self) -> impl Iterator<Item = &Path> {
        self.detached
            .iter()
            .map(|argument| split_detached(argument).1)
    }

    /// A builder with these options set. It fails at once if a detached file is absent, or if the
    /// policy asks for what cannot be.
    pub fn builder(&self) -> anyhow::Result<VerifierBuilder> {
        let mut builder = self
            .reading
            .builder()?
            .allow_hashcode(self.allow_hashcode)
            .allow_missing_revocation(self.allow_missing_revocation)
            .at(self.fixed_time().unwrap_or_else(clock::now))
            .policy(self.policy.policy()?)
            .clock(clock::now)
            .detect_collisions(self.detect_collisions);
        for &(algorithm, time) in &self.algorithm_expiry {
            builder = builder.algorithm_expiry(algorithm, time);
        }
        for argument in &self.detached {
            let (name, path) = split_detached(argument);
            let metadata = path
                .metadata()
                .with_context(|| format!("cannot use --detached {}", path.display()))?;
            ensure!(
                metadata.is_file() || metadata.is_dir(),
                "cannot use --detached {}: it is a pipe or a device, so save its data as a file",
                path.display()
            );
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

/// Reads `[NAME=]PATH`. Both a name and a path may contain `=`, so the reading whose path exists is
/// taken.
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
