//! What the CRLs at hand say about a certificate (RFC 5280 section 6.3).
//!
//! The standard asks about the present, and stops at the first lists that answer. An archive has
//! lists of many dates and asks about the past, so all are read, and the two answers need different
//! evidence. An entry counts if its list is believable, whatever the list's scope or age. A good
//! status needs lists that pass every step of section 6.3.3.

mod combination;
mod inquiry;
mod scope;
mod shortfall;
mod signer;

pub(super) use self::inquiry::{CrlStatus, status};
use self::scope::Target;
pub(super) use self::shortfall::CrlShortfall;
use self::signer::{SearchBudget, SignerSearch};
use super::status::is_compromise;
use crate::pki::{Certificate, Crl, CrlEntry};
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

impl<'a> CrlChecker<'a> {
    /// Whether there is no CRL at all.
    pub(super) fn is_empty(self) -> bool {
        self.crls().next().is_none()
    }

    /// Every believable entry about the subject of `link`, whatever its date. A suspension is among
    /// them even if it was lifted.
    pub(super) fn entries(self, link: &Link) -> Vec<CrlEntry> {
        let Some(target) = self.target(&link.subject) else {
            return Vec::new();
        };
        let mut budget = SearchBudget::default();
        let mut signers = SignerSearch::new(self, link, &mut budget);
        self.crls()
            .filter(|crl| target.may_be_on(crl) && target.revocations(crl).next().is_some())
            .filter(|crl| signers.signer_of(crl).is_some())
            .flat_map(|crl| target.revocations(crl))
            .collect()
    }

    /// What the user's own CRLs say about a certificate whose issuer is not at hand to verify them.
    pub(super) fn unverified_entries(self, subject: &Certificate) -> Vec<CrlEntry> {
        let Some(target) = self.target(subject) else {
            return Vec::new();
        };
        let crls = self.trust.crls().filter(|crl| target.may_be_on(crl));
        crls.flat_map(|crl| target.revocations(crl)).collect()
    }

    /// `None` if no list could be about `certificate`.
    fn target(self, certificate: &Certificate) -> Option<Target<'_>> {
        if self.is_empty() {
            return None;
        }
        Target::new(certificate)
    }

    /// The user's lists come first, so that those of a document cannot use up a budget before them.
    fn crls(self) -> impl Iterator<Item = &'a Crl> {
        self.trust.crls().chain(&self.data.crls)
    }
}

/// Whether `entry` counts at `time`. Whoever has a stolen key can claim any time.
fn applies(entry: &CrlEntry, time: ValidationTime) -> bool {
    entry.revocation_date <= time.instant() || time.is_claimed() && is_compromise(entry.reason)
}
