//! The optional outputs of verification (section 6.3.4).

use sigsweep_engine::{
    Check, Finding, Indication, Level, Outcome as CheckOutcome, Report, RequestReport, Signature,
    Timestamp,
};
use sigsweep_sign::XMLDSIG_NAMESPACE;

use super::verdict::{errors, signatures_or_tokens};
use crate::dss::message::{
    AdditionalTimeInfo, Detail, InternationalString, ManifestResult, NameId, OptionalOutputs,
    Prefix, ProcessingDetails, SigningTimeBoundaries, SigningTimeInfo, VerificationTimeInfo,
    VerifyManifestResults, VerifyOptions,
};
use crate::dss::outcome::{Outcome, Result};

/// How the identifiers of DSS start.
const DSS: &str = "urn:oasis:names:tc:dss:1.0";

pub fn build(
    verification: &RequestReport,
    options: &VerifyOptions,
    verification_time: Timestamp,
    is_valid: bool,
) -> Result<OptionalOutputs> {
    let wants_details = options.return_details == Some(true);
    let wants_signing_time = options.return_signing_time == Some(true);
    let wants_signer = options.return_signer == Some(true);

    // Section 6.3.4: these outputs have room for one signature.
    let signatures = signatures_or_tokens(&verification.report);
    if signatures.len() > 1 && (wants_details || wants_signing_time || wants_signer) {
        return Err(Outcome::not_supported(
            "asking for details, a signing time or a signer of several signatures",
        ));
    }
    // Who signed, and when, is told only of a valid signature. Any other may claim what it likes.
    let valid_signatures = if is_valid { signatures } else { &[] };

    let mut outputs = OptionalOutputs::default();
    if is_valid && !verification.manifest_results.is_empty() {
        let list = verification
            .manifest_results
            .iter()
            .map(manifest_result)
            .collect();
        outputs.manifests = Some(VerifyManifestResults { list });
    }
    if wants_signing_time {
        outputs.signing_time = valid_signatures.first().and_then(signing_time_info);
    }
    if options.return_verification_time == Some(true) {
        outputs.verification_time = Some(VerificationTimeInfo {
            time: Some(verification_time),
            additional_times: valid_signatures.iter().flat_map(additional_times).collect(),
        });
    }
    if wants_details && let Some(signature) = signatures.first() {
        outputs.details = Some(processing_details(signature, &verification.report));
    }
    if wants_signer {
        outputs.signer = valid_signatures.first().and_then(signer_identity);
    }
    Ok(outputs)
}

/// Section 4.4.23.
fn manifest_result(reference: &sigsweep_engine::ManifestResult) -> ManifestResult {
    let manifest = reference.manifest;
    let position = reference.position + 1;
    let status = if reference.holds { "Valid" } else { "Invalid" };
    let prefix = Prefix {
        uri: Some(XMLDSIG_NAMESPACE.to_owned()),
        prefix: Some("ds".to_owned()),
    };
    ManifestResult {
        reference_xpath: Some(format!("(//*)[{manifest}]/ds:Reference[{position}]")),
        status: Some(format!("{DSS}:manifeststatus:{status}")),
        prefixes: vec![prefix],
    }
}

/// [DSS-6.3.3-1]: it is left out if there is no way to tell the signing time.
fn signing_time_info(signature: &Signature) -> Option<SigningTimeInfo> {
    let time = signature.claimed_time.or(signature.proven_time)?;
    let boundaries = signature
        .proven_time
        .map(|time| SigningTimeBoundaries { upper: Some(time) });
    Some(SigningTimeInfo {
        time: Some(time),
        boundaries,
    })
}

/// Section 4.4.25: the proven time, and then the claimed one.
fn additional_times(signature: &Signature) -> impl Iterator<Item = AdditionalTimeInfo> {
    let info = |name: &str, time| AdditionalTimeInfo {
        time: Some(time),
        type_uri: Some(format!("{DSS}:additionaltimeinfo:{name}")),
        signature_id: Some(signature.id.clone()),
    };
    let has_time_mark =
        signature.responder.is_some() && matches!(signature.level, None | Some(Level::TimeMark));
    let proof = if has_time_mark {
        "signatureTimemark"
    } else {
        "signatureTimestamp"
    };
    let proven = signature.proven_time.map(|time| info(proof, time));
    let claimed = signature
        .claimed_time
        .map(|time| info("claimedSigningTime", time));
    proven.into_iter().chain(claimed)
}

fn signer_identity(signature: &Signature) -> Option<NameId> {
    let signer = signature.signer.as_deref()?;
    Some(NameId {
        value: Some(signer.name.clone()),
        qualifier: Some(signer.issuer.clone()),
        format: None,
        provided_id: signer.id_code.clone(),
    })
}

/// Section 4.4.28: one Detail for each check, and then one for each error.
fn processing_details(signature: &Signature, report: &Report) -> ProcessingDetails {
    let mut details = ProcessingDetails::default();
    for &(check, outcome) in &signature.checks {
        let list = match outcome {
            CheckOutcome::Passed => &mut details.valid,
            CheckOutcome::Failed => &mut details.invalid,
            _ => &mut details.indeterminate,
        };
        list.push(Detail {
            type_uri: Some(detail_type(check)),
            ..Detail::default()
        });
    }
    let list = match signature.indication {
        Indication::TotalFailed => &mut details.invalid,
        _ => &mut details.indeterminate,
    };
    list.extend(errors(report).map(finding_detail));
    details
}

/// A check for which DSS has no type gets one of sigsweep's own.
fn detail_type(check: Check) -> String {
    let name = match check {
        Check::SignatureValue => "Signature",
        Check::Issuer => "IssuerTrust",
        Check::Revocation => "RevocationStatus",
        Check::Validity => "ValidityInterval",
        other => return format!("urn:sigsweep:detail:{}", other.as_str().replace(' ', "-")),
    };
    format!("{DSS}:detail:{name}")
}

fn finding_detail(finding: &Finding) -> Detail {
    Detail {
        code: Some(format!("urn:sigsweep:finding:{}", finding.code)),
        message: Some(InternationalString::english(finding.message.to_string())),
        type_uri: Some("urn:sigsweep:detail:finding".to_owned()),
    }
}
