//! Whether the signer's certificate is acceptable for this signature. It must be meant for signing
//! documents (EN 319 102-1 clause 5.2.6), and must be the one that the signed attributes name
//! (clauses 5.2.3 and 5.2.8).

use std::sync::Arc;

use super::certificate_reference::CertificateReferences;
use super::path::check_critical_extensions;
use super::profile::{Profile, RequiredKeyUsage};
use crate::pki::{Certificate, KeyPurpose, KeyUsage};
use crate::report::{CertificateInfo, Code, Finding, Findings};

enum KeyUsageFailure {
    LacksNonRepudiation(Arc<CertificateInfo>),
    NotForDocuments(Arc<CertificateInfo>),
}

pub(crate) fn check_signing_certificate(
    profile: &Profile,
    signer: &Certificate,
    references: &CertificateReferences<'_>,
    findings: &mut Findings,
) {
    findings.note_outcome(check_key_usage(signer, profile.key_usage));
    findings.note_outcome(check_critical_extensions(signer));
    findings.extend(references.check(signer));
}

/// RFC 5280 section 4.2.1.3.
fn check_key_usage(
    signer: &Certificate,
    required: RequiredKeyUsage,
) -> Result<(), KeyUsageFailure> {
    let extensions = &signer.extensions;
    match required {
        RequiredKeyUsage::NonRepudiation => {
            if !extensions.asserts(KeyUsage::NonRepudiation) {
                return Err(KeyUsageFailure::LacksNonRepudiation(signer.info.clone()));
            }
        }
        RequiredKeyUsage::AnySignature => {
            let may_sign = extensions.allows(KeyUsage::DigitalSignature)
                || extensions.allows(KeyUsage::NonRepudiation);
            if !may_sign || is_for_services_alone(&extensions.purposes) {
                return Err(KeyUsageFailure::NotForDocuments(signer.info.clone()));
            }
        }
    }
    Ok(())
}

/// RFC 5280 section 4.2.1.12: a key for TLS servers, OCSP or time-stamps signs no documents, unless
/// it has another purpose too. Servers also have clientAuth, but by itself that is a person's.
fn is_for_services_alone(purposes: &[KeyPurpose]) -> bool {
    use KeyPurpose::{OcspSigning, Other, ServerAuth, TimeStamping};
    let is_service =
        |purpose: &KeyPurpose| matches!(purpose, ServerAuth | TimeStamping | OcspSigning);
    purposes.iter().any(is_service) && !purposes.contains(&Other)
}

impl From<KeyUsageFailure> for Finding {
    fn from(failure: KeyUsageFailure) -> Finding {
        match failure {
            KeyUsageFailure::LacksNonRepudiation(signer) => {
                let signer = signer.label();
                let message =
                    format!("the key usage of the certificate of {signer} lacks nonRepudiation");
                Finding::new(Code::NonRepudiationMissing, message)
            }
            KeyUsageFailure::NotForDocuments(signer) => {
                let signer = signer.label();
                let message = format!("the certificate of {signer} is not for signing documents");
                Finding::new(Code::KeyUsageForbids, message)
            }
        }
    }
}
