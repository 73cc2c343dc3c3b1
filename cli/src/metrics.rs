//! A run's totals in the Prometheus text format, for node_exporter's textfile collector.

use std::io::{self, Write};
use std::time::Duration;

use sigsweep_engine::{FileKind, Timestamp, Verdict};

use crate::summary::Summary;

/// Writes every gauge. `open_regressions` is known only for a run with a ledger.
pub fn write(
    out: &mut dyn Write,
    summary: &Summary,
    elapsed: Duration,
    finished_at: Timestamp,
    open_regressions: Option<u64>,
) -> io::Result<()> {
    write_containers(out, summary)?;
    write_passed_over(out, summary)?;
    let help = "Size of the containers in the last run.";
    write_gauge(out, "archive_bytes", help, summary.bytes as f64)?;
    let help = "How long the last run took.";
    write_gauge(out, "run_duration_seconds", help, elapsed.as_secs_f64())?;
    let help = "When the last run finished.";
    write_gauge(
        out,
        "run_finished_timestamp_seconds",
        help,
        finished_at.unix() as f64,
    )?;
    if let Some(open) = open_regressions {
        let help = "Regressions that were neither mended nor accepted when the run finished.";
        write_gauge(out, "open_regressions", help, open as f64)?;
    }
    Ok(())
}

fn write_containers(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let name = "containers";
    write_header(out, name, "Containers in the last run, by verdict.")?;
    for &verdict in Verdict::ALL {
        let labels = format!("verdict=\"{verdict}\"");
        write_sample(out, name, &labels, summary.count(verdict))?;
    }

    let name = "containers_with_error";
    write_header(
        out,
        name,
        "Containers in the last run that have this error.",
    )?;
    for (code, &count) in &summary.causes {
        write_sample(out, name, &format!("code=\"{code}\""), count)?;
    }

    let help = "Containers that --changed-only did not read.";
    write_gauge(out, "unread_containers", help, summary.unread as f64)
}

fn write_passed_over(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let help = "Other files that the last run passed over.";
    write_gauge(out, "passed_over_files", help, summary.passed_over as f64)?;

    let name = "passed_over_files_by_type";
    write_header(out, name, "The same files, by type.")?;
    for kind in FileKind::ALL {
        let could_hold = kind.may_hold_signatures();
        let labels = format!("type=\"{kind}\",could_hold_signatures=\"{could_hold}\"");
        let count = summary.passed_over_types.get(kind).copied().unwrap_or(0);
        write_sample(out, name, &labels, count)?;
    }

    let help =
        "Those of them that could hold signatures. --by-content reads the types xml and unknown.";
    write_gauge(out, "unchecked_files", help, summary.unchecked() as f64)
}

/// A gauge with one value and no labels.
fn write_gauge(out: &mut dyn Write, name: &str, help: &str, value: f64) -> io::Result<()> {
    write_header(out, name, help)?;
    writeln!(out, "sigsweep_{name} {value}")
}

fn write_header(out: &mut dyn Write, name: &str, help: &str) -> io::Result<()> {
    writeln!(out, "# HELP sigsweep_{name} {help}")?;
    writeln!(out, "# TYPE sigsweep_{name} gauge")
}

/// Every label value is one of the program's own words, so none needs escaping.
fn write_sample(out: &mut dyn Write, name: &str, labels: &str, count: u64) -> io::Result<()> {
    writeln!(out, "sigsweep_{name}{{{labels}}} {count}")
}
