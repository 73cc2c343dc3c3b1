//! Associated signature containers (ETSI EN 319 162-1): ASiC-E, which BDOC 2.1 is too, and ASiC-S.

mod coverage;
mod directory;
mod layout;
mod manifest;
mod media_type;
mod name;
mod package;
mod protection;
mod signed;
mod stamped;
mod wrapped;

use self::package::{Entry, Package};
use self::protection::Protection;
use super::context::{Context, Settings};
use super::foreign::not_verified;
use super::sink::DataSink;
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{DataFile, Finding, Findings, Format, Report};

/// Verifies a ZIP archive that should be a container.
pub(super) fn verify(zip: &Blob<'_>, context: Context<'_>) -> Report {
    let limits = &context.settings.limits;
    let mut budget = Budget::new(limits);
    let (package, format) = match open(zip, context.settings, &mut budget) {
        Ok(opened) => opened,
        Err(cause) => return not_verified(None, cause),
    };
    verify_package(&package, format, context, &mut budget)
        .unwrap_or_else(|cause| not_verified(Some(format), cause))
}

/// Gives each data file to `sink`. No signature is checked.
pub(super) fn extract(
    zip: &Blob<'_>,
    settings: &Settings,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let limits = &settings.limits;
    let (package, _) = open(zip, settings, &mut Budget::new(limits))?;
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
    settings: &'p Settings,
    budget: &mut Budget<'_>,
) -> Result<(Package<'p>, Format), Finding> {
    let package = Package::open(zip, settings.storage.code_page, &settings.limits, budget)?;
    let format = media_type::read_format(&package, budget)?;
    Ok((package, format))
}

fn verify_package(
    package: &Package<'_>,
    format: Format,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let mut findings = Findings::default();
    let protection = Protection::find(package, format, &context.settings.limits);
    layout::check(package, format, &protection, &mut findings)?;
    let files = package.data_files().map(describe).collect();

    let report = match format {
        Format::AsicS if protection.has_timestamps => {
            stamped::verify(package, files, findings, context, budget)?
        }
        _ => {
            let outer = signed::verify(
                package,
                format,
                &protection,
                files,
                findings,
                context,
                budget,
            )?;
            if format == Format::AsicS && protection.has_signatures() {
                wrapped::join(outer, package, context.outer_proofs, context)?
            } else {
                outer
            }
        }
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
