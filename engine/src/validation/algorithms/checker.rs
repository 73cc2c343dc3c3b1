//! Looks up in the table what a signature, a token or a certificate relies on.
//!
//! A digest that only picks out a certificate is not looked up. Tokens and OCSP responses still do
//! that with SHA-1, and a collision is of no use there: the certificate is signed by itself.

use std::sync::Arc;

use super::table::{AlgorithmTable, Expiry};
use crate::crypto::DigestSet;
use crate::pki::Certificate;
use crate::report::{CertificateInfo, Code, Finding};
use crate::validation::path::CertificatePath;
use crate::validation::proofs::ValidationTime;

#[derive(Clone, Copy)]
pub(crate) struct AlgorithmChecker<'a> {
    pub(crate) table: &'a AlgorithmTable,
    /// By when the things that are checked existed.
    pub(crate) time: ValidationTime,
}

#[derive(Clone)]
pub(crate) struct ExpiredAlgorithm {
    expiry: Expiry,
    usage: Usage,
    time: ValidationTime,
}

#[derive(Clone)]
enum Usage {
    /// A digest in what these words name.
    Digest(&'static str),
    /// The digest with which this certificate was signed.
    CertificateDigest(Arc<CertificateInfo>),
    Key(Arc<CertificateInfo>),
}

impl AlgorithmChecker<'_> {
    /// `what` relies on `digests`.
    pub(crate) fn check_digests(
        self,
        what: &'static str,
        digests: DigestSet,
    ) -> Result<(), ExpiredAlgorithm> {
        self.refuse(|expiry| {
            let is_used = digests.iter().any(|one| expiry.algorithm.is_digest(one));
            is_used.then_some(Usage::Digest(what))
        })
    }

    pub(crate) fn check_key(self, holder: &Certificate) -> Result<(), ExpiredAlgorithm> {
        self.refuse(|expiry| {
            let is_used = expiry.algorithm.includes_key(holder.key().ok()?);
            is_used.then(|| Usage::Key(holder.info.clone()))
        })
    }

    /// The issuer's signature on `certificate`.
    pub(crate) fn check_certificate(
        self,
        certificate: &Certificate,
    ) -> Result<(), ExpiredAlgorithm> {
        self.refuse(|expiry| {
            let is_used = expiry.algorithm.is_digest(certificate.signature_digest()?);
            is_used.then(|| Usage::CertificateDigest(certificate.info.clone()))
        })
    }

    /// Every key on `path`, and every signature. Nothing rests on the signature on the anchor.
    pub(crate) fn check_path(self, path: &CertificatePath) -> Result<(), ExpiredAlgorithm> {
        self.check_key(&path.leaf)?;
        for link in &path.links {
            self.check_certificate(&link.subject)?;
        }
        path.issuers(None).try_for_each(|ca| self.check_key(ca))
    }

    /// Fails on the first algorithm that has expired, and for which `find` gives a usage.
    fn refuse(self, find: impl Fn(Expiry) -> Option<Usage>) -> Result<(), ExpiredAlgorithm> {
        let time = self.time;
        for expiry in self.table.expired_at(time.instant()) {
            if let Some(usage) = find(expiry) {
                return Err(ExpiredAlgorithm {
                    expiry,
                    usage,
                    time,
                });
            }
        }
        Ok(())
    }
}

impl From<ExpiredAlgorithm> for Finding {
    fn from(expired: ExpiredAlgorithm) -> Finding {
        let algorithm = expired.expiry.algorithm;
        let usage = match expired.usage {
            Usage::Digest(what) => format!("{what} uses {algorithm}"),
            Usage::CertificateDigest(holder) => {
                let holder = holder.label();
                format!("the certificate of {holder} is signed with {algorithm}")
            }
            Usage::Key(holder) => format!("the key of {} is {algorithm}", holder.label()),
        };
        let message = format!(
            "{usage}, which counts only before {}, not at {}",
            expired.expiry.time, expired.time
        );
        Finding::new(Code::AlgorithmExpired, message)
    }
}
