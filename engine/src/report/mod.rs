//! What verification says about a container. These types serialise as the documented record,
//! which leaves out a signature's chain, responder and checks.

mod code;
mod finding;
mod judgement;
mod timestamp;
mod verdict;

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

pub use self::code::Code;
use self::code::Effect;
pub(crate) use self::finding::{Base64, Findings, Quoted};
pub use self::finding::{Finding, Severity};
pub use self::judgement::{Check, Outcome};
pub(crate) use self::judgement::{ContainerState, Judgement};
pub use self::timestamp::Timestamp;
pub use self::verdict::{Format, Indication, Integrity, SubIndication, Verdict};

/// The result of verifying one container.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The format and its version, where that much could be read.
    pub format: Option<Format>,
    /// The verdict on the container as a whole.
    pub verdict: Verdict,
    /// Findings about the container. They count against every signature in it.
    pub findings: Vec<Finding>,
    /// The data files, in the container's order.
    pub files: Vec<DataFile>,
    /// The signatures, in the container's order.
    pub signatures: Vec<Signature>,
}

impl Report {
    /// Draws the verdict from what was found. This is the only place that says `valid`.
    pub(crate) fn new(format: Format, findings: Findings, files: Vec<DataFile>, signatures: Vec<Signature>) -> Report {
        let findings = findings.into_vec();
        let all = findings.iter().chain(signatures.iter().flat_map(|signature| &signature.findings));
        let all_passed = signatures.iter().all(|signature| signature.indication == Indication::TotalPassed);
        let verdict = match Effect::gravest(all) {
            Effect::Unreadable => Verdict::Unreadable,
            Effect::Fails(_) => Verdict::Invalid,
            _ if signatures.is_empty() => Verdict::Unsigned,
            Effect::Warns if all_passed => Verdict::Valid,
            _ => Verdict::Indeterminate,
        };
        Report { format: Some(format), verdict, findings, files, signatures }
    }

    /// Fails every signature for a cause that came to light outside the format's own checks.
    pub(crate) fn condemn(&mut self, cause: Finding) {
        if let Effect::Fails(reason) = cause.code.effect()
            && self.verdict != Verdict::Unreadable
        {
            self.verdict = Verdict::Invalid;
            for signature in &mut self.signatures {
                (signature.indication, signature.sub_indication) = (Indication::TotalFailed, Some(reason));
                signature.integrity = Integrity::Broken;
            }
        }
        self.findings.push(cause);
    }

    pub(crate) fn unreadable(format: Option<Format>, cause: Finding) -> Report {
        Report { format, verdict: Verdict::Unreadable, findings: vec![cause], files: vec![], signatures: vec![] }
    }

    /// The findings of the container, then those of each signature.
    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(self.signatures.iter().flat_map(|signature| &signature.findings))
    }
}

/// A document that a container holds or refers to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataFile {
    /// The name that the container gives it. This is untrusted text, not a safe path.
    pub name: String,
    /// The media type that the container gives it.
    pub mime_type: Option<String>,
    /// Its length in bytes: measured where the content is at hand, otherwise as declared.
    pub size: Option<u64>,
}

/// The result for one signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signature {
    /// Its identifier within the container.
    pub id: String,
    /// The main status, as in ETSI EN 319 102-1.
    pub indication: Indication,
    /// The reason, unless it passed.
    pub sub_indication: Option<SubIndication>,
    /// The state of its digests and signature value, trust aside.
    pub integrity: Integrity,
    /// Whom the signer's certificate names. Believe it only if the signature passed.
    pub signer: Option<Arc<Identity>>,
    /// When the signer's computer said it was.
    pub claimed_time: Option<Timestamp>,
    /// When a trusted service saw the signature.
    pub proven_time: Option<Timestamp>,
    /// The roles or resolutions that the signer added.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<String>,
    /// Where the signer claims to have been.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
    /// Findings about this signature alone.
    pub findings: Vec<Finding>,
    /// The signer's certificate, then its issuers as far as they are known.
    #[serde(skip)]
    pub chain: Vec<Arc<CertificateInfo>>,
    /// The OCSP responder that vouched for the certificate.
    #[serde(skip)]
    pub responder: Option<Arc<CertificateInfo>>,
    /// Each check with its result, in the order made.
    #[serde(skip)]
    pub checks: Vec<(Check, Outcome)>,
}

/// What a certificate says about its holder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Identity {
    /// The subject's common name, or its whole name if it has none.
    pub name: String,
    /// The subject's `serialNumber`: a personal or registry code.
    pub id_code: Option<String>,
    /// The issuer's common name, or its whole name if it has none.
    pub issuer: String,
}

/// A certificate that took part in a verification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CertificateInfo {
    /// Its holder and issuer.
    pub identity: Arc<Identity>,
    /// Its serial number, in decimal.
    pub serial: String,
    /// The start of its validity.
    pub not_before: Timestamp,
    /// The end of its validity.
    pub not_after: Timestamp,
}

/// Reads a value that records hold as text.
fn from_text<'de, D: Deserializer<'de>, T>(deserializer: D, parse: fn(&str) -> Option<T>) -> Result<T, D::Error> {
    let text = String::deserialize(deserializer)?;
    parse(&text).ok_or_else(|| serde::de::Error::custom(format_args!("{} is not known to this version", Quoted(&text))))
}
