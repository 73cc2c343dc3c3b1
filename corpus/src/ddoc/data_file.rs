//! The `DataFile` element, and the references by which signatures cover it.

use std::io::{self, Write};

use super::markup::Reference;
use super::{Content, Version};
use crate::{Digest, Edit, text};

const END_TAG: &str = "</DataFile>";

/// One document of a container.
#[derive(Clone, Debug)]
pub struct DataFile {
    name: String,
    content: Content,
    id: Option<String>,
    mime_type: String,
    one_line: bool,
    detached_spelling: &'static str,
    edit_start_tag: Edit,
}

impl DataFile {
    /// A data file whose Id follows from its position.
    pub fn new(name: impl Into<String>, content: Content) -> DataFile {
        let mime_type = match content {
            Content::Embedded(_) | Content::EmbeddedAs { .. } => "text/xml",
            _ => "application/octet-stream",
        };
        DataFile {
            name: name.into(),
            content,
            id: None,
            mime_type: mime_type.into(),
            one_line: false,
            detached_spelling: "DETACHED",
            edit_start_tag: str::to_owned,
        }
    }

    /// Sets the Id.
    pub fn id(self, id: impl Into<String>) -> DataFile {
        DataFile {
            id: Some(id.into()),
            ..self
        }
    }

    /// Sets the media type.
    pub fn mime_type(self, mime_type: impl Into<String>) -> DataFile {
        DataFile {
            mime_type: mime_type.into(),
            ..self
        }
    }

    /// Writes base64 without line breaks.
    pub fn one_line(self) -> DataFile {
        DataFile {
            one_line: true,
            ..self
        }
    }

    /// Writes `DETATCHED` in the content type and the transform, as older software did.
    pub fn misspelt(self) -> DataFile {
        DataFile {
            detached_spelling: "DETATCHED",
            ..self
        }
    }

    /// Changes the start tag before it is signed. Text added after the tag becomes part of the
    /// body.
    pub fn edit_start_tag(self, edit: Edit) -> DataFile {
        DataFile {
            edit_start_tag: edit,
            ..self
        }
    }

    /// The name and bytes of the file that belongs beside the container, if any.
    pub(super) fn detached(&self) -> Option<(String, Vec<u8>)> {
        match &self.content {
            Content::Detached(bytes) => Some((self.name.clone(), bytes.clone())),
            _ => None,
        }
    }

    /// Writes the element, and returns the references that each signature needs for it.
    pub(super) fn write(
        &self,
        version: Version,
        position: usize,
        out: &mut dyn Write,
    ) -> io::Result<Vec<Reference>> {
        let id = self.id.clone().unwrap_or_else(|| format!("D{position}"));
        let is_detached = matches!(self.content, Content::Detached(_));
        let content_digest =
            (version == Version::V1_0 || is_detached).then(|| self.content.digest());
        let start_tag =
            self.start_tag(version, &id, self.content_type(), content_digest.as_deref());

        let is_hashcode = matches!(self.content, Content::Hashcode(_));
        let element_digest = if is_hashcode {
            self.write_element(&start_tag, &mut io::sink())?
        } else {
            self.write_element(&start_tag, out)?
        };
        // Version 1.0 signs the document and its media type. The others sign the element.
        let digest = match content_digest {
            Some(digest) if version == Version::V1_0 => digest,
            _ => element_digest,
        };
        if is_hashcode {
            let start_tag = self.start_tag(version, &id, "HASHCODE", Some(&digest));
            write!(out, "{start_tag}{END_TAG}")?;
        }

        let mut references = vec![Reference {
            transform: is_detached.then(|| self.detached_transform()),
            ..Reference::new(id.clone(), digest)
        }];
        if version == Version::V1_0 {
            let digest = Digest::Sha1.of(&self.mime_type);
            references.push(Reference::new(format!("{id}-MIME"), digest));
        }
        Ok(references)
    }

    fn detached_transform(&self) -> String {
        let detached = self.detached_spelling.to_lowercase();
        format!("http://www.sk.ee/2002/10/digidoc#{detached}-document-signature")
    }

    /// The content type at the time of signing.
    fn content_type(&self) -> &'static str {
        match self.content {
            Content::Base64(_) | Content::Random { .. } | Content::Hashcode(_) => "EMBEDDED_BASE64",
            Content::Embedded(_) | Content::EmbeddedAs { .. } => "EMBEDDED",
            Content::Detached(_) => self.detached_spelling,
        }
    }

    /// The start tag in canonical order: the namespace, then the attributes by name.
    fn start_tag(
        &self,
        version: Version,
        id: &str,
        content_type: &str,
        digest: Option<&[u8]>,
    ) -> String {
        let digest = match digest.map(text::base64) {
            Some(value) => format!(r#" DigestType="sha1" DigestValue="{value}""#),
            None => String::new(),
        };
        let xmlns = version.xmlns();
        let size = self.content.size();
        let [name, id, mime_type] = [&self.name, id, &self.mime_type].map(text::escape_attribute);
        (self.edit_start_tag)(&format!(
            "<DataFile{xmlns} ContentType=\"{content_type}\"{digest} \
             Filename=\"{name}\" Id=\"{id}\" MimeType=\"{mime_type}\" Size=\"{size}\">"
        ))
    }

    /// Writes the element as it is signed, and returns the digest of its canonical form.
    fn write_element(&self, start_tag: &str, out: &mut dyn Write) -> io::Result<Vec<u8>> {
        let mut stream = Digest::Sha1.stream();
        let mut emit = |written: &str, canonical: &str| {
            stream.update(canonical.as_bytes());
            out.write_all(written.as_bytes())
        };
        emit(start_tag, start_tag)?;
        match &self.content {
            Content::Base64(_) | Content::Random { .. } | Content::Hashcode(_) => {
                self.content.for_each_piece(|piece| {
                    let encoded = if self.one_line {
                        text::base64(piece)
                    } else {
                        text::base64_lines(piece)
                    };
                    emit(&encoded, &encoded)
                })?;
            }
            Content::Embedded(xml) => emit(xml, xml)?,
            Content::EmbeddedAs { written, canonical } => emit(written, canonical)?,
            Content::Detached(_) => {}
        }
        emit(END_TAG, END_TAG)?;
        Ok(stream.finish().as_ref().to_vec())
    }
}
