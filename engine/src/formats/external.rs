//! Signed files that are kept outside their container.

use std::io;
use std::path::{Component, Path, PathBuf};

use foldhash::HashMap;

use super::Context;
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::input::{self, Blob, Content, display_path};
use crate::report::{Code, Finding, Quoted};

#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub(crate) digest: Digest,
    pub(crate) size: u64,
}

impl Measured {
    pub(crate) fn of(mut content: Content<'_>, algorithm: DigestAlgorithm) -> io::Result<Measured> {
        let (mut cursor, mut hasher) = (content.cursor(), Hasher::new(algorithm));
        cursor.drain(|bytes| hasher.update(bytes))?;
        Ok(Measured { digest: hasher.finish(), size: cursor.position() })
    }

    fn of_path(path: &Path, algorithm: DigestAlgorithm) -> io::Result<Measured> {
        let (file, length) = input::open_regular(path)?;
        Measured::of(Content::Blob(Blob::of_file(file, length)), algorithm)
    }
}

/// The files beside a container, in its folder or bundle.
pub(crate) trait Neighbours {
    /// `name` is one path component. `None` means that there is no such file.
    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>>;
}

/// For a container that came from memory or a pipe.
pub(crate) struct NoNeighbours;

impl Neighbours for NoNeighbours {
    fn measure(&self, _: &str, _: DigestAlgorithm) -> io::Result<Option<Measured>> {
        Ok(None)
    }
}

pub(crate) struct Folder<'a>(&'a Path);

impl<'a> Folder<'a> {
    pub(crate) fn of(file: &'a Path) -> Folder<'a> {
        Folder(file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")))
    }
}

impl Neighbours for Folder<'_> {
    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>> {
        let path = match self.0.join(name).canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            path => path?,
        };
        if !path.starts_with(self.0.canonicalize()?) {
            return Err(io::Error::other("it is a link that leads outside the folder"));
        }
        Measured::of_path(&path, algorithm).map(Some)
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
    by_name: HashMap<(String, DigestAlgorithm), Result<Option<Measured>, Finding>>,
    by_path: HashMap<(&'a Path, DigestAlgorithm), Result<Measured, Finding>>,
}

impl<'a> Externals<'a> {
    pub(super) fn new(context: Context<'a>) -> Externals<'a> {
        Externals { context, by_name: HashMap::default(), by_path: HashMap::default() }
    }

    /// Measures the file called `name`. If nothing has that name, it is taken to be whichever of the files given
    /// without a name has the `expected` digest, or else the first of them.
    pub(super) fn measure(
        &mut self,
        name: &str,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding> {
        let key = (name.to_owned(), algorithm);
        let found = match self.by_name.get(&key) {
            Some(found) => found.clone(),
            None => {
                let found = self.find_by_name(name, algorithm);
                self.by_name.entry(key).or_insert(found).clone()
            }
        };
        if let Some(measured) = found? {
            return Ok(measured);
        }
        let mut first = None;
        for path in self.context.policy.detached.unnamed.iter().filter(|path| !path.is_dir()) {
            let measured = self.measure_given(path, algorithm)?;
            if *measured.digest == *expected {
                return Ok(measured);
            }
            first.get_or_insert(measured);
        }
        first.ok_or_else(|| {
            let message =
                format!("the signed file {} is not beside the container; name it with --detached", Quoted(name));
            Finding::new(Code::DetachedFileMissing, message)
        })
    }

    fn find_by_name(&mut self, name: &str, algorithm: DigestAlgorithm) -> Result<Option<Measured>, Finding> {
        let given = &self.context.policy.detached;
        let named = given.named.iter().find(|(known, _)| known == name).map(|(_, path)| path);
        let namesake = || given.unnamed.iter().find(|path| path.file_name() == Some(name.as_ref()) && !path.is_dir());
        if let Some(path) = named.or_else(namesake) {
            return self.measure_given(path, algorithm).map(Some);
        }
        if !is_plain_name(name) {
            return Ok(None);
        }
        let in_folders =
            given.unnamed.iter().filter(|path| path.is_dir()).map(|path| Folder(path).measure(name, algorithm));
        let beside = std::iter::once_with(|| self.context.neighbours.measure(name, algorithm));
        in_folders.chain(beside).find_map(Result::transpose).transpose().map_err(|error| unreadable(name, &error))
    }

    fn measure_given(&mut self, path: &'a Path, algorithm: DigestAlgorithm) -> Result<Measured, Finding> {
        let measure = || Measured::of_path(path, algorithm).map_err(|error| unreadable(&display_path(path), &error));
        self.by_path.entry((path, algorithm)).or_insert_with(measure).clone()
    }
}

fn unreadable(name: &str, error: &io::Error) -> Finding {
    Finding::new(Code::DetachedFileMissing, format!("the signed file {} cannot be read: {error}", Quoted(name)))
}

/// Whether `name` can only mean a file directly inside a folder, on any platform.
fn is_plain_name(name: &str) -> bool {
    !name.contains(['/', '\\']) && matches!(Path::new(name).components().next(), Some(Component::Normal(_)))
}
