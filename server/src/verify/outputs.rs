//! The optional outputs of verification (section 6.3.4).

use sigsweep_engine::service::{self as engine, Answer};
use sigsweep_engine::{
    Check, Finding, Indication, Level, Outcome as Checked, Report, Severity, Signature, Timestamp,
};

use super::verdict::judged;
use crate::message::{
    AdditionalTimeInfo, Boundaries, Detail, ManifestResult, ManifestResults, NameId, Outputs,
    Prefix, ProcessingDetails, SigningTimeInfo, VerificationTimeInfo, VerifyOptions,
};
use crate::outcome::{Outcome, Result};
use crate::tree::DSIG;

const DSS: &str = "urn:oasis:names:tc:dss:1.0";

/// Who signed and when is told only of a signature that `is_good`.
pub fn of(
    answer: &Answer,
    options: &VerifyOptions,
    at: Timestamp,
    is_good: bool,
) -> Result<Outputs> {
    let [details, signing_time, signer, time] = [
        options.return_details,
        options.return_signing_time,
        options.return_signer,
        options.return_time,
    ]
    .map(|option| option == Some(true));
    let signatures = judged(&answer.report);
    if signatures.len() > 1 && (details || signing_time || signer) {
        return Err(Outcome::not_supported(
            "asking for details, a signing time or a signer of several signatures",
        ));
    }
    let (first, good) = (signatures.first(), signatures.first().filter(|_| is_good));
    let manifests: Vec<_> = answer
        .manifests
        .iter()
        .filter(|_| is_good)
        .map(manifest_result)
        .collect();
    Ok(Outputs {
        manifests: (!manifests.is_empty()).then_some(ManifestResults { list: manifests }),
        signing_time: good.filter(|_| signing_time).and_then(signing_time_of),
        verification_time: time.then(|| VerificationTimeInfo {
            time: Some(at),
            others: signatures
                .iter()
                .filter(|_| is_good)
                .flat_map(times_of)
                .collect(),
        }),
        details: first
            .filter(|_| details)
            .map(|signature| details_of(signature, &answer.report)),
        signer: good
            .filter(|_| signer)
            .and_then(|signature| signature.signer.as_deref())
            .map(|signer| NameId {
                value: Some(signer.name.clone()),
                qualifier: Some(signer.issuer.clone()),
                format: None,
                provided_id: signer.id_code.clone(),
            }),
        ..Outputs::default()
    })
}

impl Outputs {
    pub fn has_any(&self) -> bool {
        let Outputs {
            documents,
            manifests,
            signing_time,
            verification_time,
            details,
            signer,
            timestamped,
        } = self;
        let others = [
            manifests.is_some(),
            signing_time.is_some(),
            verification_time.is_some(),
            details.is_some(),
        ];
        others.contains(&true)
            || signer.is_some()
            || !documents.is_empty()
            || !timestamped.is_empty()
    }
}

fn manifest_result(result: &engine::ManifestResult) -> ManifestResult {
    ManifestResult {
        path: Some(format!(
            "(//*)[{}]/ds:Reference[{}]",
            result.manifest,
            result.position + 1
        )),
        status: Some(format!(
            "{DSS}:manifeststatus:{}",
            if result.holds { "Valid" } else { "Invalid" }
        )),
        prefixes: vec![Prefix {
            uri: Some(DSIG.to_owned()),
            prefix: Some("ds".to_owned()),
        }],
    }
}

fn signing_time_of(signature: &Signature) -> Option<SigningTimeInfo> {
    let bounds = signature
        .proven_time
        .map(|time| Boundaries { upper: Some(time) });
    Some(SigningTimeInfo {
        time: Some(signature.claimed_time.or(signature.proven_time)?),
        bounds,
    })
}

fn times_of(signature: &Signature) -> impl Iterator<Item = AdditionalTimeInfo> {
    let is_marked =
        signature.responder.is_some() && matches!(signature.level, None | Some(Level::TimeMark));
    let proof = if is_marked {
        "signatureTimemark"
    } else {
        "signatureTimestamp"
    };
    [
        (proof, signature.proven_time),
        ("claimedSigningTime", signature.claimed_time),
    ]
    .into_iter()
    .filter_map(|(kind, time)| {
        let kind = Some(format!("{DSS}:additionaltimeinfo:{kind}"));
        Some(AdditionalTimeInfo {
            time: Some(time?),
            kind,
            signature: Some(signature.id.clone()),
        })
    })
}

/// One detail for each check, and then one for each error.
fn details_of(signature: &Signature, report: &Report) -> ProcessingDetails {
    let mut details = ProcessingDetails::default();
    for &(check, outcome) in &signature.checks {
        let list = match outcome {
            Checked::Passed => &mut details.valid,
            Checked::Failed => &mut details.invalid,
            _ => &mut details.indeterminate,
        };
        list.push(Detail {
            kind: Some(detail_type(check)),
            ..Detail::default()
        });
    }
    let describe = |finding: &Finding| Detail {
        code: Some(format!("urn:sigsweep:finding:{}", finding.code)),
        message: Some(finding.message.to_string().into()),
        kind: Some("urn:sigsweep:detail:finding".to_owned()),
    };
    let errors = report
        .all_findings()
        .filter(|finding| finding.severity == Severity::Error)
        .map(describe);
    match signature.indication {
        Indication::TotalFailed => details.invalid.extend(errors),
        _ => details.indeterminate.extend(errors),
    }
    details
}

fn detail_type(check: Check) -> String {
    let standard = match check {
        Check::SignatureValue => "Signature",
        Check::Issuer => "IssuerTrust",
        Check::Revocation => "RevocationStatus",
        Check::Validity => "ValidityInterval",
        other => return format!("urn:sigsweep:detail:{}", other.as_str().replace(' ', "-")),
    };
    format!("{DSS}:detail:{standard}")
}
