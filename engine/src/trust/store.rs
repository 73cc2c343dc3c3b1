//! The trust store, as the user fills it. [`crate::trust_files`] has the methods that read files.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::anchor::TrustAnchor;
use super::service::{Role, TrustService};
use crate::crypto::DigestAlgorithm;
use crate::limits::Limits;
use crate::pki::{Certificate, Crl};
use crate::report::{CertificateInfo, Finding};

/// Trusted certificates, and the CRLs that go with them. The default is empty.
#[derive(Clone, Default)]
pub struct TrustStore {
    entries: Vec<TrustEntry>,
    pub(crate) crls: Vec<Arc<Crl>>,
    /// Who may sign trusted lists. They are trusted for nothing else.
    pub(crate) list_signers: Vec<Arc<Certificate>>,
}

/// One trusted certificate.
#[derive(Clone)]
pub struct TrustEntry {
    pub(super) anchor: Arc<TrustAnchor>,
    source: String,
}

impl TrustStore {
    /// Trusts a certificate as `service` says, or else in the role that its extensions suggest.
    pub(crate) fn add(
        &mut self,
        der: &[u8],
        service: Option<Arc<TrustService>>,
        source: &str,
    ) -> Result<(), Finding> {
        let certificate = Certificate::parse(der.into(), &Limits::default())?;
        let anchor = TrustAnchor::new(certificate, service);
        let mut entries = self.entries.iter_mut();
        match entries.find(|entry| entry.anchor.grants_same_trust(&anchor)) {
            Some(entry) => entry.add_services(anchor.services),
            None => self.entries.push(TrustEntry {
                anchor: Arc::new(anchor),
                source: source.to_owned(),
            }),
        }
        Ok(())
    }

    /// The certificates, in the order added and each once.
    pub fn entries(&self) -> &[TrustEntry] {
        &self.entries
    }

    /// A SHA-256, in hexadecimal, that is the same for stores that trust the same things.
    pub fn fingerprint(&self) -> String {
        // Ledgers hold this value, so the lines that it is made from must not change.
        let mut lines: Vec<String> = self.entries.iter().map(TrustEntry::describe).collect();
        for crl in &self.crls {
            lines.push(format!("{} crl\n", crl.sha256.to_hex()));
        }
        lines.sort_unstable();
        lines.dedup();
        let digest = DigestAlgorithm::Sha256.digest(lines.concat().as_bytes());
        digest.to_hex()
    }
}

impl fmt::Debug for TrustStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.entries.iter().map(|entry| &entry.info().identity.name);
        f.debug_list().entries(names).finish()
    }
}

impl TrustEntry {
    /// What it is trusted for.
    pub fn role(&self) -> Role {
        self.anchor.role
    }

    /// Whom it names, and for what period.
    pub fn info(&self) -> &CertificateInfo {
        &self.anchor.certificate.info
    }

    /// The file that it came from, or `built-in`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The SHA-256 of the certificate, in hexadecimal.
    pub fn fingerprint(&self) -> String {
        let certificate = &self.anchor.certificate;
        certificate.digest(DigestAlgorithm::Sha256).to_hex()
    }

    /// A list may have one certificate under several services, each with its own qualifiers.
    fn add_services(&mut self, services: Vec<Arc<TrustService>>) {
        for service in services {
            if !self.anchor.services.contains(&service) {
                Arc::make_mut(&mut self.anchor).services.push(service);
            }
        }
    }

    /// One line that has all that the entry can mean for a verdict.
    fn describe(&self) -> String {
        let mut line = format!("{} {}", self.fingerprint(), self.role().as_str());
        for (since, is_approved) in self.anchor.approvals() {
            write!(line, " {since} {is_approved}").expect("a String takes any text");
        }
        line + "\n"
    }
}
