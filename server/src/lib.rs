//! The OASIS DSS Core 2.0 server behind `sigsweep serve`. It is part of that command, and its API is not stable.

mod config;
mod der;
mod keys;
mod log;
mod message;
mod outcome;
mod server;
mod service;
mod sign;
mod stamp;
mod tree;
mod verify;
mod xpath;

pub use crate::server::{Settings, serve};

/// For the fuzz targets: reads a request in either syntax, and says whether it is one.
#[doc(hidden)]
pub fn reads_as_request(body: &[u8], is_json: bool) -> bool {
    let media_type = if is_json {
        message::MediaType::Json
    } else {
        message::MediaType::Xml
    };
    message::read(body, media_type, message::Operation::Verify)
        .is_ok_and(|received| received.request.is_ok())
}
