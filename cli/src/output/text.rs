//! Records for people: what failed and why, and what limits a valid verdict.

use std::fmt::{self, Write};

use sigsweep_engine::{Finding, Indication, Record, Severity, Signature, Verdict};

use super::limits_proof;
use crate::advice::policy_flag;
use crate::terminal::{Escaped, style};

/// The first line of a record: its verdict and its path.
pub struct Heading<'r>(pub &'r Record);

impl fmt::Display for Heading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Heading(record) = self;
        let verdict = record.report.verdict;
        let colour = style::of_verdict(verdict);
        write!(
            f,
            "{colour}{verdict:<13}{colour:#} {}",
            Escaped(&record.path)
        )
    }
}

/// The lines for one record, which are none for a valid container with nothing to show.
pub(super) fn render(record: &Record, show_all: bool) -> String {
    let mut text = String::new();
    let report = &record.report;
    if show_all || report.verdict != Verdict::Valid || report.all_findings().any(is_notable) {
        let _ = write_record(&mut text, record, show_all);
    }
    text
}

fn write_record(out: &mut String, record: &Record, show_all: bool) -> fmt::Result {
    let report = &record.report;
    writeln!(out, "{}", Heading(record))?;
    write_findings(out, "  ", &report.findings, show_all)?;
    for (kind, signatures) in [
        ("signature", &report.signatures),
        ("time-stamp", &report.timestamps),
    ] {
        for signature in signatures {
            if show_all || signature.findings.iter().any(is_notable) {
                write_signature(out, kind, signature)?;
                write_findings(out, "    ", &signature.findings, show_all)?;
            }
        }
    }
    Ok(())
}

/// Whether it is shown by default.
fn is_notable(finding: &Finding) -> bool {
    finding.severity == Severity::Error || limits_proof(finding.code)
}

fn write_signature(out: &mut String, kind: &str, signature: &Signature) -> fmt::Result {
    write!(out, "  {kind} {}", Escaped(&signature.id))?;
    if let Some(signer) = &signature.signer {
        // Until it passes, the name is only what the certificate says.
        let relation = if signature.indication == Indication::TotalPassed {
            "by"
        } else {
            "in the name of"
        };
        write!(out, " {relation} {}", Escaped(&signer.name))?;
    }
    if let Some(time) = signature.proven_time {
        write!(out, ", {time}")?;
    }
    writeln!(out)
}

fn write_findings(
    out: &mut String,
    indent: &str,
    findings: &[Finding],
    show_all: bool,
) -> fmt::Result {
    for finding in findings {
        let (label, look) = match finding.severity {
            Severity::Error => ("", style::STRONG),
            _ if is_notable(finding) => ("warning ", style::DOUBTFUL),
            _ if show_all => ("warning ", style::FAINT),
            _ => continue,
        };
        write!(
            out,
            "{indent}{look}{label}{}{look:#}: {}",
            finding.code,
            Escaped(&finding.message)
        )?;
        match policy_flag(&finding.code, finding.severity) {
            Some(flag) => writeln!(out, " ({flag})"),
            None => writeln!(out),
        }?;
    }
    Ok(())
}
