//! What a file is that must be decoded to tell: short CMS, or XML in base64.

use memchr::memmem;

use super::search_xml;
use crate::csig::{Direction, form};
use crate::formats::cms;
use crate::input::Blob;
use crate::limits::Limits;
use crate::pki::SignedData;
use crate::report::{FileKind, Finding};
use crate::xml::Reader;

/// CMS may hold nothing but certificates, and base64 may hold other XML than a csig message.
pub(crate) fn kind_of_encoded(file: &Blob<'_>, limits: &Limits) -> Result<FileKind, Finding> {
    let file = file.in_one_piece(limits)?;
    if form::is_start(file.bytes()) {
        kind_of_form(&file, limits)
    } else if is_certificates_only(file, limits) {
        Ok(FileKind::Certificates)
    } else {
        Ok(FileKind::Container)
    }
}

/// Whether it is CMS with neither content nor signers. Damaged CMS is not, so that it gets a
/// record.
fn is_certificates_only(file: Blob<'_>, limits: &Limits) -> bool {
    let Ok(ber) = cms::to_binary(file, limits) else {
        return false;
    };
    SignedData::parse(ber.bytes())
        .is_ok_and(|cms| cms.is_detached() && cms.signers().next().is_none())
}

fn kind_of_form(file: &Blob<'_>, limits: &Limits) -> Result<FileKind, Finding> {
    let Ok(xml) = form::decode(file, limits) else {
        // A damaged form gets a record if it names a field of csig.
        let has_field = memmem::find(file.bytes(), b"EidSign").is_some();
        return Ok(if has_field {
            FileKind::Container
        } else {
            FileKind::Other
        });
    };
    if direction_of(&xml, limits).is_some() {
        return Ok(FileKind::Container);
    }
    // If it looks signed it gets a record, which says that base64 of it is not read.
    search_xml(&xml.into(), limits)
}

/// Which csig message the root element starts, if any.
fn direction_of(xml: &Blob<'_>, limits: &Limits) -> Option<Direction> {
    let mut reader = Reader::new(xml.cursor(), limits).ok()?;
    reader.next_child().ok()?;
    let root = reader.element();
    Direction::of(root.namespace(), root.local_name())
}
