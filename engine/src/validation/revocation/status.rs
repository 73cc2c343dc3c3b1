//! What revocation data can say about a certificate, and how each outcome is worded.

use std::sync::Arc;

use super::responder::ResponderFailure;
use crate::report::{CertificateInfo, Code, Finding, Remedy, Timestamp};
use crate::validation::proofs::ValidationTime;

/// What one OCSP response or one CRL says about one certificate at the validation time.
pub(super) enum RevocationStatus {
    Good(Good),
    Revoked(Revoked),
    /// The response is about the certificate, but settles nothing.
    Unusable(OcspFailure),
}

#[derive(Default)]
pub(crate) struct Good {
    /// Who said so, unless a CRL did.
    pub(crate) responder: Option<Arc<CertificateInfo>>,
    pub(crate) late: Option<LateResponse>,
}

/// A good status from so long after the time-stamp that a suspension could lie between.
pub(crate) struct LateResponse {
    pub(super) produced_at: Timestamp,
    pub(super) stamped_at: Timestamp,
}

pub(crate) struct Revoked {
    pub(super) certificate: Arc<CertificateInfo>,
    pub(super) since: Timestamp,
}

/// Why an OCSP response does not show a certificate to be good.
pub(crate) enum OcspFailure {
    /// Its certificate identifier uses a digest algorithm that is not supported.
    Unverifiable(Finding),
    NotAbout(Arc<CertificateInfo>),
    Responder(ResponderFailure),
    ResponderCompromised(Arc<CertificateInfo>),
    Revoked(Revoked),
    StatusUnknown(Arc<CertificateInfo>),
    ExpiredWhenProduced {
        next_update: Timestamp,
        produced_at: Timestamp,
    },
    AheadOfProduction {
        this_update: Timestamp,
        produced_at: Timestamp,
    },
    BeforeTimestamp {
        produced_at: Timestamp,
        stamped_at: Timestamp,
    },
    TooOld {
        certificate: Arc<CertificateInfo>,
        this_update: Timestamp,
        time: ValidationTime,
    },
}

/// Why a certificate is not shown to be good by all the data at hand. The last two only warn.
pub(crate) enum RevocationFailure {
    Revoked(Revoked),
    Unusable(OcspFailure),
    Missing {
        certificate: Arc<CertificateInfo>,
        time: ValidationTime,
    },
    /// Data is missing, and the user has allowed that.
    Waived(Arc<CertificateInfo>),
    /// Data is missing, for a signature that has no place to carry any.
    NotCarried(Arc<CertificateInfo>),
}

impl OcspFailure {
    /// Whether the response is merely from the wrong time, and so no worse than none.
    pub(super) fn is_only_untimely(&self) -> bool {
        matches!(
            self,
            Self::ExpiredWhenProduced { .. }
                | Self::AheadOfProduction { .. }
                | Self::BeforeTimestamp { .. }
                | Self::TooOld { .. }
        )
    }
}

impl From<LateResponse> for Finding {
    fn from(late: LateResponse) -> Finding {
        let message = format!(
            "the OCSP response is from {}, and the time-stamp from {}",
            late.produced_at, late.stamped_at
        );
        Finding::new(Code::OcspLate, message)
    }
}

impl From<Revoked> for Finding {
    fn from(revoked: Revoked) -> Finding {
        let message = format!(
            "the certificate of {} was revoked or suspended at {}",
            revoked.certificate.label(),
            revoked.since
        );
        Finding::new(Code::CertificateRevoked, message)
    }
}

impl From<OcspFailure> for Finding {
    fn from(failure: OcspFailure) -> Finding {
        match failure {
            OcspFailure::Unverifiable(cause) => cause.within("the OCSP certificate id"),
            OcspFailure::NotAbout(certificate) => Finding::new(
                Code::OcspCertificateMismatch,
                format!(
                    "the OCSP response is not about the certificate of {}, serial number {}",
                    certificate.label(),
                    certificate.serial
                ),
            ),
            OcspFailure::Responder(failure) => failure.into(),
            OcspFailure::ResponderCompromised(responder) => Finding::new(
                Code::ResponderUntrusted,
                format!(
                    "the key of the OCSP responder {} was revoked as compromised",
                    responder.label()
                ),
            ),
            OcspFailure::Revoked(revoked) => revoked.into(),
            OcspFailure::StatusUnknown(certificate) => Finding::new(
                Code::CertificateStatusUnknown,
                format!(
                    "the OCSP responder did not know the certificate of {}",
                    certificate.label()
                ),
            ),
            OcspFailure::ExpiredWhenProduced {
                next_update,
                produced_at,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status ran out at {next_update}, before it was given at {produced_at}"
                ),
            ),
            OcspFailure::AheadOfProduction {
                this_update,
                produced_at,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status is for {this_update}, after it was given at {produced_at}"
                ),
            ),
            OcspFailure::BeforeTimestamp {
                produced_at,
                stamped_at,
            } => Finding::new(
                Code::OcspBeforeTimestamp,
                format!(
                    "the OCSP response is from {produced_at}, before the time-stamp of {stamped_at}"
                ),
            ),
            OcspFailure::TooOld {
                certificate,
                this_update,
                time,
            } => Finding::new(
                Code::RevocationMissing,
                format!(
                    "the OCSP response about {} is for {this_update}, and does not reach {time}",
                    certificate.label()
                ),
            ),
        }
    }
}

impl From<RevocationFailure> for Finding {
    fn from(failure: RevocationFailure) -> Finding {
        match failure {
            RevocationFailure::Revoked(revoked) => revoked.into(),
            RevocationFailure::Unusable(failure) => failure.into(),
            RevocationFailure::Missing { certificate, time } => {
                let holder = certificate.label();
                let message = format!("nothing shows the status of {holder} at {time}");
                Finding::new(Code::RevocationMissing, message).with_remedy(Remedy::GiveCrlOrWaive)
            }
            RevocationFailure::Waived(certificate) => {
                let message = format!("the status of {} was not checked", certificate.label());
                Finding::new(Code::RevocationWaived, message)
            }
            RevocationFailure::NotCarried(certificate) => {
                let message = format!("nothing shows the status of {}", certificate.label());
                Finding::new(Code::RevocationNotCarried, message).with_remedy(Remedy::GiveCrl)
            }
        }
    }
}
