//! Finds the detached files of one container, wherever they may be, and hashes each once.

use std::cell::RefCell;
use std::io;
use std::path::{Component, Path};

use foldhash::HashMap;

use super::candidates::Candidate;
use super::file_digest::FileDigest;
use super::named_files::NamedFileUsage;
use super::namesake::OtherCopies;
use super::paths::DetachedPaths;
use super::request::RequestInputs;
use super::request_resolver::{DocumentQuery, DocumentUsage, RequestResolver, ResolvedDocument};
use super::siblings::{FolderSiblings, SiblingResolver};
use crate::crypto::DigestAlgorithm;
use crate::input::{Blob, Content, FileUse, Storage, display_path};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted, Remedy};

/// What came with a container.
#[derive(Clone, Copy)]
pub(crate) enum Surroundings<'a> {
    Siblings(&'a dyn SiblingResolver),
    Request(&'a RequestInputs<'a>),
}

pub(crate) struct DetachedResolver<'a> {
    pub(super) beside: Beside<'a>,
    pub(super) paths: &'a DetachedPaths,
    /// `None` if the user has given no path.
    pub(super) named_files: Option<&'a RefCell<NamedFileUsage>>,
    pub(super) storage: &'a Storage,
    limits: &'a Limits,
    /// `None` means that there is no file at that location.
    pub(super) digests:
        HashMap<(Location<'a>, DigestAlgorithm), Result<Option<FileDigest>, Finding>>,
    files_opened: usize,
    /// Where the file is that was taken for each name.
    chosen: HashMap<String, Location<'a>>,
    pub(super) other_copies: OtherCopies<'a>,
}

