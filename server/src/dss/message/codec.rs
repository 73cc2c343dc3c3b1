//! Chooses the syntax in which a message is read or written.

use super::binding::{Binding, MediaType, Operation, ReceivedRequest};
use super::json;
use super::responses::Response;
use super::soap;
use super::xml;
use crate::http::Reply;

/// The error is the reply to something that is no DSS request.
pub fn read(
    body: &[u8],
    media_type: MediaType,
    operation: Operation,
) -> Result<ReceivedRequest, Reply> {
    match media_type {
        MediaType::Json => json::read(body, operation),
        MediaType::Xml => xml::read(body, Binding::Xml, operation),
        MediaType::Soap => xml::read(body, Binding::Soap, operation),
    }
}

/// `operation` is the one whose result this is. `Pending` stands for the generic Response.
pub fn write(response: &Response, operation: Operation, binding: Binding) -> Reply {
    match binding {
        Binding::BareJson => json::write_bare(response),
        Binding::WrappedJson => json::write_wrapped(response, operation),
        Binding::Xml => xml::write_document(response, operation),
        Binding::Soap => soap::envelope(&xml::write_element(response, operation)),
    }
}

/// For the fuzz targets: reads a request in either syntax, and says whether it is one.
pub fn reads_as_request(body: &[u8], is_json: bool) -> bool {
    let media_type = if is_json {
        MediaType::Json
    } else {
        MediaType::Xml
    };
    read(body, media_type, Operation::Verify).is_ok_and(|received| received.request.is_ok())
}
