//! The certificate of a signing key, and the checks that it is fit for signing.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, ensure};
use rustls::pki_types::CertificateDer;
use sigsweep_engine::Timestamp;
use x509_parser::extensions::{ExtendedKeyUsage, ParsedExtension};
use x509_parser::prelude::{FromDer, X509Certificate};

use super::algorithm::KeyAlgorithm;
use super::name::DistinguishedName;
use super::pem::read_certificates;
use crate::error::{Error, Result};

/// A certificate whose key may sign, with the certificates of its issuers.
pub struct SignerCertificate {
    /// The certificate itself, then those of its issuers.
    pub(crate) chain: Vec<CertificateDer<'static>>,
    /// The issuer's Name, as the certificate encodes it.
    pub(crate) issuer: Vec<u8>,
    /// The content of the serial number's INTEGER.
    pub(crate) serial_number: Vec<u8>,
    pub(super) key_algorithm: KeyAlgorithm,
    public_key: Vec<u8>,
    subject: DistinguishedName,
    subject_key_identifier: Option<Vec<u8>>,
    /// In Unix time.
    validity: RangeInclusive<i64>,
    is_for_timestamping: bool,
}

impl SignerCertificate {
    /// Reads a chain that starts with the signer's certificate.
    ///
    /// It is refused if verifiers would refuse whatever its key signed.
    pub fn from_pem_file(path: &Path) -> Result<SignerCertificate> {
        SignerCertificate::from_chain(&read_certificates(path)?).map_err(Error::setup)
    }

    fn from_chain(chain: &[CertificateDer<'static>]) -> anyhow::Result<SignerCertificate> {
        let (_, certificate) =
            X509Certificate::from_der(&chain[0]).context("the certificate is malformed")?;
        let key_algorithm = KeyAlgorithm::of(certificate.public_key())?;
        check_key_usage(&certificate)?;
        let is_for_timestamping = has_timestamping_purpose(&certificate)?;
        let validity = certificate.validity();
        Ok(SignerCertificate {
            chain: chain.to_vec(),
            issuer: certificate.issuer().as_raw().to_vec(),
            serial_number: certificate.raw_serial().to_vec(),
            key_algorithm,
            public_key: certificate.public_key().subject_public_key.data.to_vec(),
            subject: DistinguishedName::from_x509(certificate.subject()),
            subject_key_identifier: subject_key_identifier(&certificate),
            validity: validity.not_before.timestamp()..=validity.not_after.timestamp(),
            is_for_timestamping,
        })
    }

    /// The signer's own certificate in DER.
    pub fn der(&self) -> &[u8] {
        &self.chain[0]
    }

    /// The bits of its subjectPublicKey.
    pub fn public_key(&self) -> &[u8] {
        &self.public_key
    }

    /// The value of its SubjectKeyIdentifier extension.
    pub fn subject_key_identifier(&self) -> Option<&[u8]> {
        self.subject_key_identifier.as_deref()
    }

    /// Whether this RFC 4514 string names its subject, with the attributes in any order.
    pub fn has_subject(&self, name: &str) -> bool {
        DistinguishedName::parse(name).is_some_and(|name| name == self.subject)
    }

    /// Whether it is the certificate of a TSA.
    pub fn is_for_timestamping(&self) -> bool {
        self.is_for_timestamping
    }

    pub(super) fn is_valid_at(&self, time: Timestamp) -> bool {
        self.validity.contains(&time.unix())
    }
}

/// RFC 5280 section 4.2.1.3: a key usage, if there is one, must allow signatures.
fn check_key_usage(certificate: &X509Certificate<'_>) -> anyhow::Result<()> {
    if let Some(usage) = certificate.key_usage()? {
        ensure!(
            usage.value.digital_signature() || usage.value.non_repudiation(),
            "the certificate's key usage has neither digitalSignature nor nonRepudiation"
        );
    }
    Ok(())
}

/// RFC 3161 section 2.3: a TSA's certificate has this purpose alone, in a critical extension.
fn has_timestamping_purpose(certificate: &X509Certificate<'_>) -> anyhow::Result<bool> {
    let usage = certificate.extended_key_usage()?;
    let Some(usage) = usage.filter(|usage| usage.value.time_stamping) else {
        return Ok(false);
    };
    ensure!(
        usage.critical && !has_other_purpose(usage.value),
        "RFC 3161 wants the timeStamping purpose to be the certificate's only one, and critical"
    );
    Ok(true)
}

fn has_other_purpose(usage: &ExtendedKeyUsage<'_>) -> bool {
    usage.any
        || usage.server_auth
        || usage.client_auth
        || usage.code_signing
        || usage.email_protection
        || usage.ocsp_signing
        || !usage.other.is_empty()
}

fn subject_key_identifier(certificate: &X509Certificate<'_>) -> Option<Vec<u8>> {
    let mut extensions = certificate.extensions().iter();
    extensions.find_map(|extension| match extension.parsed_extension() {
        ParsedExtension::SubjectKeyIdentifier(identifier) => Some(identifier.0.to_vec()),
        _ => None,
    })
}
