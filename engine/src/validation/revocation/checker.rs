//! Weighs all the revocation data at hand about a certificate.

use std::sync::Arc;

use super::failure::{RevocationFailure, StatusFailure};
use super::ocsp::{self, CLOCK_TOLERANCE_SECONDS};
use super::sources::RevocationSources;
use super::status::{Good, RevocationStatus, Revoked};
use crate::pki::OcspResponse;
use crate::report::{CertificateInfo, Finding, Findings, Timestamp};
use crate::validation::data::drop_evidence;
use crate::validation::path::{CertificatePath, Link};
use crate::validation::proofs::ValidationTime;

/// Decides the status of certificates at one time.
pub(crate) struct RevocationChecker<'a> {
    pub(crate) sources: RevocationSources<'a>,
    pub(crate) time: ValidationTime,
    /// When the signature was made, as far as anything tells. A revocation that is later than this,
    /// or with no such time, does not show the signature to be wrong.
    pub(crate) signing_time: Option<Timestamp>,
}

impl RevocationChecker<'_> {
    /// Checks each certificate on `path`, and gives the responder that vouched for the signer, if
    /// one did. `marked` is the signer's status if a time-mark has given it, which a CRL can
    /// overrule.
    pub(crate) fn check_path(
        &self,
        path: &CertificatePath,
        mut marked: Option<Good>,
        findings: &mut Findings,
    ) -> Option<Arc<CertificateInfo>> {
        let anchor = path.anchor(Some(self.time.instant()));
        let above_anchor = self.sources.link_to_issuers(anchor);
        let mut responder = None;
        for (index, link) in path.links.iter().enumerate() {
            let issuer = path.links.get(index + 1).or(above_anchor.as_ref());
            if index > 0 {
                self.check_link(link, issuer, findings, |_| {});
            } else if let Some(good) = marked.take() {
                findings.note_outcome(self.require_not_revoked(link, Some(good.this_update)));
                responder = good.rely_on(findings);
            } else {
                responder = self.check_link(link, issuer, findings, |findings| {
                    findings.extend(self.find_stray_response(link, path));
                });
            }
        }
        if let Some(link) = &above_anchor {
            findings.note_outcome(self.require_not_revoked(link, None));
        }
        responder
    }

    /// For a certificate that needs no evidence of a good status here. `good_at` is when it is
    /// already known to have been good.
    pub(crate) fn require_not_revoked(
        &self,
        link: &Link,
        good_at: Option<Timestamp>,
    ) -> Result<(), RevocationFailure> {
        let all = || self.sources.data.ocsp_responses.iter();
        // Good statuses cost a signature check each, and matter only to end a suspension.
        let reports = all().filter(|response| response.reports_revocation());
        let statuses = self.sources.statuses(link, self.time, reports);
        self.refuse_revoked(link, &statuses, good_at).or_else(|_| {
            let statuses = self.sources.statuses(link, self.time, all());
            self.refuse_revoked(link, &statuses, good_at)
        })
    }

    /// Gives the responder that vouched for the certificate. `issuer` is the link above it.
    /// `explain_missing` may say more about a lack of data.
    fn check_link(
        &self,
        link: &Link,
        issuer: Option<&Link>,
        findings: &mut Findings,
        explain_missing: impl FnOnce(&mut Findings),
    ) -> Option<Arc<CertificateInfo>> {
        let responses = self.sources.data.ocsp_responses.iter();
        let statuses = self.sources.statuses(link, self.time, responses);
        // One sign of a revocation outweighs any number of good statuses.
        findings.note_outcome(self.refuse_revoked(link, &statuses, None))?;

        let compromise = issuer.and_then(|issuer| self.later_compromise(issuer));
        let mut good_statuses = Vec::new();
        let mut unusable = Vec::new();
        for status in statuses {
            match (status, &compromise) {
                (RevocationStatus::Good(good), Some(revoked))
                    if good.rests_on_issuer && revoked.since <= good.this_update =>
                {
                    unusable.push(StatusFailure::IssuerCompromised(revoked.clone()));
                }
                (RevocationStatus::Good(good), _) => good_statuses.push(good),
                (RevocationStatus::Unusable(doubt @ StatusFailure::DoubtfulRevocation(_)), _) => {
                    findings.push(doubt.into());
                    return None;
                }
                (RevocationStatus::Unusable(why), _) => unusable.push(why),
                (RevocationStatus::Revoked(_), _) => {}
            }
        }

        let best = good_statuses.into_iter().min_by_key(Good::doubt);
        if best.is_none() {
            let failure = self.without_good_status(link, &mut unusable);
            if let RevocationFailure::Missing { .. } = failure {
                explain_missing(findings);
            }
            findings.push(failure.into());
        }
        // A signature that has been renewed carries responses from other times as a matter of
        // course.
        let faults = unusable.into_iter().filter(|why| !why.is_only_untimely());
        findings.extend(faults.map(|why| drop_evidence("a status", why.into())));
        best?.rely_on(findings)
    }

    /// The first compromise of a CA's key after the time. An earlier one fails the path by itself.
    fn later_compromise(&self, ca: &Link) -> Option<Revoked> {
        (self.sources.revocations(ca).into_iter())
            .filter(Revoked::is_compromise)
            .min_by_key(|revoked| revoked.since)
            .filter(|revoked| revoked.since > self.time.instant())
    }

    fn refuse_revoked(
        &self,
        link: &Link,
        statuses: &[RevocationStatus],
        good_at: Option<Timestamp>,
    ) -> Result<(), RevocationFailure> {
        // RFC 5280 section 5.3.1: a suspension has ended once a later status is good.
        let latest = self.time.instant().unix() + CLOCK_TOLERANCE_SECONDS;
        let last_good = (statuses.iter())
            .filter_map(RevocationStatus::once_good_at)
            .chain(good_at)
            .filter(|time| time.unix() <= latest)
            .max();
        let has_ended = |revoked: &Revoked| {
            revoked.is_suspension() && last_good.is_some_and(|good| revoked.this_update < good)
        };
        let earliest = (statuses.iter())
            .filter_map(RevocationStatus::revoked)
            .filter(|revoked| !has_ended(revoked))
            .min_by_key(|revoked| revoked.since);
        let Some(revoked) = earliest.cloned() else {
            return Ok(());
        };

        // Clause 5.2.6.4: without a proof, the signature may yet be older than the revocation.
        Err(if link.issuers.is_empty() {
            RevocationFailure::RevokedByUnverifiedCrl(revoked)
        } else if self.signing_time.is_some_and(|time| revoked.since <= time) {
            RevocationFailure::Revoked(revoked)
        } else if link.subject.extensions.can_issue_certificates() {
            RevocationFailure::CaRevokedWithoutProof(revoked)
        } else {
            RevocationFailure::RevokedWithoutProof(revoked)
        })
    }

    /// Takes the status that explains it best out of `unusable`.
    fn without_good_status(
        &self,
        link: &Link,
        unusable: &mut Vec<StatusFailure>,
    ) -> RevocationFailure {
        let certificate = link.subject.info.clone();
        let time = self.time;
        let allows_missing = self.sources.validator.allows_missing_revocation;
        let may_be_missing = allows_missing || time.is_claimed();
        if may_be_missing {
            unusable.retain(|why| !why.is_only_untimely());
        }
        // A response that is only a little too early has passed every other rule.
        let is_early = |why: &StatusFailure| matches!(why, StatusFailure::BeforeTimestamp { .. });
        let nearest = unusable.iter().position(is_early).unwrap_or(0);
        if !unusable.is_empty() {
            RevocationFailure::Unusable(unusable.remove(nearest))
        } else if time.is_claimed() {
            RevocationFailure::NotCarried(certificate)
        } else if allows_missing {
            RevocationFailure::Waived(certificate)
        } else {
            RevocationFailure::Missing { certificate, time }
        }
    }

    /// A response that is about nothing on the path has the place of the one about the `signer`.
    fn find_stray_response(&self, signer: &Link, path: &CertificatePath) -> Option<Finding> {
        let is_stray = |response: &OcspResponse<'_>| {
            let mut links = path.links.iter();
            links.all(|link| matches!(ocsp::find_single_response(response, link), Ok(None)))
        };
        let mut responses = self.sources.data.ocsp_responses.iter();
        responses
            .any(is_stray)
            .then(|| StatusFailure::NotAbout(signer.subject.info.clone()).into())
    }
}
