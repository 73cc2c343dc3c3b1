//! Public keys, and the signature algorithms that use them.

use super::{Digest, DigestAlgorithm, EcKey, EcdsaEncoding, RsaKey};

/// A signature scheme, with the digest and other parameters that it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SignatureAlgorithm {
    RsaPkcs1(DigestAlgorithm),
    RsaPss(Pss),
    Ecdsa(DigestAlgorithm, EcdsaEncoding),
}

/// The parameters of RSASSA-PSS with MGF1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pss {
    pub(crate) digest: DigestAlgorithm,
    pub(crate) mask_digest: DigestAlgorithm,
    pub(crate) salt_length: usize,
}

impl Pss {
    /// One digest throughout, and a salt as long as it.
    pub(crate) fn uniform(digest: DigestAlgorithm) -> Pss {
        Pss {
            digest,
            mask_digest: digest,
            salt_length: digest.length(),
        }
    }
}

impl SignatureAlgorithm {
    pub(crate) fn digest_algorithm(self) -> DigestAlgorithm {
        match self {
            Self::RsaPkcs1(digest) | Self::RsaPss(Pss { digest, .. }) | Self::Ecdsa(digest, _) => {
                digest
            }
        }
    }
}

/// A public key of a supported type.
pub(crate) enum PublicKey {
    Rsa(RsaKey),
    Ec(EcKey),
}

impl PublicKey {
    /// Whether `signature` was made over `digest` with this key and `algorithm`.
    pub(crate) fn verifies(
        &self,
        algorithm: SignatureAlgorithm,
        digest: &Digest,
        signature: &[u8],
    ) -> bool {
        if digest.algorithm() != algorithm.digest_algorithm() {
            return false;
        }
        match (self, algorithm) {
            (Self::Rsa(key), SignatureAlgorithm::RsaPkcs1(_)) => {
                key.verifies_pkcs1(digest, signature)
            }
            (Self::Rsa(key), SignatureAlgorithm::RsaPss(pss)) => {
                key.verifies_pss(pss, digest, signature)
            }
            (Self::Ec(key), SignatureAlgorithm::Ecdsa(_, encoding)) => {
                key.verifies(encoding, digest, signature)
            }
            _ => false,
        }
    }
}
