//! The result for one container, and how its verdict is drawn.

use serde::{Deserialize, Serialize};

use super::code::{Code, Effect};
use super::{
    DdocTimestamp, Exchange, Finding, Findings, Format, Indication, Integrity, Signature, Verdict,
};

/// The result of verifying one container.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The format and its version, where that much could be read.
    pub format: Option<Format>,
    /// The verdict on the container as a whole.
    pub verdict: Verdict,
    /// Findings about the container. They count against every signature in it, but that of a csig
    /// message itself.
    pub findings: Vec<Finding>,
    /// The data files, in the container's order.
    pub files: Vec<DataFile>,
    /// The signatures, in the container's order.
    pub signatures: Vec<Signature>,
    /// The time-stamp tokens of an ASiC-S, oldest first. Each is judged as a signature by its
    /// authority.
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

/// The container inside an ASiC-S. Its signatures, time-stamps and findings are in the outer
/// report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wrapped {
    /// Its format, where that much could be read.
    pub format: Option<Format>,
    /// Its data files.
    pub files: Vec<DataFile>,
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

impl Report {
    /// The report on a container that was read to its end.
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
        for mut finding in inner.findings {
            // The outer container was read, and its time-stamps may well hold.
            if finding.code == Code::UnsupportedVersion {
                finding = finding.recoded(Code::AlgorithmUnsupported);
            }
            self.findings.push(finding.within("the wrapped container"));
        }
        self.signatures.extend(inner.signatures);
        self.timestamps.extend(inner.timestamps);
        self.wrapped = vec![Wrapped {
            format: inner.format,
            files: inner.files,
        }];
        self.wrapped.extend(inner.wrapped);
        self.ddoc_timestamp = inner.ddoc_timestamp;
        self.decided()
    }

    /// Draws the verdict from what was found. This is the only place that says `valid`.
    pub(super) fn decided(self) -> Report {
        let all_passed = self
            .signatures_and_timestamps()
            .all(|signature| signature.indication == Indication::TotalPassed);
        let verdict = match Effect::gravest(self.all_findings()) {
            Effect::Unreadable => Verdict::Unreadable,
            Effect::Fails(_) => Verdict::Invalid,
            Effect::Warns if self.signatures_and_timestamps().next().is_none() => Verdict::Unsigned,
            Effect::Warns if all_passed => Verdict::Valid,
            _ => Verdict::Indeterminate,
        };
        Report { verdict, ..self }
    }

    /// A report with nothing in it, which is `unreadable` until it is decided.
    fn blank(format: Option<Format>) -> Report {
        Report {
            format,
            verdict: Verdict::Unreadable,
            findings: Vec::new(),
            files: Vec::new(),
            signatures: Vec::new(),
            timestamps: Vec::new(),
            wrapped: Vec::new(),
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
                signature.indication = Indication::TotalFailed;
                signature.sub_indication = Some(reason);
                signature.integrity = Integrity::Broken;
            }
        }
        self.findings.push(cause);
    }

    /// Adds a finding about the container that came to light after its signatures were judged.
    pub(crate) fn with_finding(mut self, finding: Finding) -> Report {
        if let Effect::Undecided(reason) = finding.code.effect() {
            if matches!(self.verdict, Verdict::Valid | Verdict::Unsigned) {
                self.verdict = Verdict::Indeterminate;
            }
            let judged = self.signatures.iter_mut().chain(&mut self.timestamps);
            for passed in judged.filter(|each| each.indication == Indication::TotalPassed) {
                passed.indication = Indication::Indeterminate;
                passed.sub_indication = Some(reason);
            }
        }
        self.condemn(finding);
        self
    }

    /// The report on a container that could not be read to its end.
    pub(crate) fn unreadable(format: Option<Format>, cause: Finding) -> Report {
        Report {
            findings: vec![cause],
            ..Report::blank(format)
        }
    }

    /// The findings of the container, then those of each signature and time-stamp.
    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        let signatures = self.signatures_and_timestamps();
        let of_signatures = signatures.flat_map(|signature| &signature.findings);
        self.findings.iter().chain(of_signatures)
    }

    /// Everything that was judged: the signatures, then the time-stamps.
    pub fn signatures_and_timestamps(&self) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().chain(&self.timestamps)
    }
}
