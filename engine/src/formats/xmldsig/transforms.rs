//! Turns a reference's URI and transforms (XML Signature section 4.4.3) into a form that can be
//! applied while the document streams past, or says why that cannot be done.

use crate::formats::signature_parts::{Reference, Transform, unsupported};
use crate::formats::uri;
use crate::report::Finding;
use crate::xml::Canonicalization;

/// How to make bytes from an XML document: select a part, leave out signatures, and write it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TransformChain {
    pub(super) select: Select,
    pub(super) omit: Omit,
    pub(super) form: Form,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Select {
    Document,
    Id(String),
    /// The element with this number in document order.
    Element(u64),
}

/// From the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Omit {
    Nothing,
    /// The Signature element with this number.
    Signature(u64),
    AllSignatures,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Canonical(Canonicalization),
    /// The text, decoded from base64.
    Decoded,
}

/// Where a reference's bytes come from.
pub(super) enum ReferenceTarget {
    SameDocument(TransformChain),
    /// Another file, as it is.
    File,
    /// Another file, decoded from base64.
    DecodedFile,
    /// Another file, read as XML.
    XmlFile(TransformChain),
}

/// What a same-document URI selects (section 4.4.3.3).
struct Selection {
    select: Select,
    keeps_comments: bool,
}

/// The Id of the element that a reference selects in its own document, if it selects one.
pub(super) fn selected_id(reference: &Reference) -> Option<String> {
    match Selection::of(reference.same_document_uri()?).ok()?.select {
        Select::Id(id) => Some(id),
        Select::Document | Select::Element(_) => None,
    }
}

/// What a CanonicalizationMethod names, or the default.
pub(super) fn canonicalization(method: Option<&Transform>) -> Result<Canonicalization, Finding> {
    let Some(method) = method else {
        return Ok(Canonicalization::DEFAULT);
    };
    let known = method.canonicalization();
    known.ok_or_else(|| unsupported("CanonicalizationMethod", &method.algorithm))
}

impl TransformChain {
    /// One element of the signature itself, under `method`.
    pub(super) fn of_element(number: u64, method: Option<&Transform>) -> Result<Self, Finding> {
        Ok(TransformChain::canonical(number, canonicalization(method)?))
    }

    pub(super) fn canonical(number: u64, canonicalization: Canonicalization) -> Self {
        TransformChain {
            select: Select::Element(number),
            omit: Omit::Nothing,
            form: Form::Canonical(canonicalization),
        }
    }
}

impl ReferenceTarget {
    /// `owner` is the number of the Signature element that the reference belongs to.
    pub(super) fn of(reference: &Reference, owner: u64) -> Result<Self, Finding> {
        ReferenceTarget::ending_in(Canonicalization::DEFAULT, reference, owner)
    }

    /// As [`Self::of`], with `last` to make bytes if no transform does.
    pub(super) fn ending_in(
        last: Canonicalization,
        reference: &Reference,
        owner: u64,
    ) -> Result<Self, Finding> {
        let selection = reference
            .same_document_uri()
            .map(Selection::of)
            .transpose()?;
        let enveloping = selection.is_some().then_some(owner);
        let (omit, form) = combine(&reference.transforms, enveloping)?;

        let Some(selection) = selection else {
            return Ok(match (omit, form) {
                (Omit::Nothing, None) => ReferenceTarget::File,
                (Omit::Nothing, Some(Form::Decoded)) => ReferenceTarget::DecodedFile,
                (omit, form) => ReferenceTarget::XmlFile(TransformChain {
                    select: Select::Document,
                    omit,
                    form: form.unwrap_or(Form::Canonical(last)),
                }),
            });
        };
        let mut form = form.unwrap_or(Form::Canonical(last));
        if let Form::Canonical(canonicalization) = &mut form {
            canonicalization.with_comments &= selection.keeps_comments;
        }
        Ok(ReferenceTarget::SameDocument(TransformChain {
            select: selection.select,
            omit,
            form,
        }))
    }
}

/// Filters may come first, and then one transform that makes bytes. `enveloping` is the Signature
/// that an enveloped-signature transform would omit, if it is in the same document.
fn combine(
    transforms: &[Transform],
    enveloping: Option<u64>,
) -> Result<(Omit, Option<Form>), Finding> {
    let mut omit = Omit::Nothing;
    let mut form = None;
    for transform in transforms {
        let algorithm = transform.algorithm.as_str();
        let refusal = || unsupported("Transform", algorithm);
        match (algorithm, &mut form) {
            (uri::ENVELOPED_SIGNATURE, None) => {
                omit = omit.max(Omit::Signature(enveloping.ok_or_else(refusal)?));
            }
            (uri::XPATH, None) if transform.drops_signatures => omit = Omit::AllSignatures,
            // Swedish signing services filter last. Canonical bytes that are read and written again
            // lose only their comments.
            (uri::XPATH, Some(Form::Canonical(earlier))) if transform.drops_signatures => {
                omit = Omit::AllSignatures;
                earlier.with_comments = false;
            }
            (uri::BASE64, None) => form = Some(Form::Decoded),
            (_, earlier) => {
                let canonical = Form::Canonical(transform.canonicalization().ok_or_else(refusal)?);
                // The same canonicalisation twice changes nothing.
                if *earlier.get_or_insert_with(|| canonical.clone()) != canonical {
                    return Err(refusal());
                }
            }
        }
    }
    Ok((omit, form))
}

impl Selection {
    /// Only the XPointer forms keep comments.
    fn of(uri: &str) -> Result<Selection, Finding> {
        let pointer = uri.strip_prefix("#xpointer(");
        let select = match (pointer, uri.strip_prefix('#')) {
            (Some("/)"), _) | (None, None) => Select::Document,
            (Some(pointer), _) => {
                let id = xpointer_id(pointer).ok_or_else(|| unsupported("XPointer", uri))?;
                Select::Id(id.to_owned())
            }
            (None, Some(fragment)) => {
                let id = uri::decode(fragment);
                if is_scheme_based(&id) {
                    return Err(unsupported("XPointer", uri));
                }
                Select::Id(id.into())
            }
        };
        Ok(Selection {
            select,
            keeps_comments: pointer.is_some(),
        })
    }
}

/// Whether a fragment is an XPointer with a scheme, rather than a bare Id. Careless software makes
/// Ids from file names, which may have brackets too.
fn is_scheme_based(fragment: &str) -> bool {
    const SCHEMES: [&str; 5] = ["xmlns(", "xpointer(", "element(", "xpath1(", "xpath2("];
    SCHEMES.iter().any(|scheme| fragment.starts_with(scheme))
}

/// The `ID` in `id('ID'))`, under either kind of quotes.
fn xpointer_id(pointer: &str) -> Option<&str> {
    let quoted = pointer.strip_prefix("id(")?.strip_suffix("))")?;
    let unquote = |quote: char| quoted.strip_prefix(quote)?.strip_suffix(quote);
    let id = unquote('\'').or_else(|| unquote('"'))?;
    // With more quotes it is a longer expression, such as `id('a') | id('b')`.
    (!id.contains(['\'', '"'])).then_some(id)
}
