//! The counts of a run, and how they are told at its end.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount};
use serde::{Deserialize, Serialize};
use sigsweep_engine::{Code, DdocTimestamp, Format, Record, Report, Severity, Timestamp, Verdict};

use crate::output::style;

/// The little of a record that the summary needs.
pub struct Tally {
    verdict: Verdict,
    format: Option<Format>,
    size: u64,
    /// The year of its earliest proven time.
    year: Option<i32>,
    ddoc_timestamp: Option<DdocTimestamp>,
    /// Its distinct error codes.
    pub causes: Vec<Code>,
    warnings: Vec<Code>,
}

impl Tally {
    pub fn of(record: &Record) -> Tally {
        let report = &record.report;
        Tally {
            verdict: report.verdict,
            format: report.format,
            size: record.size.unwrap_or(0),
            year: report.signatures_and_timestamps().filter_map(|one| one.proven_time).min().map(Timestamp::year),
            ddoc_timestamp: report.ddoc_timestamp,
            causes: distinct_codes(report, Severity::Error),
            warnings: distinct_codes(report, Severity::Warning),
        }
    }
}

pub fn distinct_codes(report: &Report, severity: Severity) -> Vec<Code> {
    let mut codes: Vec<Code> =
        report.all_findings().filter(|finding| finding.severity == severity).map(|finding| finding.code).collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

/// Each map counts containers. The ledger stores this as it serialises.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub containers: u64,
    pub bytes: u64,
    pub passed_over: u64,
    /// Containers whose records `--changed-only` took from the run before.
    pub unread: u64,
    pub verdicts: BTreeMap<Verdict, u64>,
    pub formats: BTreeMap<Format, u64>,
    pub years: BTreeMap<i32, u64>,
    pub ddoc_timestamps: BTreeMap<DdocTimestamp, u64>,
    pub causes: BTreeMap<Code, u64>,
    pub warnings: BTreeMap<Code, u64>,
}

fn count_each<K: Ord>(counts: &mut BTreeMap<K, u64>, keys: impl IntoIterator<Item = K>) {
    keys.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
}

impl Summary {
    const MOST_CAUSES: usize = 8;

    pub fn add(&mut self, tally: &Tally) {
        self.containers += 1;
        self.bytes = self.bytes.saturating_add(tally.size);
        count_each(&mut self.verdicts, [tally.verdict]);
        count_each(&mut self.formats, tally.format);
        count_each(&mut self.years, tally.year);
        count_each(&mut self.ddoc_timestamps, tally.ddoc_timestamp);
        count_each(&mut self.causes, tally.causes.iter().copied());
        count_each(&mut self.warnings, tally.warnings.iter().copied());
    }

    pub fn count(&self, verdict: Verdict) -> u64 {
        self.verdicts.get(&verdict).copied().unwrap_or(0)
    }

    pub fn ddocs(&self, timestamp: DdocTimestamp) -> u64 {
        self.ddoc_timestamps.get(&timestamp).copied().unwrap_or(0)
    }

    pub fn not_valid(&self) -> u64 {
        self.containers - self.count(Verdict::Valid)
    }

    pub fn write_counts(&self, out: &mut dyn Write) -> io::Result<()> {
        let strong = style::STRONG;
        write!(out, "{strong}{}{strong:#}", counted(self.containers, "container"))?;
        for (index, (&verdict, &count)) in self.verdicts.iter().enumerate() {
            let (separator, colour) = (if index == 0 { ':' } else { ',' }, style::of_verdict(verdict));
            write!(out, "{separator} {colour}{} {verdict}{colour:#}", HumanCount(count))?;
        }
        writeln!(out)?;
        self.write_causes(out)?;
        if self.passed_over > 0 {
            writeln!(out, "{} passed over (-v lists them)", counted(self.passed_over, "other file"))?;
        }
        if self.unread > 0 {
            writeln!(
                out,
                "{} not read, being unchanged in size and time (--changed-only)",
                counted(self.unread, "container")
            )?;
        }
        Ok(())
    }

    pub fn write_speed(&self, out: &mut dyn Write, elapsed: Duration) -> io::Result<()> {
        let (faint, seconds) = (style::FAINT, elapsed.as_secs_f64());
        let rate = |amount: u64| (amount as f64 / seconds) as u64;
        writeln!(
            out,
            "{faint}{} in {seconds:.2} s: {} containers/s, {}/s{faint:#}",
            DecimalBytes(self.bytes),
            HumanCount(rate(self.containers)),
            DecimalBytes(rate(self.bytes)),
        )
    }

    fn write_causes(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut causes: Vec<_> = self.causes.iter().collect();
        causes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for &(cause, &count) in causes.iter().take(Self::MOST_CAUSES) {
            writeln!(out, "{:>9}  {cause}", HumanCount(count).to_string())?;
        }
        if causes.len() > Self::MOST_CAUSES {
            writeln!(out, "{:>9}  and {}", "", counted((causes.len() - Self::MOST_CAUSES) as u64, "rarer cause"))?;
        }
        Ok(())
    }
}

/// `1 container`, `2,000 containers`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}
