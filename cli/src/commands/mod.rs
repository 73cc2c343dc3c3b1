//! One module a command: its arguments and its `run`.

pub mod completions;
pub mod diff;
pub mod explain;
pub mod extract;
pub mod inspect;
pub mod man;
pub mod merge;
pub mod report;
pub mod trust;
pub mod verify;
