//! One module for each format. A format reads its bytes, checks its own layout and digests, and
//! hands each signature to [`crate::validation`], which decides whom to trust and as of when.

mod asic;
mod cms;
mod context;
mod csig;
mod ddoc;
mod detect;
mod foreign;
mod named_files;
mod open;
mod signature_parts;
mod sink;
pub(crate) mod triage;
pub(crate) mod trusted_list;
mod uri;
mod xmldsig;

pub(crate) use self::context::{Context, Settings, Verified};
pub(crate) use self::detect::{extract, verify};
pub use self::sink::DataSink;
pub use self::xmldsig::{canonical_element, reference_digests};
