//! What an OCSP response says about a certificate (RFC 6960 section 3.2), and whether that is fresh
//! enough (EN 319 102-1 clause 5.2.5).

use super::failure::StatusFailure;
use super::status::{Caveat, Good, Revoked};
use crate::crypto::DigestSet;
use crate::pki::{CertStatus, Certificate, OcspResponse, SingleResponse, algorithm};
use crate::report::Timestamp;
use crate::validation::Validator;
use crate::validation::algorithms::{AlgorithmChecker, ExpiredAlgorithm};
use crate::validation::path::{Link, PathCertificate};
use crate::validation::proofs::ValidationTime;
use crate::validation::validity;

/// How far a responder's thisUpdate may be from its producedAt, and still mean the same moment.
/// Real ones differ by a second.
pub(super) const CLOCK_TOLERANCE_SECONDS: i64 = 300;
/// A response this long after the time-stamp makes a suspension in between possible.
const LATE_SECONDS: i64 = 15 * 60;
const DAY_SECONDS: i64 = 24 * 3600;
/// How long a status without a nextUpdate lasts after its thisUpdate. A responder that works from a
/// CRL gives the time of that, and real CAs issue one daily.
const STATUS_LIFETIME_SECONDS: i64 = 2 * DAY_SECONDS;
/// How old a status may be when it is given, whatever its nextUpdate. Even a root issues a CRL
/// every year.
const OLDEST_STATUS_SECONDS: i64 = 400 * DAY_SECONDS;
/// How long a responder is taken to remember a certificate that has expired. RFC 5280 section 3.3
/// keeps it on one more CRL, and few CAs issue those less often than weekly.
const RETENTION_SECONDS: i64 = 7 * DAY_SECONDS;

/// What an entitled responder has said about one certificate.
pub(crate) struct Answer<'a> {
    pub(crate) single: &'a SingleResponse<'a>,
    pub(crate) response: &'a OcspResponse<'a>,
    pub(crate) subject: &'a Certificate,
    pub(crate) responder: &'a PathCertificate,
}

/// Finds what `response` says about the subject of `link`. Of several statements, the worst counts.
pub(crate) fn find_single_response<'r>(
    response: &'r OcspResponse<'r>,
    link: &Link,
) -> Result<Option<&'r SingleResponse<'r>>, StatusFailure> {
    let gravity = |single: &SingleResponse<'_>| match single.status {
        CertStatus::Good => 0,
        CertStatus::Unknown => 1,
        CertStatus::Revoked { .. } => 2,
    };
    let mut found: Option<&SingleResponse<'_>> = None;
    let mut unverifiable = None;
    for single in &response.responses {
        match is_about(single, link) {
            Ok(true) if found.is_none_or(|earlier| gravity(earlier) < gravity(single)) => {
                found = Some(single);
            }
            Ok(_) => {}
            Err(failure) => unverifiable = Some(failure),
        }
    }
    // A statement that cannot be matched may be worse than any but a revocation.
    let is_revoked =
        found.is_some_and(|single| matches!(single.status, CertStatus::Revoked { .. }));
    match unverifiable {
        Some(failure) if !is_revoked => Err(failure),
        _ => Ok(found),
    }
}

/// As [`find_single_response`], for a response that must be about that certificate.
pub(crate) fn require_single_response<'r>(
    response: &'r OcspResponse<'r>,
    link: &Link,
) -> Result<&'r SingleResponse<'r>, StatusFailure> {
    find_single_response(response, link)?
        .ok_or_else(|| StatusFailure::NotAbout(link.subject.info.clone()))
}

