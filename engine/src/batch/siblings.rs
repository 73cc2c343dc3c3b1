//! Finds the detached data files of a container that is not a file of its own.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::searchable::SearchableBundle;
use crate::crypto::DigestAlgorithm;
use crate::formats::Settings;
use crate::input::{Blob, Content};
use crate::resolve::{FileDigest, FolderSiblings, SiblingResolver};

/// Where the files beside a container are.
#[derive(Clone)]
pub(super) enum Siblings {
    /// The container is a stream, with nothing beside it.
    None,
    /// The container is in a bundle that can be read only once.
    InStreamedBundle,
    /// The container is the content of this compressed file.
    OnDisk(PathBuf),
    /// The container is in this folder of this bundle.
    InBundle(Arc<SearchableBundle>, Box<[u8]>),
}

impl Siblings {
    /// The siblings of the member called `member`. `bundle` is `None` if it cannot be read again.
    pub(super) fn of(member: &[u8], bundle: Option<&Arc<SearchableBundle>>) -> Siblings {
        let Some(bundle) = bundle else {
            return Siblings::InStreamedBundle;
        };
        let folder_end = memchr::memrchr(b'/', member).map_or(0, |slash| slash + 1);
        Siblings::InBundle(bundle.clone(), member[..folder_end].into())
    }

    /// What a format looks them up with.
    pub(super) fn search<'s>(&'s self, settings: &'s Settings) -> impl SiblingResolver {
        SiblingSearch {
            siblings: self,
            settings,
        }
    }
}

/// [`Siblings`] with the settings that are needed to read them.
struct SiblingSearch<'s> {
    siblings: &'s Siblings,
    settings: &'s Settings,
}

impl SiblingResolver for SiblingSearch<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        match self.siblings {
            Siblings::None => Ok(None),
            Siblings::InStreamedBundle => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "a bundle that comes from a stream cannot be searched for it",
            )),
            Siblings::OnDisk(file) => FolderSiblings::of(file, &self.settings.storage).open(name),
            Siblings::InBundle(bundle, folder) => {
                bundle.open(&[folder, name.as_bytes()].concat(), self.settings)
            }
        }
    }

    fn digest(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<FileDigest>> {
        if let Siblings::InBundle(bundle, folder) = self.siblings {
            let name = [folder, name.as_bytes()].concat();
            return Ok(bundle.digest(&name, algorithm, self.settings).transpose()?);
        }
        let Some(file) = self.open(name)? else {
            return Ok(None);
        };
        FileDigest::of(Content::Blob(file), algorithm).map(Some)
    }

    fn digest_if_quick(
        &self,
        name: &str,
        algorithm: DigestAlgorithm,
    ) -> io::Result<Option<FileDigest>> {
        let Siblings::InBundle(bundle, folder) = self.siblings else {
            return self.digest(name, algorithm);
        };
        let name = [folder, name.as_bytes()].concat();
        let (digest, _) = bundle.indexed_digest(&name, algorithm, self.settings);
        Ok(digest.transpose()?)
    }
}