/// The surroundings, while they are being searched.
pub(super) enum Beside<'a> {
    Siblings(&'a dyn SiblingResolver),
    Request(RequestResolver<'a>),
}

/// One place where a file may be.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Location<'a> {
    /// Under this name in the container's surroundings.
    Beside(String),
    /// Under this name in a folder that the user has given.
    InFolder(&'a Path, String),
    /// A file that the user has given.
    File(&'a Path),
}

impl<'a> DetachedResolver<'a> {
    pub(crate) fn new(
        surroundings: Surroundings<'a>,
        paths: &'a DetachedPaths,
        named_files: Option<&'a RefCell<NamedFileUsage>>,
        storage: &'a Storage,
        limits: &'a Limits,
    ) -> DetachedResolver<'a> {
        DetachedResolver {
            beside: match surroundings {
                Surroundings::Siblings(siblings) => Beside::Siblings(siblings),
                Surroundings::Request(request) => {
                    Beside::Request(RequestResolver::new(&request.documents))
                }
            },
            paths,
            named_files,
            storage,
            limits,
            digests: HashMap::default(),
            files_opened: 0,
            chosen: HashMap::default(),
            other_copies: OtherCopies::default(),
        }
    }

    /// Hashes the file called `name`. Of several, the one with the `expected` digest is taken.
    pub(crate) fn digest(
        &mut self,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        self.choose(self.candidates(name), name, algorithm, expected)
    }

    /// As [`Self::digest`], for a signature that does not name its one file. Any file that the user
    /// has given is then meant for it, and `likely_name` is only a custom.
    pub(crate) fn digest_unnamed(
        &mut self,
        likely_name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        let mut candidates = self.candidates(likely_name);
        candidates.sort_by_key(|candidate| !candidate.is_given_file());
        // With no digest to choose by, a file of that name comes first.
        if expected.is_empty() {
            candidates.sort_by_key(|candidate| !candidate.is_meant);
            self.note_taken_by_name(likely_name);
        }
        for candidate in &mut candidates {
            candidate.is_meant = true;
        }
        self.choose(candidates, likely_name, algorithm, expected)
    }

    /// As [`Self::digest_unnamed`], for the one content that all signers of CMS share. The file
    /// that is chosen for the first is the content for the others too.
    pub(crate) fn digest_content(
        &mut self,
        likely_name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        if let Some(location) = self.chosen.get(likely_name).cloned() {
            let file = self.cached_digest(location, algorithm)?;
            return Ok(file.ok_or_else(|| missing(likely_name))?.relied_on());
        }
        self.digest_unnamed(likely_name, algorithm, expected)
    }

    /// Opens the file that [`Self::digest_content`] has hashed.
    pub(crate) fn open_content(&mut self, likely_name: &str) -> Result<Blob<'static>, Finding> {
        let location = self.chosen.get(likely_name).cloned();
        let file = location.map_or(Ok(None), |location| self.open_at(&location));
        let file = file.map_err(|error| unreadable(likely_name, &error))?;
        file.ok_or_else(|| missing(likely_name))
    }

    /// Opens the file called `name`, for a reference that transforms it.
    pub(crate) fn open(&mut self, name: &str) -> Result<Blob<'static>, Finding> {
        self.note_taken_by_name(name);
        let (location, file) = self.open_first(name)?;
        self.note_opened(&location, &file);
        if !self.paths.is_empty()
            && let Ok(Some(opened)) = self.cached_digest(location.clone(), DigestAlgorithm::Sha256)
        {
            self.compare_other_copies(name, &location, &opened);
        }
        Ok(file)
    }

    /// Opens it for a time-stamp. Anyone can append one, so the file does not count as signed.
    pub(crate) fn open_stamped(&mut self, name: &str) -> Result<Blob<'static>, Finding> {
        self.open_first(name).map(|(_, file)| file)
    }

    /// The first file called `name`, unless a digest has chosen another.
    fn open_first(&mut self, name: &str) -> Result<(Location<'a>, Blob<'static>), Finding> {
        self.files_opened += 1;
        self.limits.check(Limit::Overlap, self.files_opened)?;
        let meant = self
            .candidates(name)
            .into_iter()
            .filter(|each| each.is_meant);
        let chosen = self.chosen.get(name).cloned();
        for location in chosen.into_iter().chain(meant.map(|each| each.location)) {
            if let Some(opened) = self.open_at(&location).transpose() {
                let file = opened.map_err(|error| unreadable(name, &error))?;
                return Ok((location, file));
            }
        }
        Err(missing(name))
    }

    /// Finds the document for an XML signature's reference. `None` if there is no request.
    pub(crate) fn find_in_request(
        &mut self,
        query: DocumentQuery<'_>,
    ) -> Option<Result<ResolvedDocument<'a>, Finding>> {
        match &mut self.beside {
            Beside::Request(request) => Some(request.resolve(query, self.limits)),
            Beside::Siblings(_) => None,
        }
    }

    /// Whether the user has given a file for `name` in particular.
    pub(crate) fn has_path_for(&self, name: &str) -> bool {
        self.paths.path_for(name).is_some()
    }

    pub(crate) fn into_usage(self) -> DocumentUsage {
        match self.beside {
            Beside::Request(request) => request.into_usage(),
            Beside::Siblings(_) => DocumentUsage::default(),
        }
    }

    /// The first file with the `expected` digest, or else the first that is meant.
    fn choose(
        &mut self,
        candidates: Vec<Candidate<'a>>,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        let mut chosen = None;
        for Candidate { location, is_meant } in candidates {
            match self.cached_digest(location.clone(), algorithm).transpose() {
                Some(Ok(file)) if *file.digest == *expected => {
                    chosen = Some((location, Ok(file)));
                    break;
                }
                Some(found) if is_meant && chosen.is_none() => chosen = Some((location, found)),
                _ => {}
            }
        }
        let (location, file) = chosen.ok_or_else(|| missing(name))?;
        let file = file?;
        // A signer without attributes states no digest, and its signature value decides.
        if expected.is_empty() || *file.digest == *expected {
            self.note_match(&location, &file);
            self.compare_other_copies(name, &location, &file);
        } else {
            self.note_refused(&location);
        }
        self.chosen.insert(name.to_owned(), location);
        Ok(file.relied_on())
    }

    fn cached_digest(
        &mut self,
        location: Location<'a>,
        algorithm: DigestAlgorithm,
    ) -> Result<Option<FileDigest>, Finding> {
        let key = (location, algorithm);
        if let Some(known) = self.digests.get(&key) {
            return known.clone();
        }
        let (location, _) = &key;
        let digest = self.digest_at(location, algorithm);
        let digest = digest.map_err(|error| match location {
            Location::Beside(name) | Location::InFolder(_, name) => unreadable(name, &error),
            Location::File(path) => unreadable(&display_path(path), &error),
        });
        self.digests.insert(key, digest.clone());
        digest
    }

    pub(super) fn digest_at(
        &mut self,
        location: &Location<'_>,
        algorithm: DigestAlgorithm,
    ) -> io::Result<Option<FileDigest>> {
        if let Location::Beside(name) = location {
            return match &mut self.beside {
                Beside::Siblings(siblings) => siblings.digest(name, algorithm),
                Beside::Request(request) => request.digest(name, algorithm),
            };
        }
        let file = self.open_at(location)?;
        file.map(|file| FileDigest::of(Content::Blob(file), algorithm))
            .transpose()
    }

    fn open_at(&mut self, location: &Location<'_>) -> io::Result<Option<Blob<'static>>> {
        let storage = self.storage;
        match (location, &mut self.beside) {
            (Location::Beside(name), Beside::Siblings(siblings)) => siblings.open(name),
            (Location::Beside(name), Beside::Request(request)) => Ok(request.open(name)),
            (Location::InFolder(folder, name), _) => FolderSiblings { folder, storage }.open(name),
            (Location::File(path), _) => storage.open(path, FileUse::SignedData).map(Some),
        }
    }
}

fn missing(name: &str) -> Finding {
    let name = Quoted(name);
    let message = format!("the signed file {name} is not beside the container");
    Finding::new(Code::DetachedFileMissing, message).with_remedy(Remedy::NameDetachedFile)
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Finding {
    let cause = Finding::from_io(error, Code::IoError);
    let message = format!("the signed file {} cannot be read: {cause}", Quoted(name));
    Finding::new(Code::DetachedFileMissing, message).with_remedy(cause.remedy())
}

/// Whether `name` can only mean a file directly inside a folder, on any platform.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let first = Path::new(name).components().next();
    !name.contains(['/', '\\']) && matches!(first, Some(Component::Normal(_)))
}
