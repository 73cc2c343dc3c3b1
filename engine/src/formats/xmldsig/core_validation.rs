//! The checks that are XML Signature's and XAdES's own: the layout, the references (XML Signature
//! section 3.2.1) and what they cover. Trust plays no part.

use super::countersignature::{self, Relation};
use super::coverage::{Coverage, Packaging};
use super::model::Signature;
use super::references::ReferenceValidator;
use super::{bdoc_policy, signed_properties};
use crate::crypto::{EcdsaEncoding, SignatureAlgorithm};
use crate::formats::context::Context;
use crate::formats::signature_parts::absent;
use crate::report::{Check, Code, Findings, Judgement, Quoted, Timestamp};
use crate::validation::ValidationData;

/// A signature whose references have been checked.
pub(super) struct CheckedReferences<'d> {
    pub(super) judgement: Judgement,
    pub(super) data: ValidationData<'d>,
    pub(super) coverage: Coverage<'d>,
    pub(super) claimed_time: Option<Timestamp>,
}

/// `packaging` has the rules of the ASiC container that the signature is in, if it is in one.
/// `warnings` are those from reading its time-stamps.
pub(super) fn check<'d>(
    signature: &'d Signature,
    references: &mut ReferenceValidator<'d, '_>,
    packaging: Option<&mut (dyn Packaging + '_)>,
    warnings: Findings,
    context: Context<'d>,
) -> CheckedReferences<'d> {
    let mut judgement = Judgement::new();
    let mut data = signature.carried.parse(&context.settings.trust);
    data.add(&context.request_validation_data(), &context.settings.trust);
    let mut claimed_time = None;
    judgement.check(Check::Structure, |findings| {
        check_layout(signature, packaging.is_some(), findings);
        findings.extend(warnings);
        claimed_time = read_signing_time(signature, findings);
        if packaging.is_some() {
            bdoc_policy::check(signature, findings);
        }
        Some(())
    });

    let document = references.document;
    let mut coverage = Coverage::default();
    let mut relation = Relation::Independent;
    judgement.check(Check::DataDigests, |findings| {
        coverage = references.check(signature, findings);
        relation = countersignature::relation(signature, &coverage, document);
        // The reference that could not be followed may have been the one.
        if matches!(relation, Relation::Unbound) && !coverage.is_incomplete {
            findings.push(countersignature::unbound());
        }
        (!signature.references.is_empty()).then_some(())
    });

    // A request may ask about a countersignature alone. Nothing then checks the document.
    let is_alone = (context.request).is_some_and(|request| request.signature.is_some());
    judgement.check(Check::Coverage, |findings| {
        check_key_info(signature, &coverage, relation, findings);
        // A countersignature covers the data through the signature that it signs.
        match (relation, packaging) {
            (Relation::Unbound, _) => None,
            (Relation::Countersigns(_), Some(_)) => Some(()),
            (Relation::Countersigns(_), None) if !is_alone => {
                coverage.check_own_objects(signature, findings)
            }
            (_, None) => coverage.check(signature, findings),
            (Relation::Independent, Some(packaging)) => {
                let may_cover_more = coverage.is_incomplete && !document.manifests.is_empty();
                let files = coverage.signed_files(signature);
                packaging.check_coverage(&files, may_cover_more, findings)
            }
        }
    });

    signed_properties::check(signature, &mut coverage, &mut judgement);
    CheckedReferences {
        judgement,
        data,
        coverage,
        claimed_time,
    }
}

fn check_layout(signature: &Signature, is_in_asic: bool, findings: &mut Findings) {
    if signature.references.is_empty() {
        findings.push(absent("Reference"));
    }
    // ASiC takes only XAdES signatures, which sign for their certificate. The check of the signed
    // properties reports those that are declared and cannot be read.
    let has_unread_properties = signature.signed_properties.is_none()
        && signed_properties::declared_reference(signature).is_some();
    if is_in_asic && signature.properties().certificates.is_empty() && !has_unread_properties {
        findings.push(absent("SignedProperties or its SigningCertificate"));
    }
    for kind in &signature.unread_evidence {
        let message = format!("its {kind} is not checked");
        findings.add(Code::PropertyUnchecked, message);
    }
    if let Ok(SignatureAlgorithm::Ecdsa(..)) = signature.method.get("SignatureMethod")
        && let Some(value) = signature.value.bytes()
        && EcdsaEncoding::is_padded_or_shortened(value)
    {
        let message = "the two numbers of its ECDSA value are padded or shortened";
        findings.add(Code::EncodingNonstandard, message);
    }
}

/// A signature without a SigningCertificate can sign its KeyInfo instead. The place of that element
/// is not signed, so it could be moved aside for one with another certificate.
fn check_key_info(
    signature: &Signature,
    coverage: &Coverage<'_>,
    relation: Relation<'_>,
    findings: &mut Findings,
) {
    let countersigned = match relation {
        Relation::Countersigns(other) => other.key_info,
        Relation::Independent | Relation::Unbound => None,
    };
    let is_certificate_signed = !signature.properties().certificates.is_empty()
        || (coverage.key_infos()).any(|signed| Some(signed) == signature.key_info);
    if !is_certificate_signed && (coverage.key_infos()).any(|signed| Some(signed) != countersigned)
    {
        let message = "the KeyInfo that it signs is not the one that gives its key";
        findings.add(Code::SignatureMalformed, message);
    }
}

fn read_signing_time(signature: &Signature, findings: &mut Findings) -> Option<Timestamp> {
    let text = signature.properties().signing_time.as_deref()?;
    let time = Timestamp::parse(text);
    if time.is_none() {
        let found = Quoted(text);
        let message = format!("expected a time with a zone in SigningTime, found {found}");
        findings.add(Code::ClaimedTimeMalformed, message);
    }
    time
}
