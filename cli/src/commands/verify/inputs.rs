//! The options that say what a run looks at.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::Args;
use serde_json::{Value, json};
use sigsweep_engine::{Batch, Input, Verifier};

use crate::file_list::FileList;
use crate::shard::{Shard, ShardFilter};

/// The options that choose the files of a run, and how many threads verify them.
#[derive(Args)]
pub(super) struct InputOptions {
    /// Containers, folders, bundles (tar, zip, 7z, gz, bz2, xz, zst), or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    pub(super) paths: Vec<PathBuf>,

    /// Also take the paths in this file, one a line or NUL-separated; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,

    /// Besides the usual extensions, take every file that looks signed, such as XML or x.ddoc.bak
    #[arg(long)]
    by_content: bool,

    /// Try every file in folders and bundles, whatever its extension
    #[arg(long)]
    all_files: bool,

    /// Take only matching files, and leave all others out; a glob that does not end in * also
    /// admits other extensions (repeatable)
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,

    /// Leave out matching files and folders (repeatable)
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,

    /// How many threads verify [default: one a processor]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Take only part I of N, counted from 0 or from 1; `merge` joins the parts' ledgers
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,

    /// The inputs are this shard's own already: take them all, and only label the run
    #[arg(long, requires = "shard")]
    already_split: bool,
}

impl InputOptions {
    /// A batch that walks as these options say.
    pub(super) fn batch<'v>(&self, verifier: &'v Verifier) -> anyhow::Result<Batch<'v>> {
        let mut batch = Batch::new(verifier)
            .all_files(self.all_files)
            .by_content(self.by_content)
            .announce_passed_over(true)
            .report_unsigned_files(self.shard_filter().is_none() || self.is_first_shard());
        if let Some(jobs) = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into())) {
            batch = batch.jobs(jobs);
        }
        for glob in &self.include {
            batch = batch.include(glob)?;
        }
        for glob in &self.exclude {
            batch = batch.exclude(glob)?;
        }
        Ok(batch)
    }

    /// What keeps the run to its shard, if the inputs hold more than that.
    pub(super) fn shard_filter(&self) -> Option<ShardFilter> {
        self.shard
            .filter(|_| !self.already_split)
            .map(ShardFilter::new)
    }

    /// The first shard is the one that finds out whether anything signs the named files.
    fn is_first_shard(&self) -> bool {
        self.shard.is_some_and(|shard| shard.index == 0)
    }

    /// Whether files are read that lack the extension of a container.
    pub(super) fn reads_other_files(&self) -> bool {
        self.by_content || self.all_files
    }

    /// Every file and folder that the options name.
    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.paths
            .iter()
            .chain(&self.files_from)
            .map(PathBuf::as_path)
    }

    /// The inputs, if walking them a second time would find just what the run does, without opening
    /// a file.
    pub(super) fn countable(&self) -> &[PathBuf] {
        if self.files_from.is_none() && self.shard.is_none() && !self.by_content {
            &self.paths
        } else {
            &[]
        }
    }

    /// The inputs as a ledger notes them. Shards that were split beforehand have none in common.
    pub(super) fn names(&self) -> Vec<String> {
        const MAX_LISTED: usize = 100;
        if self.already_split {
            return Vec::new();
        }
        let named = self.paths.iter().take(MAX_LISTED);
        let mut names: Vec<_> = named.map(|path| path.display().to_string()).collect();
        if self.paths.len() > MAX_LISTED {
            names.push(format!("and {} more", self.paths.len() - MAX_LISTED));
        }
        if let Some(list) = &self.files_from {
            names.push(format!("--files-from {}", list.display()));
        }
        names
    }

    /// The options that choose files, as a ledger notes them.
    pub(super) fn for_ledger(&self) -> Vec<(&'static str, Value)> {
        let mut options = vec![
            ("all_files", json!(self.all_files)),
            ("include", json!(self.include)),
            ("exclude", json!(self.exclude)),
        ];
        if self.by_content {
            options.push(("by_content", json!(true)));
        }
        options
    }

    /// The named paths, then those of the list. If the list fails midway it ends there, and
    /// `list_error` says why.
    pub(super) fn inputs(
        &self,
        list_error: &mut Option<io::Error>,
    ) -> anyhow::Result<impl Iterator<Item = Input> + Send> {
        let stdin_uses = self.paths().filter(|path| *path == "-").count();
        ensure!(stdin_uses <= 1, "standard input can be read only once");
        let open = |path: &PathBuf| {
            FileList::open(path).with_context(|| format!("cannot read the list {}", path.display()))
        };
        let list = self.files_from.as_ref().map(open).transpose()?;
        let listed = list
            .into_iter()
            .flatten()
            .map_while(|path| path.map_err(|error| *list_error = Some(error)).ok());
        let named = self.paths.iter().map(|path| {
            if path == "-" {
                Input::Stream("-".to_owned(), Box::new(io::stdin()))
            } else {
                path.into()
            }
        });
        Ok(named.chain(listed.map(Input::Path)))
    }
}
