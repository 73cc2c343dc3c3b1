//! What a signer needs to finish a signature, computed by the code that will verify it.

use super::model::Document;
use super::outputs::{TransformOutputs, transform_file};
use super::signed_document::SignedDocument;
use super::transforms::{ReferenceTarget, TransformChain};
use crate::crypto::Hasher;
use crate::formats::signature_parts::absent;
use crate::input::{Blob, Content};
use crate::limits::{Budget, Limits};
use crate::report::Finding;
use crate::xml::{Canonicalization, Method};

/// Computes the digest for each reference of a signature that is being drafted.
///
/// `signature` is the number of the `Signature` element. `files` has one item for each reference:
/// the data that it leads to, if that is outside the document. A reference to outside data that is
/// not given has no digest.
///
/// # Errors
/// If the document cannot be read, or a reference cannot be followed.
pub fn reference_digests(
    xml: &[u8],
    signature: u64,
    files: &[Option<&[u8]>],
) -> Result<Vec<Option<Vec<u8>>>, Finding> {
    let xml = Blob::borrowed(xml);
    let limits = Limits::default();
    let mut budget = Budget::new(&limits);
    let document = Document::read(&xml, &limits, &mut budget)?;
    let signed = SignedDocument::prepare(&document, &xml, &limits, &mut budget)?;
    let drafted = document
        .all_signatures()
        .find(|candidate| candidate.span.start == signature)
        .ok_or_else(|| absent("Signature"))?;

    let mut digests = Vec::new();
    for (reference, file) in drafted.references.iter().zip(files) {
        let (algorithm, _) = reference.digest.get("a Reference")?;
        if reference.same_document_uri().is_none() && file.is_none() {
            digests.push(None);
            continue;
        }
        let digest = match ReferenceTarget::of(reference, signature)? {
            ReferenceTarget::SameDocument(chain) => signed.outputs.digest(chain, algorithm)?.0,
            target => {
                let content = Content::Blob(Blob::borrowed(file.unwrap_or_default()));
                let mut hasher = Hasher::new(algorithm);
                transform_file(content, &target, &limits, &mut |bytes| hasher.update(bytes))?;
                hasher.finish()
            }
        };
        digests.push(Some(digest.to_vec()));
    }
    Ok(digests)
}

/// Gives the exclusive canonical form, without comments, of the element with this number.
///
/// # Errors
/// If the document cannot be read, or has no such element.
pub fn canonical_element(xml: &[u8], element: u64) -> Result<Vec<u8>, Finding> {
    let exclusive = Canonicalization {
        method: Method::Exclusive([].into()),
        with_comments: false,
    };
    let chain = TransformChain::canonical(element, exclusive);
    let xml = Blob::borrowed(xml);
    let mut canonical = Vec::new();
    TransformOutputs::stream(&chain, xml.cursor(), &Limits::default(), &mut |bytes| {
        canonical.extend_from_slice(bytes);
        Ok(())
    })?;
    Ok(canonical)
}
