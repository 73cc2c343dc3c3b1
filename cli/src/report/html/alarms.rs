//! The open regressions and the accepted problems, as many as a page can hold.

use sigsweep_engine::Timestamp;

use super::display::{LONGEST_MESSAGE, LONGEST_PATH, clip};
use super::sample::Sample;
use crate::ledger::{Alarm, Ledger, Run};

const MAX_ROWS: usize = 1000;
const LONGEST_NOTE: usize = 2000;

/// A table of alarms, and how many there are in all.
#[derive(Default)]
pub struct Alarms {
    pub total: u64,
    pub rows: Vec<Row>,
}

/// One alarm, in words that are cut to length.
pub struct Row {
    pub label: String,
    pub path: String,
    pub description: String,
    /// When it was accepted, or else when it was raised.
    pub since: Option<Timestamp>,
    pub note: Option<String>,
}

impl Alarms {
    /// The regressions that were open after `run`.
    pub fn open(ledger: &Ledger, run: &Run) -> anyhow::Result<Alarms> {
        let mut sample = Sample::new(MAX_ROWS);
        ledger.for_each_open_alarm(run.id, |mut alarm| {
            // A later acceptance is not part of how things stood.
            alarm.accepted_at = None;
            alarm.note = None;
            offer(&mut sample, &alarm);
            Ok(())
        })?;
        Ok(Alarms::of(sample))
    }

    /// The accepted problems that `run` found unchanged.
    pub fn accepted(ledger: &Ledger, run: &Run) -> anyhow::Result<Alarms> {
        let mut sample = Sample::new(MAX_ROWS);
        ledger.for_each_acceptance(run.id, |alarm| {
            offer(&mut sample, &alarm);
            Ok(())
        })?;
        Ok(Alarms::of(sample))
    }

    fn of(sample: AlarmSample) -> Alarms {
        Alarms {
            total: sample.offered(),
            rows: sample.into_items(),
        }
    }

    pub fn left_out(&self) -> u64 {
        self.total - self.rows.len() as u64
    }

    /// The note with which the problem at `path` was accepted.
    pub fn note_on(&self, path: &str) -> Option<&str> {
        self.rows
            .iter()
            .find(|row| row.path == path)?
            .note
            .as_deref()
    }
}

/// Grouped by label and time of acceptance, so that each kind and each note gets its share of the
/// rows.
type AlarmSample = Sample<(&'static str, Option<Timestamp>), Row>;

fn offer(sample: &mut AlarmSample, alarm: &Alarm) {
    sample.offer((alarm.label(), alarm.accepted_at), || Row {
        label: alarm.label().replace('-', " "),
        path: clip(&alarm.change.path, LONGEST_PATH),
        description: clip(&alarm.change.describe(), LONGEST_MESSAGE),
        since: alarm.accepted_at.or(alarm.since),
        note: alarm.note.as_ref().map(|note| clip(note, LONGEST_NOTE)),
    });
}
