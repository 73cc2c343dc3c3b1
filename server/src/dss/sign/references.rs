//! The references of an XML signature, from the inputs and the SignedReferences (section 5.1.1).

use sigsweep_sign::{DigestAlgorithm, NamespaceBinding, Reference, ReferencedData, Transform};

use super::inputs::choose_digest;
use super::job::SignJob;
use crate::dss::message::{
    self, Document, DocumentHash, InputDocuments, SignedReference, TransformedData, Transforms,
    check_omitted_ref_uris,
};
use crate::dss::outcome::{Minor, Outcome, Result, required};

/// Each costs a pass over its document.
const MAX_SIGNED_REFERENCES: usize = 64;

/// The Documents that become part of the same XML as the signature, by their indexes.
#[derive(Default)]
pub struct EmbeddedDocuments {
    /// The one that SignaturePlacement puts the signature into.
    pub host: Option<HostDocument>,
    /// Those that IncludeObject puts into the signature.
    pub included: Vec<IncludedDocument>,
}

#[derive(Clone, Copy)]
pub struct HostDocument {
    pub index: usize,
    /// Whether its references must leave the signature out.
    pub envelops_signature: bool,
}

pub struct IncludedDocument {
    pub index: usize,
    pub creates_reference: bool,
}

impl EmbeddedDocuments {
    pub fn contains(&self, index: usize) -> bool {
        self.host.is_some_and(|host| host.index == index)
            || self.included.iter().any(|included| included.index == index)
    }

    fn envelops_signature(&self, index: usize) -> bool {
        self.host
            .is_some_and(|host| host.index == index && host.envelops_signature)
    }

    fn is_included_without_reference(&self, index: usize) -> bool {
        self.included
            .iter()
            .any(|included| included.index == index && !included.creates_reference)
    }
}

/// An input of any kind, with the attributes that all have (section 4.5.2, DocumentBase).
struct InputDocument<'a> {
    id: Option<&'a str>,
    ref_uri: Option<&'a str>,
    ref_type: Option<&'a str>,
    content: Content<'a>,
}

enum Content<'a> {
    Document {
        index: usize,
        document: &'a Document,
    },
    Transformed(&'a TransformedData),
    Hash(&'a DocumentHash),
}

/// `algorithm` is the one by which TransformedData is hashed.
pub fn collect<'a>(
    job: &SignJob<'a>,
    algorithm: DigestAlgorithm,
    embedded: &EmbeddedDocuments,
) -> Result<Vec<Reference<'a>>> {
    let inputs = all_inputs(job.inputs);
    let mut references = Vec::new();
    if let Some(signed_references) = &job.options.signed_references {
        // Section 5.1.1: each SignedReference controls the creation of one reference.
        check_signed_references(&signed_references.list, job.inputs, embedded)?;
        for requested in &signed_references.list {
            let input = find_input(&inputs, requested)?;
            references.push(reference_to(input, Some(requested), algorithm, embedded)?);
        }
    } else {
        // Section 5.1.1: otherwise each input gets one, unless its IncludeObject says not.
        for input in &inputs {
            if !input
                .index()
                .is_some_and(|index| embedded.is_included_without_reference(index))
            {
                references.push(reference_to(input, None, algorithm, embedded)?);
            }
        }
    }

    if references.is_empty() {
        return Err(Outcome::bad_request(
            "the signature would have no reference to an input",
        ));
    }
    check_omitted_ref_uris(
        references
            .iter()
            .filter(|reference| reference.uri.is_none())
            .count(),
    )?;
    Ok(references)
}

fn all_inputs(inputs: &InputDocuments) -> Vec<InputDocument<'_>> {
    let documents = inputs
        .documents
        .iter()
        .enumerate()
        .map(|(index, document)| InputDocument {
            id: document.id.as_deref(),
            ref_uri: document.ref_uri.as_deref(),
            ref_type: document.ref_type.as_deref(),
            content: Content::Document { index, document },
        });
    let transformed = inputs.transformed.iter().map(|data| InputDocument {
        id: data.id.as_deref(),
        ref_uri: data.ref_uri.as_deref(),
        ref_type: data.ref_type.as_deref(),
        content: Content::Transformed(data),
    });
    let hashes = inputs.hashes.iter().map(|hash| InputDocument {
        id: hash.id.as_deref(),
        ref_uri: hash.ref_uri.as_deref(),
        ref_type: hash.ref_type.as_deref(),
        content: Content::Hash(hash),
    });
    documents.chain(transformed).chain(hashes).collect()
}

impl InputDocument<'_> {
    /// Its index among the Documents, if it is one.
    fn index(&self) -> Option<usize> {
        match self.content {
            Content::Document { index, .. } => Some(index),
            Content::Transformed(_) | Content::Hash(_) => None,
        }
    }
}

fn find_input<'i, 'a>(
    inputs: &'i [InputDocument<'a>],
    requested: &SignedReference,
) -> Result<&'i InputDocument<'a>> {
    let id = required(&requested.which_document, "WhichDocument")?;
    let input = inputs.iter().find(|input| input.id == Some(id.as_str()));
    input.ok_or_else(|| Outcome::bad_request("WhichDocument is not the ID of an input"))
}

