//! Zip bundles, and the names of their members.

use std::ops::ControlFlow;

use super::segments::Segments;
use super::{Member, MemberBody, Rereadable, Visit};
use crate::input::{Blob, CodePage, Storage, zip};
use crate::report::{Code, Finding, Remedy};

/// Visits the entries in the order of the central directory.
pub(super) fn read(
    bundle: &Blob<'static>,
    storage: &Storage,
    visit: Visit<'_>,
) -> Result<(), Finding> {
    let mut segments = Segments::new(bundle, storage.access);
    let mut names = NameDecoder {
        code_page: storage.code_page,
        has_warned: false,
    };
    let mut compressed_total = 0_u64;
    let mut overlaps = false;
    zip::for_each_entry(bundle, |entry| {
        let location = entry.location.as_ref().ok();
        let size = location.map_or(0, |location| location.size);
        // Entries that share their data let a small file cost any amount of work.
        compressed_total += location.map_or(0, |location| location.compressed_size);
        overlaps = compressed_total > bundle.len();
        if overlaps {
            return ControlFlow::Break(());
        }
        let mut name = names.of(&entry);
        // A folder has no data, so one that does is a file.
        let is_folder = name.pop_if(|last| *last == b'/').is_some() && size == 0;
        if is_folder {
            return ControlFlow::Continue(());
        }
        visit(Member::new(&name, size, body_of(entry, &mut segments)))
    })?;
    if overlaps {
        let message = "entries of the zip overlap";
        return Err(Finding::new(Code::BundleDamaged, message));
    }
    Ok(())
}

fn body_of(entry: zip::Entry<'_>, segments: &mut Segments<'_>) -> MemberBody<'static> {
    if entry.is_link {
        return MemberBody::NotAFile;
    }
    if entry.is_encrypted {
        return MemberBody::Encrypted;
    }
    let file = entry.location.and_then(|location| {
        let data = segments.slice(location.offset, location.compressed_size)?;
        Ok(Rereadable {
            zipped: Some(location),
            ..data
        })
    });
    match file {
        Ok(file) => MemberBody::InPlace(file),
        Err(cause) => MemberBody::Unreadable(cause),
    }
}

/// Turns the names of one zip into UTF-8, where that can be done.
struct NameDecoder {
    code_page: Option<CodePage>,
    has_warned: bool,
}

impl NameDecoder {
    /// Many tools write UTF-8 without saying so, and a legacy name is hardly ever valid as UTF-8.
    fn of(&mut self, entry: &zip::Entry<'_>) -> Vec<u8> {
        let decoded = if str::from_utf8(entry.name).is_ok() {
            None
        } else {
            self.decode(entry)
        };
        let name = decoded.as_ref().map_or(entry.name, String::as_bytes);
        // Some Windows tools separate folders with backslashes.
        name.iter()
            .map(|&byte| if byte == b'\\' { b'/' } else { byte })
            .collect()
    }

    /// Prefers the Unicode Path extra field to the code page.
    fn decode(&mut self, entry: &zip::Entry<'_>) -> Option<String> {
        // A second name must not hide a container behind another extension.
        let alias = entry
            .alias
            .filter(|alias| ascii_end(alias) == ascii_end(entry.name));
        if let Some(Ok(alias)) = alias.map(str::from_utf8) {
            return Some(alias.to_owned());
        }
        let code_page = self.code_page.unwrap_or(CodePage::OF_ZIP);
        let name = code_page.decode(entry.name)?;
        if self.code_page.is_none() && !self.has_warned {
            self.has_warned = true;
            tracing::warn!(
                ?name,
                remedy = %Remedy::NameCodePage,
                "a zip does not say which code page its names are in; taking 437"
            );
        }
        Some(name)
    }
}

/// What follows the last character that depends on the code page.
fn ascii_end(name: &[u8]) -> &[u8] {
    name.rsplit(|byte| !byte.is_ascii())
        .next()
        .unwrap_or_default()
}
