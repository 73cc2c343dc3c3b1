//! A trust anchor: a certificate that the user trusts, and what for.

use std::sync::Arc;

use super::service::{Role, TrustService};
use crate::pki::{Certificate, KeyPurpose};
use crate::report::Timestamp;

#[derive(Clone)]
pub(crate) struct TrustAnchor {
    pub(crate) certificate: Arc<Certificate>,
    pub(crate) role: Role,
    /// The services under which trusted lists have it, which are all approved at the same times.
    /// There is none if it came from a certificate file.
    pub(super) services: Vec<Arc<TrustService>>,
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
        }
    }

    pub(crate) fn is_from_trusted_list(&self) -> bool {
        !self.services.is_empty()
    }

    /// Whether its certificate was valid at `time`, and its trusted list approved of it then.
    pub(crate) fn is_valid_at(&self, time: Timestamp) -> bool {
        let service = self.services.first();
        self.certificate.is_within_validity(time)
            && service.is_none_or(|service| service.is_approved_at(time))
    }

    /// Whether `other` trusts the same certificate for the same thing at the same times.
    pub(super) fn grants_same_trust(&self, other: &TrustAnchor) -> bool {
        self.role == other.role
            && self.certificate.der() == other.certificate.der()
            && self.approvals().eq(other.approvals())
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
