//! The progress bar, shown only on a terminal.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount, ProgressBar, ProgressStyle};
use sigsweep_engine::{Batch, Candidate, CandidateKind, Plan};

use crate::summary::Summary;

const WITHOUT_TOTAL: &str = "{spinner} {human_pos} containers, {msg} [{elapsed}]";
const WITH_TOTAL: &str = "{bar:30} {human_pos} of {human_len} containers, {msg} [{eta} left]";

/// A progress bar, or nothing where none is to be shown. Dropping it clears the bar.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(is_wanted: bool) -> Progress {
        if !is_wanted || !io::stderr().is_terminal() {
            return Progress(None);
        }
        let bar = ProgressBar::no_length()
            .with_style(style(WITHOUT_TOTAL))
            .with_message("0 B");
        bar.enable_steady_tick(Duration::from_millis(150));
        Progress(Some(bar))
    }

    /// Work for another thread, which gives the bar an end by walking `paths` without reading any
    /// container.
    pub fn counter<'a>(
        &self,
        batch: &'a Batch<'a>,
        paths: &'a [PathBuf],
    ) -> Option<impl FnOnce() + use<'a>> {
        let bar = self.0.clone()?;
        if paths.is_empty() || !paths.iter().all(|path| path.is_dir()) {
            return None;
        }
        Some(move || {
            if let Some(total) = count_containers(batch, paths, &bar) {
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

/// `None` if the run ends first, or if a bundle turns up, which would have to be read twice.
fn count_containers(batch: &Batch<'_>, paths: &[PathBuf], bar: &ProgressBar) -> Option<u64> {
    let mut total = 0;
    let mut has_stopped = false;
    let count = |candidate: &Candidate<'_>| {
        if let CandidateKind::PassedOver(_) = candidate.kind {
            return Plan::Skip;
        }
        has_stopped |= candidate.kind == CandidateKind::Bundle || bar.is_finished();
        total += 1;
        if has_stopped { Plan::Stop } else { Plan::Skip }
    };
    batch.run_with(paths, count, drop, Ok).ok()?;
    (!has_stopped).then_some(total)
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well-formed")
}
