//! The time-stamps among a signer's unsigned attributes, and what each of them covers.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::archive::{Archived, Imprints};
use super::content::SignedContent;
use crate::asn1::{Oid, oid};
use crate::crypto::DigestAlgorithm;
use crate::limits::{Limit, Limits};
use crate::pki::{EncodedValidationData, SignerInfo, TimestampToken};
use crate::report::{Code, Findings};
use crate::validation::{Scope, TimestampData};

/// The attributes that hold an archive time-stamp, of any version.
pub(super) const ARCHIVE_TYPES: [Oid<'_>; 3] = [
    oid::ARCHIVE_TIME_STAMP,
    oid::ARCHIVE_TIME_STAMP_V2,
    oid::ARCHIVE_TIME_STAMP_V3,
];

/// Whether the values of this attribute are tokens.
pub(super) fn is_token(name: Oid<'_>) -> bool {
    const OTHER_TYPES: [Oid<'_>; 3] = [
        oid::SIGNATURE_TIME_STAMP_TOKEN,
        oid::ESC_TIME_STAMP,
        oid::CERT_CRL_TIME_STAMP,
    ];
    OTHER_TYPES.contains(&name) || ARCHIVE_TYPES.contains(&name)
}

/// A signer's tokens that can be decoded. The position of a token, here and in a [`Scope`], is its
/// place among all values of the unsigned attributes.
pub(super) struct Tokens<'a>(BTreeMap<usize, TimestampToken<'a>>);

impl<'a> Tokens<'a> {
    pub(super) fn of(info: &SignerInfo<'a>) -> Tokens<'a> {
        let mut tokens = BTreeMap::new();
        for (position, each) in info.unsigned_attributes.values.iter().enumerate() {
            if is_token(each.name)
                && let Ok(token) = TimestampToken::parse(each.value.raw)
            {
                tokens.insert(position, token);
            }
        }
        Tokens(tokens)
    }

    pub(super) fn at(&self, position: usize) -> Option<&TimestampToken<'a>> {
        self.0.get(&position)
    }

    /// The validation data inside the tokens, each item once. That is where it is added to a
    /// signature whose archive time-stamp of version 2 covers every other place.
    pub(super) fn validation_data(
        &self,
        limits: &Limits,
        findings: &mut Findings,
    ) -> EncodedValidationData<'a> {
        let mut all = EncodedValidationData::default();
        let mut seen = HashSet::default();
        for token in self.0.values() {
            let mut own = token.validation_data();
            for items in [
                &mut own.certificates,
                &mut own.crls,
                &mut own.ocsp_responses,
            ] {
                items.retain(|item| !seen.contains(item));
            }
            // Anyone can add a token, so one with too much in it must not fail the signature.
            if let Err(cause) = limits.check(Limit::Carried, all.count() + own.count()) {
                let time = token.gen_time;
                let message =
                    format!("the evidence in the time-stamp of {time} is not used: {cause}");
                findings.add(Code::PropertyUnchecked, message);
                continue;
            }
            seen.extend(
                own.certificates
                    .iter()
                    .copied()
                    .chain(own.revocation_data()),
            );
            all.extend(&own);
        }
        all
    }

    /// Each archive time-stamp of version 2 or 3, compared with what it should cover.
    pub(super) fn archive_timestamps(
        &self,
        info: &SignerInfo<'a>,
        imprints: &mut Imprints<'a, '_>,
        content: &mut dyn SignedContent,
    ) -> Vec<TimestampData<'a>> {
        const WHAT: &str = "the signature with its data";
        let mut timestamps = Vec::new();
        for (position, each) in info.unsigned_attributes.values.iter().enumerate() {
            let ber = each.value.raw;
            let archived = match each.name {
                oid::ARCHIVE_TIME_STAMP_V2 => TimestampToken::parse(ber)
                    .and_then(|token| imprints.of_v2(&token, position, self, info, content)),
                oid::ARCHIVE_TIME_STAMP_V3 => TimestampToken::parse(ber)
                    .and_then(|token| imprints.of_v3(&token, info, content)),
                _ => continue,
            };
            let timestamp = match archived {
                Ok(archived) => {
                    let scope = self.scope_of(&archived, info);
                    TimestampData::parse(ber, scope, WHAT, |_| Ok(archived.imprint))
                }
                Err(cause) => TimestampData::unusable(cause, Scope::archive([], [])),
            };
            timestamps.push(timestamp.at_position(position));
        }
        timestamps
    }

    /// An attribute is covered with all that is in it, and so is a token.
    fn scope_of(&self, archived: &Archived<'a>, info: &SignerInfo<'a>) -> Scope {
        let mut timestamps = Vec::new();
        let mut revocation_data = archived.revocation_data.clone();
        for &position in &archived.attribute_values {
            let inside = match self.at(position) {
                Some(token) => {
                    timestamps.push(position);
                    token.validation_data()
                }
                None => {
                    let value = &info.unsigned_attributes.values[position];
                    value.validation_data().unwrap_or_default()
                }
            };
            revocation_data.extend(inside.revocation_data());
        }
        Scope::archive(timestamps, revocation_data)
    }
}

/// RFC 5126 section 6.1.1: each token is over the bytes of the signature value.
pub(super) fn signature_timestamps<'a>(info: &SignerInfo<'a>) -> Vec<TimestampData<'a>> {
    const WHAT: &str = "the signature value";
    let digest_of = |algorithm: DigestAlgorithm| Ok(algorithm.digest(info.signature));
    let values = info.unsigned_attributes.values.iter().enumerate();
    values
        .filter(|(_, each)| each.name == oid::SIGNATURE_TIME_STAMP_TOKEN)
        .map(|(position, each)| {
            TimestampData::parse(each.value.raw, Scope::SignatureValue, WHAT, digest_of)
                .at_position(position)
        })
        .collect()
}
