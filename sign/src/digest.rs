//! The digest algorithms that signatures and tokens are made with.

use aws_lc_rs::digest;

use crate::asn1::{AlgorithmIdentifier, oids};

/// A hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DigestAlgorithm {
    /// SHA-256.
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
}

impl DigestAlgorithm {
    /// All of them, the shortest first.
    pub const ALL: [DigestAlgorithm; 3] = [Self::Sha256, Self::Sha384, Self::Sha512];

    /// Hashes `bytes`.
    pub fn digest(self, bytes: &[u8]) -> Digest {
        let value = digest::digest(self.implementation(), bytes);
        Digest {
            algorithm: self,
            value: value.as_ref().to_vec(),
        }
    }

    /// Its identifier in XML Signature.
    pub fn uri(self) -> &'static str {
        match self {
            Self::Sha256 => "http://www.w3.org/2001/04/xmlenc#sha256",
            Self::Sha384 => "http://www.w3.org/2001/04/xmldsig-more#sha384",
            Self::Sha512 => "http://www.w3.org/2001/04/xmlenc#sha512",
        }
    }

    /// Its identifier in CMS and in tokens.
    pub(crate) fn identifier(self) -> AlgorithmIdentifier {
        let algorithm = match self {
            Self::Sha256 => oids::SHA256,
            Self::Sha384 => oids::SHA384,
            Self::Sha512 => oids::SHA512,
        };
        AlgorithmIdentifier {
            algorithm,
            parameters: None,
        }
    }

    fn implementation(self) -> &'static digest::Algorithm {
        match self {
            Self::Sha256 => &digest::SHA256,
            Self::Sha384 => &digest::SHA384,
            Self::Sha512 => &digest::SHA512,
        }
    }
}

/// A hash value with its algorithm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digest {
    algorithm: DigestAlgorithm,
    value: Vec<u8>,
}

impl Digest {
    /// A digest that was made elsewhere, if `value` has the length that `algorithm` gives.
    pub fn new(algorithm: DigestAlgorithm, value: &[u8]) -> Option<Digest> {
        let has_length = value.len() == algorithm.implementation().output_len();
        has_length.then(|| Digest {
            algorithm,
            value: value.to_vec(),
        })
    }

    /// The algorithm that made it.
    pub fn algorithm(&self) -> DigestAlgorithm {
        self.algorithm
    }

    /// The hash value.
    pub fn as_bytes(&self) -> &[u8] {
        &self.value
    }
}
