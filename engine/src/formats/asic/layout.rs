//! The rules for which entries a container has, and where they stand. They are checked before any
//! signature or token is read.

use super::package::{MIMETYPE, Package};
use super::{directory, signed};
use crate::report::{Code, Finding, Findings, Format, Quoted};

/// What protects the data files, going by the names in META-INF.
pub(super) struct Protection {
    pub(super) has_signatures: bool,
    pub(super) has_timestamps: bool,
}

/// Reports the faults that leave the container readable, and fails at one that does not.
pub(super) fn check(
    package: &Package<'_>,
    format: Format,
    findings: &mut Findings,
) -> Result<Protection, Finding> {
    check_mimetype_position(package, findings);
    check_data_file_names(package, findings);
    let protection = Protection {
        has_signatures: signed::signature_files(package).next().is_some(),
        has_timestamps: has_metadata_ending_in(package, ".tst"),
    };
    check_contents(package, format, &protection)?;
    report_unsupported(package, format, &protection, findings);
    Ok(protection)
}

/// EN 319 162-1 clause A.1: the `mimetype` entry comes first, and is not compressed.
fn check_mimetype_position(package: &Package<'_>, findings: &mut Findings) {
    if let Some(entry) = package.entry(MIMETYPE)
        && !entry.is_first_and_stored()
    {
        let message = "the mimetype entry is not first, or is compressed";
        findings.add(Code::MimetypeMisplaced, message);
    }
}

fn check_data_file_names(package: &Package<'_>, findings: &mut Findings) {
    for entry in package.data_files() {
        if directory::is_path_traversal(&entry.name) {
            let name = Quoted(&entry.name);
            let message = format!("the data file name {name} leads out of the container");
            findings.add(Code::FilenameHasPath, message);
        }
    }
}

fn check_contents(
    package: &Package<'_>,
    format: Format,
    protection: &Protection,
) -> Result<(), Finding> {
    let count = package.data_files().count();
    // Clause 4.3.3.2: an ASiC-S has one data file, with either signatures or a time-stamp token.
    if format == Format::AsicS {
        if count != 1 {
            let message =
                format!("an ASiC-S container must have one data file, and this has {count}");
            return Err(Finding::new(Code::LayoutInvalid, message));
        }
        if protection.has_signatures && protection.has_timestamps {
            let message = "the ASiC-S container has both a signature and a time-stamp token";
            return Err(Finding::new(Code::LayoutInvalid, message));
        }
    }
    if count == 0 && protection.has_signatures {
        let message = "the container has a signature but no data file";
        return Err(Finding::new(Code::LayoutInvalid, message));
    }
    Ok(())
}

/// What cannot be checked is reported, so that it is not taken to have passed.
fn report_unsupported(
    package: &Package<'_>,
    format: Format,
    protection: &Protection,
    findings: &mut Findings,
) {
    let mut report = |what: &str| {
        let message = format!("{what} in an {format} container are not supported");
        findings.add(Code::AlgorithmUnsupported, message);
    };
    if has_metadata_ending_in(package, ".p7s") {
        report("CAdES signatures");
    }
    if has_metadata_ending_in(package, ".ers") {
        report("evidence records");
    }
    if protection.has_timestamps && format == Format::AsicE {
        report("time-stamp tokens");
    }
}

fn has_metadata_ending_in(package: &Package<'_>, extension: &str) -> bool {
    let mut metadata = package.metadata();
    metadata.any(|(name, _)| name.to_ascii_lowercase().ends_with(extension))
}
