//! The attributes that CMS signs.

use time::UtcDateTime;

use crate::Digest;
use crate::pki::{Certificate, der};

pub(crate) const DATA: &[u32] = &[1, 2, 840, 113549, 1, 7, 1];

pub(crate) fn attribute(kind: &[u32], value: &[u8]) -> Vec<u8> {
    der::sequence(&[&der::oid(kind), &der::value(der::SET, value)])
}

pub(crate) fn content_type(kind: &[u32]) -> Vec<u8> {
    attribute(&[1, 2, 840, 113549, 1, 9, 3], &der::oid(kind))
}

pub(crate) fn message_digest(digest: Digest, content: &[u8]) -> Vec<u8> {
    attribute(
        &[1, 2, 840, 113549, 1, 9, 4],
        &der::octet_string(&digest.of(content)),
    )
}

pub(crate) fn signing_time(time: UtcDateTime) -> Vec<u8> {
    attribute(&[1, 2, 840, 113549, 1, 9, 5], &der::validity_time(time))
}

/// In version 2, with SHA-256.
pub(crate) fn signing_certificate(certificate: &Certificate) -> Vec<u8> {
    let id = der::sequence(&[&der::octet_string(&Digest::Sha256.of(&certificate.der))]);
    attribute(
        &[1, 2, 840, 113549, 1, 9, 16, 2, 47],
        &der::sequence(&[&der::sequence(&[&id])]),
    )
}
