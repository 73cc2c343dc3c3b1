//! The container that an ASiC-S may have for its data file.

use super::package::Package;
use crate::formats::triage::{HEAD, read_head};
use crate::formats::{Context, NoNeighbours, detect};
use crate::input::Content;
use crate::report::{Finding, Report, Timestamp};

/// Adds what is found in the data file, if that is a DigiDoc or an ASiC container, or is named as one.
pub(super) fn join(
    report: Report,
    package: &Package<'_>,
    stamped_at: Option<Timestamp>,
    outer: Context<'_>,
) -> Result<Report, Finding> {
    let Some(entry) = package.data_files().next() else {
        return Ok(report);
    };
    let stamped_at = stamped_at.into_iter().chain(outer.stamped_at).min();
    let context = Context {
        neighbours: &NoNeighbours,
        name: &entry.name,
        stamped_at,
        wrapping: outer.wrapping + 1,
        ..outer
    };
    let inner = match package.in_place(entry) {
        Some(blob) => detect::verify_wrapped(
            Content::Blob(blob.clone()),
            &read_head(&mut blob.reader())?,
            context,
        ),
        None => package.read(entry, |mut content| {
            let mut cursor = content.cursor();
            let head = cursor
                .peek(HEAD)?
                .iter()
                .take(HEAD)
                .copied()
                .collect::<Vec<_>>();
            Ok(detect::verify_wrapped(
                Content::Stream(&mut cursor),
                &head,
                context,
            ))
        })?,
    };
    Ok(inner.into_iter().fold(report, Report::wrapping))
}
