//! DSS messages: one model, read and written as JSON, as XML or in a SOAP envelope.

mod component;
mod documents;
mod json;
mod requests;
mod responses;
mod xml;

use self::component::Fault;
pub use self::documents::*;
pub use self::requests::*;
pub use self::responses::*;
use crate::outcome::{self, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Verify,
    Sign,
    Pending,
}

impl Operation {
    pub const ALL: [Operation; 3] = [Operation::Verify, Operation::Sign, Operation::Pending];

    pub fn path(self) -> &'static str {
        ["/verify", "/sign", "/retrievePending"][self as usize]
    }
}

pub enum Request {
    Verify(VerifyRequest),
    Sign(SignRequest),
    Pending(PendingRequest),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MediaType {
    Json,
    Xml,
    Soap,
}

impl MediaType {
    pub fn parse(content_type: &str) -> Option<MediaType> {
        match content_type
            .split(';')
            .next()?
            .trim()
            .to_ascii_lowercase()
            .as_str()
        {
            "application/json" => Some(MediaType::Json),
            "application/xml" | "text/xml" => Some(MediaType::Xml),
            "application/soap+xml" => Some(MediaType::Soap),
            _ => None,
        }
    }
}

/// The form of a request, which its response takes too.
#[derive(Clone, Copy)]
pub enum Form {
    Json { is_wrapped: bool },
    Xml { is_enveloped: bool },
}

/// A message that is DSS, though it may ask for what is not handled.
pub struct Received {
    pub form: Form,
    pub id: Option<String>,
    /// About how many elements or values it has.
    pub parts: usize,
    pub request: outcome::Result<Request>,
}

/// The body of an HTTP response.
pub struct Reply {
    pub status: u16,
    pub content_type: &'static str,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(status: u16, text: &str) -> Reply {
        Reply {
            status,
            content_type: "text/plain; charset=utf-8",
            body: format!("{text}\n").into(),
        }
    }
}

/// The error is the reply to something that is no DSS request.
pub fn read(body: &[u8], media_type: MediaType, operation: Operation) -> Result<Received, Reply> {
    match media_type {
        MediaType::Json => json::read(body, operation),
        MediaType::Xml | MediaType::Soap => {
            xml::read(body, media_type == MediaType::Soap, operation)
        }
    }
}

/// `operation` is the one whose result this is. `Pending` stands for the generic response.
pub fn write(response: &Response, operation: Operation, form: Form) -> Reply {
    match form {
        Form::Json { is_wrapped } => json::write(response, operation, is_wrapped),
        Form::Xml { is_enveloped } => xml::write(response, operation, is_enveloped),
    }
}

/// A part takes a few bytes to send and hundreds to hold.
pub const BYTES_OF_A_PART: usize = 512;

/// Enough for the 1,000 documents that a request may have.
fn count_parts(parts: usize) -> Result<usize, Reply> {
    const MOST: usize = 50_000;
    (parts <= MOST)
        .then_some(parts)
        .ok_or_else(|| Reply::text(413, &format!("a request may have {MOST} parts")))
}

/// A part that is not handled gets a DSS result. The outer error is the message of any other fault.
fn sort_fault(read: Result<Request, Fault>) -> Result<outcome::Result<Request>, String> {
    match read {
        Ok(request) => Ok(Ok(request)),
        Err(Fault::Unhandled(name)) => Ok(Err(Outcome::not_supported(format_args!("{name:.100}")))),
        Err(Fault::Malformed(why)) => Err(why),
    }
}

fn misdirected(operation: Operation) -> Fault {
    Fault::Unhandled(format!("this request at {}", operation.path()))
}
