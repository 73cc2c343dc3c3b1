//! The rules for which entries a container has, and where they stand. They are checked before any
//! signature or token is read.

use super::package::{MIMETYPE, Package};
use super::protection::{Protection, is_named_as_protection};
use super::{directory, name};
use crate::formats::foreign::feature_unsupported;
use crate::report::{Code, Finding, Findings, Format, Quoted};

/// Reports the faults that leave the container readable, and fails at one that does not.
pub(super) fn check(
    package: &Package<'_>,
    format: Format,
    protection: &Protection<'_>,
    findings: &mut Findings,
) -> Result<(), Finding> {
    check_mimetype_position(package, findings);
    check_data_file_names(package, findings);
    check_metadata_folder(package, protection)?;
    check_contents(package, format, protection)?;
    protection.report(format, findings);
    Ok(())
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
    let mut entries = package.entries();
    if let Some((entry, code_page)) = entries.find_map(|entry| Some((entry, entry.code_page?))) {
        let name = Quoted(&entry.name);
        let message =
            format!("the name {name} is not in UTF-8, and was read in code page {code_page}");
        findings.add(Code::EncodingNonstandard, message);
    }
}

/// A container whose META-INF is misspelled must not pass for an unsigned one. Beside a signature
/// that is in its place, such an entry is a data file, and has to be signed like any other.
fn check_metadata_folder(
    package: &Package<'_>,
    protection: &Protection<'_>,
) -> Result<(), Finding> {
    for entry in package.data_files() {
        if entry.name.starts_with("META-INF\\") {
            return Err(name::backslash(&entry.name));
        }
        if protection.is_empty() && is_named_as_protection(&entry.name) {
            let name = Quoted(&entry.name);
            return Err(feature_unsupported(format_args!(
                "the signature {name} outside META-INF"
            )));
        }
    }
    Ok(())
}

fn check_contents(
    package: &Package<'_>,
    format: Format,
    protection: &Protection<'_>,
) -> Result<(), Finding> {
    let count = package.data_files().count();
    // Clause 4.3.3.2: an ASiC-S has one data file, with either signatures or a time-stamp token.
    if format == Format::AsicS {
        if count != 1 {
            let message =
                format!("an ASiC-S container must have one data file, and this has {count}");
            return Err(Finding::new(Code::LayoutInvalid, message));
        }
        if protection.has_signatures() && protection.has_timestamps {
            let message = "the ASiC-S container has both a signature and a time-stamp token";
            return Err(Finding::new(Code::LayoutInvalid, message));
        }
    }
    if count == 0 && protection.has_signatures() {
        let message = "the container has a signature but no data file";
        return Err(Finding::new(Code::LayoutInvalid, message));
    }
    Ok(())
}
