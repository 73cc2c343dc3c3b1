//! The rules for a signer's certificate that every format shares.

use std::sync::Arc;

pub(crate) use super::confirmation::{check_status, find_responder};
use super::{Certificate, Known};
use crate::report::{CertificateInfo, Code, Finding, Findings, Timestamp};

impl Known {
    /// The trusted CAs that issued it.
    pub(crate) fn issuers(&self) -> &[Arc<Certificate>] {
        self.issuers.as_deref().unwrap_or_default()
    }

    /// The certificate, then its issuer if that is trusted: the one valid at `time`, where there is a choice.
    pub(crate) fn chain(&self, time: Option<Timestamp>) -> Vec<Arc<CertificateInfo>> {
        let valid = self.issuers().iter().find(|issuer| time.is_some_and(|time| issuer.is_valid_at(time)));
        let issuer = valid.or(self.issuers().first());
        [&self.certificate].into_iter().chain(issuer).map(|certificate| certificate.info.clone()).collect()
    }
}

/// The key must be meant for signatures that bind their maker (RFC 5280 section 4.2.1.3).
pub(crate) fn check_usage(signer: &Certificate, findings: &mut Findings) {
    if !signer.usage.has_non_repudiation() {
        let message = format!("the key usage of the certificate of {} lacks nonRepudiation", signer.label());
        findings.add(Code::NonRepudiationMissing, message);
    }
    findings.note(check_critical_extensions(signer));
}

/// RFC 5280 section 4.2: a critical extension that is not processed forbids the certificate's use.
pub(super) fn check_critical_extensions(certificate: &Certificate) -> Result<(), Finding> {
    certificate.usage.unknown_critical.as_ref().map_or(Ok(()), |oid| {
        let message = format!("the certificate of {} has the unknown critical extension {oid}", certificate.label());
        Err(Finding::new(Code::CriticalExtensionUnknown, message))
    })
}

pub(crate) fn check_issuer(signer: &Known, findings: &mut Findings) -> Option<()> {
    findings.note(signer.issuers.as_ref().map(drop).map_err(Finding::clone))
}

/// The signer's certificate and its issuer's must both be valid at `time`.
pub(crate) fn check_validity(signer: &Known, time: Timestamp, findings: &mut Findings) -> Option<()> {
    let certificate = &signer.certificate;
    if time < certificate.info.not_before {
        findings.push(out_of_validity(Code::CertificateNotYetValid, certificate, time));
    } else if time > certificate.info.not_after {
        findings.push(out_of_validity(Code::CertificateExpired, certificate, time));
    }
    let issuer = signer.issuers().first()?;
    if !signer.issuers().iter().any(|issuer| issuer.is_valid_at(time)) {
        findings.push(out_of_validity(Code::IssuerOutOfValidity, issuer, time));
    }
    Some(())
}

pub(super) fn out_of_validity(code: Code, certificate: &Certificate, time: Timestamp) -> Finding {
    let CertificateInfo { not_before, not_after, .. } = *certificate.info;
    let holder = certificate.label();
    Finding::new(code, format!("the certificate of {holder} is valid from {not_before} to {not_after}, not at {time}"))
}
