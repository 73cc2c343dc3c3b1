//! A seeded generator of signed containers and the PKI behind them.
//!
//! The same seed always gives the same bytes. Nothing here parses or canonicalises XML: whatever is signed is written
//! in canonical form to begin with, so a verifier that agrees with this crate does not do so by sharing its mistakes.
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

mod cases;
pub mod ddoc;
mod digest;
pub mod pki;
mod random;
mod samples;
mod seeds;
mod text;
pub mod workload;

pub use cases::{Case, cases};
pub use digest::Digest;
pub use pki::Pki;
pub use samples::samples;
pub use seeds::fuzz_seeds;
pub use workload::Workload;

/// The seed of the committed samples and of the benchmark's workloads.
pub const DEFAULT_SEED: u64 = 1;
