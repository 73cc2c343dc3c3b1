//! The checks that are XML Signature's and XAdES's own: the layout, the references (XML Signature
//! section 3.2.1) and what they cover. Trust plays no part.

use super::bdoc_policy;
use super::coverage::{Coverage, Packaging};
use super::model::Signature;
use super::references::ReferenceValidator;

use crate::formats::context::Context;
use crate::formats::signature_parts::absent;
use crate::report::{Check, Code, Finding, Findings, Judgement, Quoted, Timestamp};
use crate::validation::ValidationData;

/// A signature whose references have been checked.
pub(super) struct CheckedReferences<'d> {
    pub(super) judgement: Judgement,
    pub(super) data: ValidationData<'d>,
    pub(super) coverage: Coverage<'d>,
    pub(super) claimed_time: Option<Timestamp>,
}

/// `packaging` has the rules of the ASiC container that the signature is in, if it is in one.
pub(super) fn check<'d>(
    signature: &'d Signature,
    references: &mut ReferenceValidator<'d, '_>,
    packaging: Option<&mut (dyn Packaging + '_)>,
    context: Context<'d>,
) -> CheckedReferences<'d> {
    let mut judgement = Judgement::new();
    let mut data = signature.carried.parse(&context.settings.trust);
    data.add(&context.request_validation_data(), &context.settings.trust);
    let mut claimed_time = None;
    judgement.check(Check::Structure, |findings| {
        check_layout(signature, packaging.is_some(), findings);
        claimed_time = read_signing_time(signature, findings);
        if packaging.is_some() && bdoc_policy::is_claimed(signature) {
            bdoc_policy::check(signature.properties(), findings);
        }
        Some(())
    });

    let mut coverage = Coverage::default();
    judgement.check(Check::DataDigests, |findings| {
        coverage = references.check(signature, findings);
        (!signature.references.is_empty()).then_some(())
    });

    judgement.check(Check::Coverage, |findings| {
        let Some(packaging) = packaging else {
            return coverage.check(signature, findings);
        };
        // A countersignature covers the data files through the signature that it is in.
        let outer = references.document.signature_around(signature.span.start);
        if !outer.is_some_and(|outer| coverage.countersigns(outer)) {
            packaging.check_coverage(&coverage.signed_files(signature), findings);
        }
        Some(())
    });

    if signature.properties().signed.is_some() {
        judgement.check(Check::SignedProperties, |findings| {
            match coverage.properties.take() {
                Some(outcome) => findings.note(outcome),
                // The reference that could not be followed may have been the one.
                None if coverage.is_incomplete => None,
                None => findings.note(Err(properties_unsigned())),
            }
        });
    }
    CheckedReferences {
        judgement,
        data,
        coverage,
        claimed_time,
    }
}

pub(super) fn properties_unsigned() -> Finding {
    let message = "no Reference points to the signature's SignedProperties";
    Finding::new(Code::PropertiesUnsigned, message)
}

fn check_layout(signature: &Signature, is_in_asic: bool, findings: &mut Findings) {
    let properties = signature.properties();
    if signature.references.is_empty() {
        findings.push(absent("Reference"));
    }
    // ASiC takes only XAdES signatures, which sign for their certificate.
    if is_in_asic && properties.certificates.is_empty() {
        findings.push(absent("SignedProperties or its SigningCertificate"));
    }
    if let Some(name) = &properties.unchecked_timestamp {
        let message = format!("its {} is not checked", Quoted(name));
        findings.add(Code::PropertyUnchecked, message);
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
