//! A trust service, with its type and status history as its trusted list gives them (ETSI TS 119
//! 612 sections 5.5 and 5.6).

use std::sync::Arc;

use super::edition::ListEdition;
use super::qualifiers::ServiceExtensions;
use crate::report::Timestamp;

/// What a certificate in the store is trusted for. A trusted list decides, or else its own
/// extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// A CA, trusted for the certificates that it issued.
    Issuer,
    /// An OCSP responder, trusted to answer for any trusted CA.
    Responder,
    /// A time-stamping authority.
    Timestamping,
    /// Any other certificate, trusted for its own signatures in every format but DigiDoc.
    Other,
}

impl Role {
    /// A word for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Role::Issuer => "issuer",
            Role::Responder => "responder",
            Role::Timestamping => "tsa",
            Role::Other => "other",
        }
    }

    /// Section 5.5.1. Services of other types, such as registered delivery, play no part in
    /// validation.
    pub(super) fn of_service_type(uri: &str) -> Option<Role> {
        let (_, name) = uri.split_once("/Svctype/")?;
        match name {
            "CA/QC" | "CA/PKC" | "NationalRootCA-QC" => Some(Role::Issuer),
            "Certstatus/OCSP" | "Certstatus/OCSP/QC" => Some(Role::Responder),
            _ if name == "TSA" || name.starts_with("TSA/") => Some(Role::Timestamping),
            _ => None,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TrustService {
    /// What its current type makes it.
    pub(super) role: Role,
    /// Oldest first.
    pub(super) history: Vec<ServiceStatus>,
    /// The list that says so.
    pub(super) edition: Arc<ListEdition>,
}

/// Why a list does not vouch for a service at some time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Disapproval {
    /// The service's history begins later.
    NotYetListed,
    /// The status that began at this time does not approve of it.
    Withdrawn(Arc<ListEdition>, Timestamp),
    /// The list last had it in good standing, but does not speak for so late a time.
    ListRanOut(Arc<ListEdition>),
}

/// What a list says about a service from one time on: a ServiceInformation or a
/// ServiceHistoryInstance.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct ServiceStatus {
    pub(super) since: Timestamp,
    /// The URI of the service's type.
    pub(super) service_type: String,
    /// The URI of its status.
    pub(super) status: String,
    pub(super) extensions: ServiceExtensions,
}

impl TrustService {
    /// `history` is in the list's order, which is newest first.
    pub(super) fn new(
        role: Role,
        mut history: Vec<ServiceStatus>,
        edition: Arc<ListEdition>,
    ) -> TrustService {
        // Of two statuses that start together, the one that the list has first stays the later.
        history.reverse();
        history.sort_by_key(|status| status.since);
        TrustService {
            role,
            history,
            edition,
        }
    }

    /// Whether it could be relied on in its present role at `time`.
    pub(super) fn approval_at(&self, time: Timestamp) -> Result<(), Disapproval> {
        let in_force = self.history.iter().rfind(|status| status.since <= time);
        let status = in_force.ok_or(Disapproval::NotYetListed)?;
        if !status.approves(self.role) {
            Err(Disapproval::Withdrawn(self.edition.clone(), status.since))
        } else if time > self.edition.speaks_until() {
            Err(Disapproval::ListRanOut(self.edition.clone()))
        } else {
            Ok(())
        }
    }

    /// The start of each status, and whether the service could be relied on under it.
    pub(super) fn approvals(&self) -> impl Iterator<Item = (Timestamp, bool)> {
        let history = self.history.iter();
        history.map(|status| (status.since, status.approves(self.role)))
    }
}

impl ServiceStatus {
    /// Section 5.5.4: the last part of each status under which a service may be relied on, since
    /// eIDAS and before it.
    const APPROVING: [&str; 6] = [
        "granted",
        "recognisedatnationallevel",
        "undersupervision",
        "supervisionincessation",
        "accredited",
        "setbynationallaw",
    ];

    fn approves(&self, role: Role) -> bool {
        let name = self.status.rsplit('/').next().unwrap_or_default();
        Self::APPROVING.contains(&name) && Role::of_service_type(&self.service_type) == Some(role)
    }
}
