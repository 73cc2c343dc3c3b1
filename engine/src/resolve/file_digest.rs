//! The digest of a whole file.

use std::io;

use crate::crypto::{Digest, DigestAlgorithm, Hasher, collision};
use crate::input::Content;
use crate::pki::SignedAttributes;

/// It may be computed once and then serve many containers.
#[derive(Clone, Copy)]
pub(crate) struct FileDigest {
    pub(crate) digest: Digest,
    pub(crate) size: u64,
    /// Whether it could be the signed attributes of a CMS signature, which may not pass as content.
    pub(crate) starts_as_attributes: bool,
    /// Whether the file was built for a SHA-1 collision. That concerns only the containers that
    /// rely on it.
    collides: bool,
}

impl FileDigest {
    pub(crate) fn of(mut content: Content<'_>, algorithm: DigestAlgorithm) -> io::Result<Self> {
        FileDigest::of_pieces(algorithm, |sink| content.cursor().drain(sink))
    }

    /// For content that `read` hands over piece by piece.
    pub(crate) fn of_pieces<E>(
        algorithm: DigestAlgorithm,
        read: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut head = Vec::new();
        let (file, collides) = collision::watch(collision::is_watching(), || {
            let mut hasher = Hasher::new(algorithm);
            read(&mut |bytes| {
                head.extend(bytes.iter().take(SignedAttributes::START - head.len()));
                hasher.update(bytes);
            })?;
            Ok(FileDigest::of_hasher(hasher))
        });
        Ok(FileDigest {
            starts_as_attributes: SignedAttributes::is_start(&head),
            collides,
            ..file?
        })
    }

    /// For content that is only compared with other files.
    pub(crate) fn of_hasher(hasher: Hasher) -> FileDigest {
        FileDigest {
            size: hasher.length(),
            ..FileDigest::without_content(hasher.finish())
        }
    }

    /// For a file of which only the digest is known.
    pub(super) fn without_content(digest: Digest) -> FileDigest {
        FileDigest {
            digest,
            size: 0,
            starts_as_attributes: false,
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
