//! Certificates, OCSP responses, the trust store, and what follows from them.

mod asn1;
mod certificate;
mod confirmation;
mod name;
pub(crate) mod ocsp;
mod pem;
mod registry;
mod trust;
pub(crate) mod validation;

pub(crate) use self::certificate::Certificate;
pub(crate) use self::registry::{Known, Registry};
pub use self::trust::{Role, TrustEntry, TrustError, TrustStore};
