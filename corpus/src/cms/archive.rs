//! CAdES archive time-stamps: what each form of them is over.

use super::attributes::attribute;
use super::signed_data::Enclosed;
use super::signer_info::{SignedFields, UnsignedAttributes};
use super::{Addition, SignedData, TimestampToken};
use crate::Digest;
use crate::oid::{self, Oid};
use crate::pki::der;

/// A way to compute the imprint of an archive time-stamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArchiveForm {
    /// RFC 5126, section 6.4.1.
    V2,
    /// The same, but without the tag and length around the unsigned attributes.
    V2BareAttributes,
    /// The same as the first, but over DER, however the signature is stored.
    V2InDer,
    /// ETSI EN 319 122-1, clause 5.5.3, with this index of what it covers.
    V3(HashIndex),
}

/// The attributes in which a token of version 3 lists what it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HashIndex {
    /// ats-hash-index, which has a digest for each attribute, and leaves out SHA-256 as a default.
    V1,
    /// ats-hash-index-v2, which always names its hash function.
    V2,
    /// ats-hash-index-v3, which has a digest for each value of an attribute.
    V3,
}

/// A signature as it stands when it is archived.
pub(super) struct Archived<'a> {
    pub(super) data: &'a SignedData,
    pub(super) enclosed: &'a Enclosed,
    pub(super) fields: &'a SignedFields,
    pub(super) attributes: &'a UnsignedAttributes,
}

impl Archived<'_> {
    /// The type of the new attribute, and its token.
    pub(super) fn stamp(&self, form: ArchiveForm, stamp: &TimestampToken) -> (Oid, Vec<u8>) {
        let attributes = self.attributes.encode();
        let fields = &self.fields.stored[..];
        match form {
            ArchiveForm::V2 => self.stamp_v2(fields, &der::optional(1, &attributes), stamp),
            ArchiveForm::V2BareAttributes => self.stamp_v2(fields, &attributes, stamp),
            ArchiveForm::V2InDer => {
                let data = &SignedData {
                    ber: false,
                    ..self.data.clone()
                };
                let attributes = der::optional(1, &der::sorted(self.attributes.each()));
                Archived { data, ..*self }.stamp_v2(&self.fields.in_der, &attributes, stamp)
            }
            ArchiveForm::V3(index) => self.stamp_v3(index, stamp),
        }
    }

    fn stamp_v2(&self, fields: &[u8], attributes: &[u8], stamp: &TimestampToken) -> (Oid, Vec<u8>) {
        let mut stamped = self.data.encapsulated_content();
        if self.data.detached {
            stamped.extend(&self.data.content);
        }
        stamped.extend(self.enclosed.encode());
        stamped.extend(fields);
        stamped.extend(attributes);
        (oid::ARCHIVE_TIME_STAMP_V2, stamp.over(stamped))
    }

    fn stamp_v3(&self, kind: HashIndex, stamp: &TimestampToken) -> (Oid, Vec<u8>) {
        let index = self.hash_index(kind, stamp.digest);
        let mut stamped = der::oid(self.data.content_type);
        stamped.extend(stamp.digest.of(&self.data.content));
        stamped.extend(&self.fields.stored);
        stamped.extend(&index);

        let mut stamp = stamp.clone();
        stamp.additions.push(Addition::Attribute(kind.oid(), index));
        (oid::ARCHIVE_TIME_STAMP_V3, stamp.over(stamped))
    }

    /// Clause 5.5.2.
    fn hash_index(&self, kind: HashIndex, digest: Digest) -> Vec<u8> {
        let digests = |items: &[Vec<u8>]| {
            let digests = items.iter().map(|item| der::octet_string(&digest.of(item)));
            der::sequence(&[&digests.collect::<Vec<_>>().concat()])
        };
        let attributes = self
            .attributes
            .added
            .iter()
            .map(|(name, value)| match kind {
                HashIndex::V1 | HashIndex::V2 => attribute(name, value),
                HashIndex::V3 => [der::oid(name), value.clone()].concat(),
            });
        let algorithm = match (kind, digest) {
            (HashIndex::V1, Digest::Sha256) => Vec::new(),
            _ => der::algorithm(digest.oid()),
        };
        der::sequence(&[
            &algorithm,
            &digests(&Vec::from_iter(self.enclosed.certificates.clone())),
            &digests(&Vec::from_iter(self.enclosed.revocation_data.clone())),
            &digests(&Vec::from_iter(attributes)),
        ])
    }
}

impl HashIndex {
    fn oid(self) -> Oid {
        match self {
            HashIndex::V1 => oid::ATS_HASH_INDEX,
            HashIndex::V2 => oid::ATS_HASH_INDEX_V2,
            HashIndex::V3 => oid::ATS_HASH_INDEX_V3,
        }
    }
}
