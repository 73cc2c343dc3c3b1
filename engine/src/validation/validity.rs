//! Validity periods (EN 319 102-1 clause 5.2.6, and RFC 5280 section 6.1.3): each certificate must
//! have been in force at the validation time.

use std::fmt::Display;
use std::sync::Arc;

use super::path::{CertificatePath, PathCertificate};
use super::proofs::ValidationTime;
use crate::report::{CertificateInfo, Code, Finding, Timestamp};
use crate::trust::Disapproval;

/// A certificate that was not in force.
pub(crate) struct OutOfValidity {
    certificate: Arc<CertificateInfo>,
    holder: Holder,
    time: ValidationTime,
    cause: Cause,
}

/// The part that a certificate plays, which decides the finding's code.
#[derive(Clone, Copy)]
pub(super) enum Holder {
    Signer,
    Issuer,
    Responder,
    TimestampAuthority,
}

enum Cause {
    NotYetValid,
    Expired,
    /// Its trusted list does not vouch for the service at the time.
    NotApproved(Disapproval),
}

/// A certificate that is trusted by itself, although a trusted list had withdrawn it. This only
/// warns.
pub(crate) struct OverruledWithdrawal {
    certificate: Arc<CertificateInfo>,
    withdrawal: Disapproval,
    time: Timestamp,
}

pub(super) fn check(
    certificate: &PathCertificate,
    holder: Holder,
    time: ValidationTime,
) -> Result<(), OutOfValidity> {
    let instant = time.instant();
    let cause = if instant < certificate.info.not_before {
        Cause::NotYetValid
    } else if instant > certificate.info.not_after {
        Cause::Expired
    } else if let PathCertificate::Anchor(anchor) = certificate
        && let Err(disapproval) = anchor.approval_at(instant)
    {
        Cause::NotApproved(disapproval)
    } else {
        return Ok(());
    };
    Err(OutOfValidity {
        certificate: certificate.info.clone(),
        holder,
        time,
        cause,
    })
}

/// Checks each CA on `path`.
pub(super) fn check_issuers(
    path: &CertificatePath,
    time: ValidationTime,
) -> impl Iterator<Item = OutOfValidity> {
    path.issuers(Some(time.instant()))
        .filter_map(move |issuer| check(issuer, Holder::Issuer, time).err())
}

/// For a CA, a responder or an authority that is relied on at `time`.
pub(super) fn overruled_withdrawal(
    certificate: &PathCertificate,
    time: Timestamp,
) -> Option<OverruledWithdrawal> {
    let PathCertificate::Anchor(anchor) = certificate else {
        return None;
    };
    Some(OverruledWithdrawal {
        withdrawal: anchor.overruled_withdrawal(time)?,
        certificate: certificate.info.clone(),
        time,
    })
}

impl From<OutOfValidity> for Finding {
    fn from(failure: OutOfValidity) -> Finding {
        let OutOfValidity {
            certificate,
            holder,
            time,
            cause,
        } = failure;
        let code = match (holder, &cause) {
            (_, Cause::NotApproved(Disapproval::ListRanOut(_))) => Code::TrustedListExpired,
            (Holder::Signer, Cause::NotYetValid) => Code::CertificateNotYetValid,
            (Holder::Signer, Cause::Expired) => Code::CertificateExpired,
            // A signer that a trusted list names is a trust service itself.
            (Holder::Signer, Cause::NotApproved(_)) | (Holder::Issuer, _) => {
                Code::IssuerOutOfValidity
            }
            (Holder::Responder, _) => Code::ResponderOutOfValidity,
            (Holder::TimestampAuthority, _) => Code::TimestampAuthorityOutOfValidity,
        };
        let name = certificate.label();
        let message = match cause {
            Cause::NotApproved(disapproval) => describe(&disapproval, &certificate, time),
            Cause::NotYetValid | Cause::Expired => format!(
                "the certificate of {name} is valid from {} to {}, not at {time}",
                certificate.not_before, certificate.not_after
            ),
        };
        Finding::new(code, message)
    }
}

impl From<OverruledWithdrawal> for Finding {
    fn from(overruled: OverruledWithdrawal) -> Finding {
        let withdrawal = describe(
            &overruled.withdrawal,
            &overruled.certificate,
            overruled.time,
        );
        let message = format!("{withdrawal}, but its certificate is trusted by itself");
        Finding::new(Code::ServiceWithdrawn, message)
    }
}

fn describe(disapproval: &Disapproval, service: &CertificateInfo, time: impl Display) -> String {
    let name = service.label();
    match disapproval {
        Disapproval::NotYetListed => {
            format!("the trusted list does not have {name} in good standing at {time}")
        }
        Disapproval::Withdrawn(list, since) => {
            format!("{list} does not have {name} in good standing at {time} (withdrawn {since})")
        }
        Disapproval::ListRanOut(list) => {
            let end = list.speaks_until();
            format!("{list} vouches for {name} only until {end}, and not at {time}")
        }
    }
}
