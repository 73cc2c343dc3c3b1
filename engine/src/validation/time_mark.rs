//! Time-marks, as DigiDoc (step 8) and BDOC 2.1 have them: an OCSP response whose nonce is the
//! digest of the signature value. It shows the signer's status, and also dates the signature.

use std::sync::Arc;

use super::algorithms::ExpiredAlgorithm;
use super::data::drop_evidence;
use super::path::{Link, PathCertificate};
use super::profile::{NonceForm, TimeMarkRules};
use super::proofs::ValidationTime;
use super::revocation::ocsp::{self, Answer};
use super::revocation::{Good, RevocationSources, StatusFailure, responder};
use crate::asn1::{Fields, OCTET_STRING};
use crate::crypto::{Digest, DigestAlgorithm, DigestSet};
use crate::pki::OcspResponse;
use crate::report::{Base64, CertificateInfo, Code, Finding, Findings, Timestamp};
use crate::trust::{CachedCertificate, Role};

const TIME_MARK: &str = "the time-mark";

/// A time-mark that has a place of its own in the signature, as in DigiDoc. Other formats keep
/// theirs among the validation data.
pub(crate) struct ValidityConfirmation<'a> {
    /// `None` if it is absent or malformed.
    pub(crate) response: Option<OcspResponse<'a>>,
    /// The certificate that the signature carries as the responder's.
    pub(crate) responder: Option<Arc<CachedCertificate>>,
    /// What the format found wrong with them.
    pub(crate) findings: Findings,
}

/// What a time-mark shows. A part is missing for a reason that has been reported.
#[derive(Default)]
pub(super) struct TimeMark {
    /// An entitled responder saw this very signature at this time, even if its signer was revoked.
    pub(super) time: Option<Timestamp>,
    pub(super) responder: Option<Arc<CertificateInfo>>,
    /// What it says about the signer, which is left to the check of revocation to report.
    pub(super) status: Option<Result<Good, StatusFailure>>,
}

enum TimeMarkFailure<'a> {
    NoResponse,
    NoNonce,
    NonceMismatch {
        nonce: &'a [u8],
        expected: Digest,
    },
    /// The nonce is no DigestInfo of the signature value.
    DigestInfoMismatch,
    NotTimeMarkingService(Arc<CertificateInfo>),
    /// The signature carries this certificate as the responder's, but another signed the response.
    OtherResponderCarried(Arc<CertificateInfo>),
}

/// The signature's value or its signer may be missing, for a reason that has been reported.
pub(super) struct TimeMarkValidator<'a> {
    pub(super) rules: TimeMarkRules,
    pub(super) signature_value: Option<&'a [u8]>,
    pub(super) signer: Option<&'a Link>,
    pub(super) sources: RevocationSources<'a>,
}

