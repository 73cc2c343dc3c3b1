//! Signing keys with their certificates, from PEM files or a PKCS#11 token.

mod hash;
mod name;
mod token;

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    self as lc, EcdsaKeyPair, RsaKeyPair, UnparsedPublicKey, VerificationAlgorithm,
};
use serde::Deserialize;
use sigsweep_engine::Timestamp;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use x509_parser::extensions::{ExtendedKeyUsage, ParsedExtension};
use x509_parser::prelude::{FromDer, X509Certificate};

pub use self::hash::Hash;
use self::name::Name;
use self::token::{TokenConfig, TokenKey};
use crate::der;
use crate::message::KeySelector;
use crate::outcome::{self, Outcome};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KeyConfig {
    certificate: PathBuf,
    private_key: Option<PathBuf>,
    pkcs11: Option<TokenConfig>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Rsa,
    /// With the hash that suits its curve.
    Ecdsa(Hash),
}

enum Secret {
    Rsa(RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
    Token(TokenKey),
}

pub struct Key {
    pub name: String,
    /// Its certificate, then those of its issuers.
    pub chain: Vec<CertificateDer<'static>>,
    /// The IssuerAndSerialNumber of its certificate.
    pub issuer_and_serial: Vec<u8>,
    pub public_key: Vec<u8>,
    pub is_for_timestamps: bool,
    subject: Name,
    key_identifier: Option<Vec<u8>>,
    validity: std::ops::RangeInclusive<i64>,
    kind: Kind,
    secret: Secret,
}

pub fn read_certificates(path: &Path) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let chain =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let chain =
        chain.with_context(|| format!("cannot read certificates from {}", path.display()))?;
    ensure!(
        !chain.is_empty(),
        "{} holds no certificate in PEM",
        path.display()
    );
    Ok(chain)
}

pub fn read_private_key(path: &Path) -> anyhow::Result<PrivateKeyDer<'static>> {
    // The message must not repeat a key that was put in the place of its path.
    ensure!(
        !path.to_string_lossy().contains("-----BEGIN"),
        "private_key must be the path of a file"
    );
    PrivateKeyDer::from_pem_file(path)
        .with_context(|| format!("cannot read an unencrypted key from {}", path.display()))
}

impl Key {
    /// Paths are taken from `folder`. A trial signature shows that the key is the certificate's.
    pub fn load(name: &str, config: &KeyConfig, folder: &Path) -> anyhow::Result<Key> {
        let chain = read_certificates(&folder.join(&config.certificate))?;
        let (_, certificate) =
            X509Certificate::from_der(&chain[0]).context("the certificate is malformed")?;
        let (public_key, validity) = (certificate.public_key(), certificate.validity());
        let is_rsa = public_key.algorithm.algorithm.to_id_string() == "1.2.840.113549.1.1.1";
        let (kind, check): (_, &dyn VerificationAlgorithm) =
            match public_key.subject_public_key.data.len() {
                _ if is_rsa => (Kind::Rsa, &lc::RSA_PKCS1_2048_8192_SHA256),
                65 => (Kind::Ecdsa(Hash::Sha256), &lc::ECDSA_P256_SHA256_FIXED),
                97 => (Kind::Ecdsa(Hash::Sha384), &lc::ECDSA_P384_SHA384_FIXED),
                133 => (Kind::Ecdsa(Hash::Sha512), &lc::ECDSA_P521_SHA512_FIXED),
                _ => bail!("expected a key for RSA, or for ECDSA on P-256, P-384 or P-521"),
            };
        check_usage(&certificate)?;
        let key = Key {
            name: name.to_owned(),
            issuer_and_serial: der::sequence(&[
                certificate.issuer().as_raw(),
                &der::value(2, &[certificate.raw_serial()]),
            ]),
            public_key: public_key.subject_public_key.data.to_vec(),
            is_for_timestamps: certificate
                .extended_key_usage()?
                .is_some_and(|usage| usage.value.time_stamping),
            subject: Name::of(certificate.subject()),
            key_identifier: certificate.extensions().iter().find_map(|extension| {
                match extension.parsed_extension() {
                    ParsedExtension::SubjectKeyIdentifier(identifier) => {
                        Some(identifier.0.to_vec())
                    }
                    _ => None,
                }
            }),
            validity: validity.not_before.timestamp()..=validity.not_after.timestamp(),
            kind,
            secret: Secret::load(kind, config, folder)?,
            chain: chain.clone(),
        };
        let (message, public_key) = (
            b"sigsweep key check",
            UnparsedPublicKey::new(check, &key.public_key),
        );
        let checked = public_key.verify(message, &key.secret.sign(kind, key.hashes()[0], message)?);
        checked.map_err(|_| {
            anyhow!("the private key is not that of the first certificate, or is too weak")
        })?;
        Ok(key)
    }

    /// The hash functions that it signs with, the usual one first.
    pub fn hashes(&self) -> &[Hash] {
        match &self.kind {
            Kind::Rsa => &Hash::ALL,
            Kind::Ecdsa(hash) => std::slice::from_ref(hash),
        }
    }

    pub fn algorithm_uri(&self, hash: Hash) -> String {
        let family = if self.kind == Kind::Rsa {
            "rsa"
        } else {
            "ecdsa"
        };
        format!(
            "http://www.w3.org/2001/04/xmldsig-more#{family}-{}",
            hash.name()
        )
    }

