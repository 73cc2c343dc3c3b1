//! Tests that run the binary.

mod bundles;
mod detached;
mod docs;
mod inputs;
mod output;
mod trust;
