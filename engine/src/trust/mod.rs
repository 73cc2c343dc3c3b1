//! What the user trusts: the anchors, the services that trusted lists describe, and the indexes and
//! the cache through which validation reaches them.

mod anchor;
mod cache;
mod edition;
mod index;
pub(crate) mod list;
mod merge;
mod qualifiers;
mod service;
mod store;

pub(crate) use self::anchor::TrustAnchor;
pub(crate) use self::cache::{CachedCertificate, NoTrustedIssuer};
pub use self::edition::ListEdition;
pub(crate) use self::index::TrustIndex;
pub(crate) use self::service::Disapproval;
pub use self::service::Role;
pub use self::store::{GivenList, TrustEntry, TrustStore};
