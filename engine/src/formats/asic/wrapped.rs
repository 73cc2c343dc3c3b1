//! The container that an ASiC-S may have for its data file.

use super::package::Package;
use crate::formats::context::Context;
use crate::formats::detect;
use crate::formats::triage::{ASIC_ENDINGS, HEAD, has_ending, read_head, starts_as_asic};
use crate::input::Content;
use crate::report::{Code, Finding, Report};
use crate::resolve::{NoSiblings, Surroundings};
use crate::validation::ProofsOfExistence;

/// Adds what is found in the data file, if that is a DigiDoc or an ASiC container, or is named as
/// one. `proofs` are what the time-stamps in and around `package` prove.
pub(super) fn join(
    mut report: Report,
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
    let (head, inner) = match package.in_place(entry) {
        Some(file) => {
            let head = read_head(&mut file.reader())?;
            let inner = detect::verify_wrapped(Content::Blob(file), &head, context);
            (head, inner)
        }
        None => package.read(entry, |mut content| {
            let mut cursor = content.cursor();
            let window = cursor.peek(HEAD)?;
            let head = window[..window.len().min(HEAD)].to_vec();
            let inner = detect::verify_wrapped(Content::Stream(&mut cursor), &head, context);
            Ok((head, inner))
        })?,
    };
    let Some(inner) = inner else {
        return Ok(report);
    };
    let is_asic = has_ending(entry.name.as_bytes(), ASIC_ENDINGS) || starts_as_asic(&head);
    if is_asic || !is_unsupported_package(&inner) {
        return Ok(report.wrapping(inner));
    }
    // Like a signed PDF, a signed office document is only data here.
    for cause in inner.findings {
        let warning = cause.recoded(Code::PropertyUnchecked);
        report.findings.push(warning.within("the data file"));
    }
    Ok(report)
}

fn is_unsupported_package(report: &Report) -> bool {
    let mut codes = report.findings.iter().map(|finding| finding.code);
    report.format.is_none() && codes.all(|code| code == Code::FeatureUnsupported)
}
