//! CMS SignedData (RFC 5652) and time-stamp tokens (RFC 3161).

pub(crate) mod attributes;
mod signed_data;
mod signer_info;
mod timestamp;

pub use signed_data::SignedData;
pub use signer_info::SignerInfo;
pub use timestamp::TimestampToken;
