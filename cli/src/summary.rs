//! The counts of a run, and how they are told at its end.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount};
use sigsweep_engine::{Code, Record, Severity, Verdict};

use crate::output::style;

/// The little of a record that the summary needs.
pub struct Tally {
    pub verdict: Verdict,
    pub size: u64,
    /// Its distinct error codes.
    pub causes: Vec<Code>,
}

impl Tally {
    pub fn of(record: &Record) -> Tally {
        let errors = record.report.all_findings().filter(|finding| finding.severity == Severity::Error);
        let mut causes: Vec<Code> = errors.map(|finding| finding.code).collect();
        causes.sort_unstable();
        causes.dedup();
        Tally { verdict: record.report.verdict, size: record.size.unwrap_or(0), causes }
    }
}

#[derive(Default)]
pub struct Summary {
    pub containers: u64,
    pub bytes: u64,
    pub passed_over: u64,
    verdicts: BTreeMap<Verdict, u64>,
    causes: BTreeMap<Code, u64>,
}

impl Summary {
    const MOST_CAUSES: usize = 8;

    pub fn add(&mut self, tally: &Tally) {
        self.containers += 1;
        self.bytes = self.bytes.saturating_add(tally.size);
        *self.verdicts.entry(tally.verdict).or_default() += 1;
        for &cause in &tally.causes {
            *self.causes.entry(cause).or_default() += 1;
        }
    }

    pub fn count(&self, verdict: Verdict) -> u64 {
        self.verdicts.get(&verdict).copied().unwrap_or(0)
    }

    pub fn not_valid(&self) -> u64 {
        self.containers - self.count(Verdict::Valid)
    }

    pub fn write(&self, out: &mut dyn Write, elapsed: Duration) -> io::Result<()> {
        let (strong, faint) = (style::STRONG, style::FAINT);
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
        let seconds = elapsed.as_secs_f64();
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
