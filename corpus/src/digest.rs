//! The hash functions that signatures are made with.

use aws_lc_rs::digest;

use crate::oid::{self, Oid};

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

    pub(crate) fn oid(self) -> Oid {
        match self {
            Digest::Sha1 => oid::SHA1,
            Digest::Sha224 => oid::SHA224,
            Digest::Sha256 => oid::SHA256,
            Digest::Sha384 => oid::SHA384,
            Digest::Sha512 => oid::SHA512,
        }
    }

    pub(crate) fn with_rsa_oid(self) -> Oid {
        match self {
            Digest::Sha1 => oid::SHA1_WITH_RSA,
            Digest::Sha224 => oid::SHA224_WITH_RSA,
            Digest::Sha256 => oid::SHA256_WITH_RSA,
            Digest::Sha384 => oid::SHA384_WITH_RSA,
            Digest::Sha512 => oid::SHA512_WITH_RSA,
        }
    }

    pub(crate) fn with_ecdsa_oid(self) -> Oid {
        match self {
            Digest::Sha1 => oid::ECDSA_WITH_SHA1,
            Digest::Sha224 => oid::ECDSA_WITH_SHA224,
            Digest::Sha256 => oid::ECDSA_WITH_SHA256,
            Digest::Sha384 => oid::ECDSA_WITH_SHA384,
            Digest::Sha512 => oid::ECDSA_WITH_SHA512,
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
