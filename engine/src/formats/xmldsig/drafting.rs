//! What a signer needs to finish a signature, computed by the code that will verify it.

use super::model::Document;
use super::plan::{Form, Omit, Recipe, Select, Source};
use super::products::Products;
use super::references::transform;
use super::rules::Verification;
use crate::crypto::Hasher;
use crate::formats::evidence::absent;
use crate::formats::{Context, Policy};
use crate::input::{Blob, Content};
use crate::limits::{Budget, Limits};
use crate::report::Finding;
use crate::xml::{Canonicalization, Method};

/// The digest for each reference of the Signature with this number in document order. `files` has the data of each
/// reference that leads outside; where it has none, there is no digest.
pub fn reference_digests(
    xml: &[u8],
    number: u64,
    files: &[Option<&[u8]>],
) -> Result<Vec<Option<Vec<u8>>>, Finding> {
    let (xml, policy) = (Blob::borrowed(xml), Policy::without_trust());
    let mut budget = Budget::new(&policy.limits);
    let document = Document::read(&xml, &policy.limits, &mut budget)?;
    let verification =
        Verification::prepare(&document, &xml, Context::alone(&policy), &mut budget)?;
    let signature = document
        .all_signatures()
        .find(|signature| signature.span.start == number);
    let mut digests = Vec::new();
    for (reference, file) in signature
        .ok_or_else(|| absent("Signature"))?
        .references
        .iter()
        .zip(files)
    {
        let (algorithm, _) = reference.digest.get("a Reference")?;
        let source = (reference.within().is_some() || file.is_some())
            .then(|| Source::of(reference, number))
            .transpose()?;
        digests.push(match (source, file) {
            (Some(Source::Within(recipe)), _) => {
                Some(verification.products.digest(recipe, algorithm)?.0.to_vec())
            }
            (Some(source), Some(file)) => {
                let mut hasher = Hasher::new(algorithm);
                transform(
                    Content::Blob(Blob::borrowed(file)),
                    &source,
                    &policy.limits,
                    &mut |bytes| hasher.update(bytes),
                )?;
                Some(hasher.finish().to_vec())
            }
            _ => None,
        });
    }
    Ok(digests)
}

/// The exclusive canonical form of the element with this number in document order.
pub fn canonical_element(xml: &[u8], number: u64) -> Result<Vec<u8>, Finding> {
    let form = Form::Canonical(Canonicalization {
        method: Method::Exclusive([].into()),
        with_comments: false,
    });
    let (recipe, mut canonical) = (
        Recipe {
            select: Select::Element(number),
            omit: Omit::Nothing,
            form,
        },
        Vec::new(),
    );
    Products::stream(
        &recipe,
        Blob::borrowed(xml).cursor(),
        &Limits::default(),
        &mut |bytes| {
            canonical.extend_from_slice(bytes);
            Ok(())
        },
    )?;
    Ok(canonical)
}
