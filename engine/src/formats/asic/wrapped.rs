//! The container that an ASiC-S may have for its data file.

use super::package::Package;
use crate::formats::context::Context;
use crate::formats::detect;
use crate::formats::triage::{HEAD, read_head};
use crate::input::Content;
use crate::report::{Finding, Report};
use crate::resolve::{NoSiblings, Surroundings};
use crate::validation::ProofsOfExistence;

/// Adds what is found in the data file, if that is a DigiDoc or an ASiC container, or is named as
/// one. `proofs` are what the time-stamps in and around `package` prove.
pub(super) fn join(
    report: Report,
    package: &Package<'_>,
    proofs: &ProofsOfExistence,
    outer: Context<'_>,
) -> Result<Report, Finding> {
    let Some(entry) = package.data_files().next() else {
        return Ok(report);
    };
    let context = Context {
        name: &entry.name,
        surroundings: Surroundings::Siblings(&NoSiblings),
        outer_proofs: &proofs.for_wrapped_container(),
        wrapping: outer.wrapping + 1,
        ..outer
    };
    let inner = match package.in_place(entry) {
        Some(file) => {
            let head = read_head(&mut file.reader())?;
            detect::verify_wrapped(Content::Blob(file), &head, context)
        }
        None => package.read(entry, |mut content| {
            let mut cursor = content.cursor();
            let window = cursor.peek(HEAD)?;
            let head = window[..window.len().min(HEAD)].to_vec();
            let stream = Content::Stream(&mut cursor);
            Ok(detect::verify_wrapped(stream, &head, context))
        })?,
    };
    Ok(match inner {
        Some(inner) => report.wrapping(inner),
        None => report,
    })
}
