//! A run's totals in the Prometheus text format, for node_exporter's textfile collector.

use std::io::{self, Write};
use std::time::Duration;

use sigsweep_engine::{Timestamp, Verdict};

use crate::summary::Summary;

/// Every label value is one of the program's own words, so none needs escaping.
pub fn write(out: &mut dyn Write, summary: &Summary, elapsed: Duration, finished_at: Timestamp) -> io::Result<()> {
    let verdicts =
        Verdict::ALL.iter().map(|&verdict| (format!("{{verdict=\"{verdict}\"}}"), summary.count(verdict) as f64));
    let causes = summary.causes.iter().map(|(code, &count)| (format!("{{code=\"{code}\"}}"), count as f64));
    let single = |value: f64| vec![(String::new(), value)];
    let gauges = [
        ("containers", "Containers in the last run, by verdict.", verdicts.collect()),
        ("containers_with_error", "Containers in the last run that have this error.", causes.collect()),
        ("unread_containers", "Containers that --changed-only did not read.", single(summary.unread as f64)),
        ("passed_over_files", "Other files that the last run passed over.", single(summary.passed_over as f64)),
        ("archive_bytes", "Size of the containers in the last run.", single(summary.bytes as f64)),
        ("run_duration_seconds", "How long the last run took.", single(elapsed.as_secs_f64())),
        ("run_finished_timestamp_seconds", "When the last run finished.", single(finished_at.unix() as f64)),
    ];
    for (name, help, samples) in gauges {
        writeln!(out, "# HELP sigsweep_{name} {help}\n# TYPE sigsweep_{name} gauge")?;
        for (labels, value) in samples {
            writeln!(out, "sigsweep_{name}{labels} {value}")?;
        }
    }
    Ok(())
}