impl TimeMarkValidator<'_> {
    /// Validates the `confirmation` or, without one, the likeliest response in the validation data.
    pub(super) fn validate(
        &self,
        confirmation: Option<ValidityConfirmation<'_>>,
        findings: &mut Findings,
    ) -> TimeMark {
        let Some(confirmation) = confirmation else {
            return self.check_best_response(findings).unwrap_or_default();
        };
        findings.extend(confirmation.findings);
        let Some(response) = &confirmation.response else {
            return TimeMark::default();
        };
        let carried = confirmation.responder;
        self.check(response, carried.as_slice(), carried.as_deref(), findings)
    }

    /// Whether some response in the validation data has the nonce of a time-mark.
    pub(super) fn is_marked(&self) -> bool {
        let mut responses = self.sources.data.ocsp_responses.iter();
        self.signature_value.is_some_and(|value| {
            responses.any(|response| check_nonce(self.rules.nonce, response, value).is_ok())
        })
    }

    /// Takes the earliest time-mark that holds, since anyone can add a spoilt copy. If none does,
    /// it reports on the response that is likeliest to be meant as one.
    fn check_best_response(&self, findings: &mut Findings) -> Option<TimeMark> {
        let value = self.signature_value?;
        let signer = self.signer?;
        let data = self.sources.data;
        let unlikeliness = |response: &OcspResponse<'_>| {
            let is_about_another = ocsp::require_single_response(response, signer).is_err();
            let marks_another = check_nonce(self.rules.nonce, response, value).is_err();
            (is_about_another, marks_another)
        };
        let least = data.ocsp_responses.iter().map(unlikeliness).min();
        let least = findings.note_outcome(least.ok_or(TimeMarkFailure::NoResponse))?;

        let mut trials = Vec::new();
        for response in &data.ocsp_responses {
            if unlikeliness(response) == least {
                let mut own = Findings::default();
                trials.push((
                    self.check(response, &data.certificates, None, &mut own),
                    own,
                ));
            }
        }
        trials.sort_by_key(|(mark, own)| (own.has_error_after(0), mark.time));
        let mut trials = trials.into_iter();
        let (mark, own) = trials.next()?;
        findings.extend(own);
        for (_, faults) in trials {
            findings.extend(
                faults
                    .into_iter()
                    .map(|fault| drop_evidence("a time-mark", fault)),
            );
        }
        Some(mark)
    }

    /// Makes every check that can be made, so that the report shows every fault.
    fn check(
        &self,
        response: &OcspResponse<'_>,
        certificates: &[Arc<CachedCertificate>],
        carried_responder: Option<&CachedCertificate>,
        findings: &mut Findings,
    ) -> TimeMark {
        let nonce_digest = self.signature_value.and_then(|value| {
            findings.note_outcome(check_nonce(self.rules.nonce, response, value))
        });
        let Some(signer) = self.signer else {
            return TimeMark::default();
        };
        let single = ocsp::require_single_response(response, signer);
        let Some(responder) = self.find_responder(response, signer, certificates, findings) else {
            // What the response says is not believed, but it is still about somebody.
            return TimeMark {
                status: single.err().map(Err),
                ..TimeMark::default()
            };
        };

        let status = single.and_then(|single| {
            let answer = Answer {
                single,
                response,
                subject: &signer.subject,
                responder: &responder,
            };
            findings.note_outcome(self.check_algorithms(&answer, nonce_digest));
            answer.check_when_produced()
        });
        if let Some(carried) = carried_responder {
            findings.note_outcome(self.check_carried_responder(carried, &responder, response));
        }
        let time = self.check_time(response, &responder, findings);
        let time = time.filter(|_| nonce_digest.is_some());
        TimeMark {
            time,
            responder: time.map(|_| responder.info.clone()),
            status: Some(status),
        }
    }

    /// Gives the time of the response, if `responder` can be believed about that.
    fn check_time(
        &self,
        response: &OcspResponse<'_>,
        responder: &PathCertificate,
        findings: &mut Findings,
    ) -> Option<Timestamp> {
        if self.rules.needs_trusted_responder {
            findings.note_outcome(require_trusted(responder))?;
        }
        let present = self.sources.validator.present;
        findings.note_outcome(present.require_past(TIME_MARK, response.produced_at))?;
        Some(response.produced_at)
    }

    /// Who signed the response, if they were entitled to and had not been revoked.
    fn find_responder(
        &self,
        response: &OcspResponse<'_>,
        signer: &Link,
        certificates: &[Arc<CachedCertificate>],
        findings: &mut Findings,
    ) -> Option<PathCertificate> {
        let trust = self.sources.validator.trust;
        let responder = responder::find(response, signer, certificates, trust);
        let responder = findings.note_outcome(responder)?;
        findings.note_outcome(self.sources.check_responder(&responder, response, signer))?;
        Some(responder)
    }

    fn check_algorithms(
        &self,
        answer: &Answer<'_>,
        nonce_digest: Option<DigestAlgorithm>,
    ) -> Result<(), ExpiredAlgorithm> {
        let time = ValidationTime::Proven(answer.response.produced_at);
        let algorithms = self.sources.validator.algorithms_at(time);
        algorithms.check_digests(TIME_MARK, DigestSet::from_iter(nonce_digest))?;
        answer.check_algorithms(algorithms)
    }

    /// Signing software chose the certificate by name, and some responders have had two keys under
    /// one name. So another trusted certificate of that name will do.
    fn check_carried_responder(
        &self,
        carried: &CachedCertificate,
        responder: &PathCertificate,
        response: &OcspResponse<'_>,
    ) -> Result<(), TimeMarkFailure<'static>> {
        let carried = &carried.certificate;
        let is_trusted_namesake = || {
            let trust = self.sources.validator.trust;
            let mut namesakes = trust.responders(response.responder_id).iter();
            namesakes.any(|anchor| anchor.certificate.der() == carried.der())
        };
        if carried.has_same_key(responder) || is_trusted_namesake() {
            return Ok(());
        }
        Err(TimeMarkFailure::OtherResponderCarried(carried.info.clone()))
    }
}

