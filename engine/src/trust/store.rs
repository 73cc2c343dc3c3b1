//! The trust store, as the user fills it. [`crate::trust_files`] has the methods that read files.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::anchor::TrustAnchor;
use super::edition::ListEdition;
use super::list::TrustedList;
use super::merge;
use super::service::{Role, TrustService};
use crate::crypto::{DigestAlgorithm, InitOnce};
use crate::limits::Limits;
use crate::pki::{Certificate, Crl};
use crate::report::{CertificateInfo, Finding};

/// Trusted certificates, and the CRLs that go with them. The default is empty.
#[derive(Clone, Default)]
pub struct TrustStore {
    /// The certificates that came by themselves.
    given: Vec<TrustEntry>,
    lists: Vec<Arc<TrustedList>>,
    /// What those two come to, worked out when it is first asked for.
    entries: Arc<InitOnce<Vec<TrustEntry>>>,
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

/// A trusted list that a store was given.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GivenList<'s> {
    /// The file that it came from.
    pub source: &'s str,
    /// What it says about itself.
    pub edition: &'s ListEdition,
    /// The source of a newer edition, if the store has one. Then this one counts for nothing.
    pub superseded_by: Option<&'s str>,
}

impl TrustStore {
    /// Trusts a certificate in the role that its extensions suggest.
    pub(crate) fn add(&mut self, der: &[u8], source: &str) -> Result<(), Finding> {
        self.given.push(TrustEntry::new(der, None, source)?);
        self.entries = Arc::default();
        Ok(())
    }

    pub(super) fn add_list(&mut self, list: TrustedList) {
        self.lists.push(Arc::new(list));
        self.entries = Arc::default();
    }

    /// The certificates that came by themselves, and then those of the newest trusted list of each
    /// territory. Each is there once, in the order added.
    pub fn entries(&self) -> &[TrustEntry] {
        (self.entries).get_or_init(|| merge::entries(&self.given, &self.lists))
    }

    /// The trusted lists, in the order added.
    pub fn lists(&self) -> impl Iterator<Item = GivenList<'_>> {
        self.lists.iter().map(|list| GivenList {
            source: &list.source,
            edition: &list.edition,
            superseded_by: merge::successor_of(list, &self.lists).map(|newer| &*newer.source),
        })
    }

    /// A SHA-256, in hexadecimal, that is the same for stores that trust the same things.
    pub fn fingerprint(&self) -> String {
        // Ledgers hold this value, so the lines that it is made from must not change.
        let mut lines: Vec<String> = self.entries().iter().map(TrustEntry::describe).collect();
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
        let names = self
            .entries()
            .iter()
            .map(|entry| &entry.info().identity.name);
        f.debug_list().entries(names).finish()
    }
}

impl TrustEntry {
    /// Trusts a certificate as `service` says, or else in the role that its extensions suggest.
    pub(super) fn new(
        der: &[u8],
        service: Option<Arc<TrustService>>,
        source: &str,
    ) -> Result<TrustEntry, Finding> {
        let certificate = Certificate::parse(der.into(), &Limits::default())?;
        Ok(TrustEntry {
            anchor: Arc::new(TrustAnchor::new(certificate, service)),
            source: source.to_owned(),
        })
    }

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

    /// One line that has all that the entry can mean for a verdict.
    fn describe(&self) -> String {
        let mut line = format!("{} {}", self.fingerprint(), self.role().as_str());
        for (since, is_approved) in self.anchor.approvals() {
            write!(line, " {since} {is_approved}").expect("a String takes any text");
        }
        if let Some(end) = self.anchor.listed_until() {
            write!(line, " until {end}").expect("a String takes any text");
        }
        line + "\n"
    }
}
