//! What an OCSP response says about a certificate (RFC 6960 section 3.2), and whether that is fresh
//! enough (EN 319 102-1 clause 5.2.5).

use super::status::{Good, LateResponse, OcspFailure, Revoked};
use crate::pki::{CertStatus, Certificate, OcspResponse, SingleResponse, algorithm};
use crate::validation::path::Link;
use crate::validation::proofs::ValidationTime;

/// How far a responder's thisUpdate may run ahead of its producedAt. Real ones differ by a second.
const CLOCK_TOLERANCE_SECONDS: i64 = 300;
/// A response this long after the time-stamp makes a suspension in between possible.
const LATE_SECONDS: i64 = 15 * 60;
/// How long a status without a nextUpdate lasts after its thisUpdate, though never beyond its
/// producedAt. A responder that works from a CRL gives the time of that, and real CAs issue one
/// daily.
const STATUS_LIFETIME_SECONDS: i64 = 2 * 24 * 3600;

/// Finds what `response` says about the subject of `link`. Of several statements, the first that is
/// not `good` counts.
pub(crate) fn find_single_response<'r>(
    response: &'r OcspResponse<'r>,
    link: &Link,
) -> Result<Option<&'r SingleResponse<'r>>, OcspFailure> {
    let mut found: Option<&SingleResponse<'_>> = None;
    for single in &response.responses {
        let may_replace = found.is_none_or(|earlier| earlier.status == CertStatus::Good);
        if is_about(single, link)? && may_replace {
            found = Some(single);
        }
    }
    Ok(found)
}

/// As [`find_single_response`], for a response that must be about that certificate.
pub(crate) fn require_single_response<'r>(
    response: &'r OcspResponse<'r>,
    link: &Link,
) -> Result<&'r SingleResponse<'r>, OcspFailure> {
    find_single_response(response, link)?
        .ok_or_else(|| OcspFailure::NotAbout(link.subject.info.clone()))
}

/// Section 4.1.1: the CertID has the serial number, and the hashes of the issuer's name and key.
fn is_about(single: &SingleResponse<'_>, link: &Link) -> Result<bool, OcspFailure> {
    if !single.has_serial_of(&link.subject) {
        return Ok(false);
    }
    let algorithm = algorithm::digest(single.hash_algorithm).map_err(OcspFailure::Unverifiable)?;
    if *single.issuer_name_hash != *algorithm.digest(link.subject.issuer().0) {
        return Ok(false);
    }
    // Without a known issuer there is no key to compare, but then the signature cannot pass anyway.
    let issuer = link.issuers.first();
    Ok(issuer.is_none_or(|issuer| *single.issuer_key_hash == *algorithm.digest(issuer.key_bits())))
}

/// The status must be `good`, and must have been in force when the response was produced.
pub(crate) fn require_good(
    single: &SingleResponse<'_>,
    response: &OcspResponse<'_>,
    subject: &Certificate,
) -> Result<(), OcspFailure> {
    match single.status {
        CertStatus::Good => {}
        CertStatus::Revoked(since) => {
            let certificate = subject.info.clone();
            return Err(OcspFailure::Revoked(Revoked { certificate, since }));
        }
        CertStatus::Unknown => return Err(OcspFailure::StatusUnknown(subject.info.clone())),
    }
    let produced_at = response.produced_at;
    if let Some(next_update) = single.next_update
        && next_update < produced_at
    {
        return Err(OcspFailure::ExpiredWhenProduced {
            next_update,
            produced_at,
        });
    }
    if single.this_update.unix() > produced_at.unix() + CLOCK_TOLERANCE_SECONDS {
        return Err(OcspFailure::AheadOfProduction {
            this_update: single.this_update,
            produced_at,
        });
    }
    Ok(())
}

/// Whether a response that has been believed shows `subject` to have been good at `time`.
pub(super) fn check_status_at(
    time: ValidationTime,
    single: &SingleResponse<'_>,
    response: &OcspResponse<'_>,
    subject: &Certificate,
    responder: &Certificate,
) -> Result<Good, OcspFailure> {
    match require_good(single, response, subject) {
        // A later revocation does not touch a signature that was made before it.
        Err(OcspFailure::Revoked(revoked)) if revoked.since > time.instant() => {}
        outcome => outcome?,
    }

    // The signer's status must be from after the time-stamp. That of a CA is cached, and is shared
    // by many signatures.
    let produced_at = response.produced_at;
    if let Some(stamped_at) = time.proven()
        && produced_at < stamped_at
        && !subject.extensions.can_issue_certificates()
    {
        return Err(OcspFailure::BeforeTimestamp {
            produced_at,
            stamped_at,
        });
    }

    let lasts_until = match single.next_update {
        Some(next_update) => next_update.unix(),
        None => (single.this_update.unix() + STATUS_LIFETIME_SECONDS).min(produced_at.unix()),
    };
    if lasts_until < time.instant().unix() || responder.info.not_after < time.instant() {
        return Err(OcspFailure::TooOld {
            certificate: subject.info.clone(),
            this_update: single.this_update,
            time,
        });
    }

    let late = time
        .proven()
        .filter(|stamped_at| produced_at.unix() - stamped_at.unix() >= LATE_SECONDS)
        .map(|stamped_at| LateResponse {
            produced_at,
            stamped_at,
        });
    Ok(Good {
        responder: Some(responder.info.clone()),
        late,
    })
}
