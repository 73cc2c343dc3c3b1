//! What revocation data can say about a certificate, and what a good status leaves open.

use std::sync::Arc;

use x509_parser::x509::ReasonCode;

use super::failure::StatusFailure;
use crate::pki::{Certificate, CrlEntry};
use crate::report::{CertificateInfo, Code, Finding, Findings, Timestamp};
use crate::validation::validity::OverruledWithdrawal;

/// What one OCSP response or one CRL says about one certificate at the validation time.
pub(super) enum RevocationStatus {
    Good(Good),
    Revoked(Revoked),
    /// It is about the certificate, but settles nothing.
    Unusable(StatusFailure),
}

pub(crate) struct Good {
    /// Who said so, unless a CRL did.
    pub(super) responder: Option<Arc<CertificateInfo>>,
    /// When it was known to be so.
    pub(super) this_update: Timestamp,
    /// Whether the certificate's own CA signed it, or certified the responder that did.
    pub(super) rests_on_issuer: bool,
    pub(super) caveat: Option<Caveat>,
    /// That of the responder.
    pub(super) withdrawal: Option<OverruledWithdrawal>,
}

/// What a good status leaves open about the proven time.
pub(crate) enum Caveat {
    /// It is from so long after it that a suspension could lie between.
    Late {
        produced_at: Timestamp,
        proven_time: Timestamp,
    },
    /// It was still in force then, but a revocation could lie between.
    PredatesSignature {
        certificate: Arc<CertificateInfo>,
        this_update: Timestamp,
        proven_time: Timestamp,
    },
}

#[derive(Clone)]
pub(crate) struct Revoked {
    pub(super) certificate: Arc<CertificateInfo>,
    pub(crate) since: Timestamp,
    pub(super) reason: Option<ReasonCode>,
    /// When that was known to be so.
    pub(super) this_update: Timestamp,
}

impl RevocationStatus {
    pub(super) fn good_at(&self) -> Option<Timestamp> {
        match self {
            RevocationStatus::Good(good) => Some(good.this_update),
            _ => None,
        }
    }

    /// As [`Self::good_at`], and also for a good status that is too old to be relied on.
    pub(super) fn once_good_at(&self) -> Option<Timestamp> {
        match self {
            RevocationStatus::Unusable(StatusFailure::TooOld { this_update, .. }) => {
                Some(*this_update)
            }
            _ => self.good_at(),
        }
    }

    pub(super) fn revoked(&self) -> Option<&Revoked> {
        match self {
            RevocationStatus::Revoked(revoked) => Some(revoked),
            _ => None,
        }
    }
}

impl Good {
    /// Reports what there is to warn of, and gives the responder.
    pub(super) fn rely_on(self, findings: &mut Findings) -> Option<Arc<CertificateInfo>> {
        findings.extend(self.caveat);
        findings.extend(self.withdrawal);
        self.responder
    }

    /// The best status has the least.
    pub(super) fn doubt(&self) -> u8 {
        match self.caveat {
            None => 0,
            Some(Caveat::Late { .. }) => 1,
            Some(Caveat::PredatesSignature { .. }) => 2,
        }
    }
}

impl Revoked {
    pub(super) fn listed(subject: &Certificate, entry: CrlEntry) -> Revoked {
        Revoked {
            certificate: subject.info.clone(),
            since: entry.revocation_date,
            reason: entry.reason,
            this_update: entry.this_update,
        }
    }

    pub(crate) fn is_compromise(&self) -> bool {
        is_compromise(self.reason)
    }

    pub(super) fn is_suspension(&self) -> bool {
        self.reason == Some(ReasonCode::CertificateHold)
    }

    pub(super) fn describe(&self) -> String {
        let holder = self.certificate.label();
        format!(
            "the certificate of {holder} was revoked or suspended at {}",
            self.since
        )
    }
}

/// Whether others may have the key, and so may sign with any date. RFC 3161 section 4 says to
/// assume so when no reason is given.
pub(super) fn is_compromise(reason: Option<ReasonCode>) -> bool {
    matches!(
        reason,
        None | Some(ReasonCode::KeyCompromise | ReasonCode::CACompromise)
    )
}

impl From<Caveat> for Finding {
    fn from(caveat: Caveat) -> Finding {
        match caveat {
            Caveat::Late {
                produced_at,
                proven_time,
            } => Finding::new(
                Code::OcspLate,
                format!(
                    "the OCSP response is from {produced_at}, and the time-stamp from {proven_time}"
                ),
            ),
            Caveat::PredatesSignature {
                certificate,
                this_update,
                proven_time,
            } => Finding::new(
                Code::StatusPredatesSignature,
                format!(
                    "the status of {} is from {this_update}, before the proven time {proven_time}",
                    certificate.label()
                ),
            ),
        }
    }
}
