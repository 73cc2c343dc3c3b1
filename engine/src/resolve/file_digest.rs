//! The digest of a whole file.

use std::io;

use crate::crypto::{Digest, DigestAlgorithm, Hasher, collision};
use crate::input::Content;

/// It may be computed once and then serve many containers.
#[derive(Clone, Copy)]
pub(crate) struct FileDigest {
    pub(crate) digest: Digest,
    pub(crate) size: u64,
    /// Whether the file was built for a SHA-1 collision. That concerns only the containers that
    /// rely on it.
    collides: bool,
}

impl FileDigest {
    pub(crate) fn of(mut content: Content<'_>, algorithm: DigestAlgorithm) -> io::Result<Self> {
        let mut cursor = content.cursor();
        let (digest, collides) = collision::watch(collision::is_watching(), || {
            let mut hasher = Hasher::new(algorithm);
            cursor.drain(|bytes| hasher.update(bytes))?;
            io::Result::Ok(hasher.finish())
        });
        Ok(FileDigest {
            digest: digest?,
            size: cursor.position(),
            collides,
        })
    }

    /// For a file of which only the digest is known.
    pub(super) fn without_content(digest: Digest) -> FileDigest {
        FileDigest {
            digest,
            size: 0,
            collides: false,
        }
    }

    /// Says that the current container relies on the file, and so shares in its collision.
    pub(crate) fn relied_on(self) -> FileDigest {
        if self.collides {
            collision::report();
        }
        self
    }
}
