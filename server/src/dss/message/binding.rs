//! How a message travels: its endpoint, its media type and its wrapping (section 8).

use axum::http::StatusCode;

use super::component::ReadError;
use super::requests::Request;
use crate::dss::outcome::{self, Outcome};
use crate::http::Reply;

/// Enough for the 1,000 documents that a request may have.
const MAX_PARTS: usize = 50_000;
/// An element or a value takes a few bytes to send, and hundreds to hold.
const MEMORY_PER_PART: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Verify,
    Sign,
    Pending,
}

impl Operation {
    pub const ALL: [Operation; 3] = [Operation::Verify, Operation::Sign, Operation::Pending];

    pub fn path(self) -> &'static str {
        match self {
            Operation::Verify => "/verify",
            Operation::Sign => "/sign",
            Operation::Pending => "/retrievePending",
        }
    }

    /// The error for a request that belongs to another operation.
    pub(super) fn misdirected(self) -> ReadError {
        ReadError::Unsupported(format!("this request at {}", self.path()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MediaType {
    Json,
    Xml,
    Soap,
}

impl MediaType {
    pub fn parse(content_type: &str) -> Option<MediaType> {
        let without_parameters = content_type.split(';').next()?;
        match without_parameters.trim().to_ascii_lowercase().as_str() {
            "application/json" => Some(MediaType::Json),
            "application/xml" | "text/xml" => Some(MediaType::Xml),
            "application/soap+xml" => Some(MediaType::Soap),
            _ => None,
        }
    }
}

/// The form of a request, which its response takes too.
#[derive(Clone, Copy)]
pub enum Binding {
    /// As the OpenAPI file posts it.
    BareJson,
    /// In a member that names its type, as the JSON schema has it.
    WrappedJson,
    Xml,
    Soap,
}

/// A message that is DSS, though it may ask for what is not supported.
pub struct ReceivedRequest {
    pub binding: Binding,
    pub request_id: Option<String>,
    /// About how many bytes it takes to hold.
    pub memory: usize,
    pub request: outcome::Result<Request>,
}

/// Estimates the memory for a message of about this many elements or values, before it is read.
pub fn estimate_memory(body: &[u8], parts: usize) -> Result<usize, Reply> {
    if parts > MAX_PARTS {
        let rule = format!("a request may have {MAX_PARTS} parts");
        return Err(Reply::text(StatusCode::PAYLOAD_TOO_LARGE, &rule));
    }
    Ok(body.len() + parts * MEMORY_PER_PART)
}

/// An unsupported part gets a DSS result. Any other fault gets the reply that `malformed` makes.
pub fn classify_error(
    read: Result<Request, ReadError>,
    malformed: impl FnOnce(&str) -> Reply,
) -> Result<outcome::Result<Request>, Reply> {
    match read {
        Ok(request) => Ok(Ok(request)),
        Err(ReadError::Unsupported(name)) => {
            Ok(Err(Outcome::not_supported(format_args!("{name:.100}"))))
        }
        Err(ReadError::Malformed(reason)) => Err(malformed(&reason)),
    }
}
