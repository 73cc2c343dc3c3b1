//! One container's result, as it goes into the ledger and comes out.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Context;
use rusqlite::{Connection, Row};
use serde::Deserialize;
use sigsweep_engine::{Code, Format, Record, Severity, Verdict};

use crate::json::json_line;

/// A result that is ready to be stored. Workers make these, so that the writer only has to bind
/// them.
pub struct NewEntry {
    pub(super) path: String,
    pub(super) verdict: Verdict,
    pub(super) format: Option<Format>,
    pub(super) size: Option<i64>,
    pub(super) sha256: Option<String>,
    pub(super) modified_ns: Option<i64>,
    pub(super) json: String,
}

impl NewEntry {
    /// Prepares `record`. `line` is the record as a line of JSON, if the caller has made that
    /// already.
    pub fn new(record: Record, line: Option<&[u8]>) -> NewEntry {
        let mut line = line.map_or_else(|| json_line(&record), <[u8]>::to_vec);
        line.pop_if(|last| *last == b'\n');
        NewEntry {
            verdict: record.report.verdict,
            format: record.report.format,
            size: record.size.and_then(|size| size.try_into().ok()),
            sha256: record.sha256.map(hex::encode),
            modified_ns: record.modified.and_then(nanoseconds),
            json: String::from_utf8(line).expect("JSON is UTF-8"),
            path: record.path,
        }
    }
}

/// A time as the ledger stores it, if it can.
pub(super) fn nanoseconds(time: SystemTime) -> Option<i64> {
    let since_1970 = time.duration_since(UNIX_EPOCH).ok()?;
    since_1970.as_nanos().try_into().ok()
}

/// A stored result.
pub struct Entry<'a> {
    /// The record, as `verify` wrote it but without the line feed.
    pub json: &'a str,
    pub sha256: Option<[u8; 32]>,
    modified_ns: Option<i64>,
}

impl<'a> Entry<'a> {
    /// What a query must select first, for [`Self::from_row`].
    pub(super) const COLUMNS: &'static str = "json, sha256, modified_ns";

    pub(super) fn from_row(row: &'a Row<'_>) -> anyhow::Result<Entry<'a>> {
        let sha256 = row.get_ref(1)?.as_str_or_null()?;
        let sha256 = sha256.map(hex::FromHex::from_hex).transpose()?;
        Ok(Entry {
            json: row.get_ref(0)?.as_str()?,
            sha256,
            modified_ns: row.get(2)?,
        })
    }

    /// The record, with the SHA-256 and the time that its JSON leaves out.
    pub fn record(&self) -> anyhow::Result<Record> {
        let mut record: Record =
            serde_json::from_str(self.json).context("a record in the ledger cannot be read")?;
        record.sha256 = self.sha256;
        record.modified = self
            .modified_ns
            .and_then(|ns| Some(UNIX_EPOCH + Duration::from_nanos(ns.try_into().ok()?)));
        Ok(record)
    }
}

/// Reads a verdict as the ledger spells it.
pub(super) fn verdict_of(text: &str) -> anyhow::Result<Verdict> {
    let verdict = Verdict::ALL
        .iter()
        .copied()
        .find(|verdict| verdict.as_str() == text);
    verdict.with_context(|| {
        format!("the ledger has the verdict {text:?}, which this version does not know")
    })
}

/// The container, or one of its signatures or time-stamps, with nothing but the codes of its
/// findings. Skipping all else in a record is several times as fast as reading it.
#[derive(Default, Deserialize)]
#[serde(default)]
struct CodesOnly {
    findings: Vec<FindingCode>,
    signatures: Vec<CodesOnly>,
    timestamps: Vec<CodesOnly>,
}

/// A finding with nothing but its code, and the severity that it had under its run's policy.
#[derive(Deserialize)]
struct FindingCode {
    code: Code,
    severity: Severity,
}

/// The distinct error codes of a stored record.
pub(super) fn errors(
    connection: &Connection,
    record: i64,
    verdict: Verdict,
) -> anyhow::Result<Vec<Code>> {
    if verdict == Verdict::Valid {
        return Ok(Vec::new());
    }
    let mut query = connection.prepare_cached("SELECT json FROM records WHERE id = ?")?;
    let parsed = query.query_row([record], |row| {
        let json = row.get_ref(0)?.as_bytes()?;
        Ok(serde_json::from_slice::<CodesOnly>(json))
    })?;
    let container = parsed.context("a record in the ledger cannot be read")?;

    let mut findings = container.findings;
    for signature in container.signatures.into_iter().chain(container.timestamps) {
        findings.extend(signature.findings);
    }
    findings.retain(|finding| finding.severity == Severity::Error);
    let mut codes: Vec<Code> = findings.iter().map(|finding| finding.code).collect();
    codes.sort_unstable();
    codes.dedup();
    Ok(codes)
}
