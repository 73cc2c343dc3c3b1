//! Who signed a CRL, and whether they were entitled to (RFC 5280 section 6.3.3 (f) and (g)).

use std::rc::Rc;
use std::sync::Arc;

use super::CrlChecker;
use super::scope::Target;
use crate::pki::{Certificate, Crl, CrlEntry, KeyUsage, NormalizedName};
use crate::report::Timestamp;
use crate::trust::{CachedCertificate, TrustIndex};
use crate::validation::path::{
    self, CertificatePath, Link, PathCertificate, check_critical_extensions,
};
use crate::validation::revocation::status::is_compromise;

/// Whose key signed a list, seen from the certificate that is looked up in it.
pub(super) enum CrlSigner {
    /// The key that signed the certificate.
    Issuer(Arc<Certificate>),
    /// The certificate's own key.
    Subject,
    Separate(Rc<SeparateSigner>),
}

/// Another key of the CA, or a CRL issuer that the CA has named, with a path to the same anchor.
pub(super) struct SeparateSigner {
    pub(super) path: CertificatePath,
    /// When a CA on that path revoked the certificate below it.
    revoked_since: Option<Timestamp>,
    /// Whether its own key was ever revoked as compromised, so that a list could have any date.
    pub(super) is_compromised: bool,
}

/// How many more paths of CRL signers may be searched for, or have their status checked, for one
/// certificate. Each can lead to further signers, and a document chooses the candidates.
pub(super) struct SearchBudget(usize);

/// Finds the signers of the lists about the subject of one link.
pub(super) struct SignerSearch<'a> {
    checker: CrlChecker<'a>,
    link: &'a Link,
    budget: &'a mut SearchBudget,
    /// The separate signers under each name that was asked for.
    known: Vec<(NormalizedName, Vec<Rc<SeparateSigner>>)>,
}

impl<'a> SignerSearch<'a> {
    pub(super) fn new(
        checker: CrlChecker<'a>,
        link: &'a Link,
        budget: &'a mut SearchBudget,
    ) -> SignerSearch<'a> {
        SignerSearch {
            checker,
            link,
            budget,
            known: Vec::new(),
        }
    }

    /// The signer of `crl`, if it is one whose entries are believed.
    pub(super) fn signer_of(&mut self, crl: &Crl) -> Option<CrlSigner> {
        if let Some(issuer) = signing_issuer(crl, self.link) {
            return Some(CrlSigner::Issuer(issuer.clone()));
        }
        let subject = &self.link.subject;
        if is_crl_signer(subject)
            && crl.issuer().matches(subject.subject())
            && crl.is_signed_by(subject)
        {
            return Some(CrlSigner::Subject);
        }
        let mut signers = self.separate_signers(crl).iter();
        let signer = signers.find(|signer| {
            signer.was_in_force_at(crl.this_update) && crl.is_signed_by(&signer.path.leaf)
        });
        signer.cloned().map(CrlSigner::Separate)
    }

    fn separate_signers(&mut self, crl: &Crl) -> &[Rc<SeparateSigner>] {
        let name = &crl.normalized_issuer;
        let position = self.known.iter().position(|(known, _)| known == name);
        let position = position.unwrap_or_else(|| {
            let signers = self.search(crl);
            self.known.push((name.clone(), signers));
            self.known.len() - 1
        });
        &self.known[position].1
    }

    /// Finds the certificates that may sign in the name of the issuer of `crl`.
    fn search(&mut self, crl: &Crl) -> Vec<Rc<SeparateSigner>> {
        let candidates = self.candidates(crl);
        if candidates.is_empty() {
            return Vec::new();
        }
        let time = crl.this_update;
        let own_anchors = self.anchors_of_link(time);
        let mut signers = Vec::new();
        for candidate in candidates {
            let Some(path) = self.find_path(&candidate, time) else {
                continue;
            };
            let anchors = anchors_from(path.anchor(Some(time)), self.checker.trust);
            let is_shared = |anchor: &Arc<Certificate>| {
                let mut own = own_anchors.iter();
                own.any(|own| own.has_same_name_and_key(anchor))
            };
            if anchors.iter().any(is_shared) {
                signers.push(Rc::new(SeparateSigner::new(path, time, self.checker)));
            }
        }
        signers
    }

    /// Those of the trust store, and then those that are carried.
    fn candidates(&self, crl: &Crl) -> Vec<Arc<CachedCertificate>> {
        let CrlChecker { data, trust } = self.checker;
        // Section 4.1.2.6 has a CRL issuer spell its name alike in both places, which spares
        // preparing every name in a large store.
        let trusted = (trust.signers())
            .filter(|anchor| anchor.certificate.subject().0 == crl.issuer().0)
            .filter_map(|anchor| trust.load(anchor.certificate.der()).ok());
        let carried = (data.certificates.iter())
            .filter(|carried| carried.certificate.subject().matches(crl.issuer()));

        let mut candidates: Vec<Arc<CachedCertificate>> = Vec::new();
        for candidate in trusted.chain(carried.cloned()) {
            let certificate = &candidate.certificate;
            let of_link = self.link.issuers.iter().map(|issuer| &**issuer);
            let is_known = (of_link.chain([&self.link.subject]))
                .chain(candidates.iter().map(|earlier| &earlier.certificate))
                .any(|known| known.der() == certificate.der());
            if is_crl_signer(certificate) && !is_known {
                candidates.push(candidate);
            }
        }
        candidates
    }

    /// The anchors under which the subject of the link stands.
    fn anchors_of_link(&mut self, time: Timestamp) -> Vec<Arc<Certificate>> {
        let trust = self.checker.trust;
        let mut anchors = Vec::new();
        for issuer in &self.link.issuers {
            match issuer {
                PathCertificate::Anchor(_) => anchors.extend(anchors_from(issuer, trust)),
                PathCertificate::Carried(ca) => {
                    let ca = trust.load(ca.der()).ok();
                    if let Some(path) = ca.and_then(|ca| self.find_path(&ca, time)) {
                        anchors.extend(anchors_from(path.anchor(Some(time)), trust));
                    }
                }
            }
        }
        anchors
    }

    fn find_path(&mut self, leaf: &CachedCertificate, time: Timestamp) -> Option<CertificatePath> {
        let CrlChecker { data, trust } = self.checker;
        if !self.budget.spend() {
            return None;
        }
        path::find_for_authority(leaf, &data.certificates, Some(time), trust).ok()
    }
}

