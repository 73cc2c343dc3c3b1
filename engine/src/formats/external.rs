//! Signed files that are kept outside their container.

use std::io;
use std::path::{Component, Path, PathBuf};

use foldhash::HashMap;

use super::Context;
use crate::crypto::{Digest, DigestAlgorithm, Hasher, collision};
use crate::input::{Blob, Content, FileUse, Storage, display_path};
use crate::limits::Limit;
use crate::report::{Code, Finding, Quoted, Remedy};

#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub(crate) digest: Digest,
    pub(crate) size: u64,
    /// Whether it was built for a collision. That concerns only the containers that refer to it.
    collides: bool,
}

impl Measured {
    pub(crate) fn of(mut content: Content<'_>, algorithm: DigestAlgorithm) -> io::Result<Measured> {
        let mut cursor = content.cursor();
        let (digest, collides) = collision::watch(collision::is_watching(), || {
            let mut hasher = Hasher::new(algorithm);
            cursor
                .drain(|bytes| hasher.update(bytes))
                .map(|()| hasher.finish())
        });
        Ok(Measured {
            digest: digest?,
            size: cursor.position(),
            collides,
        })
    }

    /// For a file of which only the digest is known.
    pub(super) fn given(digest: Digest) -> Measured {
        Measured {
            digest,
            size: 0,
            collides: false,
        }
    }

    /// Says that the current container relies on it.
    pub(super) fn claimed(self) -> Measured {
        if self.collides {
            collision::report();
        }
        self
    }
}

/// The files beside a container, in its folder or bundle.
pub(crate) trait Neighbours {
    /// `name` is one path component. `None` means that there is no such file.
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>>;

    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>> {
        self.open(name)?
            .map(|file| Measured::of(Content::Blob(file), algorithm))
            .transpose()
    }
}

/// For a container that came from memory or a pipe.
pub(crate) struct NoNeighbours;

impl Neighbours for NoNeighbours {
    fn open(&self, _: &str) -> io::Result<Option<Blob<'static>>> {
        Ok(None)
    }
}

pub(crate) struct Folder<'a> {
    path: &'a Path,
    storage: &'a Storage,
}

impl<'a> Folder<'a> {
    pub(crate) fn of(file: &'a Path, storage: &'a Storage) -> Folder<'a> {
        let path = file
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        Folder { path, storage }
    }
}

impl Neighbours for Folder<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        let path = match self.path.join(name).canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            path => path?,
        };
        if !path.starts_with(self.path.canonicalize()?) {
            return Err(io::Error::other(
                "it is a link that leads outside the folder",
            ));
        }
        self.storage.open(&path, FileUse::SignedData).map(Some)
    }
}

/// The places that the user has pointed to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub(crate) named: Vec<(String, PathBuf)>,
    /// Files, and folders to look in.
    pub(crate) unnamed: Vec<PathBuf>,
}

/// Finds the external files of one container, and hashes each once.
pub(super) struct Externals<'a> {
    context: Context<'a>,
    measured: HashMap<(Spot<'a>, DigestAlgorithm), Result<Option<Measured>, Finding>>,
    opened: usize,
}

