//! The open regressions and the accepted problems, as many as a page can hold.

use sigsweep_engine::Timestamp;

use super::display::{LONGEST_MESSAGE, LONGEST_PATH, clip};
use super::sample::Sample;
use crate::ledger::{Alarm, Ledger, Run};

const MOST_ROWS: usize = 1000;
const LONGEST_NOTE: usize = 2000;

#[derive(Default)]
pub struct Alarms {
    pub total: u64,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub label: String,
    pub path: String,
    pub description: String,
    /// When it was accepted, or else when it was raised.
    pub since: Option<Timestamp>,
    pub note: Option<String>,
}

impl Alarms {
    pub fn open(ledger: &Ledger, run: &Run) -> anyhow::Result<Alarms> {
        let mut sample = Sample::new(MOST_ROWS);
        // A later acceptance is not part of how things stood.
        ledger.for_each_open_alarm(run.id, |alarm| {
            offer(
                &mut sample,
                &Alarm {
                    accepted_at: None,
                    note: None,
                    ..alarm
                },
            )
        })?;
        Ok(Alarms {
            total: sample.offered(),
            rows: sample.into_items(),
        })
    }

    pub fn accepted(ledger: &Ledger, run: &Run) -> anyhow::Result<Alarms> {
        let mut sample = Sample::new(MOST_ROWS);
        ledger.for_each_acceptance(run.id, |alarm| offer(&mut sample, &alarm))?;
        Ok(Alarms {
            total: sample.offered(),
            rows: sample.into_items(),
        })
    }

    pub fn left_out(&self) -> u64 {
        self.total - self.rows.len() as u64
    }

    pub fn note_on(&self, path: &str) -> Option<&str> {
        self.rows
            .iter()
            .find(|row| row.path == path)?
            .note
            .as_deref()
    }
}

/// Each kind and each note gets its share of the rows.
fn offer(
    sample: &mut Sample<(&'static str, Option<Timestamp>), Row>,
    alarm: &Alarm,
) -> anyhow::Result<()> {
    sample.offer((alarm.label(), alarm.accepted_at), || Row {
        label: alarm.label().replace('-', " "),
        path: clip(&alarm.change.path, LONGEST_PATH),
        description: clip(&alarm.change.describe(), LONGEST_MESSAGE),
        since: alarm.accepted_at.or(alarm.since),
        note: alarm.note.as_ref().map(|note| clip(note, LONGEST_NOTE)),
    });
    Ok(())
}
