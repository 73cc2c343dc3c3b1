//! The result codes for what the engine found.

use sigsweep_engine::service::Answer;
use sigsweep_engine::{Code, Finding, Report, Severity, Signature, Timestamp, Verdict};

use crate::outcome::{Major, Minor, Outcome};

/// What was asked about: the signatures or, where there are none, the time-stamps.
pub fn judged(report: &Report) -> &[Signature] {
    if report.signatures.is_empty() {
        &report.timestamps
    } else {
        &report.signatures
    }
}

pub fn is_good(outcome: &Outcome) -> bool {
    outcome.major == Major::Success && outcome.minor != Some(Minor::IncorrectSignature)
}

/// `specific_time` is the time that the requester asks about, if that is not the present.
pub fn of(answer: &Answer, specific_time: Option<Timestamp>) -> Outcome {
    let report = &answer.report;
    let (major, minor) = match report.verdict {
        Verdict::Valid => return of_valid(answer, specific_time),
        Verdict::Unsigned => {
            return Outcome::refusal(Minor::InappropriateSignature, "there is no signature");
        }
        Verdict::Invalid => (Major::Success, Some(Minor::IncorrectSignature)),
        _ if answer.lacks_digest => (
            Major::RequesterError,
            Some(Minor::InappropriateHashAlgorithm),
        ),
        verdict => errors(report)
            .find_map(|error| for_code(error.code))
            .unwrap_or(match verdict {
                Verdict::Indeterminate => (Major::InsufficientInformation, None),
                _ => (Major::RequesterError, Some(Minor::InappropriateSignature)),
            }),
    };
    const MOST_TOLD: usize = 5;
    let causes: Vec<_> = errors(report)
        .take(MOST_TOLD)
        .map(|it| format!("{}: {}", it.code, it.message))
        .collect();
    Outcome {
        major,
        minor,
        message: Some(causes.join("; ")),
    }
}

fn of_valid(answer: &Answer, specific_time: Option<Timestamp>) -> Outcome {
    let signatures = judged(&answer.report);
    let latest = signatures
        .iter()
        .filter_map(|signature| signature.proven_time)
        .max();
    if let Some(latest) = latest.filter(|&latest| specific_time.is_some_and(|time| time < latest)) {
        let message = format!("the signature is shown to have existed only from {latest}");
        return Outcome {
            message: Some(message),
            ..Outcome::plain(Major::InsufficientInformation)
        };
    }
    let is_partial = |signature: &Signature| {
        signature
            .findings
            .iter()
            .any(|finding| finding.code == Code::PartlySigned)
    };
    let minor = match signatures {
        _ if !answer.uses_all_inputs || signatures.iter().all(is_partial) => {
            Minor::NotAllDocumentsReferenced
        }
        _ if !answer.manifests.is_empty() => Minor::HasManifestResults,
        [_] => Minor::OnAllDocuments,
        _ => Minor::ValidMultiSignatures,
    };
    Outcome {
        minor: Some(minor),
        ..Outcome::plain(Major::Success)
    }
}

fn errors(report: &Report) -> impl Iterator<Item = &Finding> {
    report
        .all_findings()
        .filter(|finding| finding.severity == Severity::Error)
}

fn for_code(code: Code) -> Option<(Major, Option<Minor>)> {
    let (major, minor) = match code {
        Code::InternalError => (Major::ResponderError, Minor::GeneralError),
        Code::DetachedFileMissing | Code::ContentAbsent => {
            (Major::RequesterError, Minor::ReferencedDocumentNotPresent)
        }
        Code::SignerKeyMissing => (Major::RequesterError, Minor::KeyInfoNotProvided),
        Code::AlgorithmUnsupported | Code::UnsupportedVersion | Code::LimitExceeded => {
            (Major::RequesterError, Minor::NotSupported)
        }
        Code::IssuerUnknown
        | Code::KeyUncertified
        | Code::ResponderUntrusted
        | Code::TimestampAuthorityUntrusted => (
            Major::InsufficientInformation,
            Minor::CertificateChainNotComplete,
        ),
        Code::OcspMissing => (Major::InsufficientInformation, Minor::OcspNotAvailable),
        Code::RevocationMissing => (Major::InsufficientInformation, Minor::CrlNotAvailable),
        _ => return None,
    };
    Some((major, Some(minor)))
}
