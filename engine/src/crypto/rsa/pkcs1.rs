//! EMSA-PKCS1-v1_5 (RFC 8017 section 9.2).

use crate::crypto::Digest;

const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const SEQUENCE: u8 = 0x30;
pub(super) const NULL_PARAMETERS: &[u8] = b"\x05\x00";

/// Whether `block`, the result of the public operation, encodes `digest`.
///
/// RFC 8017 section 8.2.2: the digest is encoded and compared, and the block is never parsed. Some
/// cards leave the NULL parameters out of DigestInfo, so that one other encoding is allowed.
pub(super) fn is_encoding(block: &[u8], digest: &Digest) -> bool {
    block == encode(block.len(), digest, NULL_PARAMETERS)
        || block == encode(block.len(), digest, b"")
}

/// The block `00 01 ff..ff 00 DigestInfo`, of `length` bytes.
///
/// Every DER length here fits in one byte, and the smallest key leaves room for the padding.
pub(super) fn encode(length: usize, digest: &Digest, parameters: &[u8]) -> Vec<u8> {
    const HEADER: usize = 2;
    let oid = digest.algorithm().oid().0;
    let algorithm_length = HEADER + oid.len() + parameters.len();
    let info_length = HEADER + algorithm_length + HEADER + digest.len();

    let mut block = Vec::with_capacity(length);
    block.extend([0, 1]);
    block.resize(length - (1 + HEADER + info_length), 0xff);
    block.push(0);
    block.extend([SEQUENCE, info_length as u8]);
    block.extend([SEQUENCE, algorithm_length as u8]);
    block.extend([OBJECT_IDENTIFIER, oid.len() as u8]);
    block.extend_from_slice(oid);
    block.extend_from_slice(parameters);
    block.extend([OCTET_STRING, digest.len() as u8]);
    block.extend_from_slice(digest);
    block
}
