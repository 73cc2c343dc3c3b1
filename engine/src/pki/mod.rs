//! Certificates, revocation evidence, CMS and time-stamps, the trust store, and what follows from them.

mod algorithm;
pub(crate) mod asn1;
mod attributes;
mod certificate;
mod cms;
mod confirmation;
mod crl;
mod name;
pub(crate) mod ocsp;
mod path;
pub(crate) mod pem;
mod registry;
mod revocation;
mod signed;
mod signer_info;
mod subject;
mod token;
mod trust;
mod usage;
pub(crate) mod validation;

pub(crate) use self::asn1::Malformed;
pub(crate) use self::attributes::SignedAttributes;
pub(crate) use self::certificate::{Certificate, Standing};
pub(crate) use self::cms::{Carried, SignedData};
pub(crate) use self::crl::Crl;
pub(crate) use self::path::Path;
pub(crate) use self::registry::{Known, Registry};
pub(crate) use self::revocation::{Evidence, Inquiry, Moment};
pub(crate) use self::signer_info::SignerInfo;
pub(crate) use self::subject::Subject;
pub(crate) use self::token::{Intact, Token};
pub use self::trust::{Role, TrustEntry, TrustStore};
