//! Time-marks, as DigiDoc (step 8) and BDOC 2.1 have them: an OCSP response whose nonce is the
//! digest of the signature value. It shows the signer's status, and also dates the signature.

use std::sync::Arc;

use super::data::ValidationData;
use super::path::{Link, PathCertificate};
use super::profile::{NonceForm, TimeMarkRules};
use super::revocation::{OcspFailure, ocsp, responder};
use crate::asn1::{Fields, OCTET_STRING};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::pki::OcspResponse;
use crate::report::{Base64, CertificateInfo, Code, Finding, Findings, Timestamp};
use crate::trust::{CachedCertificate, Role, TrustIndex};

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

/// An entitled responder saw this very signature at this time.
pub(super) struct TimeMark {
    pub(super) time: Timestamp,
    pub(super) responder: Arc<CertificateInfo>,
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
    pub(super) trust: &'a TrustIndex,
}

impl TimeMarkValidator<'_> {
    /// Validates the `confirmation` or, without one, the likeliest response in `data`.
    pub(super) fn validate(
        &self,
        confirmation: Option<ValidityConfirmation<'_>>,
        data: &ValidationData<'_>,
        findings: &mut Findings,
    ) -> Option<TimeMark> {
        let Some(confirmation) = confirmation else {
            let response = self.choose_response(data, findings)?;
            return self.check(response, &data.certificates, None, findings);
        };
        findings.extend(confirmation.findings);
        let carried = confirmation.responder;
        let response = confirmation.response?;
        self.check(&response, carried.as_slice(), carried.as_deref(), findings)
    }

    /// Prefers a response about the signer, and then one with the right nonce.
    fn choose_response<'d>(
        &self,
        data: &'d ValidationData<'d>,
        findings: &mut Findings,
    ) -> Option<&'d OcspResponse<'d>> {
        let value = self.signature_value?;
        let signer = self.signer?;
        let likeliest = data.ocsp_responses.iter().min_by_key(|response| {
            let is_about_another = ocsp::require_single_response(response, signer).is_err();
            let marks_another = check_nonce(self.rules.nonce, response, value).is_err();
            (is_about_another, marks_another)
        });
        findings.note_outcome(likeliest.ok_or(TimeMarkFailure::NoResponse))
    }

    /// Makes every check that can be made, so that the report shows every fault.
    fn check(
        &self,
        response: &OcspResponse<'_>,
        certificates: &[Arc<CachedCertificate>],
        carried_responder: Option<&CachedCertificate>,
        findings: &mut Findings,
    ) -> Option<TimeMark> {
        let marks_signature = self.signature_value.is_some_and(|value| {
            let outcome = check_nonce(self.rules.nonce, response, value);
            findings.note_outcome(outcome).is_some()
        });

        let signer = self.signer?;
        let responder = responder::find(response, signer, certificates, self.trust);
        let responder = findings.note_outcome(responder);
        findings.note_outcome(check_status(response, signer, responder.is_some()));

        let responder = responder?;
        if self.rules.needs_trusted_responder {
            findings.note_outcome(require_trusted(&responder))?;
        }
        if let Some(carried) = carried_responder {
            findings.note_outcome(self.check_carried_responder(carried, &responder, response));
        }
        // The time is given even if the signer was revoked. The revocation has been reported.
        marks_signature.then(|| TimeMark {
            time: response.produced_at,
            responder: responder.info.clone(),
        })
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
            let mut namesakes = self.trust.responders(response.responder_id).iter();
            namesakes.any(|anchor| anchor.certificate.der() == carried.der())
        };
        if carried.has_same_key(responder) || is_trusted_namesake() {
            return Ok(());
        }
        Err(TimeMarkFailure::OtherResponderCarried(carried.info.clone()))
    }
}

/// The response must be about the signer. Its status counts only if the response `is_believed`.
fn check_status(
    response: &OcspResponse<'_>,
    signer: &Link,
    is_believed: bool,
) -> Result<(), OcspFailure> {
    let single = ocsp::require_single_response(response, signer)?;
    if is_believed {
        ocsp::require_good(single, response, &signer.subject)?;
    }
    Ok(())
}

fn require_trusted(responder: &PathCertificate) -> Result<(), TimeMarkFailure<'static>> {
    match responder {
        PathCertificate::Anchor(anchor) if anchor.role == Role::Responder => Ok(()),
        _ => Err(TimeMarkFailure::NotTimeMarkingService(
            responder.info.clone(),
        )),
    }
}

fn check_nonce<'r>(
    form: NonceForm,
    response: &OcspResponse<'r>,
    signature_value: &[u8],
) -> Result<(), TimeMarkFailure<'r>> {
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
            Ok(())
        }
        NonceForm::DigestInfo => match response.nonce.and_then(read_digest_info) {
            Some((algorithm, digest)) if *digest == *algorithm.digest(signature_value) => Ok(()),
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
