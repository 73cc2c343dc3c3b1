//! The progress bar, shown only on a terminal.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount, ProgressBar, ProgressStyle};
use sigsweep_engine::{Batch, CandidateKind, Plan};

use crate::summary::Summary;

const WITHOUT_TOTAL: &str = "{spinner} {human_pos} containers, {msg} [{elapsed}]";
const WITH_TOTAL: &str = "{bar:30} {human_pos} of {human_len} containers, {msg} [{eta} left]";

/// Clears the bar when dropped.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(wanted: bool) -> Progress {
        Progress((wanted && io::stderr().is_terminal()).then(|| {
            let bar = ProgressBar::no_length()
                .with_style(style(WITHOUT_TOTAL))
                .with_message("0 B");
            bar.enable_steady_tick(Duration::from_millis(150));
            bar
        }))
    }

    /// Work for another thread, which gives the bar an end by walking `paths` without reading any container.
    /// There is no end if a bundle turns up: it would have to be read twice.
    pub fn counter<'a>(
        &self,
        batch: &'a Batch<'a>,
        paths: &'a [PathBuf],
    ) -> Option<impl FnOnce() + use<'a>> {
        let bar = self
            .0
            .clone()
            .filter(|_| !paths.is_empty() && paths.iter().all(|path| path.is_dir()))?;
        Some(move || {
            let mut total = Some(0);
            let count = |candidate: &sigsweep_engine::Candidate<'_>| {
                if let CandidateKind::PassedOver(_) = candidate.kind {
                    return Plan::Skip;
                }
                total = total
                    .filter(|_| candidate.kind != CandidateKind::Bundle && !bar.is_finished())
                    .map(|total| total + 1);
                if total.is_some() {
                    Plan::Skip
                } else {
                    Plan::Stop
                }
            };
            if let (Ok(_), Some(total)) = (batch.run_with(paths, count, drop, Ok), total) {
                bar.set_length(total);
                bar.set_style(style(WITH_TOTAL));
            }
        })
    }

    pub fn update(&self, summary: &Summary) {
        if let Some(bar) = &self.0 {
            bar.set_position(summary.containers);
            bar.set_message(format!(
                "{}, {} not valid",
                DecimalBytes(summary.bytes),
                HumanCount(summary.not_valid())
            ));
        }
    }

    /// Runs `write` with the bar out of the way.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well-formed")
}
