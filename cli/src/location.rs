//! Finds the one container that an argument names: a file, standard input, or
//! `bundle.tar#inner/name.ddoc`.

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, ensure};
use sigsweep_engine::{Batch, Candidate, CandidateKind, Input, Verifier};

/// Where one container is, and whether a walk has come to it.
pub struct Location<'a> {
    argument: &'a Path,
    /// The file on disk, which is the outermost bundle if there is one.
    file: &'a Path,
    /// The whole path as a record shows it, if it leads into a bundle.
    member: Option<String>,
    is_found: bool,
    /// Whether the argument turned out to name a bundle.
    is_bundle: bool,
}

impl<'a> Location<'a> {
    /// File names may contain `#` too, so the reading whose file exists is taken.
    pub fn parse(argument: &'a Path) -> anyhow::Result<Location<'a>> {
        let whole = Location {
            argument,
            file: argument,
            member: None,
            is_found: false,
            is_bundle: false,
        };
        if argument == "-" {
            return Ok(whole);
        }
        let text = argument.to_str().unwrap_or_default();
        let error = match argument.metadata() {
            Ok(metadata) => {
                ensure!(
                    !metadata.is_dir(),
                    "{} is a folder; name one container in it",
                    argument.display()
                );
                let member = content_of_compressed(text);
                return Ok(Location { member, ..whole });
            }
            Err(error) => error,
        };
        let mut bundles = text
            .match_indices('#')
            .map(|(at, _)| Path::new(&text[..at]));
        let Some(file) = bundles.find(|bundle| bundle.is_file()) else {
            return Err(error).with_context(|| format!("cannot read {}", argument.display()));
        };
        Ok(Location {
            file,
            member: Some(text.to_owned()),
            ..whole
        })
    }

    /// A batch that offers every member, whatever its extension.
    pub fn batch(verifier: &Verifier) -> Batch<'_> {
        Batch::new(verifier).jobs(NonZeroUsize::MIN).all_files(true)
    }

    /// What the walk must begin with.
    pub fn input(&self) -> Input {
        if self.file == "-" {
            Input::Stream("-".to_owned(), Box::new(io::stdin()))
        } else {
            self.file.into()
        }
    }

    /// Whether this is the container or a bundle on the way to it. A tar may hold one name twice;
    /// both are wanted.
    pub fn wants(&mut self, candidate: &Candidate<'_>) -> bool {
        // What follows the candidate in the wanted path.
        let rest = match &self.member {
            Some(member) => member.strip_prefix(candidate.path),
            None => Some(""),
        };
        let is_named = rest == Some("") || self.argument == candidate.path;
        let is_around = rest.is_some_and(|rest| rest.starts_with('#'));
        if candidate.kind == CandidateKind::Bundle {
            self.is_bundle |= is_named;
            return is_around;
        }
        // Damage to a bundle matters only if it may be hiding the container.
        let may_hide_it = is_around && !self.is_found && candidate.kind != CandidateKind::Container;
        let is_wanted = is_named || may_hide_it;
        self.is_found |= is_wanted;
        is_wanted
    }

    /// After the walk, says why nothing was wanted.
    pub fn ensure_found(&self) -> anyhow::Result<()> {
        let argument = self.argument.display();
        let file = self.file.display();
        ensure!(
            self.is_found || !self.is_bundle,
            "{argument} is a bundle; name one container in it, as {argument}#NAME"
        );
        ensure!(
            self.is_found,
            "found no {argument}; `sigsweep verify --show-all {file}` lists what is there"
        );
        Ok(())
    }
}

/// `x.ddoc.gz` stands for the one container in it, whose record has the path `x.ddoc.gz#x.ddoc`.
fn content_of_compressed(path: &str) -> Option<String> {
    let (stem, ending) = Path::new(path).file_name()?.to_str()?.rsplit_once('.')?;
    let is_compressed = ["gz", "bz2", "xz", "zst"]
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known));
    (is_compressed && !stem.to_ascii_lowercase().ends_with(".tar"))
        .then(|| format!("{path}#{stem}"))
}
