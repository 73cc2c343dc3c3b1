//! Weighs all the revocation data at hand about a certificate.

use std::sync::Arc;

use super::crl::{self, CrlChecker, CrlStatus};
use super::status::{Good, OcspFailure, RevocationFailure, RevocationStatus, Revoked};
use super::{ocsp, responder};
use crate::pki::{Certificate, OcspResponse, SingleResponse};
use crate::report::{CertificateInfo, Findings, Timestamp};
use crate::trust::TrustIndex;
use crate::validation::data::ValidationData;
use crate::validation::path::{CertificatePath, Link};
use crate::validation::proofs::ValidationTime;

/// Decides the status of certificates at one time, from a signature's validation data and the CRLs
/// in the trust store.
pub(crate) struct RevocationChecker<'a> {
    pub(crate) data: &'a ValidationData<'a>,
    pub(crate) trust: &'a TrustIndex,
    pub(crate) time: ValidationTime,
}

impl RevocationChecker<'_> {
    /// Checks each certificate on `path` but the first `skipped`. Gives the responder that vouched
    /// for the first one checked, if a responder did.
    pub(crate) fn check_path(
        &self,
        path: &CertificatePath,
        skipped: usize,
        allows_missing: bool,
        findings: &mut Findings,
    ) -> Option<Arc<CertificateInfo>> {
        let mut responders = Vec::new();
        for link in path.links.iter().skip(skipped) {
            let good = findings.note_outcome(self.require_good(link, allows_missing));
            let Good { responder, late } = good.unwrap_or_default();
            findings.extend(late);
            responders.push(responder);
        }
        let anchor = path.anchor(Some(self.time.instant()));
        if let Some(link) = self.link_above_anchor(anchor) {
            findings.note_outcome(self.require_not_revoked(&link));
        }
        responders.into_iter().next().flatten()
    }

    /// For a certificate that needs evidence of a good status. One sign of a revocation outweighs
    /// any number of good statuses, even if the user `allows_missing` data.
    fn require_good(&self, link: &Link, allows_missing: bool) -> Result<Good, RevocationFailure> {
        let mut first_good = None;
        let mut first_unusable = None;
        for status in self.statuses(link) {
            match status {
                RevocationStatus::Revoked(revoked) => {
                    return Err(RevocationFailure::Revoked(revoked));
                }
                RevocationStatus::Good(good) => first_good = first_good.or(Some(good)),
                RevocationStatus::Unusable(why) => first_unusable = first_unusable.or(Some(why)),
            }
        }
        if let Some(good) = first_good {
            return Ok(good);
        }

        let certificate = link.subject.info.clone();
        let time = self.time;
        let may_be_missing = allows_missing || time.is_claimed();
        Err(match first_unusable {
            Some(why) if !(may_be_missing && why.is_only_untimely()) => {
                RevocationFailure::Unusable(why)
            }
            _ if time.is_claimed() => RevocationFailure::NotCarried(certificate),
            _ if allows_missing => RevocationFailure::Waived(certificate),
            _ => RevocationFailure::Missing { certificate, time },
        })
    }

    /// For a certificate that needs no evidence of a good status.
    pub(crate) fn require_not_revoked(&self, link: &Link) -> Result<(), Revoked> {
        for status in self.statuses(link) {
            if let RevocationStatus::Revoked(revoked) = status {
                return Err(revoked);
            }
        }
        Ok(())
    }

    /// The earliest date on which a CRL has the certificate revoked for a compromised key, whether
    /// that is before the validation time or after it.
    pub(crate) fn compromised_since(&self, link: &Link) -> Option<Timestamp> {
        let entries = self.crls().entries(link).into_iter();
        entries
            .filter(crl::is_compromise)
            .map(|entry| entry.revocation_date)
            .min()
    }

    /// Pairs a trust anchor with its own issuer in the store, whose CRL may have revoked it. `None`
    /// if there is no CRL at all.
    pub(crate) fn link_above_anchor(&self, anchor: &Certificate) -> Option<Link> {
        if self.crls().is_empty() {
            return None;
        }
        let anchor = self.trust.load(anchor.der()).ok()?;
        Some(Link::to_trusted_issuers(&anchor))
    }

    /// What each OCSP response says about the certificate, and then the CRLs.
    fn statuses(&self, link: &Link) -> impl Iterator<Item = RevocationStatus> {
        let responses = self.data.ocsp_responses.iter();
        let by_ocsp = responses.filter_map(|response| self.ask_ocsp(response, link));
        by_ocsp.chain(self.ask_crls(link))
    }

    fn ask_crls(&self, link: &Link) -> Option<RevocationStatus> {
        match self.crls().status(link, self.time) {
            CrlStatus::Good(_evidence) => Some(RevocationStatus::Good(Good::default())),
            CrlStatus::Revoked(entry) => Some(RevocationStatus::Revoked(Revoked {
                certificate: link.subject.info.clone(),
                since: entry.revocation_date,
            })),
            CrlStatus::Undetermined => None,
        }
    }

    fn ask_ocsp(&self, response: &OcspResponse<'_>, link: &Link) -> Option<RevocationStatus> {
        let single = ocsp::find_single_response(response, link).transpose()?;
        let outcome = single.and_then(|single| self.check_response(single, response, link));
        Some(match outcome {
            Ok(good) => RevocationStatus::Good(good),
            Err(OcspFailure::Revoked(revoked)) => RevocationStatus::Revoked(revoked),
            Err(failure) => RevocationStatus::Unusable(failure),
        })
    }

    fn check_response(
        &self,
        single: &SingleResponse<'_>,
        response: &OcspResponse<'_>,
        link: &Link,
    ) -> Result<Good, OcspFailure> {
        let responder = responder::find(response, link, &self.data.certificates, self.trust)
            .map_err(OcspFailure::Responder)?;
        // RFC 6960 section 4.2.2.2.1: the CA may have revoked the responder that it certified. Only
        // a compromise on its CRL counts here.
        let under_same_ca = Link {
            subject: (*responder).clone(),
            issuers: link.issuers.clone(),
        };
        if self.compromised_since(&under_same_ca).is_some() {
            return Err(OcspFailure::ResponderCompromised(responder.info.clone()));
        }
        ocsp::check_status_at(self.time, single, response, &link.subject, &responder)
    }

    fn crls(&self) -> CrlChecker<'_> {
        CrlChecker {
            data: self.data,
            trust: self.trust,
        }
    }
}
