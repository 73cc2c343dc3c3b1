//! The JSON syntax. The schema wraps each message in a member, and the OpenAPI file posts it bare.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::component::Fault;
use super::{
    Form, Operation, Received, Reply, Request, Response, count_parts, misdirected, sort_fault,
};

const REQUESTS: [&str; 3] = ["verifyReq", "signReq", "pendingReq"];
const RESPONSES: [&str; 3] = ["verifyResp", "signResp", "genericResp"];

/// What can be read of a message even if the rest cannot.
#[derive(Deserialize)]
struct Outline {
    #[serde(rename = "reqID")]
    id: Option<String>,
    #[serde(rename = "verifyReq", alias = "signReq", alias = "pendingReq")]
    wrapped: Option<Box<Outline>>,
}

pub fn read(body: &[u8], operation: Operation) -> Result<Received, Reply> {
    let malformed = |why: String| {
        Reply::text(
            400,
            &format!("the body is no DSS request in JSON: {why:.300}"),
        )
    };
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    if !body.trim_ascii_start().starts_with(b"{") {
        return Err(malformed("expected an object".to_owned()));
    }
    // Base64 has none of these, and other strings few.
    let parts = count_parts(
        body.iter()
            .filter(|byte| matches!(byte, b'{' | b'[' | b','))
            .count(),
    )?;
    let outline: Outline =
        serde_json::from_slice(body).map_err(|error| malformed(error.to_string()))?;
    let is_wrapped = outline.wrapped.is_some();
    let request = match operation {
        Operation::Verify => parse(body, operation, is_wrapped).map(Request::Verify),
        Operation::Sign => parse(body, operation, is_wrapped).map(Request::Sign),
        Operation::Pending => parse(body, operation, is_wrapped).map(Request::Pending),
    };
    let id = outline.wrapped.map_or(outline.id, |wrapped| wrapped.id);
    Ok(Received {
        form: Form::Json { is_wrapped },
        id,
        parts,
        request: sort_fault(request).map_err(malformed)?,
    })
}

fn parse<T: DeserializeOwned>(
    body: &[u8],
    operation: Operation,
    is_wrapped: bool,
) -> Result<T, Fault> {
    if !is_wrapped {
        return serde_json::from_slice(body).map_err(fault);
    }
    let mut members: BTreeMap<String, T> = serde_json::from_slice(body).map_err(fault)?;
    members
        .remove(REQUESTS[operation as usize])
        .filter(|_| members.is_empty())
        .ok_or_else(|| misdirected(operation))
}

/// serde tells the kinds of error apart only by their text.
fn fault(error: serde_json::Error) -> Fault {
    let text = error.to_string();
    let unknown = text
        .strip_prefix("unknown field `")
        .and_then(|rest| rest.split('`').next());
    unknown.map_or_else(
        || Fault::Malformed(text.clone()),
        |name| Fault::Unhandled(name.to_owned()),
    )
}

pub fn write(response: &Response, operation: Operation, is_wrapped: bool) -> Reply {
    let body = match is_wrapped {
        true => serde_json::to_vec(&BTreeMap::from([(RESPONSES[operation as usize], response)])),
        false => serde_json::to_vec(response),
    };
    Reply {
        status: 200,
        content_type: "application/json",
        body: body.expect("a response has only strings for keys"),
    }
}
