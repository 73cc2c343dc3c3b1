//! The XML syntax, bare or in a SOAP envelope.

use axum::http::StatusCode;
use roxmltree::Node;
use sigsweep_sign::parse_xml;

use super::binding::{Binding, Operation, ReceivedRequest, classify_error, estimate_memory};
use super::component::{Markup, Namespace, SCHEMA_INSTANCE, XML_DECLARATION, XmlPart, XmlValue};
use super::requests::Request;
use super::responses::Response;
use super::soap::{self, FaultCode};
use crate::http::Reply;

/// `declared` is the binding that the media type names. An envelope is opened under either.
pub fn read(
    body: &[u8],
    declared: Binding,
    operation: Operation,
) -> Result<ReceivedRequest, Reply> {
    let document = parse_xml(body).map_err(|error| malformed(declared, &error.to_string()))?;
    let root = document.root_element();
    let is_soap = matches!(declared, Binding::Soap) || root.tag_name().name() == "Envelope";
    let (binding, element) = if is_soap {
        (Binding::Soap, soap::open(root)?)
    } else {
        (Binding::Xml, root)
    };
    if element.tag_name().namespace() != Some(Namespace::Core.uri()) {
        return Err(malformed(
            binding,
            "the request is not in the namespace of DSS 2.0",
        ));
    }
    let memory = estimate_memory(body, element.descendants().filter(Node::is_element).count())?;

    let part = XmlPart::Element(element);
    let request = match (operation, element.tag_name().name()) {
        (Operation::Verify, "VerifyRequest") => XmlValue::read(part).map(Request::Verify),
        (Operation::Sign, "SignRequest") => XmlValue::read(part).map(Request::Sign),
        (Operation::Pending, "PendingRequest") => XmlValue::read(part).map(Request::Pending),
        _ => Err(operation.misdirected()),
    };
    Ok(ReceivedRequest {
        binding,
        request_id: element.attribute("RequestID").map(String::from),
        memory,
        request: classify_error(request, |reason| malformed(binding, reason))?,
    })
}

fn malformed(binding: Binding, reason: &str) -> Reply {
    if matches!(binding, Binding::Soap) {
        return soap::fault(FaultCode::Sender, reason);
    }
    let text = format!("the body is no DSS request in XML: {reason:.300}");
    Reply::text(StatusCode::BAD_REQUEST, &text)
}

/// [DSS-8.1-4]: the response has the type text/xml, though the request has application/xml.
pub fn write_document(response: &Response, operation: Operation) -> Reply {
    Reply::ok(
        "text/xml",
        [XML_DECLARATION, &write_element(response, operation)].concat(),
    )
}

pub fn write_element(response: &Response, operation: Operation) -> String {
    let Markup {
        mut attributes,
        content,
    } = response.write();
    for namespace in Namespace::ALL {
        attributes += &format!(" xmlns:{}=\"{}\"", namespace.prefix(), namespace.uri());
    }
    let name = match operation {
        Operation::Verify => "VerifyResponse",
        Operation::Sign => "SignResponse",
        Operation::Pending => {
            // The generic Response has an abstract type, so it must name one that is not.
            attributes +=
                &format!(" xmlns:xsi=\"{SCHEMA_INSTANCE}\" xsi:type=\"dss2:VerifyResponseType\"");
            "Response"
        }
    };
    format!("<dss2:{name}{attributes}>{content}</dss2:{name}>")
}
