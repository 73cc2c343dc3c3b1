//! Associated signature containers (ETSI EN 319 162-1), and BDOC 2.1 among them.

mod data;
mod extended;
mod ocsp;
pub(crate) mod properties;
mod simple;
mod unsigned;
mod xades;
mod zip;

pub use data::{Data, DataFile};
pub use extended::Extended;
pub use ocsp::Ocsp;
pub use simple::Simple;
pub use unsigned::TimestampValidationData;
pub use xades::Xades;
pub use zip::{Entry, Placement, Zip};

const ASIC: (&str, &str) = ("asic", "http://uri.etsi.org/02918/v1.2.1#");
