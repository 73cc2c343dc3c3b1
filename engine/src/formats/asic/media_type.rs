//! Tells the format from the `mimetype` entry, and names the signed packages that are not read.

use super::package::{MIMETYPE, Package};
use super::protection::is_named_as_protection;
use crate::formats::foreign::{feature_unsupported, not_a_container};
use crate::limits::Budget;
use crate::report::{Code, Finding, Format, Quoted};

const ASIC_E: &str = "application/vnd.etsi.asic-e+zip";
const ASIC_S: &str = "application/vnd.etsi.asic-s+zip";
const BDOC_1_0: &str = "application/vnd.bdoc-1.0";
const ADOC_1_0: &str = "application/vnd.lt.archyvai.adoc-2008";
/// What the types of all OpenDocument files start with.
const OPENDOCUMENT: &str = "application/vnd.oasis.opendocument.";

/// The `mimetype` entry alone decides the format, since extensions are mixed up and old ASiC-S
/// manifests are wrong.
pub(super) fn read_format(
    package: &Package<'_>,
    budget: &mut Budget<'_>,
) -> Result<Format, Finding> {
    let Some(entry) = package.entry(MIMETYPE) else {
        return Err(without_type(package));
    };
    let content = package.load(entry, budget)?;
    let text = String::from_utf8_lossy(content.bytes());
    // A byte order mark before the type and white space after it are ignored.
    match text.trim_start_matches('\u{feff}').trim_end() {
        ASIC_E => Ok(Format::AsicE),
        ASIC_S => Ok(Format::AsicS),
        BDOC_1_0 => {
            let message = "expected BDOC 2.1, found BDOC 1.0";
            Err(Finding::new(Code::UnsupportedVersion, message))
        }
        other => Err(of_other_type(package, other)),
    }
}

fn without_type(package: &Package<'_>) -> Finding {
    let mut names = package.entries().map(|entry| &entry.name);
    if names.any(|name| name.starts_with("_xmlsignatures/")) {
        feature_unsupported("a signed Office Open XML document")
    } else if seems_signed(package) {
        feature_unsupported("an ASiC container without a mimetype entry")
    } else {
        not_a_container("a ZIP archive without a mimetype")
    }
}

fn of_other_type(package: &Package<'_>, media_type: &str) -> Finding {
    let quoted = Quoted(media_type);
    if !seems_signed(package) {
        not_a_container(&format!("a ZIP archive of the type {quoted}"))
    } else if media_type == ADOC_1_0 {
        feature_unsupported("the Lithuanian profile ADOC 1.0")
    } else if media_type.starts_with(OPENDOCUMENT) {
        feature_unsupported(format_args!(
            "a signed OpenDocument file of the type {quoted}"
        ))
    } else {
        feature_unsupported(format_args!("a signed package of the type {quoted}"))
    }
}

fn seems_signed(package: &Package<'_>) -> bool {
    let mut entries = package.entries();
    entries.any(|entry| is_named_as_protection(&entry.name))
}
