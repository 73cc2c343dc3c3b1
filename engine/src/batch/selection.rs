//! Which files of a folder or bundle are looked at.

use std::{error, fmt};

use globset::{Glob, GlobMatcher};

use crate::formats::triage::{has_bundle_ending, has_container_ending, is_named_as_metadata};
use crate::report::FileKind;

/// What becomes of a file, as far as its name decides that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameDecision {
    PassOver(FileKind),
    Container,
    /// Its first bytes decide whether it is a bundle or a container.
    Any,
    /// As `Any`, for a file that the caller named as an input.
    Named,
    /// As `Any`, unless it is what its name suggests: macOS metadata about another file.
    UnlessMetadata,
    /// It is wanted only for what it may hold.
    IfBundle,
    /// It is wanted if it is a bundle or looks signed.
    IfSigned,
}

/// A path as records show it, and where the part below the named folder or within the bundle
/// starts.
#[derive(Clone, Copy)]
pub(super) struct GlobPath<'p> {
    pub(super) whole: &'p str,
    pub(super) relative_start: usize,
}

impl<'p> GlobPath<'p> {
    /// A glob may be written for the file name, the relative path or the whole path.
    fn matches(self, glob: &GlobMatcher) -> bool {
        [self.name(), self.relative(), self.whole]
            .into_iter()
            .any(|candidate| glob.is_match(candidate))
    }

    fn relative(self) -> &'p str {
        self.whole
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

/// The caller's settings for which files to take.
#[derive(Debug, Default)]
pub(super) struct Selection {
    pub(super) all_files: bool,
    pub(super) by_content: bool,
    included: Vec<GlobMatcher>,
    excluded: Vec<GlobMatcher>,
}

impl Selection {
    pub(super) fn include(&mut self, glob: &str) -> Result<(), GlobError> {
        self.included.push(compile(glob)?);
        Ok(())
    }

    pub(super) fn exclude(&mut self, glob: &str) -> Result<(), GlobError> {
        self.excluded.push(compile(glob.trim_end_matches('/'))?);
        Ok(())
    }

    pub(super) fn excludes(&self, path: GlobPath<'_>) -> bool {
        self.excluded.iter().any(|glob| path.matches(glob))
    }

    /// As [`Self::choose`], for a member of a bundle.
    pub(super) fn choose_member(&self, path: GlobPath<'_>) -> NameDecision {
        if self.excludes_folder_above(path) {
            NameDecision::PassOver(FileKind::Excluded)
        } else {
            self.choose(path)
        }
    }

    /// A bundle lists no folders to prune, so each folder above a member is tried.
    fn excludes_folder_above(&self, member: GlobPath<'_>) -> bool {
        if self.excluded.is_empty() {
            return false;
        }
        member
            .whole
            .match_indices('/')
            .filter(|&(end, _)| end > member.relative_start)
            .map(|(end, _)| &member.whole[..end])
            .any(|whole| self.excludes(GlobPath { whole, ..member }))
    }

    /// What becomes of the file at `path`.
    pub(super) fn choose(&self, path: GlobPath<'_>) -> NameDecision {
        if self.excludes(path) {
            return NameDecision::PassOver(FileKind::Excluded);
        }
        let decision = self.choose_by_ending(path);
        if self.all_files || !is_named_as_metadata(path.name()) {
            return decision;
        }
        match decision {
            NameDecision::Container | NameDecision::Any => NameDecision::UnlessMetadata,
            NameDecision::PassOver(_) => NameDecision::PassOver(FileKind::MacosMetadata),
            _ => decision,
        }
    }

    fn choose_by_ending(&self, path: GlobPath<'_>) -> NameDecision {
        let mut matching = self
            .included
            .iter()
            .filter(|glob| path.matches(glob))
            .peekable();
        let is_included = self.included.is_empty() || matching.peek().is_some();
        let is_container = has_container_ending(path.whole.as_bytes());
        if is_included && is_container {
            return NameDecision::Container;
        }
        // A bundle need not be included itself, since its members may be.
        if has_bundle_ending(path.whole.as_bytes()) {
            return NameDecision::Any;
        }
        if self.all_files && !is_container {
            return if is_included {
                NameDecision::Any
            } else {
                NameDecision::IfBundle
            };
        }
        if self.by_content && is_included {
            return NameDecision::IfSigned;
        }
        // A glob that spells out how a name ends asks for those files, whatever the extension.
        if matching.any(|matcher| !matcher.glob().glob().ends_with('*')) {
            return NameDecision::Container;
        }
        NameDecision::PassOver(FileKind::by_name(path.name()))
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
