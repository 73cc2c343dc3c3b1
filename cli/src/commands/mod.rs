//! One module a command: its arguments and its `run`.

pub mod trust;
pub mod verify;
