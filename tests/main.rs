//! Tests from outside, in one binary so that it is linked once.
//!
//! `conformance` needs the public cases in `../shared/cases`, and `interop` needs the peers that
//! `.ci/run` installs. Both are ignored in a plain run, and fail if their input is missing.

mod command;
mod conformance;
#[cfg(feature = "serve")]
mod dss;
mod hostile;
mod interop;
mod library;
mod support;