fn check_signed_references(
    signed_references: &[SignedReference],
    inputs: &InputDocuments,
    embedded: &EmbeddedDocuments,
) -> Result<()> {
    if signed_references.len() > MAX_SIGNED_REFERENCES {
        return Err(Outcome::not_supported("more than 64 SignedReferences"));
    }
    // [DSS-5.1.2-5]: the reference that an IncludeObject asks for must still be among them.
    for included in embedded
        .included
        .iter()
        .filter(|included| included.creates_reference)
    {
        let document = &inputs.documents[included.index];
        let covers_document = |requested: &SignedReference| {
            requested.which_document == document.id
                && requested.transforms.is_none()
                && (requested.ref_uri.is_none() || requested.ref_uri == document.ref_uri)
        };
        if !signed_references.iter().any(covers_document) {
            return Err(Outcome::bad_request(
                "an included document needs a SignedReference with its own RefURI and no \
                 transforms",
            ));
        }
    }
    Ok(())
}

fn reference_to<'a>(
    input: &InputDocument<'a>,
    requested: Option<&'a SignedReference>,
    algorithm: DigestAlgorithm,
    embedded: &EmbeddedDocuments,
) -> Result<Reference<'a>> {
    // With this type a signature would pass for a time-stamp token.
    if input
        .ref_type
        .is_some_and(|ref_type| ref_type.ends_with(":XMLTimeStampToken"))
    {
        return Err(Outcome::not_supported("this RefType"));
    }
    let uri = requested
        .and_then(|requested| requested.ref_uri.as_deref())
        .or(input.ref_uri);
    let is_embedded = input.index().is_some_and(|index| embedded.contains(index));
    check_ref_uri(uri, is_embedded)?;

    let requested_transforms = requested.and_then(|requested| requested.transforms.as_ref());
    let (transforms, data) = match input.content {
        Content::Document { index, .. } if is_embedded => {
            let envelops_signature = embedded.envelops_signature(index);
            let transforms = same_document_transforms(requested_transforms, envelops_signature)?;
            (transforms, ReferencedData::SameDocument)
        }
        // [DSS-5.1.2-1]: all the transforms of a Document are applied here.
        Content::Document { document, .. } => {
            let transforms = convert_transforms(requested_transforms)?;
            (transforms, ReferencedData::External(document.bytes()?))
        }
        _ if requested_transforms.is_some() => {
            return Err(Outcome::not_supported(
                "transforming what was transformed or hashed",
            ));
        }
        Content::Transformed(data) => {
            let transforms = convert_transforms(data.transforms.as_ref())?;
            (
                transforms,
                ReferencedData::Digested(algorithm.digest(data.bytes()?)),
            )
        }
        Content::Hash(hash) => {
            let transforms = convert_transforms(hash.transforms.as_ref())?;
            (
                transforms,
                ReferencedData::Digested(choose_digest(hash, &DigestAlgorithm::ALL)?),
            )
        }
    };
    Ok(Reference {
        id: requested.and_then(|requested| requested.ref_id.as_deref()),
        uri: uri.map(String::from),
        reference_type: input.ref_type,
        transforms,
        data,
    })
}

/// [DSS-5.1.1-2] and [DSS-5.1.2.1-1]: an embedded document has a same-document URI. On any other,
/// such a URI would lead to something else than the input.
fn check_ref_uri(uri: Option<&str>, is_embedded: bool) -> Result<()> {
    let is_same_document = uri.is_some_and(|uri| uri.is_empty() || uri.starts_with('#'));
    if is_same_document != is_embedded {
        let rule = "a document that holds or is held by the signature needs a same-document \
                    RefURI, and no other may have one";
        return Err(Outcome::requester_error(Minor::InvalidRefUri, rule));
    }
    Ok(())
}

/// Section 5.1.1: the enveloped-signature transform comes first, and the server selects the others
/// unless the request has.
fn same_document_transforms(
    requested: Option<&Transforms>,
    envelops_signature: bool,
) -> Result<Vec<Transform>> {
    let mut transforms = Vec::new();
    if envelops_signature {
        transforms.push(Transform::enveloped_signature());
    }
    if requested.is_some() {
        transforms.extend(convert_transforms(requested)?);
    } else {
        transforms.push(Transform::exclusive_canonicalization());
    }
    Ok(transforms)
}

fn convert_transforms(transforms: Option<&Transforms>) -> Result<Vec<Transform>> {
    let steps = transforms.iter().flat_map(|transforms| &transforms.steps);
    steps.map(convert_transform).collect()
}

fn convert_transform(step: &message::Transform) -> Result<Transform> {
    if step.xpaths.is_empty() && !step.prefixes.is_empty() {
        return Err(Outcome::not_supported(
            "a prefix mapping in a Transform without an XPath",
        ));
    }
    let mut namespaces = Vec::new();
    for mapping in &step.prefixes {
        let prefix = required(&mapping.prefix, "NamespacePrefix")?;
        let uri = required(&mapping.uri, "NamespaceURI")?;
        let binding = NamespaceBinding::new(prefix, uri)
            .ok_or_else(|| Outcome::bad_request("a NamespacePrefix is not a name"))?;
        namespaces.push(binding);
    }
    let algorithm = required(&step.algorithm, "the Algorithm of a Transform")?;
    Ok(Transform::new(algorithm, &step.xpaths, &namespaces))
}
