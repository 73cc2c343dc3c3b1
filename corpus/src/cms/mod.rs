//! CMS SignedData (RFC 5652), what CAdES adds to it, and time-stamp tokens (RFC 3161).

mod addition;
mod archive;
pub(crate) mod attributes;
mod signed_data;
mod signer_info;
mod timestamp;

pub use addition::{Addition, ValidationData};
pub use archive::{ArchiveForm, HashIndex};
pub use signed_data::SignedData;
pub use signer_info::{AttributeOrder, SignerInfo};
pub use timestamp::TimestampToken;
