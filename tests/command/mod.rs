//! Tests that run the binary.

mod bundles;
mod detached;
mod diff;
mod docs;
mod inputs;
#[cfg(unix)]
mod interruption;
mod ledger;
mod output;
mod shards;
mod trust;
