//! What a signature signs about its own certificate, so that no other with the same key can take
//! its place (EN 319 102-1 clause 5.2.3).

use std::sync::Arc;

use crate::crypto::{Digest, DigestAlgorithm};
use crate::pki::{Certificate, SignedAttributes, algorithm};
use crate::report::{CertificateInfo, Code, Finding, Quoted};

pub(crate) enum CertificateReferences<'a> {
    /// XAdES lists the signer's certificate, and perhaps its CAs, in any order.
    AnyOf(Vec<CertificateReference<'a>>),
    /// Each signingCertificate attribute of CMS is about the signer (RFC 5035).
    AllOf(Vec<CertificateReference<'a>>),
}

/// An error in a field says why the format could not give it.
pub(crate) struct CertificateReference<'a> {
    pub(crate) digest: Result<(DigestAlgorithm, &'a [u8]), Finding>,
    /// In decimal.
    pub(crate) serial: Result<Option<&'a str>, Finding>,
}

/// How a certificate differs from a reference to it.
pub(super) enum ReferenceFailure<'a> {
    Unreadable(Finding),
    Digest {
        found: Digest,
        signed: &'a [u8],
    },
    Serial {
        certificate: Arc<CertificateInfo>,
        signed: &'a str,
    },
}

impl<'a> CertificateReferences<'a> {
    pub(crate) const NONE: Self = CertificateReferences::AnyOf(Vec::new());

    pub(crate) fn of_cms(attributes: &SignedAttributes<'a>) -> Self {
        let references = attributes.signing_certificates.iter().map(|id| {
            let algorithm = algorithm::digest(id.hash_algorithm);
            CertificateReference {
                digest: algorithm.map(|algorithm| (algorithm, id.cert_hash)),
                serial: Ok(None),
            }
        });
        CertificateReferences::AllOf(references.collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all().is_empty()
    }

    /// Whether some reference has the digest of `certificate`.
    pub(super) fn include(&self, certificate: &Certificate) -> bool {
        self.all()
            .iter()
            .any(|reference| reference.fits(certificate))
    }

    /// Compares the signer's certificate with what was signed about it.
    pub(super) fn check(&self, signer: &Certificate) -> Vec<ReferenceFailure<'a>> {
        let deciding = match self {
            Self::AnyOf(all) => all.iter().find(|one| one.fits(signer)).or(all.first()),
            Self::AllOf(all) => all.iter().find(|one| !one.fits(signer)),
        };
        let Some(reference) = deciding else {
            return Vec::new();
        };
        let outcomes = [
            reference.check_digest(signer),
            reference.check_serial(signer),
        ];
        outcomes.into_iter().filter_map(Result::err).collect()
    }

    fn all(&self) -> &[CertificateReference<'a>] {
        let (Self::AnyOf(all) | Self::AllOf(all)) = self;
        all
    }
}

impl<'a> CertificateReference<'a> {
    fn fits(&self, certificate: &Certificate) -> bool {
        self.check_digest(certificate).is_ok()
    }

    fn check_digest(&self, certificate: &Certificate) -> Result<(), ReferenceFailure<'a>> {
        let (algorithm, signed) = self.digest.clone().map_err(ReferenceFailure::Unreadable)?;
        let found = certificate.digest(algorithm);
        if *found != *signed {
            return Err(ReferenceFailure::Digest { found, signed });
        }
        Ok(())
    }

    fn check_serial(&self, certificate: &Certificate) -> Result<(), ReferenceFailure<'a>> {
        match self.serial.clone().map_err(ReferenceFailure::Unreadable)? {
            Some(signed) if !certificate.has_serial(signed) => Err(ReferenceFailure::Serial {
                certificate: certificate.info.clone(),
                signed,
            }),
            _ => Ok(()),
        }
    }
}

impl From<ReferenceFailure<'_>> for Finding {
    fn from(failure: ReferenceFailure<'_>) -> Finding {
        match failure {
            ReferenceFailure::Unreadable(cause) => cause,
            ReferenceFailure::Digest { found, signed } => {
                let code = Code::CertificateDigestMismatch;
                Finding::mismatch(code, "the certificate", &found, signed)
            }
            ReferenceFailure::Serial {
                certificate,
                signed,
            } => {
                let message = format!(
                    "the certificate has the serial number {}, but {} was signed",
                    certificate.serial,
                    Quoted(signed)
                );
                Finding::new(Code::CertificateSerialMismatch, message)
            }
        }
    }
}
