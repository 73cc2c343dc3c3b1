//! Gives out the content of a DataFile element, from the same events that verification hashes.

use std::io;

use super::data_file::{ContentType, DataFile};
use super::version::DataFileCoverage;
use crate::formats::DataSink;
use crate::report::{Finding, Quoted};
use crate::xml::{Base64Decoder, Canonicalizer, Event, Method, Reader, Sink, Text};

impl DataFile {
    /// Reads to the end tag, and gives `sink` the content or the reason that there is none.
    pub(super) fn extract(
        &mut self,
        reader: &mut Reader<'_>,
        coverage: DataFileCoverage,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let name = self.name.clone().unwrap_or_default();
        let reason = match &self.content_type {
            Ok(ContentType::Base64) => return self.extract_base64(reader, &name, sink),
            Ok(ContentType::Embedded) => return self.extract_xml(reader, coverage, &name, sink),
            Ok(ContentType::Detached) => {
                "it is DETACHED: its content is kept outside the container".to_owned()
            }
            Ok(ContentType::Hashcode) => {
                "it is a HASHCODE: the container has only its digest".to_owned()
            }
            Err(unknown) => format!("it has the unknown ContentType {}", Quoted(unknown)),
        };
        self.skip_body(reader)?;
        Ok(sink.omit(&name, &reason)?)
    }

    fn extract_base64(
        &mut self,
        reader: &mut Reader<'_>,
        name: &str,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let mut output = ExtractedFile::begin(name, sink)?;
        let mut decoder = Base64Decoder::default();
        self.read_body(reader, |reader| {
            if let Event::Text(text) = reader.event() {
                output.write(decoder.push(text.bytes));
            }
        })?;
        let Some(rest) = decoder.finish() else {
            return Ok(output.sink.omit(name, "its content is not base64")?);
        };
        output.write(rest);
        Ok(output.end()?)
    }

    /// Gives out an embedded document in its canonical form.
    fn extract_xml(
        &mut self,
        reader: &mut Reader<'_>,
        coverage: DataFileCoverage,
        name: &str,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        // The default namespace around the document is the container's own.
        let method = Method::Standalone {
            inherit_default: false,
        };
        let mut canonical =
            Canonicalizer::new(method, ExtractedFile::begin(name, sink)?).for_content();
        // SK-XML 1.0 does not sign the white space before the content.
        let mut is_trimming = coverage == DataFileCoverage::ContentAndType;
        self.read_body(reader, |reader| match reader.event() {
            Event::Text(text) if is_trimming => {
                let bytes = text.bytes.trim_ascii_start();
                is_trimming = bytes.is_empty();
                canonical.write(Event::Text(Text {
                    bytes,
                    base64_symbols: None,
                }));
            }
            event => {
                is_trimming = false;
                canonical.write(event);
            }
        })?;
        Ok(canonical.into_sink().end()?)
    }
}

/// One file on its way to the sink. Canonicalisation cannot fail, so a failed write is kept until
/// the file ends.
struct ExtractedFile<'s> {
    sink: &'s mut dyn DataSink,
    written: io::Result<()>,
}

impl<'s> ExtractedFile<'s> {
    fn begin(name: &str, sink: &'s mut dyn DataSink) -> io::Result<ExtractedFile<'s>> {
        sink.begin(name)?;
        Ok(ExtractedFile {
            sink,
            written: Ok(()),
        })
    }

    fn end(self) -> io::Result<()> {
        self.written?;
        self.sink.end()
    }
}

impl Sink for ExtractedFile<'_> {
    fn write(&mut self, bytes: &[u8]) {
        if self.written.is_ok() {
            self.written = self.sink.write(bytes);
        }
    }
}
