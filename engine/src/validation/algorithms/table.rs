//! The one table of the dates on which algorithms expire.

use std::fmt;

use crate::crypto::{Curve, DigestAlgorithm, PublicKey};
use crate::report::Timestamp;

/// A digest algorithm or a class of keys, which can be given a date on which it expires with
/// [`VerifierBuilder::algorithm_expiry`](crate::VerifierBuilder::algorithm_expiry).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Algorithm(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Digest(DigestAlgorithm),
    RsaUnder { bits: usize },
    Ecdsa(Curve),
}

/// When each algorithm expires. One that has no row never does.
#[derive(Clone, Debug)]
pub(crate) struct AlgorithmTable {
    rows: Vec<Expiry>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expiry {
    pub(super) algorithm: Algorithm,
    /// The first instant at which it no longer counts.
    pub(super) time: Timestamp,
}

/// Both were given up years earlier (ETSI TS 119 312), but sound signatures went on being made with
/// them. The date spares those, and is past for anything that is signed today.
impl Default for AlgorithmTable {
    fn default() -> AlgorithmTable {
        let time = Timestamp::parse("2024-01-01T00:00:00Z").expect("this is a time");
        let weak = [
            Kind::Digest(DigestAlgorithm::Sha1),
            Kind::RsaUnder { bits: 2048 },
        ];
        let rows = weak
            .map(Algorithm)
            .map(|algorithm| Expiry { algorithm, time });
        AlgorithmTable { rows: rows.into() }
    }
}

impl AlgorithmTable {
    /// `None` means never.
    pub(crate) fn set(&mut self, algorithm: Algorithm, time: Option<Timestamp>) {
        self.rows.retain(|row| row.algorithm != algorithm);
        self.rows
            .extend(time.map(|time| Expiry { algorithm, time }));
    }

    pub(super) fn expired_at(&self, time: Timestamp) -> impl Iterator<Item = Expiry> {
        let rows = self.rows.iter().copied();
        rows.filter(move |row| row.time <= time)
    }
}

impl Algorithm {
    const RSA_UNDER: &str = "rsa-under-";

    /// Reads `sha1`, `sha224`, `sha256`, `sha384`, `sha512`, `p256`, `p384`, `p521`, or
    /// `rsa-under-` and a number of bits.
    pub fn from_name(name: &str) -> Option<Algorithm> {
        if let Some(bits) = name.strip_prefix(Self::RSA_UNDER) {
            let bits = bits.parse().ok()?;
            return Some(Algorithm(Kind::RsaUnder { bits }));
        }
        let digests = DigestAlgorithm::ALL.into_iter().map(Kind::Digest);
        let curves = [Curve::P256, Curve::P384, Curve::P521].map(Kind::Ecdsa);
        let mut all = digests.chain(curves).map(Algorithm);
        all.find(|algorithm| algorithm.to_string() == name)
    }

    pub(super) fn is_digest(self, digest: DigestAlgorithm) -> bool {
        self.0 == Kind::Digest(digest)
    }

    pub(super) fn includes_key(self, key: &PublicKey) -> bool {
        match (self.0, key) {
            (Kind::RsaUnder { bits }, PublicKey::Rsa(key)) => key.bits() < bits,
            (Kind::Ecdsa(curve), PublicKey::Ec(key)) => key.curve() == curve,
            _ => false,
        }
    }
}

/// The name that [`Algorithm::from_name`] reads.
impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Digest(digest) => f.write_str(digest.name()),
            Kind::RsaUnder { bits } => write!(f, "{}{bits}", Self::RSA_UNDER),
            Kind::Ecdsa(Curve::P256) => f.write_str("p256"),
            Kind::Ecdsa(Curve::P384) => f.write_str("p384"),
            Kind::Ecdsa(Curve::P521) => f.write_str("p521"),
        }
    }
}
