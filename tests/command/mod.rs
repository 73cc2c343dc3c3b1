//! Tests that run the binary.

mod bundles;
mod csig;
mod detached;
mod diff;
mod docs;
mod extract;
mod inputs;
mod inspect;
#[cfg(unix)]
mod interruption;
mod later_formats;
mod ledger;
mod manual;
mod output;
mod report;
mod shards;
mod trust;
mod trusted_lists;
