//! The relatives of SignedData that are named but not read: CMS of other content types (RFC 5652
//! section 3), and evidence records.

use crate::asn1::{Fields, INTEGER, OBJECT_IDENTIFIER, SEQUENCE, oid};

/// What a file is that is no SignedData.
#[derive(Clone, Copy)]
pub(crate) enum OtherContentType {
    /// CMS with this name, whose content can be read only with a key.
    Encrypted(&'static str),
    /// CMS with this name.
    Plain(&'static str),
    EvidenceRecord,
}

impl OtherContentType {
    /// That of a file which starts with `head`, if it is one that a standard defines.
    pub(crate) fn of(head: &[u8]) -> Option<OtherContentType> {
        use OtherContentType::*;
        let fields = enter(head, SEQUENCE)?;
        if starts_as_evidence_record(fields) {
            return Some(EvidenceRecord);
        }
        Some(match Fields(fields).oid("contentType").ok()? {
            oid::ENVELOPED_DATA => Encrypted("EnvelopedData"),
            oid::SIGNED_AND_ENVELOPED_DATA => Encrypted("SignedAndEnvelopedData"),
            oid::ENCRYPTED_DATA => Encrypted("EncryptedData"),
            oid::AUTH_ENVELOPED_DATA => Encrypted("AuthEnvelopedData"),
            oid::DATA => Plain("Data"),
            oid::DIGESTED_DATA => Plain("DigestedData"),
            oid::AUTHENTICATED_DATA => Plain("AuthenticatedData"),
            oid::COMPRESSED_DATA => Plain("CompressedData"),
            oid::TIME_STAMPED_DATA => Plain("TimeStampedData"),
            _ => return None,
        })
    }
}

/// RFC 4998 section 3.1: the version 1, and then a list of digest algorithms.
fn starts_as_evidence_record(fields: &[u8]) -> bool {
    let algorithms = fields.strip_prefix(&[INTEGER, 1, 1]);
    let first = algorithms.and_then(|list| enter(enter(list, SEQUENCE)?, SEQUENCE));
    first.is_some_and(|algorithm| algorithm.starts_with(&[OBJECT_IDENTIFIER]))
}

/// What follows the tag and the length of a value whose end need not be at hand.
pub(super) fn enter(head: &[u8], tag: u8) -> Option<&[u8]> {
    const LONG_FORM: u8 = 0x80;
    match head {
        [found, length, rest @ ..] if *found == tag => {
            rest.get(usize::from(length.saturating_sub(LONG_FORM))..)
        }
        _ => None,
    }
}