/// One place where a file may be.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Spot<'a> {
    Beside(String),
    InFolder(&'a Path, String),
    File(&'a Path),
}

impl<'a> Externals<'a> {
    pub(super) fn new(context: Context<'a>) -> Externals<'a> {
        Externals {
            context,
            measured: HashMap::default(),
            opened: 0,
        }
    }

    /// Measures the file called `name`. Of several namesakes the one with the `expected` digest is taken. A file
    /// that was given under another name counts only if it has that digest, as it may be meant for another container.
    pub(super) fn measure(
        &mut self,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding> {
        self.choose(self.spots(name), name, algorithm, expected)
    }

    /// As [`Self::measure`], for a signature that does not name its one file, so that any given file is meant for it.
    pub(super) fn measure_sole(
        &mut self,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding> {
        let mut spots = self.spots(name);
        spots.sort_by_key(|(spot, _)| !matches!(spot, Spot::File(_)));
        self.choose(
            spots.into_iter().map(|(spot, _)| (spot, true)).collect(),
            name,
            algorithm,
            expected,
        )
    }

    /// Whether the user has given a file that may be meant as `name`.
    pub(super) fn is_offered(&self, name: &str) -> bool {
        self.spots(name)
            .iter()
            .any(|(spot, _)| matches!(spot, Spot::File(_)))
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.context
            .policy
            .detached
            .named
            .iter()
            .any(|(known, _)| known == name)
    }

    /// The first file that goes by `name`, for a reference that transforms it.
    pub(super) fn open(&mut self, name: &str) -> Result<Blob<'static>, Finding> {
        self.opened += 1;
        self.context
            .policy
            .limits
            .check(Limit::Overlap, self.opened)?;
        let mut namesakes = self
            .spots(name)
            .into_iter()
            .filter(|(_, is_namesake)| *is_namesake);
        let opened = namesakes.find_map(|(spot, _)| self.open_at(spot));
        opened
            .ok_or_else(|| missing(name))?
            .map_err(|error| unreadable(name, &error))
    }

    fn open_at(&self, spot: Spot<'_>) -> Option<io::Result<Blob<'static>>> {
        let storage = &self.context.policy.storage;
        match spot {
            Spot::Beside(name) => self.context.neighbours.open(&name).transpose(),
            Spot::InFolder(path, name) => Folder { path, storage }.open(&name).transpose(),
            Spot::File(path) => Some(storage.open(path, FileUse::SignedData)),
        }
    }

    fn choose(
        &mut self,
        spots: Vec<(Spot<'a>, bool)>,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding> {
        let mut first_namesake = None;
        for (spot, is_namesake) in spots {
            match self.measure_at(spot, algorithm).transpose() {
                Some(Ok(measured)) if *measured.digest == *expected => {
                    return Ok(measured.claimed());
                }
                found if is_namesake => first_namesake = first_namesake.or(found),
                _ => {}
            }
        }
        first_namesake
            .unwrap_or_else(|| Err(missing(name)))
            .map(Measured::claimed)
    }

    /// Where to look, in order, and whether a file there goes by `name`.
    fn spots(&self, name: &str) -> Vec<(Spot<'a>, bool)> {
        let given = &self.context.policy.detached;
        if let Some((_, path)) = given.named.iter().find(|(known, _)| known == name) {
            return vec![(Spot::File(path), true)];
        }
        let beside = is_plain_name(name).then(|| (Spot::Beside(name.to_owned()), true));
        let elsewhere = given.unnamed.iter().filter_map(|path| match path.is_dir() {
            true => is_plain_name(name).then(|| (Spot::InFolder(path, name.to_owned()), true)),
            false => Some((Spot::File(path), path.file_name() == Some(name.as_ref()))),
        });
        beside.into_iter().chain(elsewhere).collect()
    }

    fn measure_at(
        &mut self,
        spot: Spot<'a>,
        algorithm: DigestAlgorithm,
    ) -> Result<Option<Measured>, Finding> {
        let neighbours = self.context.neighbours;
        let storage = &self.context.policy.storage;
        let measure = |(spot, _): &(Spot<'_>, _)| match spot {
            Spot::Beside(name) => neighbours
                .measure(name, algorithm)
                .map_err(|error| unreadable(name, &error)),
            Spot::InFolder(path, name) => Folder { path, storage }
                .measure(name, algorithm)
                .map_err(|error| unreadable(name, &error)),
            Spot::File(path) => storage
                .open(path, FileUse::SignedData)
                .and_then(|file| Measured::of(Content::Blob(file), algorithm))
                .map(Some)
                .map_err(|error| unreadable(&display_path(path), &error)),
        };
        self.measured
            .entry((spot, algorithm))
            .or_insert_with_key(measure)
            .clone()
    }
}

fn missing(name: &str) -> Finding {
    let message = format!(
        "the signed file {} is not beside the container",
        Quoted(name)
    );
    Finding::new(Code::DetachedFileMissing, message).with_remedy(Remedy::NameDetachedFile)
}

fn unreadable(name: &str, error: &io::Error) -> Finding {
    let cause = Finding::from_io(error, Code::IoError);
    let message = format!("the signed file {} cannot be read: {cause}", Quoted(name));
    Finding::new(Code::DetachedFileMissing, message).with_remedy(cause.remedy())
}

/// Whether `name` can only mean a file directly inside a folder, on any platform.
pub(super) fn is_plain_name(name: &str) -> bool {
    !name.contains(['/', '\\'])
        && matches!(
            Path::new(name).components().next(),
            Some(Component::Normal(_))
        )
}
