//! The hash functions that signatures are made with.

use aws_lc_rs::digest;

/// A hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Digest {
    /// SHA-1.
    Sha1,
    /// SHA-224.
    Sha224,
    /// SHA-256.
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
}

impl Digest {
    /// The digest of `bytes`.
    pub fn of(self, bytes: impl AsRef<[u8]>) -> Vec<u8> {
        digest::digest(self.algorithm(), bytes.as_ref())
            .as_ref()
            .to_vec()
    }

    pub(crate) fn stream(self) -> digest::Context {
        digest::Context::new(self.algorithm())
    }

    pub(crate) fn oid(self) -> &'static [u32] {
        match self {
            Digest::Sha1 => &[1, 3, 14, 3, 2, 26],
            Digest::Sha256 => &[2, 16, 840, 1, 101, 3, 4, 2, 1],
            Digest::Sha384 => &[2, 16, 840, 1, 101, 3, 4, 2, 2],
            Digest::Sha512 => &[2, 16, 840, 1, 101, 3, 4, 2, 3],
            Digest::Sha224 => &[2, 16, 840, 1, 101, 3, 4, 2, 4],
        }
    }

    pub(crate) fn with_rsa_oid(self) -> &'static [u32] {
        match self {
            Digest::Sha1 => &[1, 2, 840, 113549, 1, 1, 5],
            Digest::Sha256 => &[1, 2, 840, 113549, 1, 1, 11],
            Digest::Sha384 => &[1, 2, 840, 113549, 1, 1, 12],
            Digest::Sha512 => &[1, 2, 840, 113549, 1, 1, 13],
            Digest::Sha224 => &[1, 2, 840, 113549, 1, 1, 14],
        }
    }

    pub(crate) fn with_ecdsa_oid(self) -> &'static [u32] {
        match self {
            Digest::Sha1 => &[1, 2, 840, 10045, 4, 1],
            Digest::Sha224 => &[1, 2, 840, 10045, 4, 3, 1],
            Digest::Sha256 => &[1, 2, 840, 10045, 4, 3, 2],
            Digest::Sha384 => &[1, 2, 840, 10045, 4, 3, 3],
            Digest::Sha512 => &[1, 2, 840, 10045, 4, 3, 4],
        }
    }

    /// The name that algorithm URIs have for it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Digest::Sha1 => "sha1",
            Digest::Sha224 => "sha224",
            Digest::Sha256 => "sha256",
            Digest::Sha384 => "sha384",
            Digest::Sha512 => "sha512",
        }
    }

    fn algorithm(self) -> &'static digest::Algorithm {
        match self {
            Digest::Sha1 => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            Digest::Sha224 => &digest::SHA224,
            Digest::Sha256 => &digest::SHA256,
            Digest::Sha384 => &digest::SHA384,
            Digest::Sha512 => &digest::SHA512,
        }
    }
}
