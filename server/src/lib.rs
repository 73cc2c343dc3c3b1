//! The HTTP server behind `sigsweep serve`. It is part of that command, and its API is not stable.
//!
//! A protocol is a module that gives its routes and its metrics to `routes`. There is one, `dss`.
//! All else is shared: `config` reads the configuration file, `auth` knows the callers, `http` has
//! the connections, limits and metrics, and `state` holds these while the server runs.

mod auth;
mod config;
mod dss;
mod http;
mod log;
mod routes;
mod serve;
mod settings;
mod state;
mod tsa;

#[doc(hidden)]
pub use crate::dss::reads_as_request;
pub use crate::serve::serve;
pub use crate::settings::Settings;
