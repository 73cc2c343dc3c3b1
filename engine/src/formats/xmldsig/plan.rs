//! Turns a reference's URI and transforms into one streaming recipe, or says why there can be none.

use crate::formats::evidence::{Reference, Transform, unsupported};
use crate::formats::uri;
use crate::report::Finding;
use crate::xml::Canonicalization;

/// How to make bytes from an XML document.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub(super) select: Select,
    pub(super) omit: Omit,
    pub(super) form: Form,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Select {
    Document,
    Id(String),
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
pub(super) enum Source {
    Within(Recipe),
    /// A file as it is.
    Outside,
    OutsideDecoded,
    OutsideXml(Recipe),
}

/// What a CanonicalizationMethod names, or the default.
pub(super) fn canonicalization(method: Option<&Transform>) -> Result<Canonicalization, Finding> {
    method.map_or(Ok(Canonicalization::DEFAULT), |method| {
        method
            .canonicalization()
            .ok_or_else(|| unsupported("CanonicalizationMethod", &method.algorithm))
    })
}

impl Recipe {
    /// One element of the signature itself, under `method`.
    pub(super) fn of_element(number: u64, method: Option<&Transform>) -> Result<Recipe, Finding> {
        let form = Form::Canonical(canonicalization(method)?);
        Ok(Recipe {
            select: Select::Element(number),
            omit: Omit::Nothing,
            form,
        })
    }
}

impl Source {
    /// XML Signature section 4.4.3. Filters may come first, and then one step that makes bytes.
    /// `signature` is the number of the Signature element that the reference belongs to.
    pub(super) fn of(reference: &Reference, signature: u64) -> Result<Source, Finding> {
        Source::ending_in(Canonicalization::DEFAULT, reference, signature)
    }

    /// As [`Self::of`], with `last` to make bytes if no transform does.
    pub(super) fn ending_in(
        last: Canonicalization,
        reference: &Reference,
        signature: u64,
    ) -> Result<Source, Finding> {
        let within = reference.within().map(select).transpose()?;
        let (mut omit, mut form) = (Omit::Nothing, None);
        for transform in &reference.transforms {
            let step = transform.canonicalization().map(Form::Canonical);
            match (transform.algorithm.as_str(), &form) {
                (uri::ENVELOPED_SIGNATURE, None) if within.is_some() => {
                    omit = if omit == Omit::Nothing {
                        Omit::Signature(signature)
                    } else {
                        omit
                    };
                }
                (uri::XPATH, None) if transform.drops_signatures => omit = Omit::AllSignatures,
                // Swedish signing services filter last. Canonical bytes that are read and written again lose only comments.
                (uri::XPATH, Some(Form::Canonical(earlier))) if transform.drops_signatures => {
                    let again = Canonicalization {
                        with_comments: false,
                        ..earlier.clone()
                    };
                    (omit, form) = (Omit::AllSignatures, Some(Form::Canonical(again)));
                }
                (uri::BASE64, None) => form = Some(Form::Decoded),
                // The same canonicalisation twice changes nothing.
                (_, earlier) if step.is_some() && (earlier.is_none() || *earlier == step) => {
                    form = step
                }
                (other, _) => return Err(unsupported("Transform", other)),
            }
        }
        let (select, keeps_comments) = match (within, omit, &form) {
            (Some(within), ..) => within,
            (None, Omit::Nothing, None) => return Ok(Source::Outside),
            (None, Omit::Nothing, Some(Form::Decoded)) => return Ok(Source::OutsideDecoded),
            (None, ..) => {
                let form = form.unwrap_or(Form::Canonical(last));
                return Ok(Source::OutsideXml(Recipe {
                    select: Select::Document,
                    omit,
                    form,
                }));
            }
        };
        let mut form = form.unwrap_or(Form::Canonical(last));
        if let Form::Canonical(canonicalization) = &mut form {
            canonicalization.with_comments &= keeps_comments;
        }
        Ok(Source::Within(Recipe { select, omit, form }))
    }
}

/// What a same-document URI selects, and whether comments are part of that. Only the XPointer forms keep them.
fn select(uri: &str) -> Result<(Select, bool), Finding> {
    let Some(pointer) = uri.strip_prefix("#xpointer(") else {
        return Ok((
            uri.strip_prefix('#')
                .map_or(Select::Document, |id| Select::Id(uri::decode(id).into())),
            false,
        ));
    };
    let quoted = pointer
        .strip_prefix("id(")
        .and_then(|rest| rest.strip_suffix("))"));
    let id = quoted.and_then(|quoted| {
        ['\'', '"']
            .into_iter()
            .find_map(|quote| quoted.strip_prefix(quote)?.strip_suffix(quote))
    });
    match id {
        Some(id) => Ok((Select::Id(id.to_owned()), true)),
        None if pointer == "/)" => Ok((Select::Document, true)),
        None => Err(unsupported("XPointer", uri)),
    }
}
