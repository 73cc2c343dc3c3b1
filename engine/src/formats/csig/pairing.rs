//! Finds the request that a response answers: within it, or among the files around it.

use super::received::Received;

use crate::csig::{Direction, SignResponse, form};
use crate::formats::context::Context;
use crate::input::{Blob, FileUse};
use crate::limits::Budget;
use crate::report::{Code, Finding, Integrity, Quoted, Remedy};
use crate::resolve::{CsigRequestIndex, Surroundings, is_plain_name};
use crate::xml::Node;

/// A request's XML and its tree.
type Opened<'b> = (Blob<'b>, Node);

/// `None` if it is not at hand.
pub(super) fn find_request(
    response: &SignResponse,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Option<Result<Received, Finding>> {
    let id = response.request_id.as_deref();
    let given = id.and_then(|id| find_given(id, context));
    let Some(xml) = response
        .extension
        .as_ref()
        .and_then(|extension| extension.request.as_deref())
    else {
        let kept = given.or_else(|| find_beside(id?, context).map(Ok))?;
        return Some(judge(kept, context, budget));
    };
    let embedded = judge(open(Blob::borrowed(xml), context, budget), context, budget);
    Some(embedded.and_then(|embedded| {
        // Some services embed the request as their XML library writes it anew, which can break its signature.
        let is_broken = embedded
            .signature
            .as_ref()
            .is_some_and(|own| own.integrity == Integrity::Broken);
        let original = || {
            find_beside(id.filter(|_| is_broken)?, context)
                .filter(|(_, root)| *root == embedded.root)
        };
        match given.or_else(|| original().map(Ok)) {
            Some(Ok((_, root))) if root != embedded.root => Err(Finding::new(
                Code::CsigRequestDiffers,
                "it is not the one that was given",
            )
            .with_remedy(Remedy::CheckGivenRequest)),
            Some(kept) if is_broken || kept.is_err() => judge(kept, context, budget),
            _ => Ok(embedded),
        }
    }))
}

fn judge(
    opened: Result<Opened<'_>, Finding>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Received, Finding> {
    let received = opened
        .and_then(|(xml, root)| Received::judge(&xml, root, Direction::Request, context, budget));
    received.map_err(|why| match why.code {
        Code::DetachedFileMissing => why,
        _ => why.recoded_within_limits(Code::CsigRequestMalformed),
    })
}

/// A file that the user has named for this ID counts whatever it holds.
fn find_given(id: &str, context: Context<'_>) -> Option<Result<Opened<'static>, Finding>> {
    let settings = context.settings;
    if settings.detached.path_for(id).is_some() {
        let file = context.detached_resolver().open(id);
        return Some(file.and_then(|file| open_file(file, context)));
    }
    let index = settings.csig_requests.get_or_init(|| {
        CsigRequestIndex::build(&settings.detached, &settings.storage, &settings.limits)
    });
    having_id(
        id,
        settings
            .storage
            .open(index.path_of(id)?, FileUse::SignedData)
            .ok()?,
        context,
    )
    .map(Ok)
}

fn find_beside(id: &str, context: Context<'_>) -> Option<Opened<'static>> {
    let Surroundings::Siblings(siblings) = context.surroundings else {
        return None;
    };
    let names = [counterpart(context.name), format!("{id}.xml")];
    let mut files = names
        .iter()
        .filter(|name| is_plain_name(name) && *name != context.name);
    files.find_map(|name| having_id(id, siblings.open(name).ok()??, context))
}

/// The name under which a response's request is likely to be kept.
fn counterpart(name: &str) -> String {
    let spellings = [
        ("response", "request"),
        ("Response", "Request"),
        ("RESPONSE", "REQUEST"),
    ];
    spellings
        .iter()
        .fold(name.to_owned(), |name, (response, request)| {
            name.replace(response, request)
        })
}

/// A file that was found by a guess may be anything.
fn having_id(id: &str, file: Blob<'static>, context: Context<'_>) -> Option<Opened<'static>> {
    open_file(file, context)
        .ok()
        .filter(|(_, root)| root.attribute("RequestID") == Some(id))
}

fn open_file(file: Blob<'static>, context: Context<'_>) -> Result<Opened<'static>, Finding> {
    let limits = &context.settings.limits;
    // It is read three times, and must be the same each time.
    open(
        form::xml_of(file.in_one_piece(limits)?, limits)?,
        context,
        &mut Budget::new(limits),
    )
}

fn open<'b>(
    xml: Blob<'b>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Opened<'b>, Finding> {
    let root = Node::parse(xml.cursor(), &context.settings.limits, budget)?;
    if Direction::of(&root.namespace, &root.name) != Some(Direction::Request) {
        let message = format!(
            "expected a SignRequest of DSS 1.0, found {}",
            Quoted(&root.name)
        );
        return Err(Finding::new(Code::CsigRequestMalformed, message));
    }
    Ok((xml, root))
}
