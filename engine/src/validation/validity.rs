//! Validity periods (EN 319 102-1 clause 5.2.6, and RFC 5280 section 6.1.3): each certificate must
//! have been in force at the validation time.

use std::sync::Arc;

use super::path::{CertificatePath, PathCertificate};
use super::proofs::ValidationTime;
use crate::report::{CertificateInfo, Code, Finding};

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

#[derive(Clone, Copy)]
enum Cause {
    NotYetValid,
    Expired,
    /// Its trusted list did not approve of the service at the time.
    NotApproved,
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
    } else if !certificate.is_valid_at(instant) {
        Cause::NotApproved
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

impl From<OutOfValidity> for Finding {
    fn from(failure: OutOfValidity) -> Finding {
        let OutOfValidity {
            certificate,
            holder,
            time,
            cause,
        } = failure;
        let code = match (holder, cause) {
            (Holder::Signer, Cause::NotYetValid) => Code::CertificateNotYetValid,
            (Holder::Signer, Cause::Expired) => Code::CertificateExpired,
            // A signer that a trusted list names is a trust service itself.
            (Holder::Signer, Cause::NotApproved) | (Holder::Issuer, _) => Code::IssuerOutOfValidity,
            (Holder::Responder, _) => Code::ResponderOutOfValidity,
            (Holder::TimestampAuthority, _) => Code::TimestampAuthorityOutOfValidity,
        };
        let name = certificate.label();
        let message = match cause {
            Cause::NotApproved => {
                format!("the trusted list does not have {name} in good standing at {time}")
            }
            Cause::NotYetValid | Cause::Expired => format!(
                "the certificate of {name} is valid from {} to {}, not at {time}",
                certificate.not_before, certificate.not_after
            ),
        };
        Finding::new(code, message)
    }
}
