//! One module a format. Each reads its bytes into evidence, then judges the evidence.

mod asic;
mod cms;
mod csig;
mod ddoc;
mod detect;
mod evidence;
mod external;
mod sink;
mod standing;
mod supply;
pub(crate) mod triage;
pub(crate) mod trusted_list;
mod uri;
mod xmldsig;

use self::csig::RequestIndex;
pub(crate) use self::detect::{extract, verify};
pub(crate) use self::external::{Folder, Given, Measured, Neighbours, NoNeighbours};
pub use self::sink::DataSink;
pub(crate) use self::supply::Supply;
pub use self::supply::{Data, Input, ManifestResult, Request};
pub use self::xmldsig::{canonical_element, reference_digests};
use crate::crypto::InitOnce;
use crate::input::Storage;
use crate::limits::Limits;
use crate::pki::{Carried, Registry, TrustStore};
use crate::report::Timestamp;

/// What stays the same for every container of a run.
pub(crate) struct Policy {
    pub(crate) registry: Registry,
    pub(crate) limits: Limits,
    pub(crate) storage: Storage,
    pub(crate) allow_hashcode: bool,
    pub(crate) allow_missing_revocation: bool,
    /// When a signature with no proven time is judged.
    pub(crate) at: Option<Timestamp>,
    pub(crate) detached: Given,
    /// The csig requests among those files, once a response has asked.
    pub(crate) requests: InitOnce<RequestIndex>,
}

impl Policy {
    fn without_trust() -> Policy {
        let (registry, limits) = (
            Registry::new(&TrustStore::default(), Limits::default(), 0),
            Limits::default(),
        );
        Policy {
            registry,
            limits,
            storage: Storage::default(),
            allow_hashcode: false,
            allow_missing_revocation: false,
            at: None,
            detached: Given::default(),
            requests: InitOnce::new(),
        }
    }
}

/// All that a format may consult besides the container's own bytes.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    policy: &'a Policy,
    neighbours: &'a dyn Neighbours,
    /// The container's file name, or the empty string.
    name: &'a str,
    /// When a trusted time-stamp of a container around this one shows it to have existed.
    stamped_at: Option<Timestamp>,
    /// How many containers are around it.
    wrapping: usize,
    /// What came with it in a request.
    supply: Option<&'a Supply<'a>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        policy: &'a Policy,
        neighbours: &'a dyn Neighbours,
        name: &'a str,
    ) -> Context<'a> {
        Context {
            policy,
            neighbours,
            name,
            stamped_at: None,
            wrapping: 0,
            supply: None,
        }
    }

    pub(crate) fn supplied(policy: &'a Policy, supply: &'a Supply<'a>) -> Context<'a> {
        Context {
            supply: Some(supply),
            ..Context::new(policy, supply, "")
        }
    }

    /// When a signature with no proven time is judged.
    fn at(&self) -> Option<Timestamp> {
        self.supply
            .map(|supply| supply.request.at)
            .or(self.policy.at)
    }

    /// Adds the certificates and revocation evidence that came with a request.
    fn add_supplied<'c>(&self, mut carried: Carried<'c>) -> Carried<'c>
    where
        'a: 'c,
    {
        if let Some(Supply { request, .. }) = self.supply {
            carried.certificates.extend(&request.certificates);
            carried.crls.extend(&request.crls);
            carried.responses.extend(&request.responses);
        }
        carried
    }

    fn alone(policy: &'a Policy) -> Context<'a> {
        Context::new(policy, &NoNeighbours, "")
    }
}
