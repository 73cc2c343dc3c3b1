//! Whether the signer's certificate is acceptable for this signature. It must be meant for signing
//! documents (EN 319 102-1 clause 5.2.6), and must be the one that the signed attributes name
//! (clauses 5.2.3 and 5.2.8).

use std::sync::Arc;

use super::certificate_reference::CertificateReferences;
use super::path::check_critical_extensions;
use super::profile::{Profile, RequiredKeyUsage};
use crate::pki::{Certificate, KeyPurpose, KeyUsage, Subject};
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
    let may_sign = match required {
        RequiredKeyUsage::NonRepudiation if !extensions.asserts(KeyUsage::NonRepudiation) => {
            return Err(KeyUsageFailure::LacksNonRepudiation(signer.info.clone()));
        }
        RequiredKeyUsage::NonRepudiation => true,
        RequiredKeyUsage::AnySignature => {
            extensions.allows(KeyUsage::DigitalSignature)
                || extensions.allows(KeyUsage::NonRepudiation)
        }
    };
    if !may_sign || is_for_services_alone(signer) {
        return Err(KeyUsageFailure::NotForDocuments(signer.info.clone()));
    }
    Ok(())
}

/// RFC 5280 section 4.2.1.12: a key for TLS, OCSP or time-stamps signs no documents, unless it has
/// another purpose too.
fn is_for_services_alone(signer: &Certificate) -> bool {
    let purposes = &signer.extensions.purposes;
    !purposes.is_empty()
        && !purposes.contains(&KeyPurpose::Other)
        && !is_qualified_and_also_logs_in(signer)
}

/// An identity card or a seal may have one certificate both for signing and for logging in. Signing
/// long had no key purpose of its own, so such a certificate can list clientAuth alone. Its CA
/// shows what else it is for by nonRepudiation and by calling it qualified.
fn is_qualified_and_also_logs_in(signer: &Certificate) -> bool {
    signer.extensions.purposes == [KeyPurpose::ClientAuth]
        && signer.extensions.asserts(KeyUsage::NonRepudiation)
        && Subject::of(signer).is_ok_and(|subject| subject.is_qualified)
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
