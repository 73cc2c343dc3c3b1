//! What a CRL says about a certificate (RFC 5280 section 6.3).

use std::sync::Arc;

use x509_parser::x509::ReasonCode;

use crate::crypto::DigestAlgorithm;
use crate::pki::{Certificate, Crl, CrlEntry, CrlScope, KeyUsage};
use crate::report::Timestamp;
use crate::trust::TrustIndex;
use crate::validation::data::ValidationData;
use crate::validation::path::Link;
use crate::validation::proofs::ValidationTime;

/// Consults the CRLs of a signature's validation data and those of the trust store.
#[derive(Clone, Copy)]
pub(super) struct CrlChecker<'a> {
    pub(super) data: &'a ValidationData<'a>,
    pub(super) trust: &'a TrustIndex,
}

/// What all the CRLs together say about a certificate at one time.
pub(super) enum CrlStatus {
    Good(CrlEvidence),
    /// The earliest entry that applies.
    Revoked(CrlEntry),
    Undetermined,
}

/// The CRLs on which a good status rests. Those issued at or after the time are preferred.

pub(super) struct CrlEvidence {
    /// When the status was known. Of lists that each cover some reasons, the oldest counts.
    pub(super) this_update: Timestamp,
    /// The digest with which each list was signed, and the certificate under which it verifies.
    pub(super) signatures: Vec<(DigestAlgorithm, Arc<Certificate>)>,
}

impl<'a> CrlChecker<'a> {
    /// Whether there is no CRL at all.
    pub(super) fn is_empty(self) -> bool {
        self.crls().next().is_none()
    }

    /// The status of the subject of `link` at `time`.
    pub(super) fn status(self, link: &Link, time: ValidationTime) -> CrlStatus {
        let crls = || self.crls().filter(|crl| is_from_issuer(crl, link));
        let entries = crls().filter_map(|crl| revocation_at(time, crl, &link.subject, crls()));
        if let Some(entry) = entries.min_by_key(|entry| entry.revocation_date) {
            return CrlStatus::Revoked(entry);
        }
        let shows_good = |crl: &&Crl| {
            let entry = crl.entry_for(&link.subject);
            reaches(crl, time.instant())
                && would_list(crl, &link.subject)
                && !entry.is_some_and(|entry| applies(&entry, time))
        };
        match crls().filter(shows_good).max_by_key(|crl| crl.this_update) {
            Some(crl) => CrlStatus::Good(CrlEvidence {
                this_update: crl.this_update,
                signatures: Vec::from_iter(
                    crl.signature_digest()
                        .zip(link.issuers.first().map(|ca| (**ca).clone())),
                ),
            }),
            None => CrlStatus::Undetermined,
        }
    }

    /// What the user's own CRLs say about a certificate whose issuer is not at hand to verify them.
    pub(super) fn unverified_entries(self, subject: &Certificate) -> Vec<CrlEntry> {
        let crls = self
            .trust
            .crls()
            .filter(|crl| crl.issuer().matches(subject.issuer()));
        crls.filter_map(|crl| crl.entry_for(subject)).collect()
    }

    /// Every believable entry about the subject of `link`, whatever its date. A suspension is among
    /// them even if it was lifted.
    pub(super) fn entries(self, link: &Link) -> Vec<CrlEntry> {
        let crls = self.crls().filter(|crl| is_from_issuer(crl, link));
        crls.filter_map(|crl| crl.entry_for(&link.subject))
            .collect()
    }

    fn crls(self) -> impl Iterator<Item = &'a Crl> {
        self.trust.crls().chain(&self.data.crls)
    }
}

/// Section 6.3.3 (b), (f) and (g): the certificate's own issuer signed the list, with a key that
/// may sign CRLs.
fn is_from_issuer(crl: &Crl, link: &Link) -> bool {
    let mut issuers = link.issuers.iter();
    crl.issuer().matches(link.subject.issuer())
        && issuers.any(|ca| ca.extensions.allows(KeyUsage::CrlSign) && crl.is_signed_by(ca))
}

/// Whether others may have the key, and so may sign with any date. RFC 3161 section 4 says to
/// assume so when an entry gives no reason.
fn is_compromise(entry: &CrlEntry) -> bool {
    matches!(
        entry.reason,
        None | Some(ReasonCode::KeyCompromise | ReasonCode::CACompromise)
    )
}

/// Whoever has a stolen key can claim any time.
fn applies(entry: &CrlEntry, time: ValidationTime) -> bool {
    entry.revocation_date <= time.instant() || time.is_claimed() && is_compromise(entry)
}

/// The entry of `crl` that is in force at `time`. `all_crls` are those of its issuer.
fn revocation_at<'c>(
    time: ValidationTime,
    crl: &Crl,
    subject: &Certificate,
    mut all_crls: impl Iterator<Item = &'c Crl>,
) -> Option<CrlEntry> {
    let instant = time.instant();
    let entry = crl.entry_for(subject)?;
    if !applies(&entry, time) {
        return None;
    }

    // A suspension (section 5.3.1) has ended if a later list no longer has the certificate.
    let ends_suspension = |later: &Crl| {
        crl.this_update < later.this_update
            && later.this_update <= instant
            && would_list(later, subject)
            && later.entry_for(subject).is_none()
    };
    if entry.reason == Some(ReasonCode::CertificateHold) && all_crls.any(ends_suspension) {
        return None;
    }
    Some(entry)
}

/// Whether the list was issued after `time`, or was still in force then.
fn reaches(crl: &Crl, time: Timestamp) -> bool {
    crl.this_update >= time || crl.next_update.is_some_and(|next| next >= time)
}

/// Whether `subject` would be on the list if it were revoked.
fn would_list(crl: &Crl, subject: &Certificate) -> bool {
    // Section 3.3: a certificate that has expired may have been taken off.
    if crl.this_update > subject.info.not_after {
        return false;
    }
    // Section 6.3.3 (b)(2).
    match &crl.scope {
        CrlScope::Complete => true,
        CrlScope::Partial {
            distribution_points: points,
            lists_cas,
        } => {
            let extensions = &subject.extensions;
            let is_named = |point: &[u8]| extensions.names_distribution_point(point);
            (points.is_empty() || points.iter().any(|point| is_named(point)))
                && lists_cas.is_none_or(|cas| cas == extensions.can_issue_certificates())
        }
        CrlScope::Unknown => false,
    }
}
