//! A seeded generator of signed containers and the PKI behind them.
//!
//! The same seed always gives the same bytes. Nothing here parses XML: whatever is signed is
//! written in canonical form to begin with, lacking at most its namespace declarations. A verifier
//! that agrees with this crate therefore does not do so by sharing its mistakes.
//!
//! ```
//! use sigsweep_corpus::Pki;
//! use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};
//!
//! let pki = Pki::new(1);
//! let container = Container::new(Version::V1_3)
//!     .file("note.txt", Content::Base64(b"Agreed.".to_vec()))
//!     .signatures(2)
//!     .signature(Signature::by(17).role("Witness"));
//! assert_eq!(container.build(&pki), container.build(&Pki::new(1)));
//! ```
//!
//! The keys share prime factors and follow from the seed. They protect nothing.

#![deny(missing_docs)]

pub mod asic;
mod cases;
pub mod cms;
pub mod csig;
pub mod ddoc;
mod digest;
mod oid;
pub mod pki;
mod random;
mod samples;
mod seeds;
mod text;
mod trusted_list;
pub mod workload;
pub mod xmldsig;

use time::UtcDateTime;
use time::macros::utc_datetime;

pub use cases::{Case, cases};
pub use digest::Digest;
pub use pki::Pki;
pub use samples::samples;
pub use seeds::fuzz_seeds;
pub use trusted_list::{Edition, Service, ServiceKind, trusted_list};
pub use workload::Workload;

/// A change to a piece of XML. If the piece is yet to be signed, it must stay in canonical form.
pub type Edit = fn(&str) -> String;

/// The seed of the committed samples and of the benchmark's workloads.
pub const DEFAULT_SEED: u64 = 1;

/// When every format but DigiDoc is signed and time-stamped, unless another time is given.
pub const SIGNING_TIME: UtcDateTime = utc_datetime!(2020-06-15 12:00);

/// The time at which the [`cases`] that prove no time of their own are to be judged.
pub const VALIDATION_TIME: UtcDateTime = utc_datetime!(2025-01-01 0:00);
