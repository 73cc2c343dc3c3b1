//! OASIS DSS Core 2.0. A section or a `[DSS-...]` label in a comment is one of that specification.
//!
//! `routes` takes a request from HTTP, `message` reads it, and `service` passes it to `sign` or
//! `verify`, at once or by way of `pending`. Each ends in an `outcome`, which is a DSS result.

mod context;
mod message;
mod metrics;
mod outcome;
mod pending;
mod routes;
mod service;
mod sign;
mod timestamp;
mod verify;
mod xpath;

pub use self::message::reads_as_request;
pub use self::routes::router;
pub use self::service::Service;
