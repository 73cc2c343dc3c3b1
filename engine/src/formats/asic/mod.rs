//! Associated signature containers (ETSI EN 319 162-1): ASiC-E, which BDOC 2.1 is too, and ASiC-S.

mod directory;
mod layout;
mod manifest;
mod package;
mod signed;
mod stamped;
mod wrapped;

use self::package::{Entry, MIMETYPE, Package};
use super::context::Context;
use super::sink::DataSink;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, DataFile, Finding, Findings, Format, Quoted, Report};

const ASIC_E_MEDIA_TYPE: &str = "application/vnd.etsi.asic-e+zip";
const ASIC_S_MEDIA_TYPE: &str = "application/vnd.etsi.asic-s+zip";
const BDOC_1_0_MEDIA_TYPE: &str = "application/vnd.bdoc-1.0";

/// Verifies a ZIP archive that should be a container.
pub(super) fn verify(zip: &Blob<'_>, context: Context<'_>) -> Report {
    let limits = &context.settings.limits;
    let mut budget = Budget::new(limits);
    let (package, format) = match open(zip, limits, &mut budget) {
        Ok(opened) => opened,
        Err(cause) => return Report::unreadable(None, cause),
    };
    verify_package(&package, format, context, &mut budget)
        .unwrap_or_else(|cause| Report::unreadable(Some(format), cause))
}

/// Gives each data file to `sink`. No signature is checked.
pub(super) fn extract(
    zip: &Blob<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let (package, _) = open(zip, limits, &mut Budget::new(limits))?;
    for entry in package.data_files() {
        sink.begin(&entry.name)?;
        package.read(entry, |mut content| {
            let mut cursor = content.cursor();
            while let length @ 1.. = cursor.peek(1)?.len() {
                sink.write(cursor.advance(length))?;
            }
            Ok(())
        })?;
        sink.end()?;
    }
    Ok(())
}

fn open<'p>(
    zip: &'p Blob<'p>,
    limits: &'p Limits,
    budget: &mut Budget<'_>,
) -> Result<(Package<'p>, Format), Finding> {
    let package = Package::open(zip, limits, budget)?;
    let format = read_format(&package, budget)?;
    Ok((package, format))
}

/// The `mimetype` entry alone decides the format, since extensions are mixed up and old ASiC-S
/// manifests are wrong.
fn read_format(package: &Package<'_>, budget: &mut Budget<'_>) -> Result<Format, Finding> {
    let Some(entry) = package.entry(MIMETYPE) else {
        return Err(other_zip("without a mimetype"));
    };
    let content = package.load(entry, budget)?;
    let text = String::from_utf8_lossy(content.bytes());
    // A byte order mark before the type and white space after it are ignored.
    match text.trim_start_matches('\u{feff}').trim_end() {
        ASIC_E_MEDIA_TYPE => Ok(Format::AsicE),
        ASIC_S_MEDIA_TYPE => Ok(Format::AsicS),
        BDOC_1_0_MEDIA_TYPE => {
            let message = "expected BDOC 2.1, found BDOC 1.0";
            Err(Finding::new(Code::UnsupportedVersion, message))
        }
        other => Err(other_zip(&format!("of the type {}", Quoted(other)))),
    }
}

fn other_zip(description: &str) -> Finding {
    let message = format!("expected a signed container, found a ZIP archive {description}");
    Finding::new(Code::UnknownFormat, message)
}

fn verify_package(
    package: &Package<'_>,
    format: Format,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let mut findings = Findings::default();
    let protection = layout::check(package, format, &mut findings)?;
    let files = package.data_files().map(describe).collect();

    let report = match format {
        Format::AsicS if protection.has_timestamps => {
            stamped::verify(package, files, findings, context, budget)?
        }
        Format::AsicS if protection.has_signatures => {
            let outer = signed::verify(package, format, files, findings, context, budget)?;
            wrapped::join(outer, package, context.outer_proofs, context)?
        }
        _ => signed::verify(package, format, files, findings, context, budget)?,
    };
    package.check_unread()?;
    Ok(report)
}

/// The media type is filled in later, if a signature gives one.
fn describe(entry: &Entry) -> DataFile {
    DataFile {
        name: entry.name.clone(),
        mime_type: None,
        size: Some(entry.size()),
    }
}
