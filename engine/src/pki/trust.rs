//! The certificates that the user trusts, and what each is trusted for.

use std::fmt;
use std::sync::Arc;

use super::{Certificate, Crl, Standing};
use crate::crypto::DigestAlgorithm;
use crate::limits::Limits;
use crate::report::{CertificateInfo, Finding};

/// What a certificate in the store is trusted for. A trusted list decides, or else its own extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// A CA, trusted for the certificates that it issued.
    Issuer,
    /// An OCSP responder, trusted to answer for any trusted CA.
    Responder,
    /// A time-stamping authority.
    Timestamping,
    /// Any other certificate, trusted for its own signatures in every format but DigiDoc.
    Other,
}

impl Role {
    /// A word for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Role::Issuer => "issuer",
            Role::Responder => "responder",
            Role::Timestamping => "tsa",
            Role::Other => "other",
        }
    }
}

/// One trusted certificate.
#[derive(Clone)]
pub struct TrustEntry {
    pub(super) certificate: Arc<Certificate>,
    role: Role,
    source: String,
}

impl TrustEntry {
    /// What it is trusted for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Whom it names, and for what period.
    pub fn info(&self) -> &CertificateInfo {
        &self.certificate.info
    }

    /// The file that it came from, or `built-in`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The SHA-256 of the certificate, in hexadecimal.
    pub fn fingerprint(&self) -> String {
        self.certificate.digest(DigestAlgorithm::Sha256).to_hex()
    }
}

/// Trusted certificates, and the CRLs that go with them. The default is empty.
#[derive(Clone, Default)]
pub struct TrustStore {
    entries: Vec<TrustEntry>,
    pub(crate) crls: Vec<Arc<Crl>>,
    /// Who may sign trusted lists. They are trusted for nothing else.
    pub(crate) list_signers: Vec<Arc<Certificate>>,
}

impl TrustStore {
    /// Trusts a certificate in `role`, or else in the one that its extensions suggest. `history` limits when.
    pub(crate) fn add(
        &mut self,
        der: &[u8],
        role: Option<Role>,
        history: &[Standing],
        source: &str,
    ) -> Result<(), Finding> {
        let mut certificate = Certificate::parse(der.into(), &Limits::default())?;
        // Of two statuses that start together, the one that the list has first is the later.
        certificate.history = history.iter().rev().copied().collect();
        certificate.history.sort_by_key(|standing| standing.since);
        let role = role.unwrap_or(match &certificate.usage {
            usage if usage.signs_certificates() => Role::Issuer,
            usage if usage.signs_ocsp => Role::Responder,
            usage if usage.signs_timestamps => Role::Timestamping,
            _ => Role::Other,
        });
        let is_same = |entry: &TrustEntry| {
            entry.role == role
                && entry.certificate.der() == der
                && entry.certificate.history == certificate.history
        };
        if !self.entries.iter().any(is_same) {
            self.entries.push(TrustEntry {
                certificate: Arc::new(certificate),
                role,
                source: source.to_owned(),
            });
        }
        Ok(())
    }

    /// The certificates, in the order added and each once.
    pub fn entries(&self) -> &[TrustEntry] {
        &self.entries
    }

    /// A SHA-256, in hexadecimal, that is the same for stores that trust the same things.
    pub fn fingerprint(&self) -> String {
        let describe = |entry: &TrustEntry| {
            let history = entry
                .certificate
                .history
                .iter()
                .map(|standing| format!(" {} {}", standing.since, standing.is_good));
            format!(
                "{} {}{}\n",
                entry.fingerprint(),
                entry.role.as_str(),
                history.collect::<String>()
            )
        };
        let crls = self
            .crls
            .iter()
            .map(|crl| format!("{} crl\n", crl.sha256.to_hex()));
        let mut lines: Vec<String> = self.entries.iter().map(describe).chain(crls).collect();
        lines.sort_unstable();
        lines.dedup();
        DigestAlgorithm::Sha256
            .digest(lines.concat().as_bytes())
            .to_hex()
    }
}

impl fmt::Debug for TrustStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.entries.iter().map(|entry| &entry.info().identity.name))
            .finish()
    }
}
