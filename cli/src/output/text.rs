//! Records for people: what failed, and why.

use std::fmt::{self, Write};

use sigsweep_engine::{Finding, Indication, Record, Severity, Signature, Verdict};

use crate::terminal::{Safe, style};

pub(super) fn render(record: &Record, show_all: bool) -> String {
    let mut text = String::new();
    if show_all || record.report.verdict != Verdict::Valid {
        let _ = write_record(&mut text, record, show_all);
    }
    text
}

fn write_record(out: &mut String, record: &Record, show_all: bool) -> fmt::Result {
    let (verdict, colour) = (
        record.report.verdict,
        style::of_verdict(record.report.verdict),
    );
    writeln!(
        out,
        "{colour}{verdict:<13}{colour:#} {}",
        Safe(&record.path)
    )?;
    write_findings(out, "  ", &record.report.findings, show_all)?;
    for (kind, signatures) in [
        ("signature", &record.report.signatures),
        ("time-stamp", &record.report.timestamps),
    ] {
        for signature in signatures
            .iter()
            .filter(|signature| show_all || has_error(signature))
        {
            write_signature(out, kind, signature)?;
            write_findings(out, "    ", &signature.findings, show_all)?;
        }
    }
    Ok(())
}

fn has_error(signature: &Signature) -> bool {
    signature
        .findings
        .iter()
        .any(|finding| finding.severity == Severity::Error)
}

fn write_signature(out: &mut String, kind: &str, signature: &Signature) -> fmt::Result {
    write!(out, "  {kind} {}", Safe(&signature.id))?;
    if let Some(signer) = &signature.signer {
        // Until it passes, the name is only what the certificate says.
        let relation = if signature.indication == Indication::TotalPassed {
            "by"
        } else {
            "in the name of"
        };
        write!(out, " {relation} {}", Safe(&signer.name))?;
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
    with_warnings: bool,
) -> fmt::Result {
    for finding in findings {
        let (label, look) = match finding.severity {
            Severity::Error => ("", style::STRONG),
            _ if with_warnings => ("warning ", style::FAINT),
            _ => continue,
        };
        writeln!(
            out,
            "{indent}{look}{label}{}{look:#}: {}",
            finding.code,
            Safe(&finding.message)
        )?;
    }
    Ok(())
}
