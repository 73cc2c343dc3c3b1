//! The list of what a CAdES archive time-stamp of version 3 covers (EN 319 122-1 clause 5.5.2).

use std::collections::BTreeSet;

use super::timestamp_token::TimestampToken;
use crate::asn1::{self, Fields, Malformed, Oid, Value, oid};

const NAME: &str = "ats-hash-index";

pub(crate) struct HashIndex<'a> {
    /// It is itself a part of the imprint.
    pub(crate) encoded: Value<'a>,
    pub(crate) algorithm: Oid<'a>,
    /// The digests of members of the SignedData's `certificates`.
    pub(crate) certificates: BTreeSet<&'a [u8]>,
    /// The digests of members of its `crls`.
    pub(crate) crls: BTreeSet<&'a [u8]>,
    pub(crate) unsigned_attributes: BTreeSet<&'a [u8]>,
    /// Whether each value of an attribute has a digest of its own, as in ats-hash-index-v3. The two
    /// older attributes have one for the whole attribute.
    pub(crate) is_by_value: bool,
}

impl<'a> HashIndex<'a> {
    /// It is an unsigned attribute of the token.
    pub(crate) fn of(token: &TimestampToken<'a>) -> asn1::Result<HashIndex<'a>> {
        const TYPES: [Oid<'_>; 3] = [
            oid::ATS_HASH_INDEX,
            oid::ATS_HASH_INDEX_V2,
            oid::ATS_HASH_INDEX_V3,
        ];
        let mut values = token.signer.unsigned_attributes.values.iter();
        let index = values.find(|value| TYPES.contains(&value.name));
        let index = index.ok_or(Malformed(NAME))?;

        let mut fields = Fields(index.value.raw).sequence(NAME)?;
        // TS 101 733 lets SHA-256 be left out, so that only the three lists remain.
        let algorithm = match index.value.items()?.len() {
            3 => oid::SHA256,
            _ => fields.algorithm(NAME)?,
        };
        Ok(HashIndex {
            encoded: index.value,
            algorithm,
            certificates: read_digests(&mut fields)?,
            crls: read_digests(&mut fields)?,
            unsigned_attributes: read_digests(&mut fields)?,
            is_by_value: index.name == oid::ATS_HASH_INDEX_V3,
        })
    }
}

fn read_digests<'a>(fields: &mut Fields<'a>) -> asn1::Result<BTreeSet<&'a [u8]>> {
    let list = fields.required(asn1::SEQUENCE, NAME)?.items()?;
    let digests = list.iter().map(|item| Fields(item.raw).octet_string(NAME));
    digests.collect()
}
