//! The server's counters, in the text format of Prometheus.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::message::Operation;
use crate::outcome::Major;

const REFUSALS: [u16; 8] = [400, 401, 408, 411, 413, 415, 500, 503];
const BUCKET_SECONDS: [f64; 6] = [0.001, 0.01, 0.1, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub struct Metrics {
    results: [[AtomicU64; Major::ALL.len()]; Operation::ALL.len()],
    refusals: [AtomicU64; REFUSALS.len()],
    buckets: [AtomicU64; BUCKET_SECONDS.len()],
    microseconds: AtomicU64,
}

impl Metrics {
    pub fn count_result(&self, operation: Operation, major: Major) {
        self.results[operation as usize][major as usize].fetch_add(1, Relaxed);
    }

    pub fn count_refusal(&self, status: u16) {
        if let Some(index) = REFUSALS.iter().position(|&known| known == status) {
            self.refusals[index].fetch_add(1, Relaxed);
        }
    }

    pub fn time(&self, elapsed: Duration) {
        self.buckets[BUCKET_SECONDS.partition_point(|&bound| bound < elapsed.as_secs_f64())]
            .fetch_add(1, Relaxed);
        self.microseconds
            .fetch_add(elapsed.as_micros() as u64, Relaxed);
    }

    pub fn render(&self, in_progress: usize, pending: usize) -> String {
        let mut lines = vec!["# TYPE sigsweep_dss_results_total counter".to_owned()];
        for (operation, major) in Operation::ALL
            .into_iter()
            .flat_map(|it| Major::ALL.map(|major| (it, major)))
        {
            let (path, count) = (
                operation.path(),
                self.results[operation as usize][major as usize].load(Relaxed),
            );
            lines.push(format!(
                "sigsweep_dss_results_total{{path=\"{path}\",major=\"{major:?}\"}} {count}"
            ));
        }
        lines.push("# TYPE sigsweep_dss_refusals_total counter".to_owned());
        for (status, count) in REFUSALS.iter().zip(&self.refusals) {
            lines.push(format!(
                "sigsweep_dss_refusals_total{{status=\"{status}\"}} {}",
                count.load(Relaxed)
            ));
        }
        lines.push("# TYPE sigsweep_dss_duration_seconds histogram".to_owned());
        let mut total = 0;
        for (bound, count) in BUCKET_SECONDS.iter().zip(&self.buckets) {
            total += count.load(Relaxed);
            let bound = bound.to_string().replace("inf", "+Inf");
            lines.push(format!(
                "sigsweep_dss_duration_seconds_bucket{{le=\"{bound}\"}} {total}"
            ));
        }
        lines.push(format!(
            "sigsweep_dss_duration_seconds_sum {}",
            self.microseconds.load(Relaxed) as f64 / 1e6
        ));
        lines.push(format!("sigsweep_dss_duration_seconds_count {total}"));
        for (name, value) in [
            ("requests_in_progress", in_progress),
            ("pending_results", pending),
        ] {
            lines.push(format!(
                "# TYPE sigsweep_dss_{name} gauge\nsigsweep_dss_{name} {value}"
            ));
        }
        lines.join("\n")
    }
}
