//! The DSS server, through its JSON syntax. `peers/` has the tests that need other programs.

mod client;
mod operation;
mod sign;
mod verify;
