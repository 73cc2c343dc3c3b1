//! The ASN.1 of RFC 3161, without the optional fields that are never written here.

use der::asn1::{GeneralizedTime, OctetStringRef};
use der::{Any, EncodeValue};

use crate::asn1::{AlgorithmIdentifier, sequences};
use crate::digest::Digest;

/// The only version of both the request and the token.
pub const V1: u8 = 1;

/// RFC 3161 section 2.4.1.
#[derive(EncodeValue)]
pub struct TimeStampReq<'a> {
    pub version: u8,
    pub message_imprint: MessageImprint<'a>,
    pub nonce: u128,
    pub cert_req: bool,
}

/// RFC 3161 section 2.4.1.
#[derive(EncodeValue)]
pub struct MessageImprint<'a> {
    hash_algorithm: AlgorithmIdentifier,
    hashed_message: &'a OctetStringRef,
}

/// RFC 3161 section 2.4.2. The policy is an `Any` because it is an [`Oid`](crate::Oid).
#[derive(EncodeValue)]
pub struct TstInfo<'a> {
    pub version: u8,
    pub policy: Any,
    pub message_imprint: MessageImprint<'a>,
    pub serial_number: u128,
    pub gen_time: GeneralizedTime,
    pub nonce: Option<u128>,
}

sequences!(TimeStampReq<'_>, MessageImprint<'_>, TstInfo<'_>);

impl<'a> MessageImprint<'a> {
    pub fn new(digest: &'a Digest) -> der::Result<MessageImprint<'a>> {
        Ok(MessageImprint {
            hash_algorithm: digest.algorithm().identifier(),
            hashed_message: OctetStringRef::new(digest.as_bytes())?,
        })
    }
}
