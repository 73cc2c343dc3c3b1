//! Finds the request that a response answers: embedded in it (section 3.2), among the files that
//! the user has given, or beside it.

use super::protocol_message::ProtocolMessage;
use crate::csig::{Direction, SignResponse, form};
use crate::formats::context::Context;
use crate::input::{Blob, FileUse};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Integrity, Quoted, Remedy};
use crate::resolve::{CsigRequestIndex, Surroundings, is_plain_name};
use crate::xml::Node;

/// Gives `None` if the request is not available.
pub(super) fn find(
    response: &SignResponse,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Option<Result<ProtocolMessage, Finding>> {
    let id = response.request_id.as_deref();
    let given = id.and_then(|id| find_given(id, context));
    if let Some(extension) = &response.extension
        && let Some(embedded) = &extension.request
    {
        return Some(read_embedded(embedded, id, given, context, budget));
    }
    let document = match given {
        Some(given) => given,
        None => Ok(find_sibling(id?, context)?),
    };
    Some(read_message(document, context, budget))
}

/// Reads the embedded request, which must have the same content as any that was `given`.
///
/// Some services embed the request as their XML library serialises it again, which can break its
/// signature. The original then takes its place, if that is available.
fn read_embedded(
    xml: &[u8],
    id: Option<&str>,
    given: Option<Result<RequestDocument<'_>, Finding>>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<ProtocolMessage, Finding> {
    let document = RequestDocument::parse(Blob::borrowed(xml), &context.settings.limits, budget);
    let embedded = read_message(document, context, budget)?;
    let is_broken = embedded
        .signature
        .as_ref()
        .is_some_and(|signature| signature.integrity == Integrity::Broken);

    if let Some(given) = given {
        let given = given.map_err(malformed_request)?;
        if given.root != embedded.root {
            let message = "it is not the one that was given";
            let finding = Finding::new(Code::CsigRequestDiffers, message);
            return Err(finding.with_remedy(Remedy::CheckGivenRequest));
        }
        if is_broken {
            return read_message(Ok(given), context, budget);
        }
    } else if is_broken
        && let Some(id) = id
        && let Some(sibling) = find_sibling(id, context)
        && sibling.root == embedded.root
    {
        return read_message(Ok(sibling), context, budget);
    }
    Ok(embedded)
}

/// Reads a request and validates its signature. A fault of either step makes it malformed.
fn read_message(
    document: Result<RequestDocument<'_>, Finding>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<ProtocolMessage, Finding> {
    let RequestDocument { xml, root } = document.map_err(malformed_request)?;
    ProtocolMessage::read(&xml, root, Direction::Request, context, budget)
        .map_err(malformed_request)
}

/// A request that cannot be read is a fault of the exchange. The response is still readable.
fn malformed_request(fault: Finding) -> Finding {
    if fault.code == Code::DetachedFileMissing {
        fault
    } else {
        fault.recoded_within_limits(Code::CsigRequestMalformed)
    }
}

/// Looks among the detached files. One that the user has named for this ID counts whatever it
/// holds.
fn find_given(id: &str, context: Context<'_>) -> Option<Result<RequestDocument<'static>, Finding>> {
    let settings = context.settings;
    if settings.detached.path_for(id).is_some() {
        let file = context.detached_resolver().open(id);
        return Some(file.and_then(|file| RequestDocument::from_file(file, &settings.limits)));
    }
    let index = settings.csig_requests.get_or_init(|| {
        CsigRequestIndex::build(&settings.detached, &settings.storage, &settings.limits)
    });
    let path = index.path_of(id)?;
    let file = settings.storage.open(path, FileUse::SignedData).ok()?;
    let document = RequestDocument::from_candidate(file, id, &settings.limits)?;
    context.note_signed(path);
    Some(Ok(document))
}

/// Looks in the response's own folder, under the two names that a request is likely to have.
fn find_sibling(id: &str, context: Context<'_>) -> Option<RequestDocument<'static>> {
    let Surroundings::Siblings(siblings) = context.surroundings else {
        return None;
    };
    for name in [request_file_name(context.name), format!("{id}.xml")] {
        if is_plain_name(&name)
            && name != context.name
            && let Ok(Some(file)) = siblings.open(&name)
            && let Some(found) = RequestDocument::from_candidate(file, id, &context.settings.limits)
        {
            return Some(found);
        }
    }
    None
}

/// Turns `42-response.xml` into `42-request.xml`.
fn request_file_name(response_file_name: &str) -> String {
    response_file_name
        .replace("response", "request")
        .replace("Response", "Request")
        .replace("RESPONSE", "REQUEST")
}

/// An XML document whose root is a SignRequest.
struct RequestDocument<'b> {
    xml: Blob<'b>,
    root: Node,
}

impl<'b> RequestDocument<'b> {
    fn parse(xml: Blob<'b>, limits: &Limits, budget: &mut Budget<'_>) -> Result<Self, Finding> {
        let root = Node::parse(xml.cursor(), limits, budget)?;
        if Direction::of(&root.namespace, &root.name) != Some(Direction::Request) {
            let found = Quoted(&root.name);
            let message = format!("expected a SignRequest of DSS 1.0, found {found}");
            return Err(Finding::new(Code::CsigRequestMalformed, message));
        }
        Ok(RequestDocument { xml, root })
    }

    /// The file may hold the XML itself, or the form that carried it.
    fn from_file(file: Blob<'b>, limits: &Limits) -> Result<Self, Finding> {
        // It is read three times, and must be the same each time.
        let content = file.in_one_piece(limits)?;
        let xml = form::xml_of(content, limits)?;
        Self::parse(xml, limits, &mut Budget::new(limits))
    }

    /// A file that was found by a guess may be anything, so it counts only if it has the right ID.
    fn from_candidate(file: Blob<'b>, id: &str, limits: &Limits) -> Option<Self> {
        let document = Self::from_file(file, limits).ok()?;
        (document.root.attribute("RequestID") == Some(id)).then_some(document)
    }
}