impl CrlSigner {
    pub(super) fn has_same_key(&self, other: &CrlSigner) -> bool {
        match (self, other) {
            (Self::Issuer(_), Self::Issuer(_)) | (Self::Subject, Self::Subject) => true,
            (Self::Separate(one), Self::Separate(other)) => {
                one.path.leaf.has_same_key(&other.path.leaf)
            }
            _ => false,
        }
    }
}

impl SeparateSigner {
    /// Only the lists that each CA signed itself are read here. Otherwise a stolen CRL key could
    /// revoke the signer who reports it, and so silence that signer's entries.
    fn new(path: CertificatePath, time: Timestamp, checker: CrlChecker<'_>) -> SeparateSigner {
        let anchor = checker.trust.load(path.anchor(Some(time)).der());
        let above_anchor = anchor.ok().map(|anchor| Link::to_trusted_issuers(&anchor));
        let entries: Vec<_> = (path.links.iter().chain(&above_anchor))
            .map(|link| revocations_by_issuer(link, checker))
            .collect();
        let dates = entries.iter().flatten().map(|entry| entry.revocation_date);
        let mut own = entries.first().into_iter().flatten();
        SeparateSigner {
            revoked_since: dates.min(),
            is_compromised: own.any(|entry| is_compromise(entry.reason)),
            path,
        }
    }

    /// Whether every certificate on its path was valid at `time`, and none is known revoked then.
    pub(super) fn was_in_force_at(&self, time: Timestamp) -> bool {
        let mut certificates = self.path.certificates(Some(time));
        certificates.all(|certificate| certificate.is_valid_at(time))
            && self.revoked_since.is_none_or(|since| since > time)
    }
}

impl SearchBudget {
    /// A CA with one separate signer takes three, and each further key of that name one more.
    const STEPS: usize = 24;

    /// Whether there was a step left to spend.
    pub(super) fn spend(&mut self) -> bool {
        let has_step = self.0 > 0;
        self.0 = self.0.saturating_sub(1);
        has_step
    }
}

impl Default for SearchBudget {
    fn default() -> SearchBudget {
        SearchBudget(SearchBudget::STEPS)
    }
}

/// The issuer in `link`, if the list has its name and is signed with its key.
fn signing_issuer<'l>(crl: &Crl, link: &'l Link) -> Option<&'l Arc<Certificate>> {
    if !crl.issuer().matches(link.subject.issuer()) {
        return None;
    }
    let mut issuers = link.issuers.iter().map(|issuer| &**issuer);
    issuers.find(|ca| ca.extensions.allows(KeyUsage::CrlSign) && crl.is_signed_by(ca))
}

/// Only a CA may do without keyUsage here. Any other certificate that has none was not issued with
/// CRLs in mind (section 4.2.1.3).
fn is_crl_signer(certificate: &Certificate) -> bool {
    let extensions = &certificate.extensions;
    let may_sign = extensions.asserts(KeyUsage::CrlSign)
        || extensions.can_issue_certificates() && extensions.allows(KeyUsage::CrlSign);
    may_sign && check_critical_extensions(certificate).is_ok()
}

/// The lasting revocations of the subject of `link`, on lists that its issuer's own key signed.
fn revocations_by_issuer(link: &Link, checker: CrlChecker<'_>) -> Vec<CrlEntry> {
    let Some(target) = Target::new(&link.subject) else {
        return Vec::new();
    };
    (checker.crls())
        .filter(|crl| target.is_from_own_issuer(crl) && signing_issuer(crl, link).is_some())
        .flat_map(|crl| target.revocations(crl))
        .filter(|entry| !entry.is_hold())
        .collect()
}

/// `anchor` and the CAs above it in the trust store. A path ends at the first anchor that it meets,
/// but two paths that would meet higher up have a trust anchor in common all the same.
fn anchors_from(anchor: &Arc<Certificate>, trust: &TrustIndex) -> Vec<Arc<Certificate>> {
    let mut anchors = vec![anchor.clone()];
    let mut visited = 0;
    while let Some(lower) = anchors.get(visited) {
        visited += 1;
        let Ok(lower) = trust.load(lower.der()) else {
            continue;
        };
        for upper in lower.trusted_issuers.iter().flatten() {
            let upper = &upper.certificate;
            if !anchors.iter().any(|known| known.der() == upper.der()) {
                anchors.push(upper.clone());
            }
        }
    }
    anchors
}
