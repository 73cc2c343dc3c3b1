//! Message digests, with their names in XML and ASN.1.

use std::ops::Deref;
use std::{fmt, io};

use aws_lc_rs::digest as lc;

use super::collision;
use crate::asn1::{Oid, oid};

/// A supported hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DigestAlgorithm {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl DigestAlgorithm {
    pub(crate) const ALL: [Self; 5] = [
        Self::Sha1,
        Self::Sha224,
        Self::Sha256,
        Self::Sha384,
        Self::Sha512,
    ];

    pub(crate) fn from_oid(oid: Oid<'_>) -> Option<DigestAlgorithm> {
        Self::ALL
            .into_iter()
            .find(|algorithm| algorithm.oid() == oid)
    }

    /// From the URI by which XML Signature names it.
    pub(crate) fn from_uri(uri: &str) -> Option<DigestAlgorithm> {
        match uri {
            "http://www.w3.org/2000/09/xmldsig#sha1" => Some(Self::Sha1),
            "http://www.w3.org/2001/04/xmldsig-more#sha224" => Some(Self::Sha224),
            "http://www.w3.org/2001/04/xmlenc#sha256" => Some(Self::Sha256),
            "http://www.w3.org/2001/04/xmldsig-more#sha384"
            | "http://www.w3.org/2001/04/xmlenc#sha384" => Some(Self::Sha384),
            "http://www.w3.org/2001/04/xmlenc#sha512" => Some(Self::Sha512),
            _ => None,
        }
    }

    pub(crate) fn oid(self) -> Oid<'static> {
        match self {
            Self::Sha1 => oid::SHA1,
            Self::Sha224 => oid::SHA224,
            Self::Sha256 => oid::SHA256,
            Self::Sha384 => oid::SHA384,
            Self::Sha512 => oid::SHA512,
        }
    }

    /// The same algorithm in aws-lc.
    pub(super) fn aws_lc(self) -> &'static lc::Algorithm {
        match self {
            Self::Sha1 => &lc::SHA1_FOR_LEGACY_USE_ONLY,
            Self::Sha224 => &lc::SHA224,
            Self::Sha256 => &lc::SHA256,
            Self::Sha384 => &lc::SHA384,
            Self::Sha512 => &lc::SHA512,
        }
    }

    /// As the URIs of XML Signature spell it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Sha224 => "sha224",
            Self::Sha256 => "sha256",
            Self::Sha384 => "sha384",
            Self::Sha512 => "sha512",
        }
    }

    /// The length of a digest in bytes.
    pub(crate) fn length(self) -> usize {
        self.aws_lc().output_len()
    }

    pub(crate) fn digest(self, bytes: &[u8]) -> Digest {
        let mut backend = Backend::new(self);
        backend.update(bytes);
        backend.finish(self)
    }
}

/// A computed digest. It is shown in base64, as XML signatures hold it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Digest {
    algorithm: DigestAlgorithm,
    bytes: [u8; lc::MAX_OUTPUT_LEN],
}

impl Digest {
    fn new(algorithm: DigestAlgorithm, value: &[u8]) -> Digest {
        let mut bytes = [0; lc::MAX_OUTPUT_LEN];
        bytes[..value.len()].copy_from_slice(value);
        Digest { algorithm, bytes }
    }

    /// A digest that was computed elsewhere. `None` if it has the wrong length.
    pub(crate) fn given(algorithm: DigestAlgorithm, value: &[u8]) -> Option<Digest> {
        (value.len() == algorithm.length()).then(|| Digest::new(algorithm, value))
    }

    pub(crate) fn algorithm(&self) -> DigestAlgorithm {
        self.algorithm
    }

    pub(crate) fn to_hex(self) -> String {
        self.iter()
            .flat_map(|byte| [byte >> 4, byte & 15])
            .filter_map(|digit| char::from_digit(digit.into(), 16))
            .collect()
    }
}

impl Deref for Digest {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.algorithm.length()]
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::report::Base64(self).fmt(f)
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}:{self}", self.algorithm)
    }
}

