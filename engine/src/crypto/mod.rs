//! Digests and signature primitives.

mod digest;
mod key;
mod rsa;

pub(crate) use self::digest::{Digest, DigestAlgorithm, Hasher};
pub(crate) use self::key::{PublicKey, SignatureAlgorithm};
pub(crate) use self::rsa::RsaKey;
