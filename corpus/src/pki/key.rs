//! A private key of either kind, as ASN.1 structures use it.

use super::{DigestInfo, EcdsaKey, RsaKey, der};
use crate::{Digest, oid};

/// A private key.
#[derive(Clone, Debug)]
pub enum Key {
    /// An RSA key.
    Rsa(RsaKey),
    /// An ECDSA key.
    Ecdsa(EcdsaKey),
}

impl Key {
    /// The key, for a use that only RSA has. Panics if it is of another kind.
    pub fn rsa(&self) -> &RsaKey {
        match self {
            Key::Rsa(key) => key,
            Key::Ecdsa(_) => panic!("DigiDoc and PSS need an RSA key"),
        }
    }

    /// Signs `message` with PKCS #1 v1.5, or with ECDSA in DER.
    pub fn sign(&self, message: &[u8], digest: Digest) -> Vec<u8> {
        match self {
            Key::Rsa(key) => key.sign(message, digest, DigestInfo::Standard),
            Key::Ecdsa(key) => {
                let [r, s] = key.sign(message, digest);
                der::sequence(&[&der::unsigned(&r), &der::unsigned(&s)])
            }
        }
    }

    /// The AlgorithmIdentifier of what [`Key::sign`] makes.
    pub(super) fn signature_algorithm(&self, digest: Digest) -> Vec<u8> {
        match self {
            Key::Rsa(_) => der::algorithm(digest.with_rsa_oid()),
            Key::Ecdsa(_) => der::sequence(&[&der::oid(digest.with_ecdsa_oid())]),
        }
    }

    /// The AlgorithmIdentifier of the public key.
    pub(super) fn algorithm(&self) -> Vec<u8> {
        match self {
            Key::Rsa(_) => der::algorithm(oid::RSA_ENCRYPTION),
            Key::Ecdsa(key) => {
                der::sequence(&[&der::oid(oid::EC_PUBLIC_KEY), &der::oid(key.curve().oid())])
            }
        }
    }
}
