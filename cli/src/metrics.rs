//! A run's totals in the Prometheus text format, for node_exporter's textfile collector.

use std::io::{self, Write};
use std::time::Duration;

use sigsweep_engine::{FileKind, Timestamp, Verdict};

use crate::summary::Summary;

/// Every label value is one of the program's own words, so none needs escaping.
pub fn write(
    out: &mut dyn Write,
    summary: &Summary,
    elapsed: Duration,
    finished_at: Timestamp,
    open_regressions: Option<u64>,
) -> io::Result<()> {
    let verdicts = Verdict::ALL.iter().map(|&verdict| {
        (
            format!("{{verdict=\"{verdict}\"}}"),
            summary.count(verdict) as f64,
        )
    });
    let causes = summary
        .causes
        .iter()
        .map(|(code, &count)| (format!("{{code=\"{code}\"}}"), count as f64));
    let single = |value: f64| vec![(String::new(), value)];
    let passed_over = FileKind::ALL.iter().map(|kind| {
        let labels = format!(
            "{{type=\"{kind}\",could_hold_signatures=\"{}\"}}",
            kind.may_hold_signatures()
        );
        (
            labels,
            summary.passed_over_types.get(kind).copied().unwrap_or(0) as f64,
        )
    });
    let mut gauges = vec![
        (
            "containers",
            "Containers in the last run, by verdict.",
            verdicts.collect(),
        ),
        (
            "containers_with_error",
            "Containers in the last run that have this error.",
            causes.collect(),
        ),
        (
            "unread_containers",
            "Containers that --changed-only did not read.",
            single(summary.unread as f64),
        ),
        (
            "passed_over_files",
            "Other files that the last run passed over.",
            single(summary.passed_over as f64),
        ),
        (
            "passed_over_files_by_type",
            "The same files, by type.",
            passed_over.collect(),
        ),
        (
            "unchecked_files",
            "Those of them that could hold signatures. --by-content reads the types xml and unknown.",
            single(summary.unchecked() as f64),
        ),
        (
            "archive_bytes",
            "Size of the containers in the last run.",
            single(summary.bytes as f64),
        ),
        (
            "run_duration_seconds",
            "How long the last run took.",
            single(elapsed.as_secs_f64()),
        ),
        (
            "run_finished_timestamp_seconds",
            "When the last run finished.",
            single(finished_at.unix() as f64),
        ),
    ];
    gauges.extend(open_regressions.map(|open| {
        (
            "open_regressions",
            "Regressions that were neither mended nor accepted when the run finished.",
            single(open as f64),
        )
    }));
    for (name, help, samples) in gauges {
        writeln!(
            out,
            "# HELP sigsweep_{name} {help}\n# TYPE sigsweep_{name} gauge"
        )?;
        for (labels, value) in samples {
            writeln!(out, "sigsweep_{name}{labels} {value}")?;
        }
    }
    Ok(())
}
