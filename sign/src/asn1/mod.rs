//! ASN.1. The `der` crate writes it, and `ber` takes apart what others have written.

pub mod ber;
mod oid;
pub mod oids;
mod types;

pub use self::oid::Oid;
pub(crate) use self::types::{AlgorithmIdentifier, Encoded, date_time, sequences, set_of};
