//! Which files of a folder or bundle are looked at.

use std::{error, fmt};

use globset::{Glob, GlobMatcher};

use crate::formats::triage::{has_bundle_ending, has_container_ending, is_named_as_metadata};
use crate::report::FileKind;

/// What becomes of a file, as far as its name decides that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    PassOver(FileKind),
    Container,
    /// Its first bytes decide whether it is a bundle or a container.
    Any,
    /// As `Any`, for an input itself.
    Named,
    /// As `Any`, unless it is what its name suggests: macOS metadata about another file.
    UnlessMetadata,
    /// It is wanted only for what it may hold.
    IfBundle,
    /// It is wanted if it is a bundle or looks signed.
    IfSigned,
}

/// A path as records show it, and where the part below the named folder or within the bundle starts.
#[derive(Clone, Copy)]
pub(super) struct Place<'p> {
    pub(super) path: &'p str,
    pub(super) relative_start: usize,
}

impl<'p> Place<'p> {
    /// A glob may be written for the file name, the relative path or the whole path.
    fn matches(self, glob: &GlobMatcher) -> bool {
        [self.name(), self.relative(), self.path]
            .into_iter()
            .any(|candidate| glob.is_match(candidate))
    }

    fn relative(self) -> &'p str {
        self.path
            .get(self.relative_start..)
            .unwrap_or_default()
            .trim_start_matches(std::path::is_separator)
    }

    fn name(self) -> &'p str {
        self.relative()
            .rsplit(std::path::is_separator)
            .next()
            .unwrap_or_default()
    }
}

#[derive(Debug, Default)]
pub(super) struct Selection {
    pub(super) all_files: bool,
    pub(super) by_content: bool,
    included: Vec<GlobMatcher>,
    excluded: Vec<GlobMatcher>,
}

impl Selection {
    pub(super) fn include(&mut self, glob: &str) -> Result<(), GlobError> {
        compile(glob).map(|glob| self.included.push(glob))
    }

    pub(super) fn exclude(&mut self, glob: &str) -> Result<(), GlobError> {
        compile(glob.trim_end_matches('/')).map(|glob| self.excluded.push(glob))
    }

    pub(super) fn excludes(&self, place: Place<'_>) -> bool {
        self.excluded.iter().any(|glob| place.matches(glob))
    }

    /// A bundle lists no folders to prune, so each folder above a member is tried too.
    pub(super) fn choose_member(&self, place: Place<'_>) -> Choice {
        let mut folders = place
            .path
            .match_indices('/')
            .filter(|(end, _)| *end > place.relative_start);
        let is_pruned = !self.excluded.is_empty()
            && folders.any(|(end, _)| {
                self.excludes(Place {
                    path: &place.path[..end],
                    ..place
                })
            });
        if is_pruned {
            Choice::PassOver(FileKind::Excluded)
        } else {
            self.choose(place)
        }
    }

    pub(super) fn choose(&self, place: Place<'_>) -> Choice {
        if self.excludes(place) {
            return Choice::PassOver(FileKind::Excluded);
        }
        let choice = self.choose_by_ending(place);
        match choice {
            _ if self.all_files || !is_named_as_metadata(place.name()) => choice,
            Choice::Container | Choice::Any => Choice::UnlessMetadata,
            Choice::PassOver(_) => Choice::PassOver(FileKind::MacosMetadata),
            _ => choice,
        }
    }

    fn choose_by_ending(&self, place: Place<'_>) -> Choice {
        let mut matching = self
            .included
            .iter()
            .filter(|glob| place.matches(glob))
            .peekable();
        let is_included = self.included.is_empty() || matching.peek().is_some();
        let is_container = has_container_ending(place.path.as_bytes());
        if is_included && is_container {
            Choice::Container
        } else if has_bundle_ending(place.path.as_bytes()) {
            Choice::Any
        } else if self.all_files && !is_container {
            if is_included {
                Choice::Any
            } else {
                Choice::IfBundle
            }
        } else if self.by_content && is_included {
            Choice::IfSigned
        } else if matching.any(|glob| !glob.glob().glob().ends_with('*')) {
            Choice::Container
        } else {
            Choice::PassOver(FileKind::by_name(place.name()))
        }
    }
}

fn compile(glob: &str) -> Result<GlobMatcher, GlobError> {
    Glob::new(glob)
        .map(|glob| glob.compile_matcher())
        .map_err(GlobError)
}

/// A malformed glob.
#[derive(Debug)]
pub struct GlobError(globset::Error);

impl fmt::Display for GlobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl error::Error for GlobError {}
