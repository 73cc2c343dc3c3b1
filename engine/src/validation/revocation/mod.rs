//! Revocation status (EN 319 102-1 clauses 5.2.5 and 5.2.6): what the OCSP responses and the CRLs
//! at hand say about each certificate on a path.

mod checker;
mod crl;
mod failure;
pub(super) mod ocsp;
pub(super) mod responder;
mod sources;
mod status;

pub(super) use self::checker::RevocationChecker;
pub(super) use self::failure::{RevocationFailure, StatusFailure};
pub(super) use self::sources::RevocationSources;
pub(super) use self::status::Good;

/// Checks a response's responder, and what it says about `signer`.
#[cfg(feature = "internals")]
pub(crate) fn check_ocsp_response(
    response: &crate::pki::OcspResponse<'_>,
    signer: &crate::trust::CachedCertificate,
    trust: &crate::trust::TrustIndex,
) -> Result<(), crate::report::Finding> {
    let link = super::path::Link::to_trusted_issuers(signer);
    let responder = responder::find(response, &link, &[], trust)?;
    let answer = ocsp::Answer {
        single: ocsp::require_single_response(response, &link)?,
        response,
        subject: &link.subject,
        responder: &responder,
    };
    answer.check_when_produced()?;
    Ok(())
}
