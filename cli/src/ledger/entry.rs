//! One container's result, as it goes into the ledger and comes out.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Context;
use rusqlite::{Connection, Row};
use serde::Deserialize;
use sigsweep_engine::{Code, Format, Record, Severity, Verdict};

use crate::json::json_line;

/// A result that is ready to be stored. Workers make these, so that the writer only has to bind them.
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
    /// `line` is the record as a line of JSON, if the caller has made that already.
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

pub(super) fn nanoseconds(time: SystemTime) -> Option<i64> {
    time.duration_since(UNIX_EPOCH)
        .ok()?
        .as_nanos()
        .try_into()
        .ok()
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
        let sha256 = row
            .get_ref(1)?
            .as_str_or_null()?
            .map(hex::FromHex::from_hex)
            .transpose()?;
        Ok(Entry {
            json: row.get_ref(0)?.as_str()?,
            sha256,
            modified_ns: row.get(2)?,
        })
    }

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

pub(super) fn verdict_of(text: &str) -> anyhow::Result<Verdict> {
    let verdict = Verdict::ALL
        .iter()
        .copied()
        .find(|verdict| verdict.as_str() == text);
    verdict.with_context(|| {
        format!("the ledger has the verdict {text:?}, which this version does not know")
    })
}

/// The distinct error codes of a stored record. Skipping all else in it is several times as fast as reading it.
pub(super) fn errors(
    connection: &Connection,
    record: i64,
    verdict: Verdict,
) -> anyhow::Result<Vec<Code>> {
    #[derive(Deserialize)]
    struct Found {
        code: Code,
    }
    /// The container, or one of its signatures or time-stamps.
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Judged {
        findings: Vec<Found>,
        signatures: Vec<Judged>,
        timestamps: Vec<Judged>,
    }
    if verdict == Verdict::Valid {
        return Ok(Vec::new());
    }
    let read = |row: &Row<'_>| {
        Ok(serde_json::from_slice::<Judged>(
            row.get_ref(0)?.as_bytes()?,
        ))
    };
    let container = connection
        .prepare_cached("SELECT json FROM records WHERE id = ?")?
        .query_row([record], read)?;
    let container = container.context("a record in the ledger cannot be read")?;
    let parts = [&container]
        .into_iter()
        .chain(&container.signatures)
        .chain(&container.timestamps);
    let mut codes: Vec<Code> = parts
        .flat_map(|part| &part.findings)
        .map(|found| found.code)
        .collect();
    codes.retain(|code| code.severity() == Severity::Error);
    codes.sort_unstable();
    codes.dedup();
    Ok(codes)
}
