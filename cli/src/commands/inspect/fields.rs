//! The labelled lines of which `inspect` is made.

use std::fmt::Display;
use std::io::{self, Write};

use sigsweep_engine::{Check, Finding, Outcome, Severity};

use crate::terminal::Escaped;
use crate::terminal::style::{BAD, DOUBTFUL, FAINT, GOOD};

/// One line, with its label in a column of its own.
pub(super) fn field(out: &mut dyn Write, label: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "  {FAINT}{label:<15}{FAINT:#} {value}")
}

/// The same, or nothing if there is no value.
pub(super) fn optional_field(
    out: &mut dyn Write,
    label: &str,
    value: Option<impl Display>,
) -> io::Result<()> {
    value.map_or(Ok(()), |value| field(out, label, value))
}

pub(super) fn write_checks(out: &mut dyn Write, checks: &[(Check, Outcome)]) -> io::Result<()> {
    for (index, (check, outcome)) in checks.iter().enumerate() {
        let colour = match outcome {
            Outcome::Passed => GOOD,
            Outcome::Failed => BAD,
            _ => DOUBTFUL,
        };
        field(
            out,
            if index == 0 { "checks" } else { "" },
            format_args!("{check:<20} {colour}{outcome}{colour:#}"),
        )?;
    }
    Ok(())
}

pub(super) fn write_findings(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    for finding in findings {
        let colour = if finding.severity == Severity::Error {
            BAD
        } else {
            DOUBTFUL
        };
        let code = finding.code;
        let text = format_args!("{colour}{code}{colour:#}: {}", Escaped(&finding.message));
        field(out, finding.severity.as_str(), text)?;
    }
    Ok(())
}
