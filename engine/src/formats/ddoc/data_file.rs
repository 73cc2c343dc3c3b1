//! Reads a DataFile element: its attributes are kept, its content is hashed and let go.

use super::container::Reading;
use super::content::{Base64Content, EmbeddedContent};
use super::element_digest::{ElementHasher, Forms};
use super::grammar;
use super::version::Signed;
use crate::formats::DataSink;
use crate::report::Finding;
use crate::xml::{self, Event, Reader, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ContentType {
    Base64,
    /// XML, as it is.
    Embedded,
    Detached,
    /// Not in the specification: a signing service replaced the content with the digest that it had.
    Hashcode,
}

impl ContentType {
    fn parse(text: &str) -> Option<ContentType> {
        match text {
            "EMBEDDED_BASE64" => Some(ContentType::Base64),
            "EMBEDDED" => Some(ContentType::Embedded),
            // The first edition of the specification, and the software that followed it, misspelled it.
            "DETACHED" | "DETATCHED" => Some(ContentType::Detached),
            "HASHCODE" => Some(ContentType::Hashcode),
            _ => None,
        }
    }
}

pub(super) struct DataFile {
    pub(super) id: Option<String>,
    pub(super) name: Option<String>,
    pub(super) mime_type: Option<String>,
    /// The type, or the text that names none.
    pub(super) content_type: Result<ContentType, String>,
    pub(super) declared_size: Option<u64>,
    pub(super) digest_type: Option<String>,
    /// The DigestValue attribute.
    pub(super) stated_digest: Option<Vec<u8>>,
    pub(super) body: Body,
    /// What a reference to this file must hold, if that can be computed from the element.
    pub(super) digests: Option<Forms>,
}

/// What stood between the tags.
#[derive(Default)]
pub(super) struct Body {
    base64_symbols: u64,
    /// Whether there is anything but base64 and white space.
    pub(super) has_other: bool,
    /// Whether there is anything but white space and comments.
    pub(super) has_any: bool,
}

impl Body {
    pub(super) fn decoded_size(&self) -> u64 {
        self.base64_symbols * 3 / 4
    }

    #[inline]
    fn tally(&mut self, text: Text<'_>) {
        self.has_any = self.has_any || !text.is_space();
        if let Some(symbols) = text.base64_symbols {
            self.base64_symbols += symbols as u64;
        } else if !self.has_other {
            for &byte in text.bytes {
                let is_symbol = byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/');
                self.base64_symbols += u64::from(is_symbol);
                self.has_other |= !is_symbol && byte != b'=' && !xml::is_space(byte);
            }
        }
    }
}

impl DataFile {
    /// Reads from the start tag, which `reader` has just given, to the end tag. With a sink, the content goes there
    /// and is not hashed.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        reading: &mut Reading<'_>,
        sink: Option<&mut (dyn DataSink + '_)>,
    ) -> Result<DataFile, Finding> {
        let element = reader.element();
        let content_type = element.attribute("ContentType").unwrap_or_default();
        let mut file = DataFile {
            id: reading.keep(element, "Id")?,
            name: reading.keep(element, "Filename")?,
            mime_type: reading.keep(element, "MimeType")?,
            content_type: match ContentType::parse(content_type) {
                Some(known) => Ok(known),
                None => Err(reading.budget.keep(content_type)?),
            },
            declared_size: element
                .attribute("Size")
                .and_then(|size| size.trim().parse().ok()),
            digest_type: reading.keep(element, "DigestType")?,
            stated_digest: reading
                .keep(element, "DigestValue")?
                .and_then(|text| xml::decode_base64(text.as_bytes())),
            body: Body::default(),
            digests: None,
        };
        if let Some(sink) = sink {
            return file
                .extract(reader, reading.version.data_file, sink)
                .map(|()| file);
        }
        file.digests = match (reading.version.data_file, &file.content_type) {
            (
                Signed::Element(xmlns),
                Ok(ContentType::Base64 | ContentType::Embedded | ContentType::Detached),
            ) => {
                let mut hasher = match file.content_type {
                    Ok(ContentType::Embedded) => ElementHasher::around_document(element, xmlns),
                    _ => ElementHasher::new(element, xmlns),
                };
                file.read_body(reader, |reader| hasher.write(reader.event()))?;
                hasher.write(reader.event());
                Some(hasher.finish())
            }
            (Signed::ContentAndType, Ok(ContentType::Base64)) => {
                let mut content = Base64Content::new();
                file.read_body(reader, |reader| content.write(reader.event()))?;
                content
                    .finish()
                    .map(|digest| Forms::new(digest, Vec::new()))
            }
            (Signed::ContentAndType, Ok(ContentType::Embedded)) => {
                let mut content = EmbeddedContent::new();
                reader.keep_raw(true);
                file.read_body(reader, |reader| content.write(reader.event(), reader.raw()))?;
                reader.keep_raw(false);
                // This version does not sign Size.
                file.declared_size = Some(content.size());
                Some(content.finish())
            }
            _ => file.read_body(reader, |_| {}).map(|()| None)?,
        };
        Ok(file)
    }

    /// Calls `visit` at each event before the end tag.
    #[inline]
    pub(super) fn read_body(
        &mut self,
        reader: &mut Reader<'_>,
        mut visit: impl FnMut(&Reader<'_>),
    ) -> Result<(), Finding> {
        let mut depth = 0_usize;
        loop {
            match reader.next()? {
                Event::Start(element) if self.content_type == Ok(ContentType::Base64) => {
                    let finding = grammar::unexpected(element);
                    return Err(reader.locate(finding));
                }
                Event::Start(_) => (depth, self.body.has_any) = (depth + 1, true),
                Event::End(_) if depth > 0 => depth -= 1,
                Event::End(_) | Event::Eof => return Ok(()),
                Event::Text(text) => self.body.tally(text),
                Event::Instruction(_) => self.body.has_any = true,
                Event::Comment(_) => {}
            }
            visit(reader);
        }
    }
}
