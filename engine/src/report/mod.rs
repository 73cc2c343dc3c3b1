//! What verification says about a container. These types serialise as the documented record,
//! which leaves out a signature's chain, responder and checks.

mod code;
mod exchange;
mod file_kind;
mod finding;
mod judgement;
mod remedy;
mod timestamp;
mod verdict;

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

pub use self::code::Code;
use self::code::Effect;
pub use self::exchange::{Exchange, SignMessage};
pub use self::file_kind::FileKind;
pub(crate) use self::finding::{Base64, Findings, Quoted};
pub use self::finding::{Finding, Severity};
pub use self::judgement::{Check, Outcome};
pub(crate) use self::judgement::{ContainerState, Judgement};
pub use self::remedy::Remedy;
pub use self::timestamp::Timestamp;
pub use self::verdict::{
    DdocTimestamp, Format, Indication, Integrity, Level, SubIndication, Verdict,
};

/// The result of verifying one container.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The format and its version, where that much could be read.
    pub format: Option<Format>,
    /// The verdict on the container as a whole.
    pub verdict: Verdict,
    /// Findings about the container. They count against every signature in it, but that of a csig message itself.
    pub findings: Vec<Finding>,
    /// The data files, in the container's order.
    pub files: Vec<DataFile>,
    /// The signatures, in the container's order.
    pub signatures: Vec<Signature>,
    /// The time-stamp tokens of an ASiC-S, oldest first. Each is judged as a signature by its authority.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub timestamps: Vec<Signature>,
    /// The containers within this one, outermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wrapped: Vec<Wrapped>,
    /// For a DigiDoc, bare or wrapped: whether a time-stamp protects it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ddoc_timestamp: Option<DdocTimestamp>,
    /// For a csig message: what it says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exchange: Option<Box<Exchange>>,
}

/// The container inside an ASiC-S. Its signatures, time-stamps and findings are in the outer report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wrapped {
    /// Its format, where that much could be read.
    pub format: Option<Format>,
    /// Its data files.
    pub files: Vec<DataFile>,
}

impl Report {
    pub(crate) fn new(
        format: Format,
        findings: Findings,
        files: Vec<DataFile>,
        signatures: Vec<Signature>,
    ) -> Report {
        Report {
            findings: findings.into_vec(),
            files,
            signatures,
            ..Report::blank(Some(format))
        }
        .decided()
    }

    /// An ASiC-S with time-stamps in place of signatures.
    pub(crate) fn stamped(
        findings: Findings,
        files: Vec<DataFile>,
        timestamps: Vec<Signature>,
    ) -> Report {
        Report {
            findings: findings.into_vec(),
            files,
            timestamps,
            ..Report::blank(Some(Format::AsicS))
        }
        .decided()
    }

    /// Takes in the report on the container that is its data file.
    pub(crate) fn wrapping(mut self, inner: Report) -> Report {
        // The outer container was read, and its time-stamps may well hold.
        let lower = |finding: Finding| match finding.code {
            Code::UnsupportedVersion => finding.recoded(Code::AlgorithmUnsupported),
            _ => finding,
        };
        self.findings.extend(
            inner
                .findings
                .into_iter()
                .map(|finding| lower(finding).within("the wrapped container")),
        );
        self.signatures.extend(inner.signatures);
        self.timestamps.extend(inner.timestamps);
        self.wrapped = [
            vec![Wrapped {
                format: inner.format,
                files: inner.files,
            }],
            inner.wrapped,
        ]
        .concat();
        Report {
            ddoc_timestamp: inner.ddoc_timestamp,
            ..self
        }
        .decided()
    }

    /// Draws the verdict from what was found. This is the only place that says `valid`.
    fn decided(self) -> Report {
        let all_passed = self
            .signatures_and_timestamps()
            .all(|one| one.indication == Indication::TotalPassed);
        let verdict = match Effect::gravest(self.all_findings()) {
            Effect::Unreadable => Verdict::Unreadable,
            Effect::Fails(_) => Verdict::Invalid,
            Effect::Warns if self.signatures_and_timestamps().next().is_none() => Verdict::Unsigned,
            Effect::Warns if all_passed => Verdict::Valid,
            _ => Verdict::Indeterminate,
        };
        Report { verdict, ..self }
    }

    fn blank(format: Option<Format>) -> Report {
        let (findings, files, signatures, timestamps, wrapped) = Default::default();
        Report {
            format,
            verdict: Verdict::Unreadable,
            findings,
            files,
            signatures,
            timestamps,
            wrapped,
            ddoc_timestamp: None,
            exchange: None,
        }
    }

    /// Fails every signature for a cause that came to light outside the format's own checks.
    pub(crate) fn condemn(&mut self, cause: Finding) {
        if let Effect::Fails(reason) = cause.code.effect()
            && self.verdict != Verdict::Unreadable
        {
            self.verdict = Verdict::Invalid;
            for signature in self.signatures.iter_mut().chain(&mut self.timestamps) {
                (signature.indication, signature.sub_indication) =
                    (Indication::TotalFailed, Some(reason));
                signature.integrity = Integrity::Broken;
            }
        }
        self.findings.push(cause);
    }

    pub(crate) fn unreadable(format: Option<Format>, cause: Finding) -> Report {
        Report {
            findings: vec![cause],
            ..Report::blank(format)
        }
    }

    /// The findings of the container, then those of each signature and time-stamp.
    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(
            self.signatures_and_timestamps()
                .flat_map(|signature| &signature.findings),
        )
    }

    /// Everything that was judged: the signatures, then the time-stamps.
    pub fn signatures_and_timestamps(&self) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().chain(&self.timestamps)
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
    /// How much long-term evidence a XAdES or CMS signature carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    /// What an XML signature or a time-stamp refers to: `/` for the whole document, `/order/item#id` for an element
    /// where it stands, and `file:name` for another file. A csig task has the digests of its documents, as in
    /// `sha256:` and hexadecimal digits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<String>,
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

impl Level {
    pub(crate) fn of(
        has_timestamp: bool,
        has_revocation: bool,
        has_archive_timestamp: bool,
    ) -> Level {
        match (has_timestamp, has_revocation, has_archive_timestamp) {
            (false, ..) => Level::Basic,
            (true, false, _) => Level::Timestamped,
            (true, true, false) => Level::LongTerm,
            (true, true, true) => Level::Archival,
        }
    }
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
fn from_text<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: fn(&str) -> Option<T>,
) -> Result<T, D::Error> {
    let text = String::deserialize(deserializer)?;
    parse(&text).ok_or_else(|| {
        serde::de::Error::custom(format_args!(
            "{} is not known to this version",
            Quoted(&text)
        ))
    })
}
