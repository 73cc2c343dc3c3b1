//! Follows the references that lead out of the document.

use super::outputs::transform_file;
use super::references::{PlacedReference, ReferenceValidator};
use super::resolver::unresolved;
use super::transforms::ReferenceTarget;
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::signature_parts::Reference;
use crate::input::{Blob, Content};
use crate::report::Finding;
use crate::resolve::{DocumentQuery, ResolvedDocument};

impl ReferenceValidator<'_, '_> {
    /// The digest of what a reference makes of data outside the document.
    pub(super) fn digest_file(
        &mut self,
        placed: PlacedReference<'_>,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Digest, Finding> {
        let reference = placed.reference;
        let uri = reference.uri.as_deref();
        if self.is_confined {
            return Err(unresolved(uri));
        }
        let limits = self.limits;
        let target = ReferenceTarget::of(reference, placed.owner);
        let query = DocumentQuery {
            uri,
            reference_type: reference.kind.as_deref(),
            position: placed.position,
            algorithm,
        };
        let mut hasher = Hasher::new(algorithm);
        let sink = &mut |bytes: &[u8]| hasher.update(bytes);
        match self.resolver.find_in_request(query).transpose()? {
            // The requester has applied the transforms, even ones that are not supported here.
            Some(ResolvedDocument::Digest(digest)) => return Ok(digest),
            Some(ResolvedDocument::Whole(bytes)) => {
                let content = Content::Blob(Blob::borrowed(bytes));
                transform_file(content, &target?, limits, sink)?;
            }
            None => match target? {
                ReferenceTarget::File => {
                    return Ok(self.resolver.digest(uri, algorithm, expected)?.digest);
                }
                target => self.resolver.read(uri, &mut |content| {
                    transform_file(content, &target, limits, sink)
                })?,
            },
        }
        Ok(hasher.finish())
    }

    /// Streams what a reference's transforms make of another file, for a time-stamp to hash.
    pub(super) fn stream_stamped_file(
        &mut self,
        reference: &Reference,
        target: &ReferenceTarget,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        let limits = self.limits;
        let uri = reference.uri.as_deref();
        let signed = reference.digest.get("a Reference").ok();
        let signed = signed.filter(|_| matches!(target, ReferenceTarget::File));
        let mut transform = |content: Content<'_>| transform_file(content, target, limits, sink);
        self.resolver.read_stamped(uri, signed, &mut transform)
    }
}
