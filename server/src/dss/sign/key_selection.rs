//! Chooses among the caller's keys, by KeySelector and SignatureAlgorithm.

use sigsweep_sign::{DigestAlgorithm, SigningKey};

use super::job::SignJob;
use crate::dss::message::{KeySelector, X509Digest};
use crate::dss::outcome::{Minor, Outcome, Result};

pub struct SelectedKey<'a> {
    pub key: &'a SigningKey,
    /// Those that the key and the request both allow. There is at least one.
    pub digest_algorithms: Vec<DigestAlgorithm>,
}

impl SelectedKey<'_> {
    pub fn preferred_digest_algorithm(&self) -> DigestAlgorithm {
        self.digest_algorithms[0]
    }
}

/// The first of the caller's keys that fits the request.
pub fn select_key<'a>(job: &SignJob<'a>) -> Result<SelectedKey<'a>> {
    let keys = &job.context.caller.keys;
    if keys.is_empty() {
        return Err(Outcome::not_supported(
            "signing without a key configured for the caller",
        ));
    }

    let selectors = &job.options.key_selectors;
    let is_selected = |key: &SigningKey| {
        selectors.is_empty() || selectors.iter().any(|selector| selects(selector, key))
    };
    let candidates: Vec<_> = keys.iter().filter(|key| is_selected(key)).collect();
    // The answer is the same for another caller's key as for one that does not exist.
    if candidates.is_empty() {
        let message = "the caller has no key that fits the KeySelector";
        return Err(Outcome::responder_error(Minor::KeyLookupFailed, message));
    }

    for key in candidates {
        let mut digest_algorithms = key.digest_algorithms().to_vec();
        if let Some(uri) = &job.options.signature_algorithm {
            digest_algorithms.retain(|&digest| key.signature_algorithm_uri(digest) == uri);
        }
        if !digest_algorithms.is_empty() {
            return Ok(SelectedKey {
                key,
                digest_algorithms,
            });
        }
    }
    Err(Outcome::not_supported(
        "this SignatureAlgorithm with the caller's keys",
    ))
}

/// Section 4.4.12: a KeySelector has one part. If it has several, all must fit, and if it has none,
/// it selects nothing.
fn selects(selector: &KeySelector, key: &SigningKey) -> bool {
    let certificate = key.certificate();
    let key_identifier = certificate.subject_key_identifier();
    let parts = [
        selector.key_name.as_ref().map(|name| name == key.name()),
        selector
            .certificate
            .as_ref()
            .map(|der| der.0 == certificate.der()),
        selector
            .subject
            .as_ref()
            .map(|subject| certificate.has_subject(subject)),
        selector
            .key_identifier
            .as_ref()
            .map(|id| Some(id.0.as_slice()) == key_identifier),
        selector
            .digest
            .as_ref()
            .map(|digest| is_digest_of(digest, certificate.der())),
    ];
    parts.contains(&Some(true)) && !parts.contains(&Some(false))
}

/// Section 4.4.13.
fn is_digest_of(digest: &X509Digest, certificate: &[u8]) -> bool {
    let (Some(uri), Some(value)) = (&digest.algorithm, &digest.value) else {
        return false;
    };
    let algorithm = DigestAlgorithm::ALL
        .into_iter()
        .find(|algorithm| algorithm.uri() == uri);
    algorithm.is_some_and(|algorithm| algorithm.digest(certificate).as_bytes() == value.0)
}
