//! Why a certificate has no path to a trust anchor.

use std::sync::Arc;

use super::name_constraints::NameFailure;
use super::policies::PolicyFailure;
use crate::pki::ExtensionFault;
use crate::report::{CertificateInfo, Code, Finding, Quoted, Remedy};
use crate::trust::NoTrustedIssuer;

pub(crate) enum PathFailure {
    NoTrustedIssuer {
        subject: Arc<CertificateInfo>,
        cause: NoTrustedIssuer,
    },
    /// A carried CA's key, or the algorithm, cannot be used.
    Unverifiable(Finding),
    /// This certificate issued another, which it may not.
    NotCa(Arc<CertificateInfo>),
    NameConstraints {
        issuer: Arc<CertificateInfo>,
        subject: Arc<CertificateInfo>,
        cause: NameFailure,
    },
    Policy(PolicyFailure),
    PathLength {
        issuer: Arc<CertificateInfo>,
        allowed: usize,
        found: usize,
    },
    CriticalExtension(UnknownCriticalExtension),
    /// The path ends in this anchor, whose key also signed a message of the same exchange.
    AnchorIsSender(Arc<CertificateInfo>),
    /// The profile needs this certificate's key in the trust store.
    NotPinned(Arc<CertificateInfo>),
    /// The profile needs a pinned certificate, and the signature has only a bare key.
    BareKey,
}

/// A certificate whose extensions leave in doubt what it allows.
pub(crate) struct UnknownCriticalExtension {
    pub(super) certificate: Arc<CertificateInfo>,
    pub(super) fault: ExtensionFault,
}

impl PathFailure {
    /// Of two ways that failed, the one to report. A way that broke a rule says more than one that
    /// only led nowhere; otherwise the later is taken.
    pub(super) fn or_later(self, later: PathFailure) -> PathFailure {
        let led_nowhere = |failure: &Self| matches!(failure, Self::NoTrustedIssuer { .. });
        if led_nowhere(&later) && !led_nowhere(&self) {
            self
        } else {
            later
        }
    }
}

impl From<PathFailure> for Finding {
    fn from(failure: PathFailure) -> Finding {
        let not_entitled = |message: String| Finding::new(Code::IssuerNotEntitled, message);
        match failure {
            PathFailure::NoTrustedIssuer { subject, cause } => no_trusted_issuer(&subject, cause),
            PathFailure::Unverifiable(cause) => cause,
            PathFailure::NotCa(issuer) => not_entitled(format!(
                "{} issued a certificate, but is no CA or lacks keyCertSign",
                issuer.label()
            )),
            PathFailure::NameConstraints {
                issuer,
                subject,
                cause,
            } => not_entitled(format!(
                "the name constraints of {} do not allow {}: {cause}",
                issuer.label(),
                subject.label()
            )),
            PathFailure::Policy(failure) => failure.into(),
            PathFailure::PathLength {
                issuer,
                allowed,
                found,
            } => not_entitled(format!(
                "{} allows {allowed} CAs below it, but the path has {found}",
                issuer.label()
            )),
            PathFailure::CriticalExtension(unknown) => unknown.into(),
            PathFailure::AnchorIsSender(anchor) => not_entitled(format!(
                "the signer is certified by {}, who signed one of the messages",
                anchor.label()
            )),
            PathFailure::NotPinned(sender) => {
                let holder = sender.label();
                let message = format!("the certificate of {holder} is not in the trust store");
                Finding::new(Code::CsigSenderUntrusted, message)
                    .lacking(&sender.identity.name)
                    .with_remedy(Remedy::TrustSender)
            }
            PathFailure::BareKey => Finding::new(
                Code::CsigSenderUntrusted,
                "the message is signed with a bare key",
            ),
        }
    }
}

fn no_trusted_issuer(certificate: &CertificateInfo, cause: NoTrustedIssuer) -> Finding {
    let subject = certificate.label();
    let issuer = Quoted(&certificate.identity.issuer);
    match cause {
        NoTrustedIssuer::Unknown => {
            let message = format!("the issuer {issuer} is not in the trust store");
            Finding::new(Code::IssuerUnknown, message)
                .lacking(&certificate.identity.issuer)
                .with_remedy(Remedy::TrustCertificate)
        }
        NoTrustedIssuer::SignatureMismatch => {
            let message = format!(
                "the certificate of {subject} names {issuer} as its issuer, \
                 but that CA's key did not sign it"
            );
            Finding::new(Code::CertificateSignatureMismatch, message)
        }
        NoTrustedIssuer::Unverifiable(cause) => {
            cause.within(format_args!("the certificate of {subject}"))
        }
    }
}

impl From<UnknownCriticalExtension> for Finding {
    fn from(unknown: UnknownCriticalExtension) -> Finding {
        let message = format!(
            "the certificate of {} has {}",
            unknown.certificate.label(),
            unknown.fault
        );
        Finding::new(Code::CriticalExtensionUnknown, message)
    }
}
