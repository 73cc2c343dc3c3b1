//! The options that decide how a container is judged.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, ensure};
use clap::Args;
use serde_json::{Value, json};
use sigsweep_engine::VerifierBuilder;

use super::ReadingOptions;
use crate::clock;
use crate::values::{When, parse_time};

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
            .at(self.at.and_then(When::fixed).unwrap_or_else(clock::now))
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
