//! What one record adds to the summary of a run.

use std::collections::BTreeSet;

use sigsweep_engine::{Code, DdocTimestamp, Format, Record, Report, Severity, Timestamp, Verdict};

/// The little of a record that the summary needs.
pub struct RecordSummary {
    pub(super) verdict: Verdict,
    pub(super) format: Option<Format>,
    pub(super) size: u64,
    /// The year of its earliest proven time.
    pub(super) year: Option<i32>,
    pub(super) ddoc_timestamp: Option<DdocTimestamp>,
    /// Its distinct error codes.
    pub causes: Vec<Code>,
    pub(super) warnings: Vec<Code>,
    pub(super) untrusted: BTreeSet<(Code, String)>,
    /// Its path, if it is a container that is not valid and can be looked into.
    pub(super) problem: Option<String>,
}

impl RecordSummary {
    pub fn of(record: &Record) -> RecordSummary {
        let report = &record.report;
        let errors = report
            .all_findings()
            .filter(|finding| finding.severity == Severity::Error);
        let untrusted =
            errors.filter_map(|error| Some((error.code, error.untrusted()?.to_owned())));
        let proven_times = report
            .signatures_and_timestamps()
            .filter_map(|signature| signature.proven_time);
        let can_be_inspected = report.verdict != Verdict::Valid && record.size.is_some();
        RecordSummary {
            verdict: report.verdict,
            format: report.format,
            size: record.size.unwrap_or(0),
            year: proven_times.min().map(Timestamp::year),
            ddoc_timestamp: report.ddoc_timestamp,
            causes: distinct_codes(report, Severity::Error),
            warnings: distinct_codes(report, Severity::Warning),
            untrusted: untrusted.collect(),
            problem: can_be_inspected.then(|| record.path.clone()),
        }
    }
}

/// The codes of that severity in a report, each once and in the order of the catalogue.
pub fn distinct_codes(report: &Report, severity: Severity) -> Vec<Code> {
    let mut codes: Vec<Code> = report
        .all_findings()
        .filter(|finding| finding.severity == severity)
        .map(|finding| finding.code)
        .collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}
