//! An alarm as a line of text.

use std::io::{self, Write};

use crate::ledger::Alarm;
use crate::terminal::{Escaped, style};

pub(super) fn write_alarm(out: &mut dyn Write, alarm: &Alarm) -> io::Result<()> {
    let colour = if alarm.note.is_none() {
        style::BAD
    } else {
        style::DOUBTFUL
    };
    let change = &alarm.change;
    write!(
        out,
        "{colour}{:<15}{colour:#} {}: {}",
        alarm.label(),
        Escaped(&change.path),
        Escaped(&change.describe())
    )?;
    if let Some((run, time)) = alarm.since_run.zip(alarm.since) {
        write!(out, "; since run {run} of {time:.10}")?;
    }
    if let Some((note, time)) = alarm.note.as_ref().zip(alarm.accepted_at) {
        write!(out, "; accepted on {time:.10}: {}", Escaped(note))?;
    }
    writeln!(out)
}
