//! The attributes that CMS signs.

use time::UtcDateTime;

use crate::Digest;
use crate::oid::{self, Oid};
use crate::pki::{Certificate, der};

pub(crate) fn attribute(kind: Oid, value: &[u8]) -> Vec<u8> {
    der::sequence(&[&der::oid(kind), &der::value(der::SET, value)])
}

pub(crate) fn content_type(kind: Oid) -> Vec<u8> {
    attribute(oid::CONTENT_TYPE, &der::oid(kind))
}

pub(crate) fn message_digest(digest: Digest, content: &[u8]) -> Vec<u8> {
    attribute(oid::MESSAGE_DIGEST, &der::octet_string(&digest.of(content)))
}

pub(crate) fn signing_time(time: UtcDateTime) -> Vec<u8> {
    attribute(oid::SIGNING_TIME, &der::validity_time(time))
}

/// RFC 5035, section 3, with the default of SHA-256.
pub(crate) fn signing_certificate(certificate: &Certificate) -> Vec<u8> {
    let cert_id = der::sequence(&[&der::octet_string(&Digest::Sha256.of(&certificate.der))]);
    let certs = der::sequence(&[&cert_id]);
    attribute(oid::SIGNING_CERTIFICATE_V2, &der::sequence(&[&certs]))
}