fn require_trusted(responder: &PathCertificate) -> Result<(), TimeMarkFailure<'static>> {
    match responder {
        PathCertificate::Anchor(anchor) if anchor.role == Role::Responder => Ok(()),
        _ => Err(TimeMarkFailure::NotTimeMarkingService(
            responder.info.clone(),
        )),
    }
}

/// Gives the algorithm by which the nonce is the digest of the value.
fn check_nonce<'r>(
    form: NonceForm,
    response: &OcspResponse<'r>,
    signature_value: &[u8],
) -> Result<DigestAlgorithm, TimeMarkFailure<'r>> {
    match form {
        NonceForm::Sha1 => {
            let nonce = match response.nonce.ok_or(TimeMarkFailure::NoNonce)? {
                // Only its length tells a wrapped digest from a bare one.
                [OCTET_STRING, 20, digest @ ..] if digest.len() == 20 => digest,
                bare => bare,
            };
            let expected = DigestAlgorithm::Sha1.digest(signature_value);
            if *nonce != *expected {
                return Err(TimeMarkFailure::NonceMismatch { nonce, expected });
            }
            Ok(DigestAlgorithm::Sha1)
        }
        NonceForm::DigestInfo => match response.nonce.and_then(read_digest_info) {
            Some((algorithm, digest)) if *digest == *algorithm.digest(signature_value) => {
                Ok(algorithm)
            }
            _ => Err(TimeMarkFailure::DigestInfoMismatch),
        },
    }
}

fn read_digest_info(nonce: &[u8]) -> Option<(DigestAlgorithm, &[u8])> {
    let mut fields = Fields(nonce).sequence("DigestInfo").ok()?;
    let algorithm = DigestAlgorithm::from_oid(fields.algorithm("digestAlgorithm").ok()?)?;
    Some((algorithm, fields.octet_string("digest").ok()?))
}

impl From<TimeMarkFailure<'_>> for Finding {
    fn from(failure: TimeMarkFailure<'_>) -> Finding {
        match failure {
            TimeMarkFailure::NoResponse => Finding::new(
                Code::OcspMissing,
                "the time-mark signature has no OCSP response",
            ),
            TimeMarkFailure::NoNonce => {
                Finding::new(Code::OcspNonceMismatch, "the OCSP response has no nonce")
            }
            TimeMarkFailure::NonceMismatch { nonce, expected } => {
                let message = format!(
                    "the OCSP nonce is {}, but the signature value has the digest {expected}",
                    Base64(nonce)
                );
                Finding::new(Code::OcspNonceMismatch, message)
            }
            TimeMarkFailure::DigestInfoMismatch => Finding::new(
                Code::OcspNonceMismatch,
                "the OCSP nonce is absent, or is not the digest of the signature value",
            ),
            TimeMarkFailure::NotTimeMarkingService(responder) => {
                let message = format!(
                    "{} is not in the trust store as a responder, which a time-mark needs",
                    responder.label()
                );
                Finding::new(Code::ResponderUntrusted, message).lacking(&responder.identity.name)
            }
            TimeMarkFailure::OtherResponderCarried(carried) => {
                let message = format!(
                    "the signature carries a certificate of {}, \
                     whose key did not sign the OCSP response",
                    carried.label()
                );
                Finding::new(Code::ResponderCertificateMismatch, message)
            }
        }
    }
}
