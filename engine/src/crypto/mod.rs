//! Digests and signature primitives.

pub(crate) mod collision;
mod digest;
mod digest_set;
mod ecdsa;
mod interleave;
mod key;
mod rsa;
#[cfg(target_arch = "x86_64")]
mod sha1;
mod sync;

pub(crate) use self::digest::{Digest, DigestAlgorithm, Hasher};
pub(crate) use self::digest_set::DigestSet;
pub(crate) use self::ecdsa::{Curve, EcKey, EcdsaEncoding};
pub(crate) use self::interleave::interleave;
pub(crate) use self::key::{Pss, PublicKey, SignatureAlgorithm};
pub(crate) use self::rsa::RsaKey;
pub(crate) use self::sync::{InitOnce, Lock};
