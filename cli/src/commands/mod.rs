//! One module a command: its arguments and its `run`.

pub mod diff;
pub mod merge;
pub mod trust;
pub mod verify;
