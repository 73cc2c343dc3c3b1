//! A private key that is known to belong to its certificate.

use anyhow::anyhow;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{self, EcdsaKeyPair, RsaKeyPair, UnparsedPublicKey};
use der::asn1::UintRef;
use der::{Encode, EncodeValue};
use rustls::pki_types::PrivateKeyDer;
use sigsweep_engine::Timestamp;

use super::algorithm::KeyAlgorithm;
use super::certificate::SignerCertificate;
use super::pkcs11::{Pkcs11Key, Pkcs11Location};
use crate::asn1::{AlgorithmIdentifier, sequences};
use crate::digest::DigestAlgorithm;
use crate::error::{Error, Result};

const KEY_MISMATCH: &str = "the private key is not that of the first certificate, or is too weak";

/// A key for RSA of 2,048 bits or more, or for ECDSA on P-256, P-384 or P-521.
pub struct SigningKey {
    name: String,
    certificate: SignerCertificate,
    private_key: PrivateKey,
}

enum PrivateKey {
    Rsa(RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
    Pkcs11(Pkcs11Key),
}

#[derive(EncodeValue)]
struct EcdsaSigValue<'a> {
    r: UintRef<'a>,
    s: UintRef<'a>,
}

sequences!(EcdsaSigValue<'_>);

impl SigningKey {
    /// A key that this process holds. `name` identifies it in errors and logs.
    pub fn in_memory(
        name: &str,
        certificate: SignerCertificate,
        private_key: &PrivateKeyDer<'_>,
    ) -> Result<SigningKey> {
        let der = private_key.secret_der();
        let parsed = match certificate.key_algorithm {
            KeyAlgorithm::Rsa => RsaKeyPair::from_pkcs8(der)
                .or_else(|_| RsaKeyPair::from_der(der))
                .map(PrivateKey::Rsa),
            KeyAlgorithm::Ecdsa(curve) => {
                EcdsaKeyPair::from_private_key_der(curve.signing(), der).map(PrivateKey::Ecdsa)
            }
        };
        let private_key = parsed.map_err(|why| Error::setup(anyhow!("{KEY_MISMATCH} ({why})")))?;
        SigningKey::new(name, certificate, private_key)
    }

    /// A key that stays in a PKCS#11 token. Its session is opened here, once.
    pub fn in_pkcs11_token(
        name: &str,
        certificate: SignerCertificate,
        location: &Pkcs11Location,
    ) -> Result<SigningKey> {
        let private_key = Pkcs11Key::open(location).map_err(Error::setup)?;
        SigningKey::new(name, certificate, PrivateKey::Pkcs11(private_key))
    }

    fn new(
        name: &str,
        certificate: SignerCertificate,
        private_key: PrivateKey,
    ) -> Result<SigningKey> {
        let key = SigningKey {
            name: name.to_owned(),
            certificate,
            private_key,
        };
        key.make_trial_signature().map_err(Error::setup)?;
        Ok(key)
    }

    /// Shows that the private key is the certificate's, even if it cannot leave its token.
    fn make_trial_signature(&self) -> anyhow::Result<()> {
        let message = b"sigsweep key check";
        let value = self.sign_unchecked(self.default_digest_algorithm(), message)?;
        UnparsedPublicKey::new(
            self.algorithm().verification(),
            self.certificate.public_key(),
        )
        .verify(message, &value)
        .map_err(|_| anyhow!(KEY_MISMATCH))
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its certificate.
    pub fn certificate(&self) -> &SignerCertificate {
        &self.certificate
    }

    /// The digest algorithms that it signs with, the default first.
    ///
    /// RSA takes any of them, and ECDSA only the one that has the size of its curve.
    pub fn digest_algorithms(&self) -> &'static [DigestAlgorithm] {
        self.algorithm().digest_algorithms()
    }

    /// The URI by which XML Signature names its signatures with this digest algorithm.
    pub fn signature_algorithm_uri(&self, digest_algorithm: DigestAlgorithm) -> &'static str {
        self.algorithm().signature_uri(digest_algorithm)
    }

    pub(crate) fn signature_algorithm(&self, digest: DigestAlgorithm) -> AlgorithmIdentifier {
        self.algorithm().signature_identifier(digest)
    }

    pub(crate) fn default_digest_algorithm(&self) -> DigestAlgorithm {
        self.digest_algorithms()[0]
    }

    fn algorithm(&self) -> KeyAlgorithm {
        self.certificate.key_algorithm
    }

    /// The signature value as XML Signature has it: for ECDSA, r and s side by side.
    pub(crate) fn sign(
        &self,
        digest_algorithm: DigestAlgorithm,
        message: &[u8],
        now: Timestamp,
    ) -> Result<Vec<u8>> {
        if !self.digest_algorithms().contains(&digest_algorithm) {
            return Err(Error::unsupported("this digest algorithm with this key"));
        }
        if !self.certificate.is_valid_at(now) {
            return Err(Error::CertificateNotValid {
                key: self.name.clone(),
            });
        }
        self.sign_unchecked(digest_algorithm, message)
            .map_err(|cause| Error::Signing(cause.into()))
    }

    /// The signature value as CMS has it: for ECDSA, r and s in a SEQUENCE.
    pub(crate) fn sign_for_cms(
        &self,
        digest_algorithm: DigestAlgorithm,
        message: &[u8],
        now: Timestamp,
    ) -> Result<Vec<u8>> {
        let value = self.sign(digest_algorithm, message, now)?;
        if self.algorithm() == KeyAlgorithm::Rsa {
            return Ok(value);
        }
        let (r, s) = value.split_at(value.len() / 2);
        let value = EcdsaSigValue {
            r: UintRef::new(r)?,
            s: UintRef::new(s)?,
        };
        Ok(value.to_der()?)
    }

    fn sign_unchecked(
        &self,
        digest_algorithm: DigestAlgorithm,
        message: &[u8],
    ) -> anyhow::Result<Vec<u8>> {
        let random = SystemRandom::new();
        match &self.private_key {
            PrivateKey::Pkcs11(key) => Ok(key.sign(self.algorithm(), digest_algorithm, message)?),
            PrivateKey::Ecdsa(key) => Ok(key.sign(&random, message)?.as_ref().to_vec()),
            PrivateKey::Rsa(key) => {
                let padding = match digest_algorithm {
                    DigestAlgorithm::Sha256 => &signature::RSA_PKCS1_SHA256,
                    DigestAlgorithm::Sha384 => &signature::RSA_PKCS1_SHA384,
                    DigestAlgorithm::Sha512 => &signature::RSA_PKCS1_SHA512,
                };
                let mut value = vec![0; key.public_modulus_len()];
                key.sign(padding, &random, message, &mut value)?;
                Ok(value)
            }
        }
    }
}
