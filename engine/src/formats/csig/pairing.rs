//! Finds the request that a response answers: within it, or among the files around it.

use super::received::Received;
use crate::csig::{Direction, SignResponse, form};
use crate::formats::Context;
use crate::formats::external::Externals;
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{Code, Finding, Quoted};
use crate::xml::Node;

/// `None` if it is not at hand.
pub(super) fn find_request(
    response: &SignResponse,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Option<Result<Received, Finding>> {
    let embedded = response.extension.as_ref().and_then(|extension| extension.request.as_deref());
    let opened = match embedded {
        Some(xml) => open(Blob::borrowed(xml), context, budget),
        None => find_beside(response.request_id.as_deref()?, context, budget)?,
    };
    let received = opened.and_then(|(xml, root)| Received::judge(&xml, root, Direction::Request, context, budget));
    Some(received.map_err(|why| why.recoded_within_limits(Code::CsigRequestMalformed)))
}

/// A file that was named for this ID counts whatever it holds. Any other may be of another exchange.
fn find_beside(
    id: &str,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Option<Result<(Blob<'static>, Node), Finding>> {
    let mut externals = Externals::new(context);
    if externals.is_named(id) {
        return Some(externals.open(id).and_then(|file| open(file, context, budget)));
    }
    let names = [counterpart(context.name), format!("{id}.xml")];
    let files = names.iter().flat_map(|name| externals.candidates(name));
    let mut requests = files.filter_map(|file| open(file, context, &mut Budget::new(&context.policy.limits)).ok());
    requests.find(|(_, root)| root.attribute("RequestID") == Some(id)).map(Ok)
}

/// The name under which a response's request is likely to be kept.
fn counterpart(name: &str) -> String {
    let spellings = [("response", "request"), ("Response", "Request"), ("RESPONSE", "REQUEST")];
    spellings.iter().fold(name.to_owned(), |name, (response, request)| name.replace(response, request))
}

fn open<'b>(file: Blob<'b>, context: Context<'_>, budget: &mut Budget<'_>) -> Result<(Blob<'b>, Node), Finding> {
    let limits = &context.policy.limits;
    // It is read three times, and must be the same each time.
    let file = file.in_one_piece(limits)?;
    let xml = if form::is_start(file.bytes()) { form::decode(&file, limits)? } else { file };
    let root = Node::parse(xml.cursor(), limits, budget)?;
    if Direction::of(&root.namespace, &root.name) != Some(Direction::Request) {
        let message = format!("expected a SignRequest of DSS 1.0, found {}", Quoted(&root.name));
        return Err(Finding::new(Code::CsigRequestMalformed, message));
    }
    Ok((xml, root))
}
