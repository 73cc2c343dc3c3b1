//! The JSON syntax. The schema wraps each message in a member, and the OpenAPI file posts it bare.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::binding::{Binding, Operation, ReceivedRequest, classify_error, estimate_memory};
use super::component::ReadError;
use super::requests::Request;
use super::responses::Response;
use crate::http::Reply;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// What can be read of a message even if the rest cannot.
#[derive(Deserialize)]
struct Outline {
    #[serde(rename = "reqID")]
    request_id: Option<String>,
    #[serde(rename = "verifyReq", alias = "signReq", alias = "pendingReq")]
    wrapped: Option<Box<Outline>>,
}

pub fn read(body: &[u8], operation: Operation) -> Result<ReceivedRequest, Reply> {
    let json = body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body);
    // serde would also read a struct from an array.
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err(malformed("expected an object"));
    }
    let memory = estimate_memory(body, count_values(json))?;

    let outline: Outline =
        serde_json::from_slice(json).map_err(|error| malformed(&error.to_string()))?;
    let (binding, request_id) = match outline.wrapped {
        Some(wrapped) => (Binding::WrappedJson, wrapped.request_id),
        None => (Binding::BareJson, outline.request_id),
    };
    let request = match operation {
        Operation::Verify => parse(json, binding, operation).map(Request::Verify),
        Operation::Sign => parse(json, binding, operation).map(Request::Sign),
        Operation::Pending => parse(json, binding, operation).map(Request::Pending),
    };
    let request = classify_error(request, malformed)?;
    Ok(ReceivedRequest {
        binding,
        request_id,
        memory,
        request,
    })
}

/// An estimate that needs no parsing: base64 has none of these characters, and other strings few.
fn count_values(json: &[u8]) -> usize {
    json.iter()
        .filter(|byte| matches!(byte, b'{' | b'[' | b','))
        .count()
}

fn parse<T: DeserializeOwned>(
    json: &[u8],
    binding: Binding,
    operation: Operation,
) -> Result<T, ReadError> {
    if matches!(binding, Binding::BareJson) {
        return serde_json::from_slice(json).map_err(read_error);
    }
    let name = match operation {
        Operation::Verify => "verifyReq",
        Operation::Sign => "signReq",
        Operation::Pending => "pendingReq",
    };
    let mut members: BTreeMap<String, T> = serde_json::from_slice(json).map_err(read_error)?;
    match members.remove(name) {
        Some(request) if members.is_empty() => Ok(request),
        _ => Err(operation.misdirected()),
    }
}

/// serde tells the kinds of error apart only by their text.
fn read_error(error: serde_json::Error) -> ReadError {
    let text = error.to_string();
    let unknown_field = text
        .strip_prefix("unknown field `")
        .and_then(|rest| rest.split('`').next());
    match unknown_field {
        Some(name) => ReadError::Unsupported(name.to_owned()),
        None => ReadError::Malformed(text),
    }
}

fn malformed(reason: &str) -> Reply {
    let text = format!("the body is no DSS request in JSON: {reason:.300}");
    Reply::text(StatusCode::BAD_REQUEST, &text)
}

pub fn write_bare(message: &impl Serialize) -> Reply {
    let body = serde_json::to_vec(message).expect("a response has only strings for keys");
    Reply::ok("application/json", body)
}

pub fn write_wrapped(response: &Response, operation: Operation) -> Reply {
    let name = match operation {
        Operation::Verify => "verifyResp",
        Operation::Sign => "signResp",
        Operation::Pending => "genericResp",
    };
    write_bare(&BTreeMap::from([(name, response)]))
}
