//! Reads the ZIP directory of a container. Any two readers must find the same entries in it, or
//! the container is refused.

use std::ops::ControlFlow;

use super::package::{Entry, META_INF};
use crate::input::zip::{self, Location};
use crate::input::{Blob, display_name};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Quoted};

/// The most compressed bytes that a folder may have. An empty deflate stream takes two to five.
const LONGEST_EMPTY_STREAM: u64 = 16;

/// Gives the entries in the directory's order, without folders.
pub(super) fn read(
    zip: &Blob<'_>,
    limits: &Limits,
    budget: &mut Budget<'_>,
) -> Result<Vec<Entry>, Finding> {
    let mut entries = Vec::new();
    let mut locations = Vec::new();
    let mut failure = None;
    let directory_offset =
        zip::for_each_entry(zip, |record| match check_record(zip, &record, budget) {
            Ok((name, location)) => {
                locations.push(location);
                if !is_folder(&name) {
                    entries.push(Entry::new(name, location));
                }
                ControlFlow::Continue(())
            }
            Err(cause) => {
                failure = Some(cause);
                ControlFlow::Break(())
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
    budget: &mut Budget<'_>,
) -> Result<(String, Location), Finding> {
    let name = budget.keep(&display_name(record.name))?;
    budget.spend_item()?;
    let in_entry = |cause: Finding| cause.within(Quoted(&name));

    let location = record.location.clone().map_err(in_entry)?;
    if location.is_for_bundles_only() {
        let message = format!("the entry {} is neither stored nor deflated", Quoted(&name));
        return Err(Finding::new(Code::UnknownFormat, message));
    }
    location
        .check_local_header(zip, record.name)
        .map_err(in_entry)?;
    if let Some(fault) = find_ambiguity(record, &name, &location) {
        let message = format!("the entry {} {fault}", Quoted(&name));
        return Err(Finding::new(Code::ZipMalformed, message));
    }
    Ok((name, location))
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
    } else if record.alias.is_some() {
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
