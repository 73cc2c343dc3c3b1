//! One module a command: its arguments and its `run`.

pub mod completions;
pub mod diff;
pub mod explain;
pub mod extract;
pub mod inspect;
pub mod ledger;
pub mod man;
pub mod merge;
pub mod report;
#[cfg(feature = "serve")]
pub mod serve;
pub mod trust;
pub mod verify;