    pub fn algorithm_identifier(&self, hash: Hash) -> Vec<u8> {
        const RSA: [&str; 3] = [
            "1.2.840.113549.1.1.11",
            "1.2.840.113549.1.1.12",
            "1.2.840.113549.1.1.13",
        ];
        const ECDSA: [&str; 3] = [
            "1.2.840.10045.4.3.2",
            "1.2.840.10045.4.3.3",
            "1.2.840.10045.4.3.4",
        ];
        match self.kind {
            Kind::Rsa => der::sequence(&[&der::oid(RSA[hash as usize]), der::NULL]),
            Kind::Ecdsa(_) => der::sequence(&[&der::oid(ECDSA[hash as usize])]),
        }
    }

    /// The value as XML Signature has it.
    pub fn sign(&self, hash: Hash, message: &[u8], now: Timestamp) -> outcome::Result<Vec<u8>> {
        if !self.validity.contains(&now.unix()) {
            return Err(Outcome::failure(
                "the key's certificate is not valid now",
                &self.name,
            ));
        }
        self.secret
            .sign(self.kind, hash, message)
            .map_err(|cause| Outcome::failure("the key could not sign", cause))
    }

    /// The value as CMS has it.
    pub fn sign_for_cms(
        &self,
        hash: Hash,
        message: &[u8],
        now: Timestamp,
    ) -> outcome::Result<Vec<u8>> {
        let value = self.sign(hash, message, now)?;
        let (r, s) = value.split_at(value.len() / 2);
        Ok(if self.kind == Kind::Rsa {
            value
        } else {
            der::sequence(&[&der::unsigned(r), &der::unsigned(s)])
        })
    }

    pub fn fits(&self, selector: &KeySelector) -> bool {
        let (
            KeySelector {
                digest,
                subject,
                key_identifier,
                certificate,
                name,
            },
            own,
        ) = (selector, &*self.chain[0]);
        let has_digest = |hash: Hash, uri: &Option<String>, value: &[u8]| {
            uri.as_deref() == Some(hash.uri()) && hash.of(own) == value
        };
        let is_empty = [subject, name].iter().all(|text| text.is_none())
            && [key_identifier, certificate]
                .iter()
                .all(|bytes| bytes.is_none())
            && digest.is_none();
        !is_empty
            && name.iter().all(|name| *name == self.name)
            && certificate.iter().all(|certificate| certificate.0 == own)
            && subject
                .iter()
                .all(|subject| Name::parse(subject).as_ref() == Some(&self.subject))
            && key_identifier
                .iter()
                .all(|id| Some(&id.0) == self.key_identifier.as_ref())
            && digest.iter().all(|digest| {
                let value = digest.value.as_ref().map_or(&[][..], |value| &value.0);
                Hash::ALL
                    .into_iter()
                    .any(|hash| has_digest(hash, &digest.algorithm, value))
            })
    }
}

/// Verifiers would refuse whatever such a key signed.
fn check_usage(certificate: &X509Certificate<'_>) -> anyhow::Result<()> {
    let may_sign = certificate
        .key_usage()?
        .is_none_or(|it| it.value.digital_signature() || it.value.non_repudiation());
    ensure!(
        may_sign,
        "the certificate's key usage has neither digitalSignature nor nonRepudiation"
    );
    if let Some(usage) = certificate
        .extended_key_usage()?
        .filter(|usage| usage.value.time_stamping)
    {
        let ExtendedKeyUsage {
            any,
            server_auth,
            client_auth,
            code_signing,
            email_protection,
            ocsp_signing,
            other,
            ..
        } = usage.value;
        let has_more = [
            any,
            server_auth,
            client_auth,
            code_signing,
            email_protection,
            ocsp_signing,
        ]
        .contains(&&true);
        let rule = "RFC 3161 wants the timeStamping purpose to be the certificate's only one, and critical";
        ensure!(usage.critical && !has_more && other.is_empty(), rule);
    }
    Ok(())
}

impl Secret {
    fn load(kind: Kind, config: &KeyConfig, folder: &Path) -> anyhow::Result<Secret> {
        let key = match (&config.private_key, &config.pkcs11) {
            (Some(path), None) => read_private_key(&folder.join(path))?,
            (None, Some(token)) => return TokenKey::open(token, folder).map(Secret::Token),
            _ => bail!("expected either private_key or pkcs11"),
        };
        let curves = [
            &lc::ECDSA_P256_SHA256_FIXED_SIGNING,
            &lc::ECDSA_P384_SHA384_FIXED_SIGNING,
            &lc::ECDSA_P521_SHA512_FIXED_SIGNING,
        ];
        let der = key.secret_der();
        let secret = match kind {
            Kind::Rsa => RsaKeyPair::from_pkcs8(der)
                .or_else(|_| RsaKeyPair::from_der(der))
                .map(Secret::Rsa),
            Kind::Ecdsa(hash) => {
                EcdsaKeyPair::from_private_key_der(curves[hash as usize], der).map(Secret::Ecdsa)
            }
        };
        secret.map_err(|why| {
            anyhow!("the private key is not that of the first certificate, or is too weak ({why})")
        })
    }

    fn sign(&self, kind: Kind, hash: Hash, message: &[u8]) -> anyhow::Result<Vec<u8>> {
        match self {
            Secret::Token(key) => key.sign(kind, hash, message),
            Secret::Ecdsa(key) => Ok(key.sign(&SystemRandom::new(), message)?.as_ref().to_vec()),
            Secret::Rsa(key) => {
                let padding = [
                    &lc::RSA_PKCS1_SHA256,
                    &lc::RSA_PKCS1_SHA384,
                    &lc::RSA_PKCS1_SHA512,
                ][hash as usize];
                let mut value = vec![0; key.public_modulus_len()];
                key.sign(padding, &SystemRandom::new(), message, &mut value)?;
                Ok(value)
            }
        }
    }
}
