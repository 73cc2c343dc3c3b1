//! The XML syntax, bare or in a SOAP 1.2 envelope (section 8.2).

use roxmltree::Node;

use super::component::{Place, Source, Value, Written};
use super::{
    Form, Operation, Received, Reply, Request, Response, count_parts, misdirected, sort_fault,
};
use crate::tree::{self, escape};

const SOAP: &str = "http://www.w3.org/2003/05/soap-envelope";
const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

pub fn read(body: &[u8], is_soap: bool, operation: Operation) -> Result<Received, Reply> {
    let malformed = |is_soap: bool, why: String| match is_soap {
        true => soap_fault("Sender", &why),
        false => Reply::text(
            400,
            &format!("the body is no DSS request in XML: {why:.300}"),
        ),
    };
    let document = tree::parse(body).map_err(|why| malformed(is_soap, why))?;
    let root = document.root_element();
    let is_enveloped = is_soap || root.tag_name().name() == "Envelope";
    let element = if is_enveloped {
        open_envelope(root)?
    } else {
        root
    };
    if element.tag_name().namespace() != Some(Place::Core.namespace().1) {
        return Err(malformed(
            is_enveloped,
            "the request is not in the namespace of DSS 2.0".to_owned(),
        ));
    }
    let parts = count_parts(element.descendants().filter(Node::is_element).count())?;
    let source = Source::Element(element);
    let request = match (operation, element.tag_name().name()) {
        (Operation::Verify, "VerifyRequest") => Value::read(source).map(Request::Verify),
        (Operation::Sign, "SignRequest") => Value::read(source).map(Request::Sign),
        (Operation::Pending, "PendingRequest") => Value::read(source).map(Request::Pending),
        _ => Err(misdirected(operation)),
    };
    let request = sort_fault(request).map_err(|why| malformed(is_enveloped, why))?;
    Ok(Received {
        form: Form::Xml { is_enveloped },
        id: element.attribute("RequestID").map(String::from),
        parts,
        request,
    })
}

fn open_envelope<'a>(envelope: Node<'a, 'a>) -> Result<Node<'a, 'a>, Reply> {
    if !envelope.has_tag_name((SOAP, "Envelope")) {
        return Err(soap_fault(
            "VersionMismatch",
            "expected a SOAP 1.2 envelope",
        ));
    }
    let mut parts = envelope.children().filter(Node::is_element).peekable();
    let header = parts.next_if(|part| part.has_tag_name((SOAP, "Header")));
    let is_mandatory = |block: Node<'_, '_>| {
        let role = block
            .attribute((SOAP, "role"))
            .map(|role| role.strip_prefix(SOAP));
        matches!(
            block.attribute((SOAP, "mustUnderstand")).map(str::trim),
            Some("true" | "1")
        ) && matches!(
            role,
            None | Some(Some("/role/next" | "/role/ultimateReceiver"))
        )
    };
    if header.is_some_and(|header| header.children().any(is_mandatory)) {
        return Err(soap_fault("MustUnderstand", "no SOAP header is understood"));
    }
    let body = parts
        .next()
        .filter(|body| body.has_tag_name((SOAP, "Body")) && parts.next().is_none());
    let request = body
        .and_then(|body| body.first_element_child())
        .filter(|it| it.next_sibling_element().is_none());
    request.ok_or_else(|| {
        soap_fault(
            "Sender",
            "the SOAP body must hold one DSS request and nothing else",
        )
    })
}

fn soap_fault(code: &str, reason: &str) -> Reply {
    let reason = escape(&format!("{reason:.300}"));
    let fault = format!(
        "<env:Fault><env:Code><env:Value>env:{code}</env:Value></env:Code>\
         <env:Reason><env:Text xml:lang=\"en\">{reason}</env:Text></env:Reason></env:Fault>"
    );
    Reply {
        status: if code == "Sender" { 400 } else { 500 },
        ..enveloped(&fault)
    }
}

fn enveloped(element: &str) -> Reply {
    let body = format!(
        "{DECLARATION}<env:Envelope xmlns:env=\"{SOAP}\"><env:Body>{element}</env:Body></env:Envelope>"
    );
    Reply {
        status: 200,
        content_type: "application/soap+xml; charset=utf-8",
        body: body.into(),
    }
}

pub fn write(response: &Response, operation: Operation, is_enveloped: bool) -> Reply {
    let Written {
        mut attributes,
        content,
    } = response.write();
    for (prefix, namespace) in Place::ELEMENTS.map(Place::namespace) {
        attributes += &format!(" xmlns:{prefix}=\"{namespace}\"");
    }
    // The generic response has an abstract type, and is valid only if it names one that is not.
    if operation == Operation::Pending {
        attributes += r#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="dss2:VerifyResponseType""#;
    }
    let name = ["VerifyResponse", "SignResponse", "Response"][operation as usize];
    let element = format!("<dss2:{name}{attributes}>{content}</dss2:{name}>");
    match is_enveloped {
        true => enveloped(&element),
        false => Reply {
            status: 200,
            content_type: "text/xml",
            body: (DECLARATION.to_owned() + &element).into(),
        },
    }
}
