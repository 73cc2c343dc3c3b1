//! What the benchmarks share with the interoperability tests: the peers that sigsweep is compared
//! with.

#![deny(missing_docs)]

mod libdigidoc;

pub use libdigidoc::{Libdigidoc, Outcome};
