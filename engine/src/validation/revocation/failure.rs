//! Why revocation data does not show a certificate to be good, and how that is worded.

use std::sync::Arc;

use super::crl::CrlShortfall;
use super::responder::ResponderFailure;
use super::status::Revoked;
use crate::report::{CertificateInfo, Code, Finding, Quoted, Remedy, Timestamp};
use crate::validation::algorithms::ExpiredAlgorithm;
use crate::validation::present::FutureEvidence;
use crate::validation::proofs::ValidationTime;

/// Why an OCSP response or a CRL does not show a certificate to be good.
pub(crate) enum StatusFailure {
    /// Its certificate identifier uses a digest algorithm that is not supported.
    Unverifiable(Finding),
    NotAbout(Arc<CertificateInfo>),
    Responder(ResponderFailure),
    /// The responder had been revoked when it answered.
    ResponderRevoked(Revoked),
    /// Its key was compromised later, and nothing proves the response to be older than that.
    ResponderCompromised(Revoked),
    /// Such a responder reports this revocation, which may well be true.
    DoubtfulRevocation(Revoked),
    /// The status rests on the key of this CA, and is from after that was compromised.
    IssuerCompromised(Revoked),
    /// The single response has a critical extension with this identifier, which is not understood.
    CriticalExtension(String),
    Future(FutureEvidence),
    Algorithm(ExpiredAlgorithm),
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
    StaleWhenProduced {
        this_update: Timestamp,
        produced_at: Timestamp,
    },
    /// The responder may have forgotten the certificate, which had expired.
    AfterExpiry {
        certificate: Arc<CertificateInfo>,
        this_update: Timestamp,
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
    CrlsFallShort {
        certificate: Arc<CertificateInfo>,
        time: ValidationTime,
        cause: CrlShortfall,
    },
}

/// Why a certificate is not shown to be good by all the data at hand. The last two only warn.
pub(crate) enum RevocationFailure {
    Revoked(Revoked),
    /// It is revoked, and nothing shows whether the signature is older than that.
    RevokedWithoutProof(Revoked),
    CaRevokedWithoutProof(Revoked),
    /// A CRL that the user gave says so, but the key to check that CRL with is not at hand.
    RevokedByUnverifiedCrl(Revoked),
    Unusable(StatusFailure),
    Missing {
        certificate: Arc<CertificateInfo>,
        time: ValidationTime,
    },
    /// Data is missing, and the user has allowed that.
    Waived(Arc<CertificateInfo>),
    /// Data is missing, for a signature that has no place to carry any.
    NotCarried(Arc<CertificateInfo>),
}

impl StatusFailure {
    /// Whether the data is merely from the wrong time or incomplete, and so no worse than none.
    pub(super) fn is_only_untimely(&self) -> bool {
        matches!(
            self,
            Self::ExpiredWhenProduced { .. }
                | Self::AheadOfProduction { .. }
                | Self::StaleWhenProduced { .. }
                | Self::AfterExpiry { .. }
                | Self::BeforeTimestamp { .. }
                | Self::TooOld { .. }
                | Self::CrlsFallShort { .. }
        )
    }
}

impl From<FutureEvidence> for StatusFailure {
    fn from(future: FutureEvidence) -> StatusFailure {
        StatusFailure::Future(future)
    }
}

impl From<ExpiredAlgorithm> for StatusFailure {
    fn from(expired: ExpiredAlgorithm) -> StatusFailure {
        StatusFailure::Algorithm(expired)
    }
}

impl From<StatusFailure> for Finding {
    fn from(failure: StatusFailure) -> Finding {
        match failure {
            StatusFailure::Unverifiable(cause) => cause.within("the OCSP certificate id"),
            StatusFailure::NotAbout(certificate) => Finding::new(
                Code::OcspCertificateMismatch,
                format!(
                    "the OCSP response is not about the certificate of {}, serial number {}",
                    certificate.label(),
                    certificate.serial
                ),
            ),
            StatusFailure::Responder(failure) => failure.into(),
            StatusFailure::ResponderRevoked(revoked) => Finding::new(
                Code::ResponderUntrusted,
                format!(
                    "the OCSP responder is not believed, as {}",
                    revoked.describe()
                ),
            ),
            StatusFailure::ResponderCompromised(revoked) => Finding::new(
                Code::ResponderUntrusted,
                format!(
                    "the key of the OCSP responder {} was revoked as compromised, and no later \
                     time-stamp proves the response older than that",
                    revoked.certificate.label()
                ),
            ),
            StatusFailure::DoubtfulRevocation(revoked) => Finding::new(
                Code::ResponderUntrusted,
                format!(
                    "a responder whose key was later compromised says that {}",
                    revoked.describe()
                ),
            ),
            StatusFailure::IssuerCompromised(revoked) => Finding::new(
                Code::IssuerRevokedNoPoe,
                format!(
                    "{}, and a later status under its key could be forged",
                    revoked.describe()
                ),
            ),
            StatusFailure::CriticalExtension(extension) => Finding::new(
                Code::CriticalExtensionUnknown,
                format!("the OCSP status has the unknown critical extension {extension}"),
            ),
            StatusFailure::Future(future) => future.into(),
            StatusFailure::Algorithm(expired) => expired.into(),
            StatusFailure::Revoked(revoked) => RevocationFailure::Revoked(revoked).into(),
            StatusFailure::StatusUnknown(certificate) => Finding::new(
                Code::CertificateStatusUnknown,
                format!(
                    "the OCSP responder did not know the certificate of {}",
                    certificate.label()
                ),
            ),
            StatusFailure::ExpiredWhenProduced {
                next_update,
                produced_at,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status ran out at {next_update}, before it was given at {produced_at}"
                ),
            ),
            StatusFailure::AheadOfProduction {
                this_update,
                produced_at,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status is for {this_update}, after it was given at {produced_at}"
                ),
            ),
            StatusFailure::StaleWhenProduced {
                this_update,
                produced_at,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status is for {this_update}, long before it was given at \
                     {produced_at}"
                ),
            ),
            StatusFailure::AfterExpiry {
                certificate,
                this_update,
            } => Finding::new(
                Code::OcspStale,
                format!(
                    "the OCSP status is for {this_update}, but the certificate of {} had expired \
                     at {}, and no archive cut-off shows that it was still on record",
                    certificate.label(),
                    certificate.not_after
                ),
            ),
            StatusFailure::BeforeTimestamp {
                produced_at,
                stamped_at,
            } => Finding::new(
                Code::OcspBeforeTimestamp,
                format!(
                    "the OCSP response is from {produced_at}, before the time-stamp of {stamped_at}"
                ),
            ),
            StatusFailure::CrlsFallShort {
                certificate,
                time,
                cause,
            } => {
                let holder = certificate.label();
                let message = format!("nothing shows the status of {holder} at {time}: {cause}");
                Finding::new(Code::RevocationMissing, message).with_remedy(Remedy::GiveCrlOrWaive)
            }
            StatusFailure::TooOld {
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
        let without_proof = |code, revoked: Revoked| {
            let message = format!(
                "{}, and nothing proves the signature older",
                revoked.describe()
            );
            Finding::new(code, message)
        };
        match failure {
            RevocationFailure::Revoked(revoked) => {
                Finding::new(Code::CertificateRevoked, revoked.describe())
            }
            RevocationFailure::RevokedWithoutProof(revoked) => {
                without_proof(Code::CertificateRevokedNoPoe, revoked)
            }
            RevocationFailure::CaRevokedWithoutProof(revoked) => {
                without_proof(Code::IssuerRevokedNoPoe, revoked)
            }
            RevocationFailure::RevokedByUnverifiedCrl(revoked) => {
                let message = format!(
                    "a CRL says that {}, but its issuer {} is not at hand to check it with",
                    revoked.describe(),
                    Quoted(&revoked.certificate.identity.issuer)
                );
                Finding::new(Code::CrlUnverifiable, message)
            }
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
