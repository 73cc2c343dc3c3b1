//! Asks the OCSP responses and the CRLs at hand about a certificate, and believes only those whose
//! signers were entitled and not revoked themselves.

use std::sync::Arc;

use super::crl::{self, CrlChecker, CrlStatus};
use super::failure::StatusFailure;
use super::ocsp::{self, Answer};
use super::responder;
use super::status::{Caveat, Good, RevocationStatus, Revoked};
use crate::crypto::DigestSet;
use crate::pki::{Certificate, Crl, OcspResponse, SingleResponse};
use crate::report::Timestamp;
use crate::trust::CachedCertificate;
use crate::validation::Validator;
use crate::validation::data::ValidationData;
use crate::validation::path::{self, Link, PathCertificate};
use crate::validation::proofs::{ProofsOfExistence, ValidationTime};

/// How many carried certificates with an issuer's name are tried. A real CA has one or two.
const MOST_NAMESAKES: usize = 4;

/// A signature's validation data, and the CRLs in the trust store.
#[derive(Clone, Copy)]
pub(crate) struct RevocationSources<'a> {
    pub(crate) validator: &'a Validator<'a>,
    pub(crate) data: &'a ValidationData<'a>,
    pub(crate) proofs: &'a ProofsOfExistence,
}

impl RevocationSources<'_> {
    /// What each of `responses` says about the certificate at `time`, and then the CRLs.
    pub(super) fn statuses<'r>(
        &self,
        link: &Link,
        time: ValidationTime,
        responses: impl Iterator<Item = &'r OcspResponse<'r>>,
    ) -> Vec<RevocationStatus> {
        let by_ocsp = responses.filter_map(|response| self.ask_ocsp(response, link, time));
        by_ocsp.chain(self.ask_crls(link, time)).collect()
    }

    /// What the OCSP responses alone say.
    pub(super) fn ocsp_statuses(&self, link: &Link, time: ValidationTime) -> Vec<RevocationStatus> {
        let responses = self.data.ocsp_responses.iter();
        responses
            .filter_map(|response| self.ask_ocsp(response, link, time))
            .collect()
    }

    /// Every report that the certificate was revoked, at whatever date.
    pub(crate) fn revocations(&self, link: &Link) -> Vec<Revoked> {
        let by_ocsp = self.data.ocsp_responses.iter().filter_map(|response| {
            let single = ocsp::find_single_response(response, link).ok()??;
            let revoked = ocsp::revocation(single, &link.subject)?;
            let trust = self.validator.trust;
            let responder = responder::find(response, link, &self.data.certificates, trust).ok()?;
            // Only CRLs are asked about the responder, or the question could go round in a circle.
            let own_link = self.link_to_issuers(&responder)?;
            let mut own = self.listed_revocations(&own_link);
            own.all(|own| own.since > response.produced_at)
                .then_some(revoked)
        });
        by_ocsp.chain(self.listed_revocations(link)).collect()
    }

    fn listed_revocations(&self, link: &Link) -> impl Iterator<Item = Revoked> {
        let entries = if link.issuers.is_empty() {
            self.crls().unverified_entries(&link.subject)
        } else {
            self.crls().entries(link)
        };
        entries
            .into_iter()
            .map(|entry| Revoked::listed(&link.subject, entry))
    }

    /// Pairs a certificate that is on no path below an anchor with its own issuers, whether the
    /// store has those or the signature carries them. `None` if nothing could report it revoked.
    pub(crate) fn link_to_issuers(&self, subject: &Certificate) -> Option<Link> {
        let mut responses = self.data.ocsp_responses.iter();
        if self.crls().is_empty() && !responses.any(OcspResponse::reports_revocation) {
            return None;
        }
        let subject = self.validator.trust.load(subject.der()).ok()?;
        let mut link = Link::to_trusted_issuers(&subject);
        if link.issuers.is_empty() {
            let carried = self.carried_issuers(&subject);
            link.issuers.extend(carried.map(PathCertificate::Carried));
        }
        Some(link)
    }

    /// RFC 6960 section 4.2.2.2.1: the responder's own issuer must not have revoked it, for any
    /// reason, before it gave `response` about the subject of `link`.
    pub(crate) fn check_responder(
        &self,
        responder: &Certificate,
        response: &OcspResponse<'_>,
        link: &Link,
    ) -> Result<(), StatusFailure> {
        // A CA that answers for itself is checked as a part of the path.
        if link.issuers.iter().any(|ca| ca.der() == responder.der()) {
            return Ok(());
        }
        let Some(own_link) = self.link_to_issuers(responder) else {
            return Ok(());
        };
        for revoked in self.revocations(&own_link) {
            if revoked.since <= response.produced_at {
                return Err(StatusFailure::ResponderRevoked(revoked));
            }
            // Past validation (EN 319 102-1 clause 5.6.2.4): a stolen key can sign with any date.
            let proof = self.proofs.of_revocation_data(response.encoded);
            if revoked.is_compromise() && proof.is_none_or(|time| time >= revoked.since) {
                return Err(StatusFailure::ResponderCompromised(revoked));
            }
        }
        Ok(())
    }

    fn carried_issuers(
        &self,
        subject: &CachedCertificate,
    ) -> impl Iterator<Item = Arc<Certificate>> {
        (self.data.certificates.iter())
            .map(|carried| &carried.certificate)
            .filter(|candidate| candidate.is_named_as_issuer_by(&subject.certificate))
            .take(MOST_NAMESAKES)
            .filter(|candidate| path::is_issued_by(subject, candidate) == Ok(true))
            .cloned()
    }

    fn ask_ocsp(
        &self,
        response: &OcspResponse<'_>,
        link: &Link,
        time: ValidationTime,
    ) -> Option<RevocationStatus> {
        let single = ocsp::find_single_response(response, link).transpose()?;
        let outcome = single.and_then(|single| self.check_response(single, response, link, time));
        Some(match outcome {
            Ok(good) => RevocationStatus::Good(good),
            Err(StatusFailure::Revoked(revoked)) => RevocationStatus::Revoked(revoked),
            Err(failure) => RevocationStatus::Unusable(failure),
        })
    }

    fn check_response(
        &self,
        single: &SingleResponse<'_>,
        response: &OcspResponse<'_>,
        link: &Link,
        time: ValidationTime,
    ) -> Result<Good, StatusFailure> {
        let trust = self.validator.trust;
        let responder = responder::find(response, link, &self.data.certificates, trust)
            .map_err(StatusFailure::Responder)?;
        let revocation = ocsp::revocation(single, &link.subject)
            .filter(|revoked| revoked.since <= time.instant());
        match (self.check_responder(&responder, response, link), revocation) {
            (Err(StatusFailure::ResponderCompromised(_)), Some(revoked)) => {
                return Err(StatusFailure::DoubtfulRevocation(revoked));
            }
            (outcome, _) => outcome?,
        }
        let answer = Answer {
            single,
            response,
            subject: &link.subject,
            responder: &responder,
        };
        answer.check_at(time, self.validator)
    }

    fn ask_crls(&self, link: &Link, time: ValidationTime) -> Vec<RevocationStatus> {
        let revoked = |entry| RevocationStatus::Revoked(Revoked::listed(&link.subject, entry));
        if link.issuers.is_empty() {
            let entries = self.crls().unverified_entries(&link.subject).into_iter();
            return entries
                .filter(|entry| entry.revocation_date <= time.instant())
                .map(revoked)
                .collect();
        }
        match crl::status(*self, link, time) {
            CrlStatus::Good { this_update } => {
                vec![RevocationStatus::Good(good_by_crl(link, this_update, time))]
            }
            CrlStatus::Revoked(entries) => entries.into_iter().map(revoked).collect(),
            CrlStatus::Undetermined(why) => Vec::from_iter(why.map(RevocationStatus::Unusable)),
        }
    }

    /// What a CRL that verifies under `signer` needs besides, to show a good status at `time`.
    pub(super) fn check_crl(
        &self,
        crl: &Crl,
        signer: &Certificate,
        time: ValidationTime,
    ) -> Result<(), StatusFailure> {
        const WHAT: &str = "the CRL";
        self.validator.present.require_past(WHAT, crl.this_update)?;
        let algorithms = self.validator.algorithms_at(time.or_later(crl.this_update));
        algorithms.check_digests(WHAT, DigestSet::from_iter(crl.signature_digest()))?;
        Ok(algorithms.check_key(signer)?)
    }

    pub(super) fn crls(&self) -> CrlChecker<'_> {
        CrlChecker {
            data: self.data,
            trust: self.validator.trust,
        }
    }
}

fn good_by_crl(link: &Link, this_update: Timestamp, time: ValidationTime) -> Good {
    let later_proven_time = time.proven().filter(|proven| this_update < *proven);
    Good {
        responder: None,
        withdrawal: None,
        rests_on_issuer: true,
        this_update,
        caveat: later_proven_time.map(|proven_time| Caveat::PredatesSignature {
            certificate: link.subject.info.clone(),
            this_update,
            proven_time,
        }),
    }
}
