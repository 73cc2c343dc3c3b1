//! Reads the ZIP directory of a container. Any two readers must find the same entries in it, or
//! the container is refused.

use std::ops::ControlFlow;

use super::name::{self, Name};
use super::package::{Entry, META_INF};
use crate::formats::foreign::feature_unsupported;
use crate::input::zip::{self, Location};
use crate::input::{Blob, CodePage};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Quoted};

/// The most compressed bytes that a folder may have. An empty deflate stream takes two to five.
const LONGEST_EMPTY_STREAM: u64 = 16;

/// Gives the entries in the directory's order, without folders.
pub(super) fn read(
    zip: &Blob<'_>,
    code_page: CodePage,
    limits: &Limits,
    budget: &mut Budget<'_>,
) -> Result<Vec<Entry>, Finding> {
    let mut entries = Vec::new();
    let mut locations = Vec::new();
    let mut failure = None;
    let directory_offset = zip::for_each_entry(zip, |record| {
        match check_record(zip, &record, code_page, budget) {
            Ok((name, location)) => {
                locations.push(location);
                if !is_folder(&name.text) {
                    entries.push(Entry::new(name, location));
                }
                ControlFlow::Continue(())
            }
            Err(cause) => {
                failure = Some(cause);
                ControlFlow::Break(())
            }
        }
    });
    if let Some(cause) = failure {
        return Err(cause);
    }
    zip::check_tiling(zip, &mut locations, directory_offset?, limits)?;
    Ok(entries)
}

/// Checks one record of the directory, and gives the name and location of its entry.
fn check_record(
    zip: &Blob<'_>,
    record: &zip::Entry<'_>,
    code_page: CodePage,
    budget: &mut Budget<'_>,
) -> Result<(Name, Location), Finding> {
    let name = Name::of(record, code_page);
    budget.spend(name.text.len())?;
    budget.spend_item()?;
    let quoted = Quoted(&name.text);

    let location = locate(zip, record).map_err(|cause| cause.within(&quoted))?;
    // A Unicode Path may spell out a legacy name, but must not give the entry another.
    if let Some(Ok(alias)) = record.alias.map(str::from_utf8)
        && let Some(cause) = name::unsupported_spelling(&name.text, name.code_page, alias)
    {
        return Err(cause);
    }
    if let Some(fault) = find_ambiguity(record, &name.text, &location) {
        let message = format!("the entry {quoted} {fault}");
        return Err(Finding::new(Code::ZipMalformed, message));
    }
    Ok((name, location))
}

/// Where the data of an entry lies, if that is stored or deflated and its two headers agree.
fn locate(zip: &Blob<'_>, record: &zip::Entry<'_>) -> Result<Location, Finding> {
    let unsupported = match record.location.clone() {
        Ok(location) if location.is_for_bundles_only() => {
            feature_unsupported(format_args!("compression method {}", record.method))
        }
        Ok(location) => {
            location.check_local_header(zip, record)?;
            return Ok(location);
        }
        Err(cause) if cause.code == Code::UnknownFormat => cause.recoded(Code::FeatureUnsupported),
        Err(cause) => return Err(cause),
    };
    if record.is_packed_as_declared(zip) {
        return Err(unsupported);
    }
    let message = "its local header disagrees with the zip directory";
    Err(Finding::new(Code::ZipMalformed, message))
}

/// Says how unpacking an entry could show something other than what was verified, if it could.
fn find_ambiguity(
    record: &zip::Entry<'_>,
    name: &str,
    location: &Location,
) -> Option<&'static str> {
    let has_content = location.size > 0 || location.compressed_size > LONGEST_EMPTY_STREAM;
    if record.is_link {
        Some("is a link")
    } else if record.has_several_aliases
        || record.alias.is_some_and(|alias| alias != name.as_bytes())
    {
        Some("has a second name")
    } else if name.starts_with(META_INF) && is_path_traversal(name) {
        Some("leads out of its folder")
    } else if is_folder(name) && has_content {
        Some("is a folder with content")
    } else {
        None
    }
}

pub(super) fn is_folder(name: &str) -> bool {
    name.ends_with('/')
}

/// Whether unpacking an entry of this name could write outside the target folder.
pub(super) fn is_path_traversal(name: &str) -> bool {
    name.starts_with('/') || name.split(['/', '\\']).any(|part| part == "..")
}
