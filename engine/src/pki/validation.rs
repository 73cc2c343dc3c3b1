//! The rules for a signer's certificate that every format shares.

use std::sync::Arc;

pub(crate) use super::confirmation::{check_status, find_responder};
use super::{Certificate, Known, Moment, Path, Registry};
use crate::report::{CertificateInfo, Code, Finding, Findings, Timestamp};

impl Known {
    /// The CAs that issued it, as far as they are trusted.
    pub(crate) fn issuers(&self) -> &[Arc<Certificate>] {
        self.issuers.as_deref().unwrap_or_default()
    }

    /// Whether `issuer` has the name and the key that it was issued under.
    pub(crate) fn is_issued_by(&self, issuer: &Certificate) -> Result<bool, Finding> {
        let is_known = self
            .issuers()
            .iter()
            .any(|trusted| trusted.der() == issuer.der());
        Ok(is_known
            || self.certificate.issuer().matches(issuer.subject())
                && self.certificate.signed().is_by(issuer)?)
    }

    /// Its issuer: the one that is valid at `time`, where there is a choice.
    pub(super) fn issuer_at(&self, time: Option<Timestamp>) -> Option<&Arc<Certificate>> {
        let valid = self
            .issuers()
            .iter()
            .find(|issuer| time.is_some_and(|time| issuer.is_valid_at(time)));
        valid.or(self.issuers().first())
    }
}

/// What a format asks of the signer's key usage (RFC 5280 section 4.2.1.3).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A signature that binds its maker.
    NonRepudiation,
    AnySignature,
}

pub(crate) fn check_usage(signer: &Certificate, purpose: Purpose, findings: &mut Findings) {
    match purpose {
        Purpose::NonRepudiation if !signer.usage.has_non_repudiation() => {
            let message = format!(
                "the key usage of the certificate of {} lacks nonRepudiation",
                signer.label()
            );
            findings.add(Code::NonRepudiationMissing, message);
        }
        Purpose::AnySignature if !signer.usage.signs_documents() => {
            findings.add(
                Code::KeyUsageForbids,
                format!(
                    "the certificate of {} is not for signing documents",
                    signer.label()
                ),
            );
        }
        _ => {}
    }
    findings.note(check_critical_extensions(signer));
}

/// RFC 5280 section 4.2: a critical extension that is not processed forbids the certificate's use.
pub(super) fn check_critical_extensions(certificate: &Certificate) -> Result<(), Finding> {
    certificate
        .usage
        .unknown_critical
        .as_ref()
        .map_or(Ok(()), |oid| {
            let message = format!(
                "the certificate of {} has the unknown critical extension {oid}",
                certificate.label()
            );
            Err(Finding::new(Code::CriticalExtensionUnknown, message))
        })
}

/// The way from `signer` to the trust store, which may hold that very certificate.
pub(crate) fn find_path(
    signer: &Arc<Known>,
    carried: &[Arc<Known>],
    time: Option<Timestamp>,
    registry: &Registry,
) -> Result<Path, Finding> {
    match registry
        .signers()
        .find(|listed| listed.der() == signer.certificate.der())
    {
        Some(listed) => Ok(Path::of_trusted(listed.clone())),
        None => Path::find(signer, carried, time),
    }
}

/// As [`find_path`], where the signer's own CA must be in the store.
pub(crate) fn find_direct_path(signer: &Arc<Known>) -> Result<Path, Finding> {
    Path::find(signer, &[], None)
}

/// The signer's certificate must be valid at `moment`, and so must each issuer on its path, if one was found.
pub(crate) fn check_validity(
    signer: &Certificate,
    path: Option<&Path>,
    moment: Moment,
    findings: &mut Findings,
) -> Option<()> {
    let time = moment.time();
    if time < signer.info.not_before {
        findings.push(out_of_validity(
            Code::CertificateNotYetValid,
            signer,
            moment,
        ));
    } else if time > signer.info.not_after {
        findings.push(out_of_validity(Code::CertificateExpired, signer, moment));
    } else if let Some(Path { leaf: listed, .. }) = path.filter(|path| !path.leaf.is_valid_at(time))
    {
        findings.push(out_of_validity(Code::IssuerOutOfValidity, listed, moment));
    }
    for issuer in path?
        .links
        .iter()
        .filter_map(|link| link.issuer_at(Some(time)))
        .filter(|issuer| !issuer.is_valid_at(time))
    {
        findings.push(out_of_validity(Code::IssuerOutOfValidity, issuer, moment));
    }
    Some(())
}

pub(super) fn out_of_validity(code: Code, certificate: &Certificate, moment: Moment) -> Finding {
    let (
        CertificateInfo {
            not_before,
            not_after,
            ..
        },
        holder,
    ) = (&*certificate.info, certificate.label());
    let message = match (not_before..=not_after).contains(&&moment.time()) {
        true => format!("the trusted list does not have {holder} in good standing at {moment}"),
        false => format!(
            "the certificate of {holder} is valid from {not_before} to {not_after}, not at {moment}"
        ),
    };
    Finding::new(code, message)
}
