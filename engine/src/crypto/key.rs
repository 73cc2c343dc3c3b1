//! Public keys, and the signature algorithms that use them.

use super::{Digest, DigestAlgorithm, RsaKey};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SignatureAlgorithm {
    RsaPkcs1(DigestAlgorithm),
}

impl SignatureAlgorithm {
    /// The algorithm with these object identifier bytes, as certificates and OCSP responses name it.
    pub(crate) fn from_oid(oid: &[u8]) -> Option<SignatureAlgorithm> {
        const PKCS1: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01";
        const OIW_SHA1_WITH_RSA: &[u8] = b"\x2b\x0e\x03\x02\x1d";
        let digest = match oid.strip_prefix(PKCS1) {
            Some([5]) => DigestAlgorithm::Sha1,
            Some([11]) => DigestAlgorithm::Sha256,
            Some([12]) => DigestAlgorithm::Sha384,
            Some([13]) => DigestAlgorithm::Sha512,
            Some([14]) => DigestAlgorithm::Sha224,
            None if oid == OIW_SHA1_WITH_RSA => DigestAlgorithm::Sha1,
            _ => return None,
        };
        Some(SignatureAlgorithm::RsaPkcs1(digest))
    }

    pub(crate) fn digest_algorithm(self) -> DigestAlgorithm {
        match self {
            SignatureAlgorithm::RsaPkcs1(digest) => digest,
        }
    }
}

pub(crate) enum PublicKey {
    Rsa(RsaKey),
}

impl PublicKey {
    /// Whether `signature` was made over `digest` with this key and `algorithm`.
    pub(crate) fn verifies(&self, algorithm: SignatureAlgorithm, digest: &Digest, signature: &[u8]) -> bool {
        digest.algorithm() == algorithm.digest_algorithm()
            && match (self, algorithm) {
                (PublicKey::Rsa(key), SignatureAlgorithm::RsaPkcs1(_)) => key.verifies_pkcs1(digest, signature),
            }
    }
}
