//! Tells what kind of file something is, at the least cost: by its name, by its first bytes, or by a search.

mod head;
mod name;
mod xml;

use std::io::{self, Read};
use std::path::Path;

pub(super) use self::head::starts_as_asic;
pub(crate) use self::head::{HEAD, Sniffed, is_apple_double};
pub(super) use self::name::{ASIC_ENDINGS, DIGIDOC_ENDINGS};
pub(crate) use self::name::{
    has_bundle_ending, has_container_ending, has_ending, is_named_as_metadata,
};
pub(crate) use self::xml::{SignatureTagSearch, search_xml};
use crate::csig::{Direction, form};
use crate::input::{self, Blob, zip};
use crate::limits::Limits;
use crate::pki::SignedData;
use crate::report::{FileKind, Finding};
use crate::xml::Reader;

impl FileKind {
    /// What the file at `path` is. One with the name of a container or a bundle counts as that, whatever is in it.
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
        Ok(
            match Sniffed::of(&read_head(&mut file.reader())?, &name, Some(file.len())) {
                Sniffed::Known(kind) => kind,
                Sniffed::Zip => kind_of_zip(&file),
                Sniffed::Xml => search_xml(&file.into(), &limits)?,
                Sniffed::Encoded => kind_of_encoded(&file, &limits)?,
            },
        )
    }
}

pub(crate) fn read_head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    stream.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// An office document is a zip too, but its parts are no documents of their own.
pub(crate) fn kind_of_zip(zip: &Blob<'_>) -> FileKind {
    #[derive(Default)]
    struct Has {
        mimetype: bool,
        content_types: bool,
        java_manifest: bool,
        asic_signature: bool,
        office_signature: bool,
        container: bool,
    }
    let mut has = Has::default();
    let mut note = |name: &[u8]| match name.strip_prefix(b"META-INF/") {
        Some(b"MANIFEST.MF") => has.java_manifest = true,
        Some(b"documentsignatures.xml" | b"macrosignatures.xml") => has.office_signature = true,
        Some(name) => {
            let is_signature =
                memchr::memmem::find(&name.to_ascii_lowercase(), b"signature").is_some();
            has.asic_signature |= is_signature || has_container_ending(name);
            has.container |= has_container_ending(name);
        }
        None if name == b"mimetype" => has.mimetype = true,
        None if name == b"[Content_Types].xml" => has.content_types = true,
        None if name.starts_with(b"_xmlsignatures/") => has.office_signature = true,
        None => {
            let name = input::display_name(name);
            let kinds = [FileKind::by_name(&name), FileKind::by_stem(&name)];
            has.container |= kinds
                .iter()
                .any(|kind| matches!(kind, FileKind::Container | FileKind::Bundle));
        }
    };
    let mut entries = false;
    zip::for_each_name(zip, |name| {
        entries = true;
        note(name);
    });
    match has {
        _ if !entries => FileKind::OtherBundle,
        Has {
            mimetype: true,
            asic_signature: true,
            ..
        } => FileKind::Container,
        Has {
            container: true, ..
        } => FileKind::Bundle,
        Has {
            office_signature: true,
            ..
        } => FileKind::SignedOffice,
        Has { mimetype: true, .. }
        | Has {
            content_types: true,
            ..
        } => FileKind::Office,
        Has {
            java_manifest: true,
            ..
        } => FileKind::Other,
        _ => FileKind::Bundle,
    }
}

/// CMS may hold nothing but certificates, and base64 other XML than a csig message.
pub(crate) fn kind_of_encoded(file: &Blob<'_>, limits: &Limits) -> Result<FileKind, Finding> {
    let file = file.in_one_piece(limits)?;
    if !form::is_start(file.bytes()) {
        let ber = super::cms::without_pem(file, limits);
        let is_bare = |ber: &Blob<'_>| {
            SignedData::parse(ber.bytes())
                .is_ok_and(|cms| cms.is_detached() && cms.signers().next().is_none())
        };
        return Ok(if ber.is_ok_and(|ber| is_bare(&ber)) {
            FileKind::Certificates
        } else {
            FileKind::Container
        });
    }
    let is_message = |xml: &Blob<'_>| {
        let mut reader = Reader::new(xml.cursor(), limits).ok()?;
        reader.next_child().ok()?;
        Direction::of(reader.element().namespace(), reader.element().local_name())
    };
    Ok(match form::decode(&file, limits) {
        Ok(xml) if is_message(&xml).is_some() => FileKind::Container,
        // It looks signed, so it gets a record, which says that base64 of it is not read.
        Ok(xml) => search_xml(&xml.into(), limits)?,
        Err(_) if memchr::memmem::find(file.bytes(), b"EidSign").is_some() => FileKind::Container,
        Err(_) => FileKind::Other,
    })
}
