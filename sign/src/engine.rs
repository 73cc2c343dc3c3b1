//! What this crate needs of the engine beyond its public API.
//!
//! The engine makes the digests and canonical forms of a new XML signature, so that signing and
//! verifying cannot read a document differently.

use sigsweep_engine::service::{self, Data, Input, Request};
pub use sigsweep_engine::service::{canonical_element, check_xml, reference_digests};
use sigsweep_engine::{Report, Timestamp, Verifier};

use crate::digest::Digest;

/// Verifies an RFC 3161 token over the data that has the digest `imprint`.
pub fn verify_token(verifier: &Verifier, token: &[u8], imprint: &Digest, now: Timestamp) -> Report {
    let stamped_data = Input {
        uri: None,
        kind: None,
        position: None,
        data: Data::Digests(vec![(imprint.algorithm().uri(), imprint.as_bytes())]),
    };
    let request = Request {
        inputs: vec![stamped_data],
        ..Request::at(now)
    };
    service::verify(verifier, token, &request).report
}
