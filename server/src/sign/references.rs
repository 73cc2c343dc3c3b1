//! The references of an XML signature, from the inputs and the SignedReferences (section 5.1.1).

use super::{Order, Reference};
use crate::keys::Hash;
use crate::message::{
    Document, DocumentHash, SignedReference, TransformedData, Transforms, bytes_of,
};
use crate::outcome::{Minor, Outcome, Result, required};
use crate::tree::{attribute, escape, is_name};

/// The Documents that become part of the signed XML, by their places.
#[derive(Default)]
pub struct Roles {
    /// The one that the signature goes into, and whether its references must leave the signature out.
    pub holder: Option<(usize, bool)>,
    /// Those that go into the signature, and whether each gets a reference.
    pub objects: Vec<(usize, bool)>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Document(usize, &'a Document),
    Transformed(&'a TransformedData),
    Hash(&'a DocumentHash),
}

impl<'a> Source<'a> {
    /// Its ID, RefURI and RefType.
    fn names(self) -> [&'a Option<String>; 3] {
        match self {
            Source::Document(_, it) => [&it.id, &it.uri, &it.kind],
            Source::Transformed(it) => [&it.id, &it.uri, &it.kind],
            Source::Hash(it) => [&it.id, &it.uri, &it.kind],
        }
    }
}

pub(super) fn of<'a>(order: &Order<'a>, hash: Hash, roles: &Roles) -> Result<Vec<Reference<'a>>> {
    let inputs = order.inputs;
    let documents = inputs
        .documents
        .iter()
        .enumerate()
        .map(|(index, document)| Source::Document(index, document));
    let sources = documents
        .chain(inputs.transformed.iter().map(Source::Transformed))
        .chain(inputs.hashes.iter().map(Source::Hash));
    let is_unsigned = |source: &Source<'_>| matches!(source, Source::Document(index, _) if roles.objects.contains(&(*index, false)));
    let references = match &order.options.references {
        None => sources
            .filter(|it| !is_unsigned(it))
            .map(|it| reference(it, None, hash, roles))
            .collect(),
        Some(asked) => (checked(&asked.list, order, roles)?.iter())
            .map(|asked| {
                required(&asked.document, "WhichDocument")?;
                let source = sources
                    .clone()
                    .find(|source| *source.names()[0] == asked.document);
                let source = source.ok_or_else(|| {
                    Outcome::bad_request("WhichDocument is not the ID of an input")
                })?;
                reference(source, Some(asked), hash, roles)
            })
            .collect::<Result<Vec<_>>>(),
    }?;
    match references
        .iter()
        .filter(|reference| reference.uri.is_none())
        .count()
    {
        _ if references.is_empty() => Err(Outcome::bad_request(
            "the signature would have no reference to an input",
        )),
        2.. => Err(Outcome::refusal(
            Minor::MoreThanOneRefUriOmitted,
            "only one input may lack a RefURI",
        )),
        _ => Ok(references),
    }
}

/// Each costs a pass over its document. An included one keeps the reference that its IncludeObject asks for.
fn checked<'r>(
    asked: &'r [SignedReference],
    order: &Order<'_>,
    roles: &Roles,
) -> Result<&'r [SignedReference]> {
    const MOST: usize = 64;
    if asked.len() > MOST {
        return Err(Outcome::not_supported("more than 64 SignedReferences"));
    }
    for &(index, _) in roles
        .objects
        .iter()
        .filter(|(_, has_reference)| *has_reference)
    {
        let Document { id, uri, .. } = &order.inputs.documents[index];
        let is_whole = |it: &SignedReference| {
            it.document == *id && it.transforms.is_none() && (it.uri.is_none() || it.uri == *uri)
        };
        if !asked.iter().any(is_whole) {
            return Err(Outcome::bad_request(
                "an included document needs a SignedReference with its own RefURI and no transforms",
            ));
        }
    }
    Ok(asked)
}

fn reference<'a>(
    source: Source<'a>,
    asked: Option<&'a SignedReference>,
    hash: Hash,
    roles: &Roles,
) -> Result<Reference<'a>> {
    let [_, uri, kind] = source.names();
    let uri = asked.and_then(|asked| asked.uri.as_ref()).or(uri.as_ref());
    let asked_transforms = asked.and_then(|asked| asked.transforms.as_ref());
    let mut reference = Reference {
        id: asked.and_then(|it| it.id.as_deref()),
        uri: uri.cloned(),
        kind: kind.as_deref(),
        ..Default::default()
    };
    // With this type a signature would pass for a time-stamp token.
    if reference
        .kind
        .is_some_and(|kind| kind.ends_with(":XMLTimeStampToken"))
    {
        return Err(Outcome::not_supported("this RefType"));
    }
    let is_inside = matches!(source, Source::Document(index, _) if roles.holder.iter().chain(&roles.objects).any(|role| role.0 == index));
    if is_inside != uri.is_some_and(|uri| uri.is_empty() || uri.starts_with('#')) {
        let rule = "a document that holds or is held by the signature needs a same-document RefURI, and no other may have one";
        return Err(Outcome::refusal(Minor::InvalidRefURI, rule));
    }
    match source {
        Source::Document(index, _) if is_inside => {
            if roles.holder == Some((index, true)) {
                reference.transforms += "<ds:Transform Algorithm=\"http://www.w3.org/2000/09/xmldsig#enveloped-signature\"/>";
            }
            reference.transforms += &asked_transforms
                .map_or_else(|| Ok(Reference::exclusive()), |it| markup(Some(it)))?;
        }
        Source::Document(_, document) => {
            (reference.transforms, reference.file) =
                (markup(asked_transforms)?, Some(bytes_of(&document.data)?));
        }
        _ if asked_transforms.is_some() => {
            return Err(Outcome::not_supported(
                "transforming what was transformed or hashed",
            ));
        }
        Source::Transformed(it) => {
            reference.transforms = markup(it.transforms.as_ref())?;
            reference.digest = Some((hash, hash.of(bytes_of(&it.data)?)));
        }
        Source::Hash(it) => {
            reference.transforms = markup(it.transforms.as_ref())?;
            reference.digest = Some(Hash::choose(&Hash::ALL, it)?);
        }
    }
    Ok(reference)
}

fn markup(transforms: Option<&Transforms>) -> Result<String> {
    let mut markup = String::new();
    for step in transforms.iter().flat_map(|transforms| &transforms.steps) {
        if step.paths.is_empty() && !step.prefixes.is_empty() {
            return Err(Outcome::not_supported(
                "a prefix mapping in a Transform without an XPath",
            ));
        }
        let mut declarations = String::new();
        for mapping in &step.prefixes {
            let (prefix, uri) = (
                required(&mapping.prefix, "NamespacePrefix")?,
                required(&mapping.uri, "NamespaceURI")?,
            );
            if !is_name(prefix) {
                return Err(Outcome::bad_request("a NamespacePrefix is not a name"));
            }
            declarations += &attribute(&format!("xmlns:{prefix}"), Some(uri));
        }
        let algorithm = attribute(
            "Algorithm",
            Some(required(&step.algorithm, "the Algorithm of a Transform")?),
        );
        // The default namespace leaves every prefix to the requester.
        let path = |path: &String| {
            format!(
                "<XPath xmlns=\"{}\"{declarations}>{}</XPath>",
                crate::tree::DSIG,
                escape(path)
            )
        };
        markup += &format!(
            "<ds:Transform{algorithm}>{}</ds:Transform>",
            step.paths.iter().map(path).collect::<String>()
        );
    }
    Ok(markup)
}
