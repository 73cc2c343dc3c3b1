//! Tells what kind of file something is, at the least cost: by its name, by its first bytes, or by
//! a search.

mod content;
mod encoded;
mod head;
mod name;
mod xml;
mod zip;

use std::io::{self, Read};
use std::path::Path;

pub(super) use self::content::unread_signature;
pub(crate) use self::encoded::kind_of_encoded;
pub(crate) use self::head::{HEAD, Sniffed, is_apple_double};
pub(super) use self::head::{starts_as_asic, starts_as_container};
pub(super) use self::name::{ASIC_ENDINGS, DIGIDOC_ENDINGS};
pub(crate) use self::name::{
    has_bundle_ending, has_container_ending, has_ending, is_named_as_metadata,
};
pub(crate) use self::xml::{SignatureTagSearch, search_xml};
pub(crate) use self::zip::kind_of_zip;
use crate::input::{self, Blob};
use crate::limits::Limits;
use crate::report::FileKind;

impl FileKind {
    /// What the file at `path` is. One with the name of a container or a bundle counts as that,
    /// whatever is in it.
    ///
    /// # Errors
    /// If it is no regular file, or cannot be read.
    pub fn of_file(path: impl AsRef<Path>) -> io::Result<FileKind> {
        let name = input::display_path(path.as_ref());
        if let named @ (FileKind::Container | FileKind::Bundle) = FileKind::by_name(&name) {
            return Ok(named);
        }
        let (file, metadata) = input::open_regular(path.as_ref())?;
        let file = Blob::of_file(file, metadata.len());
        let limits = Limits::default();
        let head = read_head(&mut file.reader())?;
        Ok(match Sniffed::of(&head, &name, Some(file.len())) {
            Sniffed::Known(kind) => kind,
            Sniffed::Zip => kind_of_zip(&file),
            Sniffed::Xml => search_xml(&file.into(), &limits)?,
            Sniffed::Encoded => kind_of_encoded(&file, &limits)?,
        })
    }
}

/// The first [`HEAD`] bytes of `stream`, or all of a shorter one.
pub(crate) fn read_head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    stream.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}
