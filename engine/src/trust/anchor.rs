//! A trust anchor: a certificate that the user trusts, and what for.

use std::sync::Arc;

use super::service::{Disapproval, Role, TrustService};
use crate::pki::{Certificate, KeyPurpose};
use crate::report::Timestamp;

#[derive(Clone)]
pub(crate) struct TrustAnchor {
    pub(crate) certificate: Arc<Certificate>,
    pub(crate) role: Role,
    /// The services under which trusted lists have it, which are all approved at the same times.
    /// There is none if it came from a certificate file.
    pub(super) services: Vec<Arc<TrustService>>,
    /// If it came from a certificate file: the services under which lists have its key. The user's
    /// own word counts over theirs.
    pub(super) overruled: Vec<Arc<TrustService>>,
}

impl TrustAnchor {
    pub(super) fn new(certificate: Certificate, service: Option<Arc<TrustService>>) -> TrustAnchor {
        let role = match &service {
            Some(service) => service.role,
            None => role_by_extensions(&certificate),
        };
        TrustAnchor {
            certificate: Arc::new(certificate),
            role,
            services: Vec::from_iter(service),
            overruled: Vec::new(),
        }
    }

    pub(crate) fn is_from_trusted_list(&self) -> bool {
        !self.services.is_empty()
    }

    /// Whether its certificate was valid at `time`, and its trusted list approved of it then.
    pub(crate) fn is_valid_at(&self, time: Timestamp) -> bool {
        self.certificate.is_within_validity(time) && self.approval_at(time).is_ok()
    }

    /// Whether its trusted list vouches for it at `time`, if it came from one.
    pub(crate) fn approval_at(&self, time: Timestamp) -> Result<(), Disapproval> {
        let service = self.services.first();
        service.map_or(Ok(()), |service| service.approval_at(time))
    }

    /// The withdrawal that was in force at `time`, for a certificate that is trusted by itself.
    /// There is none while a list has its key in good standing under another service.
    pub(crate) fn overruled_withdrawal(&self, time: Timestamp) -> Option<Disapproval> {
        let mut withdrawal = None;
        for service in &self.overruled {
            match service.approval_at(time) {
                Ok(()) => return None,
                Err(found @ Disapproval::Withdrawn(..)) => withdrawal = Some(found),
                Err(_) => {}
            }
        }
        withdrawal
    }

    pub(super) fn has_same_certificate_and_role(&self, other: &TrustAnchor) -> bool {
        self.role == other.role && self.certificate.der() == other.certificate.der()
    }

    /// Whether `other` trusts the same certificate for the same thing at the same times.
    pub(super) fn grants_same_trust(&self, other: &TrustAnchor) -> bool {
        self.has_same_certificate_and_role(other)
            && self.approvals().eq(other.approvals())
            && self.listed_until() == other.listed_until()
    }

    /// A list may have one certificate under several services, each with its own qualifiers.
    pub(super) fn add_services(&mut self, services: &[Arc<TrustService>]) {
        for service in services {
            if !self.services.contains(service) {
                self.services.push(service.clone());
            }
        }
    }

    /// The last time that its trusted list speaks for.
    pub(super) fn listed_until(&self) -> Option<Timestamp> {
        Some(self.services.first()?.edition.speaks_until())
    }

    /// The start of each status in its trusted list, and whether that status approves of it.
    pub(super) fn approvals(&self) -> impl Iterator<Item = (Timestamp, bool)> {
        let service = self.services.first().into_iter();
        service.flat_map(|service| service.approvals())
    }
}

fn role_by_extensions(certificate: &Certificate) -> Role {
    let extensions = &certificate.extensions;
    if extensions.can_issue_certificates() {
        Role::Issuer
    } else if extensions.has_purpose(KeyPurpose::OcspSigning) {
        Role::Responder
    } else if extensions.has_purpose(KeyPurpose::TimeStamping) {
        Role::Timestamping
    } else {
        Role::Other
    }
}
