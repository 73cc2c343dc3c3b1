//! The SOAP 1.2 binding (section 8.2).

use axum::http::StatusCode;
use roxmltree::Node;
use sigsweep_sign::escape_xml;

use super::component::XML_DECLARATION;
use crate::http::Reply;

const SOAP: &str = "http://www.w3.org/2003/05/soap-envelope";

/// The fault codes of SOAP, by their names there.
#[derive(Clone, Copy, Debug)]
pub enum FaultCode {
    VersionMismatch,
    MustUnderstand,
    Sender,
}

/// The element in the body of an envelope.
pub fn open<'a>(envelope: Node<'a, 'a>) -> Result<Node<'a, 'a>, Reply> {
    if !envelope.has_tag_name((SOAP, "Envelope")) {
        return Err(fault(
            FaultCode::VersionMismatch,
            "expected a SOAP 1.2 envelope",
        ));
    }
    let mut parts = envelope.children().filter(Node::is_element).peekable();
    let header = parts.next_if(|part| part.has_tag_name((SOAP, "Header")));
    if header.is_some_and(|header| header.children().any(must_be_understood)) {
        return Err(fault(
            FaultCode::MustUnderstand,
            "no SOAP header is understood",
        ));
    }

    // [DSS-8.2-1]: the body holds the request and no other element.
    let body = sole(parts).filter(|body| body.has_tag_name((SOAP, "Body")));
    body.and_then(|body| sole(body.children().filter(Node::is_element)))
        .ok_or_else(|| {
            fault(
                FaultCode::Sender,
                "the SOAP body must hold one DSS request and nothing else",
            )
        })
}

fn sole<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}

/// Whether a header block is mandatory, and is meant for this server.
fn must_be_understood(block: Node<'_, '_>) -> bool {
    let flag = block.attribute((SOAP, "mustUnderstand")).map(str::trim);
    let is_for_server = block.attribute((SOAP, "role")).is_none_or(|role| {
        matches!(
            role.strip_prefix(SOAP),
            Some("/role/next" | "/role/ultimateReceiver")
        )
    });
    matches!(flag, Some("true" | "1")) && is_for_server
}

/// [DSS-8.2-5]: the reply to an envelope or a request that cannot be read.
pub fn fault(code: FaultCode, reason: &str) -> Reply {
    let status = match code {
        FaultCode::Sender => StatusCode::BAD_REQUEST,
        FaultCode::VersionMismatch | FaultCode::MustUnderstand => StatusCode::INTERNAL_SERVER_ERROR,
    };
    let reason = escape_xml(&format!("{reason:.300}"));
    let fault = format!(
        "<env:Fault>\
           <env:Code><env:Value>env:{code:?}</env:Value></env:Code>\
           <env:Reason><env:Text xml:lang=\"en\">{reason}</env:Text></env:Reason>\
         </env:Fault>"
    );
    Reply {
        status,
        ..envelope(&fault)
    }
}

pub fn envelope(element: &str) -> Reply {
    let body = format!(
        "{XML_DECLARATION}\
         <env:Envelope xmlns:env=\"{SOAP}\"><env:Body>{element}</env:Body></env:Envelope>"
    );
    Reply::ok("application/soap+xml; charset=utf-8", body)
}
