//! The DSS server, through its JSON syntax. `peers/` has the tests that need other programs.

mod bindings;
mod client;
mod configuration;
mod messages;
mod operation;
mod sign;
mod timestamps;
mod verify;
