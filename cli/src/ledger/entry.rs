//! One container's result, as it goes into the ledger and comes out.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Context;
use rusqlite::Row;
use sigsweep_engine::{Format, Record, Verdict};

use crate::output::json_line;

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
    time.duration_since(UNIX_EPOCH).ok()?.as_nanos().try_into().ok()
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
        let sha256 = row.get_ref(1)?.as_str_or_null()?.map(hex::FromHex::from_hex).transpose()?;
        Ok(Entry { json: row.get_ref(0)?.as_str()?, sha256, modified_ns: row.get(2)? })
    }

    pub fn record(&self) -> anyhow::Result<Record> {
        let mut record: Record = serde_json::from_str(self.json).context("a record in the ledger cannot be read")?;
        record.sha256 = self.sha256;
        record.modified = self.modified_ns.and_then(|ns| Some(UNIX_EPOCH + Duration::from_nanos(ns.try_into().ok()?)));
        Ok(record)
    }
}
