//! The result codes for what the engine found (sections 6.1.3, 6.3.1 and 9.2).

use sigsweep_engine::{
    Code, Finding, Report, RequestReport, Severity, Signature, Timestamp, Verdict,
};

use crate::dss::outcome::{Major, Minor, Outcome};

/// How many errors a ResultMessage names.
const MAX_ERRORS_IN_MESSAGE: usize = 5;

/// `specific_time` is the time that the requester asks about, if that is not the present.
pub fn outcome(verification: &RequestReport, specific_time: Option<Timestamp>) -> Outcome {
    let report = &verification.report;
    let codes = match report.verdict {
        Verdict::Valid => return for_valid(verification, specific_time),
        // Section 6.3.1: a document without a signature is the requester's error.
        Verdict::Unsigned => {
            return Outcome::requester_error(
                Minor::InappropriateSignature,
                "there is no signature",
            );
        }
        // Success says that the request was carried out, and not that the signature is valid.
        Verdict::Invalid => Outcome::new(Major::Success, Some(Minor::IncorrectSignature)),
        _ => for_undecided(verification),
    };
    let causes: Vec<_> = errors(report)
        .take(MAX_ERRORS_IN_MESSAGE)
        .map(|error| format!("{}: {}", error.code, error.message))
        .collect();
    codes.with_message(causes.join("; "))
}

pub fn is_valid(outcome: &Outcome) -> bool {
    outcome.major == Major::Success && outcome.minor != Some(Minor::IncorrectSignature)
}

/// What was asked about: the signatures or, where there are none, the time-stamps.
pub fn signatures_or_tokens(report: &Report) -> &[Signature] {
    if report.signatures.is_empty() {
        &report.timestamps
    } else {
        &report.signatures
    }
}

pub fn errors(report: &Report) -> impl Iterator<Item = &Finding> {
    report
        .all_findings()
        .filter(|finding| finding.severity == Severity::Error)
}

fn for_valid(verification: &RequestReport, specific_time: Option<Timestamp>) -> Outcome {
    let signatures = signatures_or_tokens(&verification.report);

    // A signature cannot be called valid at a time before it is known to have existed.
    let latest_proof = signatures
        .iter()
        .filter_map(|signature| signature.proven_time)
        .max();
    if let (Some(proof), Some(time)) = (latest_proof, specific_time)
        && time < proof
    {
        return Outcome::new(Major::InsufficientInformation, None).with_message(format_args!(
            "the signature is shown to have existed only from {proof}"
        ));
    }

    let minor = if !verification.uses_all_documents || signatures.iter().all(covers_only_part) {
        Minor::NotAllDocumentsReferenced
    } else if !verification.manifest_results.is_empty() {
        Minor::HasManifestResults
    } else if signatures.len() == 1 {
        Minor::OnAllDocuments
    } else {
        Minor::ValidMultiSignatures
    };
    Outcome::new(Major::Success, Some(minor))
}

fn covers_only_part(signature: &Signature) -> bool {
    signature
        .findings
        .iter()
        .any(|finding| finding.code == Code::PartlySigned)
}

/// For a verdict that is neither valid nor invalid, the first error that has a code decides.
fn for_undecided(verification: &RequestReport) -> Outcome {
    let report = &verification.report;
    // Section 6.1.2: a DocumentHash had no digest by the algorithm that the signature needs.
    if verification.lacks_digest {
        return Outcome::new(
            Major::RequesterError,
            Some(Minor::InappropriateHashAlgorithm),
        );
    }
    if let Some(outcome) = errors(report).find_map(|error| for_code(error.code)) {
        return outcome;
    }
    if report.verdict == Verdict::Indeterminate {
        Outcome::new(Major::InsufficientInformation, None)
    } else {
        Outcome::new(Major::RequesterError, Some(Minor::InappropriateSignature))
    }
}

fn for_code(code: Code) -> Option<Outcome> {
    let (major, minor) = match code {
        Code::InternalError => (Major::ResponderError, Minor::GeneralError),
        Code::DetachedFileMissing | Code::ContentAbsent => {
            (Major::RequesterError, Minor::ReferencedDocumentNotPresent)
        }
        Code::SignerKeyMissing => (Major::RequesterError, Minor::KeyInfoNotProvided),
        Code::AlgorithmUnsupported
        | Code::FeatureUnsupported
        | Code::UnsupportedVersion
        | Code::LimitExceeded => (Major::RequesterError, Minor::NotSupported),
        Code::IssuerUnknown
        | Code::TrustedListExpired
        | Code::KeyUncertified
        | Code::ResponderUntrusted
        | Code::TimestampAuthorityUntrusted
        | Code::TimestampAuthorityExpired => (
            Major::InsufficientInformation,
            Minor::CertificateChainNotComplete,
        ),
        Code::OcspMissing => (Major::InsufficientInformation, Minor::OcspNotAvailable),
        Code::RevocationMissing => (Major::InsufficientInformation, Minor::CrlNotAvailable),
        _ => return None,
    };
    Some(Outcome::new(major, Some(minor)))
}