/// Section 4.1.1: the CertID has the serial number, and the hashes of the issuer's name and key.
fn is_about(single: &SingleResponse<'_>, link: &Link) -> Result<bool, StatusFailure> {
    if !single.has_serial_of(&link.subject) {
        return Ok(false);
    }
    let algorithm =
        algorithm::digest(single.hash_algorithm).map_err(StatusFailure::Unverifiable)?;
    if *single.issuer_name_hash != *algorithm.digest(link.subject.issuer().0) {
        return Ok(false);
    }
    // Without a known issuer there is no key to compare, but then the signature cannot pass anyway.
    let issuer = link.issuers.first();
    Ok(issuer.is_none_or(|issuer| *single.issuer_key_hash == *algorithm.digest(issuer.key_bits())))
}

/// The revocation that `single` reports, at whatever date.
pub(super) fn revocation(single: &SingleResponse<'_>, subject: &Certificate) -> Option<Revoked> {
    let CertStatus::Revoked { since, reason } = single.status else {
        return None;
    };
    Some(Revoked {
        certificate: subject.info.clone(),
        since,
        reason,
        this_update: single.this_update,
    })
}

impl Answer<'_> {
    /// Whether it shows the certificate to have been good at `time`.
    pub(super) fn check_at(
        &self,
        time: ValidationTime,
        validator: &Validator<'_>,
    ) -> Result<Good, StatusFailure> {
        // A later revocation does not touch a signature that was made before it.
        match revocation(self.single, self.subject) {
            Some(revoked) if revoked.since <= time.instant() => {
                return Err(StatusFailure::Revoked(revoked));
            }
            Some(_) => self.require_no_unknown_extension()?,
            None => self.require_good_at(time)?,
        }
        let present = validator.present;
        present.require_past("the OCSP response", self.response.produced_at)?;
        self.check_algorithms(validator.algorithms_at(time.or_later(self.response.produced_at)))?;
        // This comes last, because a user may allow a response that is only too early.
        self.require_fresh(time, validator.profile.ocsp_follows_timestamp)?;
        Ok(self.as_good(time))
    }

    /// Whether it shows the certificate to have been good at the moment at which it was given, as a
    /// time-mark must.
    pub(crate) fn check_when_produced(&self) -> Result<Good, StatusFailure> {
        if let Some(revoked) = revocation(self.single, self.subject) {
            return Err(StatusFailure::Revoked(revoked));
        }
        let produced_at = self.response.produced_at;
        let time = ValidationTime::Proven(produced_at);
        self.require_good_at(time)?;
        if !self.could_last_until(produced_at) {
            return Err(StatusFailure::StaleWhenProduced {
                this_update: self.single.this_update,
                produced_at,
            });
        }
        Ok(self.as_good(time))
    }

    pub(crate) fn check_algorithms(
        &self,
        algorithms: AlgorithmChecker<'_>,
    ) -> Result<(), ExpiredAlgorithm> {
        let digests = DigestSet::from_iter(self.response.signature_digest());
        algorithms.check_digests("the OCSP response", digests)?;
        algorithms.check_key(self.responder)?;
        match self.responder {
            PathCertificate::Carried(certificate) => algorithms.check_certificate(certificate),
            PathCertificate::Anchor(_) => Ok(()),
        }
    }

    /// For a status that is no revocation: it must be `good`, and must mean that.
    fn require_good_at(&self, time: ValidationTime) -> Result<(), StatusFailure> {
        let single = self.single;
        if single.status != CertStatus::Good {
            return Err(StatusFailure::StatusUnknown(self.subject.info.clone()));
        }
        self.require_no_unknown_extension()?;

        let produced_at = self.response.produced_at;
        if let Some(next_update) = single.next_update
            && next_update < produced_at
        {
            return Err(StatusFailure::ExpiredWhenProduced {
                next_update,
                produced_at,
            });
        }
        if single.this_update.unix() > produced_at.unix() + CLOCK_TOLERANCE_SECONDS {
            return Err(StatusFailure::AheadOfProduction {
                this_update: single.this_update,
                produced_at,
            });
        }
        // A certificate that had expired by `time` is refused for that.
        if time.instant() <= self.subject.info.not_after && self.may_have_forgotten() {
            return Err(StatusFailure::AfterExpiry {
                certificate: self.subject.info.clone(),
                this_update: single.this_update,
            });
        }
        Ok(())
    }

    /// Section 4.4: an extension that is marked critical may change what the status means.
    fn require_no_unknown_extension(&self) -> Result<(), StatusFailure> {
        match self.single.unknown_critical {
            Some(extension) => Err(StatusFailure::CriticalExtension(extension.to_string())),
            None => Ok(()),
        }
    }

    /// Sections 2.2 and 4.4.4: `good` says only that no revocation is on record, and that of an
    /// expired certificate may have been purged.
    fn may_have_forgotten(&self) -> bool {
        let not_after = self.subject.info.not_after;
        match self.single.archive_cutoff.or(self.response.archive_cutoff) {
            Some(cutoff) => not_after < cutoff.min(self.single.this_update),
            None => not_after.unix() + RETENTION_SECONDS < self.single.this_update.unix(),
        }
    }

    /// EN 319 102-1 clause 5.2.5: the status must be from after `time`, or be in force then. With
    /// `must_follow_timestamp`, being in force is not enough for the signer.
    fn require_fresh(
        &self,
        time: ValidationTime,
        must_follow_timestamp: bool,
    ) -> Result<(), StatusFailure> {
        let too_old = || StatusFailure::TooOld {
            certificate: self.subject.info.clone(),
            this_update: self.single.this_update,
            time,
        };
        let instant = time.instant();
        if !self.could_last_until(instant) || self.responder.info.not_after < instant {
            return Err(too_old());
        }

        // Section 4.2.2.1: without a nextUpdate, there may be newer information at any moment.
        let produced_at = self.response.produced_at;
        let is_in_force = self.single.next_update.is_some();
        // The status of a CA is cached, and is shared by many signatures.
        let is_signer = !self.subject.extensions.can_issue_certificates();
        match time.proven().filter(|_| is_signer) {
            _ if instant <= produced_at => Ok(()),
            Some(stamped_at) if must_follow_timestamp || !is_in_force => {
                Err(StatusFailure::BeforeTimestamp {
                    produced_at,
                    stamped_at,
                })
            }
            _ if is_in_force => Ok(()),
            _ => Err(too_old()),
        }
    }

    fn could_last_until(&self, time: Timestamp) -> bool {
        let age_at = |time: Timestamp| time.unix() - self.single.this_update.unix();
        let Some(next_update) = self.single.next_update else {
            return age_at(time) <= STATUS_LIFETIME_SECONDS;
        };
        time <= next_update && age_at(time.min(self.response.produced_at)) <= OLDEST_STATUS_SECONDS
    }

    fn as_good(&self, time: ValidationTime) -> Good {
        // A CA that answers for itself gets this warning as a part of the path.
        let is_ca = self.responder.extensions.can_issue_certificates();
        let withdrawal = validity::overruled_withdrawal(self.responder, self.response.produced_at);
        Good {
            withdrawal: withdrawal.filter(|_| !is_ca),
            rests_on_issuer: is_ca || matches!(self.responder, PathCertificate::Carried(_)),
            responder: Some(self.responder.info.clone()),
            this_update: self.single.this_update,
            caveat: time.proven().and_then(|proven| self.caveat_at(proven)),
        }
    }

    fn caveat_at(&self, proven_time: Timestamp) -> Option<Caveat> {
        let this_update = self.single.this_update;
        let produced_at = self.response.produced_at;
        if produced_at < proven_time
            || this_update.unix() + CLOCK_TOLERANCE_SECONDS < proven_time.unix()
        {
            Some(Caveat::PredatesSignature {
                certificate: self.subject.info.clone(),
                this_update,
                proven_time,
            })
        } else if produced_at.unix() - proven_time.unix() >= LATE_SECONDS {
            Some(Caveat::Late {
                produced_at,
                proven_time,
            })
        } else {
            None
        }
    }
}
