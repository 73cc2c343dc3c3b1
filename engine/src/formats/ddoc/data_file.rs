//! Reads a DataFile element: its attributes are kept, and its content is hashed but not kept.

use super::container::ParseContext;
use super::content::{Base64Content, EmbeddedContent};
use super::element_digest::{CandidateDigests, ElementHasher, Xmlns};
use super::grammar;
use super::version::DataFileCoverage;
use crate::formats::DataSink;
use crate::report::Finding;
use crate::xml::{self, Element, Event, Reader, Text};

/// The ContentType attribute, which says where the content is and how it is encoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ContentType {
    /// Any bytes, in base64.
    Base64,
    /// XML, as it is.
    Embedded,
    /// The content is the external file that Filename names.
    Detached,
    /// A signing service replaced the content with its digest. This is not in the specification.
    Hashcode,
}

impl ContentType {
    fn parse(text: &str) -> Option<ContentType> {
        match text {
            "EMBEDDED_BASE64" => Some(ContentType::Base64),
            "EMBEDDED" => Some(ContentType::Embedded),
            // The first edition of the specification misspelled it, and software followed.
            "DETACHED" | "DETATCHED" => Some(ContentType::Detached),
            "HASHCODE" => Some(ContentType::Hashcode),
            _ => None,
        }
    }
}

/// What is kept of a DataFile element. An attribute that is absent is `None`.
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
    pub(super) digests: Option<CandidateDigests>,
}

/// What stood between the tags.
#[derive(Default)]
pub(super) struct Body {
    base64_symbols: u64,
    /// Whether there is anything but base64 and white space.
    pub(super) has_non_base64: bool,
    /// Whether there is anything but white space and comments.
    pub(super) has_content: bool,
}

impl Body {
    pub(super) fn decoded_size(&self) -> u64 {
        self.base64_symbols * 3 / 4
    }

    /// Counts the base64 symbols of `text`, and notes whatever else it has.
    #[inline]
    fn tally(&mut self, text: Text<'_>) {
        self.has_content = self.has_content || !text.is_space();
        if let Some(symbols) = text.base64_symbols {
            self.base64_symbols += symbols as u64;
        } else if !self.has_non_base64 {
            for &byte in text.bytes {
                let is_symbol = byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/');
                self.base64_symbols += u64::from(is_symbol);
                self.has_non_base64 |= !is_symbol && byte != b'=' && !xml::is_space(byte);
            }
        }
    }
}

impl DataFile {
    /// Reads from the start tag, which `reader` has just given, to the end tag. With a sink, the
    /// content goes there and is not hashed.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        context: &mut ParseContext<'_>,
        sink: Option<&mut (dyn DataSink + '_)>,
    ) -> Result<DataFile, Finding> {
        let mut file = DataFile::from_attributes(reader.element(), context)?;
        let coverage = context.version.coverage;
        if let Some(sink) = sink {
            file.extract(reader, coverage, sink)?;
            return Ok(file);
        }
        file.digests = match coverage {
            DataFileCoverage::Element(xmlns) => file.hash_element(reader, xmlns)?,
            DataFileCoverage::ContentAndType => file.hash_content(reader)?,
        };
        Ok(file)
    }

    #[inline]
    fn from_attributes(
        element: Element<'_>,
        context: &mut ParseContext<'_>,
    ) -> Result<DataFile, Finding> {
        let content_type = element.attribute("ContentType").unwrap_or_default();
        let size = element.attribute("Size");
        Ok(DataFile {
            id: context.keep_attribute(element, "Id")?,
            name: context.keep_attribute(element, "Filename")?,
            mime_type: context.keep_attribute(element, "MimeType")?,
            content_type: match ContentType::parse(content_type) {
                Some(known) => Ok(known),
                None => Err(context.budget.keep(content_type)?),
            },
            declared_size: size.and_then(|size| size.trim().parse().ok()),
            digest_type: context.keep_attribute(element, "DigestType")?,
            stated_digest: context
                .keep_attribute(element, "DigestValue")?
                .and_then(|text| xml::decode_base64(text.as_bytes())),
            body: Body::default(),
            digests: None,
        })
    }

    /// Step 3: from version 1.1 on, the digest is that of the whole canonical element.
    #[inline]
    fn hash_element(
        &mut self,
        reader: &mut Reader<'_>,
        xmlns: Xmlns,
    ) -> Result<Option<CandidateDigests>, Finding> {
        let element = reader.element();
        let mut hasher = match self.content_type {
            Ok(ContentType::Base64 | ContentType::Detached) => ElementHasher::new(element, xmlns),
            Ok(ContentType::Embedded) => ElementHasher::around_document(element, xmlns),
            Ok(ContentType::Hashcode) | Err(_) => {
                self.skip_body(reader)?;
                return Ok(None);
            }
        };
        self.read_body(reader, |reader| hasher.write(reader.event()))?;
        let end_tag = reader.event();
        hasher.write(end_tag);
        Ok(Some(hasher.finish()))
    }

    /// In version 1.0, the digest is that of the content, without the tags around it.
    fn hash_content(
        &mut self,
        reader: &mut Reader<'_>,
    ) -> Result<Option<CandidateDigests>, Finding> {
        match self.content_type {
            Ok(ContentType::Base64) => {
                let mut content = Base64Content::new();
                self.read_body(reader, |reader| content.write(reader.event()))?;
                let digest = content.finish();
                Ok(digest.map(|digest| CandidateDigests::new(digest, Vec::new())))
            }
            Ok(ContentType::Embedded) => {
                let mut content = EmbeddedContent::new();
                reader.keep_raw(true);
                self.read_body(reader, |reader| content.write(reader.event(), reader.raw()))?;
                reader.keep_raw(false);
                // This version does not sign Size.
                self.declared_size = Some(content.size());
                Ok(Some(content.finish()))
            }
            Ok(ContentType::Detached | ContentType::Hashcode) | Err(_) => {
                self.skip_body(reader)?;
                Ok(None)
            }
        }
    }

    /// Reads to the end tag, and only notes what stands before it.
    pub(super) fn skip_body(&mut self, reader: &mut Reader<'_>) -> Result<(), Finding> {
        self.read_body(reader, |_| {})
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
                Event::Start(_) => {
                    depth += 1;
                    self.body.has_content = true;
                }
                Event::End(_) if depth > 0 => depth -= 1,
                Event::End(_) | Event::Eof => return Ok(()),
                Event::Text(text) => self.body.tally(text),
                Event::Instruction(_) => self.body.has_content = true,
                Event::Comment(_) => {}
            }
            visit(reader);
        }
    }
}
