//! A time-stamp after all its checks, and how it is reported.

use std::sync::Arc;

use super::authority::TrustedAuthority;
use crate::report::{self, CertificateInfo, ContainerState, Findings, Judgement, Timestamp};
use crate::validation::data::drop_evidence;

pub(crate) struct ValidatedTimestamp {
    pub(super) judgement: Judgement,
    pub(super) claimed_time: Option<Timestamp>,
    /// Its time, if every check passed.
    pub(super) proven_time: Option<Timestamp>,
    pub(super) authority: Authority,
    pub(super) is_xml: bool,
}

/// What was learnt about a token's authority.
#[derive(Default)]
pub(super) struct Authority {
    pub(super) certificate: Option<Arc<CertificateInfo>>,
    pub(super) trusted: Option<TrustedAuthority>,
}

impl ValidatedTimestamp {
    pub(crate) fn holds(&self) -> bool {
        self.proven_time.is_some()
    }

    /// Its time, if it is over the right data and its own signature verifies.
    pub(crate) fn intact_time(&self) -> Option<Timestamp> {
        self.claimed_time.filter(|_| self.judgement.is_intact())
    }

    /// One that is only named as unchecked neither holds nor has an error.
    pub(crate) fn has_error(&self) -> bool {
        self.judgement.has_error()
    }

    /// When it will cease to hold unless a later time-stamp covers it.
    pub(crate) fn renew_by(&self) -> Option<Timestamp> {
        let trusted = self.authority.trusted.as_ref();
        trusted.filter(|_| self.holds())?.renew_by
    }

    /// For a time-stamp on a signature. Its faults are those of that signature, unless the
    /// signature `is_dated` without it.
    pub(crate) fn report_to(self, is_dated: bool, findings: &mut Findings) {
        let (own, _) = self.judgement.into_parts();
        let own = own.into_iter().map(|finding| match self.is_xml {
            true => finding.within("the XML time-stamp"),
            false => finding,
        });
        if is_dated {
            findings.extend(own.map(|fault| drop_evidence("a time-stamp", fault)));
        } else {
            findings.extend(own);
        }
    }

    /// For a time-stamp that stands by itself, and is reported as a signature by its authority.
    pub(crate) fn conclude(self, id: String) -> report::Signature {
        let renew_by = self.renew_by();
        let Authority {
            certificate,
            trusted,
        } = self.authority;
        report::Signature {
            signer: certificate.as_ref().map(|info| info.identity.clone()),
            claimed_time: self.claimed_time,
            proven_time: self.proven_time,
            renew_by,
            // The report names the authority of an XML token without its CAs.
            chain: match trusted.filter(|_| !self.is_xml) {
                Some(trusted) => trusted.path.describe(self.claimed_time),
                None => Vec::from_iter(certificate),
            },
            ..self.judgement.conclude(id, &ContainerState::default())
        }
    }
}