/// The implementation that computes a digest. SHA-1 has three.
#[derive(Clone)]
enum Backend {
    AwsLc(lc::Context),
    CollisionDetecting(Box<sha1_checked::Sha1>),
    #[cfg(target_arch = "x86_64")]
    Sha1(super::sha1::Sha1),
}

impl Backend {
    fn new(algorithm: DigestAlgorithm) -> Backend {
        if algorithm == DigestAlgorithm::Sha1 && collision::is_watching() {
            // The digest must stay the standard one, even for input that collides.
            let sha1 = sha1_checked::Sha1::builder().safe_hash(false).build();
            return Backend::CollisionDetecting(Box::new(sha1));
        }
        #[cfg(target_arch = "x86_64")]
        if algorithm == DigestAlgorithm::Sha1
            && let Some(sha1) = super::sha1::Sha1::new()
        {
            return Backend::Sha1(sha1);
        }
        Backend::AwsLc(lc::Context::new(algorithm.aws_lc()))
    }

    fn update(&mut self, bytes: &[u8]) {
        match self {
            Backend::AwsLc(context) => context.update(bytes),
            Backend::CollisionDetecting(sha1) => sha1_checked::Digest::update(&mut **sha1, bytes),
            #[cfg(target_arch = "x86_64")]
            Backend::Sha1(sha1) => sha1.update(bytes),
        }
    }

    fn finish(self, algorithm: DigestAlgorithm) -> Digest {
        match self {
            Backend::AwsLc(context) => Digest::new(algorithm, context.finish().as_ref()),
            Backend::CollisionDetecting(sha1) => {
                let result = sha1.try_finalize();
                if result.has_collision() {
                    collision::report();
                }
                Digest::new(algorithm, result.hash())
            }
            #[cfg(target_arch = "x86_64")]
            Backend::Sha1(sha1) => Digest::new(algorithm, &sha1.finish()),
        }
    }
}

/// An incremental digest that is cheap to feed a few bytes at a time, as canonicalisation does.
#[derive(Clone)]
pub(crate) struct Hasher {
    algorithm: DigestAlgorithm,
    backend: Backend,
    /// How many bytes the backend has had.
    flushed: u64,
    buffered: usize,
    buffer: [u8; Hasher::BUFFER_BYTES],
}

impl Hasher {
    const BUFFER_BYTES: usize = 512;

    pub(crate) fn new(algorithm: DigestAlgorithm) -> Hasher {
        Hasher {
            algorithm,
            backend: Backend::new(algorithm),
            flushed: 0,
            buffered: 0,
            buffer: [0; Hasher::BUFFER_BYTES],
        }
    }

    #[inline]
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        match self
            .buffer
            .get_mut(self.buffered..self.buffered + bytes.len())
        {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.buffered += bytes.len();
            }
            None => self.flush_and_update(bytes),
        }
    }

    fn flush_and_update(&mut self, bytes: &[u8]) {
        self.backend.update(&self.buffer[..self.buffered]);
        self.backend.update(bytes);
        self.flushed += (self.buffered + bytes.len()) as u64;
        self.buffered = 0;
    }

    /// How many bytes have been hashed.
    pub(crate) fn length(&self) -> u64 {
        self.flushed + self.buffered as u64
    }

    pub(crate) fn finish(mut self) -> Digest {
        self.backend.update(&self.buffer[..self.buffered]);
        self.backend.finish(self.algorithm)
    }
}

impl io::Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_split_of_any_length_gives_the_library_digest() {
        let mut random = fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..5000).map(|_| random.u8(..)).collect();
        for algorithm in DigestAlgorithm::ALL {
            for length in (0..300).chain((300..4900).step_by(61)) {
                let message = &bytes[random.usize(..64)..][..length];
                let mut hasher = Hasher::new(algorithm);
                let mut rest = message;
                while !rest.is_empty() {
                    let piece;
                    (piece, rest) = rest.split_at(random.usize(..=rest.len()));
                    hasher.update(piece);
                }
                let expected = lc::digest(algorithm.aws_lc(), message);
                assert_eq!(&*hasher.finish(), expected.as_ref());
                assert_eq!(&*algorithm.digest(message), expected.as_ref());
            }
        }
    }
}
