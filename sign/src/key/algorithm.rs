//! The kinds of key, and the signature algorithms that go with each.

use anyhow::bail;
use aws_lc_rs::signature::{self, EcdsaSigningAlgorithm, VerificationAlgorithm};
use der::asn1::Null;
use x509_parser::x509::SubjectPublicKeyInfo;

use crate::asn1::{AlgorithmIdentifier, oids};
use crate::digest::DigestAlgorithm::{self, Sha256, Sha384, Sha512};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyAlgorithm {
    /// With the padding of PKCS#1 v1.5.
    Rsa,
    Ecdsa(Curve),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    P256,
    P384,
    P521,
}

impl KeyAlgorithm {
    pub fn of(public_key: &SubjectPublicKeyInfo<'_>) -> anyhow::Result<KeyAlgorithm> {
        if public_key.algorithm.algorithm.as_bytes() == oids::RSA_ENCRYPTION.as_bytes() {
            return Ok(KeyAlgorithm::Rsa);
        }
        // The length of an uncompressed point tells the curve. A key on another curve of the same
        // size fails its trial signature.
        let curve = match public_key.subject_public_key.data.len() {
            65 => Curve::P256,
            97 => Curve::P384,
            133 => Curve::P521,
            _ => bail!("expected a key for RSA, or for ECDSA on P-256, P-384 or P-521"),
        };
        Ok(KeyAlgorithm::Ecdsa(curve))
    }

    /// The default comes first.
    pub fn digest_algorithms(self) -> &'static [DigestAlgorithm] {
        match self {
            Self::Rsa => &DigestAlgorithm::ALL,
            Self::Ecdsa(Curve::P256) => &[Sha256],
            Self::Ecdsa(Curve::P384) => &[Sha384],
            Self::Ecdsa(Curve::P521) => &[Sha512],
        }
    }

    /// Verifies what the key signs with its default digest algorithm.
    pub fn verification(self) -> &'static dyn VerificationAlgorithm {
        match self {
            Self::Rsa => &signature::RSA_PKCS1_2048_8192_SHA256,
            Self::Ecdsa(Curve::P256) => &signature::ECDSA_P256_SHA256_FIXED,
            Self::Ecdsa(Curve::P384) => &signature::ECDSA_P384_SHA384_FIXED,
            Self::Ecdsa(Curve::P521) => &signature::ECDSA_P521_SHA512_FIXED,
        }
    }

    /// The signature algorithm as XML Signature names it.
    pub fn signature_uri(self, digest: DigestAlgorithm) -> &'static str {
        match (self, digest) {
            (Self::Rsa, Sha256) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
            (Self::Rsa, Sha384) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha384",
            (Self::Rsa, Sha512) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha512",
            (Self::Ecdsa(_), Sha256) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256",
            (Self::Ecdsa(_), Sha384) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha384",
            (Self::Ecdsa(_), Sha512) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha512",
        }
    }

    /// The signature algorithm as CMS names it.
    pub fn signature_identifier(self, digest: DigestAlgorithm) -> AlgorithmIdentifier {
        let algorithm = match (self, digest) {
            (Self::Rsa, Sha256) => oids::SHA256_WITH_RSA,
            (Self::Rsa, Sha384) => oids::SHA384_WITH_RSA,
            (Self::Rsa, Sha512) => oids::SHA512_WITH_RSA,
            (Self::Ecdsa(_), Sha256) => oids::ECDSA_WITH_SHA256,
            (Self::Ecdsa(_), Sha384) => oids::ECDSA_WITH_SHA384,
            (Self::Ecdsa(_), Sha512) => oids::ECDSA_WITH_SHA512,
        };
        AlgorithmIdentifier {
            algorithm,
            parameters: (self == Self::Rsa).then_some(Null),
        }
    }
}

impl Curve {
    pub fn signing(self) -> &'static EcdsaSigningAlgorithm {
        match self {
            Curve::P256 => &signature::ECDSA_P256_SHA256_FIXED_SIGNING,
            Curve::P384 => &signature::ECDSA_P384_SHA384_FIXED_SIGNING,
            Curve::P521 => &signature::ECDSA_P521_SHA512_FIXED_SIGNING,
        }
    }
}
