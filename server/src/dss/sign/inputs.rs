//! Takes the data or the digest to be signed from the inputs.

use sigsweep_sign::{Digest, DigestAlgorithm};

use crate::dss::message::{DocumentHash, InputDocuments};
use crate::dss::outcome::{Minor, Outcome, Result};

/// What a CMS signature or an RFC 3161 token is made over.
pub enum SoleInput<'a> {
    Document(&'a [u8]),
    Hash(Digest),
}

impl<'a> SoleInput<'a> {
    /// Section 5.2.1: a single Document or DocumentHash, without RefURI, RefType or Transforms.
    pub fn of(inputs: &'a InputDocuments, algorithms: &[DigestAlgorithm]) -> Result<Self> {
        if let Some(document) = inputs.sole_document()
            && document.ref_uri.is_none()
            && document.ref_type.is_none()
        {
            return document.bytes().map(SoleInput::Document);
        }
        if let [hash] = &inputs.hashes[..]
            && inputs.count() == 1
            && hash.ref_uri.is_none()
            && hash.ref_type.is_none()
            && hash.transforms.is_none()
        {
            return choose_digest(hash, algorithms).map(SoleInput::Hash);
        }
        Err(Outcome::bad_request(
            "expected one Document or DocumentHash, without RefURI, RefType or Transforms",
        ))
    }
}

/// Section 5.1.2: the server selects among the digests of a DocumentHash. It takes the first of
/// `algorithms` for which there is one.
pub fn choose_digest(hash: &DocumentHash, algorithms: &[DigestAlgorithm]) -> Result<Digest> {
    let given = hash.digests_by_uri()?;
    for &algorithm in algorithms {
        let mut candidates = given.iter().filter(|(uri, _)| *uri == algorithm.uri());
        if let Some(digest) = candidates.find_map(|(_, value)| Digest::new(algorithm, value)) {
            return Ok(digest);
        }
    }
    let uris: Vec<_> = algorithms.iter().map(|algorithm| algorithm.uri()).collect();
    let message = format!("expected a digest by {}", uris.join(" or "));
    Err(Outcome::requester_error(
        Minor::InappropriateHashAlgorithm,
        message,
    ))
}
