//! What the names in a zip's directory say of it.

use memchr::memmem;

use super::has_container_ending;
use crate::input::{self, Blob, zip};
use crate::report::FileKind;

/// Tells a container or a bundle from an office document, whose parts are no documents of their
/// own.
pub(crate) fn kind_of_zip(zip: &Blob<'_>) -> FileKind {
    let mut contents = ZipContents::default();
    zip::for_each_name(zip, |name| contents.note(name));
    contents.kind()
}

/// Which telling entries a zip has.
#[derive(Default)]
struct ZipContents {
    any_entry: bool,
    /// Of ASiC and OpenDocument.
    mimetype: bool,
    /// Of Office Open XML.
    content_types: bool,
    java_manifest: bool,
    asic_signature: bool,
    office_signature: bool,
    /// Something named as a container or a bundle.
    container: bool,
}

impl ZipContents {
    fn note(&mut self, name: &[u8]) {
        self.any_entry = true;
        // Some tools of Windows write backslashes.
        if let Some([b'/' | b'\\', name @ ..]) = name.strip_prefix(b"META-INF") {
            self.note_metadata(name);
        } else if name == b"mimetype" {
            self.mimetype = true;
        } else if name == b"[Content_Types].xml" {
            self.content_types = true;
        } else if name.starts_with(b"_xmlsignatures/") {
            self.office_signature = true;
        } else {
            let name = input::display_name(name);
            let is_wanted = |kind| matches!(kind, FileKind::Container | FileKind::Bundle);
            self.container |=
                is_wanted(FileKind::by_name(&name)) || is_wanted(FileKind::by_stem(&name));
        }
    }

    /// `name` is that of an entry in `META-INF`.
    fn note_metadata(&mut self, name: &[u8]) {
        match name {
            b"MANIFEST.MF" => self.java_manifest = true,
            b"documentsignatures.xml" | b"macrosignatures.xml" => self.office_signature = true,
            _ => {
                let lower = name.to_ascii_lowercase();
                let is_signature = ["signature", "evidencerecord"]
                    .iter()
                    .any(|word| memmem::find(&lower, word.as_bytes()).is_some());
                let is_container = has_container_ending(name);
                self.asic_signature |= is_signature || is_container;
                self.container |= is_container;
            }
        }
    }

    fn kind(&self) -> FileKind {
        if !self.any_entry {
            FileKind::OtherBundle
        } else if self.mimetype && self.asic_signature {
            FileKind::Container
        } else if self.container {
            FileKind::Bundle
        } else if self.office_signature {
            FileKind::SignedOffice
        } else if self.mimetype || self.content_types {
            FileKind::Office
        } else if self.java_manifest {
            FileKind::Other
        } else {
            FileKind::Bundle
        }
    }
}
