//! Associated signature containers (ETSI EN 319 162-1): ASiC-E, which BDOC 2.1 is too, and ASiC-S.

mod manifest;
mod package;
mod signed;
mod stamped;
mod wrapped;

use self::package::Package;
use super::context::Context;
use super::sink::DataSink;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, DataFile, Finding, Findings, Format, Quoted, Report};

const EXTENDED: &str = "application/vnd.etsi.asic-e+zip";
const SIMPLE: &str = "application/vnd.etsi.asic-s+zip";

pub(super) fn verify(zip: &Blob<'_>, context: Context<'_>) -> Report {
    let mut budget = Budget::new(&context.settings.limits);
    let (package, format) = match open(zip, &context.settings.limits, &mut budget) {
        Ok(opened) => opened,
        Err(cause) => return Report::unreadable(None, cause),
    };
    judge(&package, format, context, &mut budget)
        .unwrap_or_else(|cause| Report::unreadable(Some(format), cause))
}

pub(super) fn extract(
    zip: &Blob<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let (package, _) = open(zip, limits, &mut Budget::new(limits))?;
    package.data_files().try_for_each(|entry| {
        sink.begin(&entry.name)?;
        package.read(entry, |mut content| {
            let mut cursor = content.cursor();
            while let length @ 1.. = cursor.peek(1)?.len() {
                sink.write(cursor.advance(length))?;
            }
            Ok(())
        })?;
        Ok(sink.end()?)
    })
}

/// The `mimetype` entry alone decides the format: extensions are mixed up, and old ASiC-S manifests are wrong.
fn open<'p>(
    zip: &'p Blob<'p>,
    limits: &'p Limits,
    budget: &mut Budget<'_>,
) -> Result<(Package<'p>, Format), Finding> {
    let package = Package::open(zip, limits, budget)?;
    let foreign = |what: &str| {
        Finding::new(
            Code::UnknownFormat,
            format!("expected a signed container, found a ZIP archive {what}"),
        )
    };
    let entry = package
        .entry("mimetype")
        .ok_or_else(|| foreign("without a mimetype"))?;
    let content = package.load(entry, budget)?;
    let format = match String::from_utf8_lossy(content.bytes())
        .trim_start_matches('\u{feff}')
        .trim_end()
    {
        EXTENDED => Format::AsicE,
        SIMPLE => Format::AsicS,
        "application/vnd.bdoc-1.0" => {
            return Err(Finding::new(
                Code::UnsupportedVersion,
                "expected BDOC 2.1, found BDOC 1.0",
            ));
        }
        other => return Err(foreign(&format!("of the type {}", Quoted(other)))),
    };
    Ok((package, format))
}

fn judge(
    package: &Package<'_>,
    format: Format,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let mut findings = Findings::default();
    if package
        .entry("mimetype")
        .is_some_and(|entry| !entry.is_first_and_stored())
    {
        findings.add(
            Code::MimetypeMisplaced,
            "the mimetype entry is not first, or is compressed",
        );
    }
    for entry in package
        .data_files()
        .filter(|entry| package::leads_out(&entry.name))
    {
        findings.add(
            Code::FilenameHasPath,
            format!(
                "the data file name {} leads out of the container",
                Quoted(&entry.name)
            ),
        );
    }
    let files: Vec<_> = package
        .data_files()
        .map(|entry| DataFile {
            name: entry.name.clone(),
            mime_type: None,
            size: Some(entry.size()),
        })
        .collect();

    let has = |ending: &str| {
        package
            .metadata()
            .any(|(name, _)| name.to_ascii_lowercase().ends_with(ending))
    };
    let (is_signed, is_stamped) = (
        signed::signature_files(package).next().is_some(),
        has(".tst"),
    );
    let layout = |fault: String| Err(Finding::new(Code::LayoutInvalid, fault));
    if format == Format::AsicS && files.len() != 1 {
        return layout(format!(
            "an ASiC-S container must have one data file, and this has {}",
            files.len()
        ));
    } else if format == Format::AsicS && is_signed && is_stamped {
        return layout(
            "the ASiC-S container has both a signature and a time-stamp token".to_owned(),
        );
    } else if files.is_empty() && is_signed {
        return layout("the container has a signature but no data file".to_owned());
    }
    let unsupported = [
        (has(".p7s"), "CAdES signatures"),
        (has(".ers"), "evidence records"),
        (is_stamped && format == Format::AsicE, "time-stamp tokens"),
    ];
    for (_, what) in unsupported.iter().filter(|(is_there, _)| *is_there) {
        findings.add(
            Code::AlgorithmUnsupported,
            format!("{what} in an {format} container are not supported"),
        );
    }
    let report = match format {
        Format::AsicS if is_stamped => stamped::verify(package, files, findings, context, budget)?,
        Format::AsicS if is_signed => wrapped::join(
            signed::verify(package, format, files, findings, context, budget)?,
            package,
            context.outer_proofs,
            context,
        )?,
        _ => signed::verify(package, format, files, findings, context, budget)?,
    };
    package.check_unread().map(|()| report)
}
