//! XML time-stamp tokens: XML signatures by a time-stamping authority over a TstInfo (DSS 2.0
//! section 6.1.3.2).

use super::coverage::Coverage;
use super::model::{Signature, TokenTime};
use super::references::ReferenceValidator;
use super::signed_document::SignedDocument;
use super::signed_properties;
use crate::crypto::DigestSet;
use crate::formats::signature_parts::Reference;
use crate::report::{Check, Code, Judgement, Timestamp};
use crate::trust::TrustIndex;
use crate::validation::XmlToken;

const TOKEN_INFO_TYPES: [&str; 2] = [
    "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken",
    "urn:oasis:names:tc:dss:2.0:core:schema:XMLTimeStampToken",
];

/// A token whose references have been checked.
pub(super) struct CheckedToken<'d> {
    pub(super) token: XmlToken<'d>,
    pub(super) judgement: Judgement,
    /// What it refers to, for the record.
    pub(super) covers: Vec<String>,
    pub(super) digests: DigestSet,
}

pub(super) fn is_token(signature: &Signature) -> bool {
    signature.references.iter().any(is_to_token_info)
}

fn is_to_token_info(reference: &Reference) -> bool {
    let kind = reference.kind.as_deref();
    kind.is_some_and(|kind| TOKEN_INFO_TYPES.contains(&kind))
}

/// `stamped` is the signature whose value the token must cover. Without one, it must cover some
/// other data.
pub(super) fn check<'d>(
    token: &'d Signature,
    stamped: Option<&Signature>,
    signed: &SignedDocument<'_>,
    references: &mut ReferenceValidator<'d, '_>,
    trust: &TrustIndex,
) -> CheckedToken<'d> {
    let mut judgement = Judgement::new();
    let mut coverage = Coverage::default();
    judgement.check(Check::DataDigests, |findings| {
        coverage = match stamped {
            Some(_) => references.check_confined(token, findings),
            None => references.check(token, findings),
        };
        Some(())
    });
    let time = judgement.check(Check::Coverage, |findings| {
        if coverage.is_incomplete {
            return None;
        }
        let covers_its_subject = match stamped {
            Some(signature) => coverage.countersigns(signature),
            None => coverage.spans.len() + coverage.files.len() > 1,
        };
        let time = signed_time(token, &coverage).filter(|_| covers_its_subject);
        if time.is_none() {
            let message = "the XML time-stamp does not sign both a time and what it stamps";
            findings.add(Code::TimestampMalformed, message);
        }
        time
    });

    signed_properties::check(token, &mut coverage, &mut judgement);

    CheckedToken {
        token: XmlToken {
            time,
            signature: signed.basic_signature(token),
            validation_data: token.carried.parse(trust),
        },
        judgement,
        covers: coverage.parts,
        digests: coverage.digests,
    }
}

/// The time counts only under the reference that is typed as one to the token's TstInfo. The other
/// references are to what a requester chose, which could be a TstInfo of its own.
fn signed_time(token: &Signature, coverage: &Coverage<'_>) -> Option<Timestamp> {
    let TokenTime {
        object,
        creation_time,
    } = token.token_time.as_ref()?;
    let mut signed = coverage.selections.iter().filter(|one| one.has_markup);
    if !signed.any(|one| one.span.start == *object && is_to_token_info(one.reference)) {
        return None;
    }
    Timestamp::parse(creation_time)
}
