//! The counters of refusals and durations, and the text format of Prometheus.

use std::fmt::Display;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use axum::http::StatusCode;

const REFUSAL_STATUSES: [u16; 8] = [400, 401, 408, 411, 413, 415, 500, 503];
const BUCKET_SECONDS: [f64; 6] = [0.001, 0.01, 0.1, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub struct Metrics {
    refusals: [AtomicU64; REFUSAL_STATUSES.len()],
    /// Each request is counted in one bucket, and the page adds them up.
    buckets: [AtomicU64; BUCKET_SECONDS.len()],
    total_microseconds: AtomicU64,
}

impl Metrics {
    pub fn count_refusal(&self, status: StatusCode) {
        if let Some(index) = REFUSAL_STATUSES.iter().position(|&known| status == known) {
            self.refusals[index].fetch_add(1, Relaxed);
        }
    }

    pub fn count_duration(&self, elapsed: Duration) {
        let bucket = BUCKET_SECONDS.partition_point(|&bound| bound < elapsed.as_secs_f64());
        self.buckets[bucket].fetch_add(1, Relaxed);
        self.total_microseconds
            .fetch_add(elapsed.as_micros() as u64, Relaxed);
    }

    pub fn expose(&self, page: &mut Exposition) {
        self.expose_refusals(page);
        self.expose_durations(page);
    }

    fn expose_refusals(&self, page: &mut Exposition) {
        const NAME: &str = "sigsweep_dss_refusals_total";
        page.declare(NAME, "counter");
        for (status, count) in REFUSAL_STATUSES.iter().zip(&self.refusals) {
            page.sample(
                &format!("{NAME}{{status=\"{status}\"}}"),
                count.load(Relaxed),
            );
        }
    }

    fn expose_durations(&self, page: &mut Exposition) {
        const NAME: &str = "sigsweep_dss_duration_seconds";
        page.declare(NAME, "histogram");
        let mut total = 0;
        for (bound, count) in BUCKET_SECONDS.iter().zip(&self.buckets) {
            total += count.load(Relaxed);
            let bound = bound.to_string().replace("inf", "+Inf");
            page.sample(&format!("{NAME}_bucket{{le=\"{bound}\"}}"), total);
        }
        let seconds = self.total_microseconds.load(Relaxed) as f64 / 1e6;
        page.sample(&format!("{NAME}_sum"), seconds);
        page.sample(&format!("{NAME}_count"), total);
    }
}

/// A page of metrics as it is being written.
#[derive(Default)]
pub struct Exposition {
    lines: Vec<String>,
}

impl Exposition {
    pub fn declare(&mut self, name: &str, metric_type: &str) {
        self.lines.push(format!("# TYPE {name} {metric_type}"));
    }

    /// `series` is a name with its labels.
    pub fn sample(&mut self, series: &str, value: impl Display) {
        self.lines.push(format!("{series} {value}"));
    }

    pub fn gauge(&mut self, name: &str, value: usize) {
        self.declare(name, "gauge");
        self.sample(name, value);
    }

    pub fn finish(self) -> String {
        self.lines.join("\n")
    }
}
