//! Reads a SignedDoc element: first its data files, and then its signatures.

use super::data_file::DataFile;
use super::grammar;
use super::signature::Signature;
use super::version::Version;
use crate::formats::DataSink;
use crate::limits::{Budget, Limit, Limits};
use crate::report::Finding;
use crate::xml::{Element, Event, Reader};

/// What is kept of a SignedDoc once it has streamed past.
pub(super) struct Container {
    pub(super) version: &'static Version,
    pub(super) files: Vec<DataFile>,
    pub(super) signatures: Vec<Signature>,
    /// The Id of every element of the format. Those inside an embedded document are not counted.
    pub(super) ids: Vec<String>,
    /// Whether bytes stand before the XML.
    pub(super) has_leading_junk: bool,
    /// Whether SignedDoc has text of its own, which no signature covers.
    pub(super) has_stray_text: bool,
}

/// What the readers of one document's parts share.
pub(super) struct ParseContext<'a> {
    pub(super) version: &'static Version,
    pub(super) limits: &'a Limits,
    pub(super) budget: Budget<'a>,
    ids: Vec<String>,
}

impl ParseContext<'_> {
    /// Keeps a copy of an attribute, if `element` has it.
    pub(super) fn keep_attribute(
        &mut self,
        element: Element<'_>,
        attribute: &str,
    ) -> Result<Option<String>, Finding> {
        let value = element.attribute(attribute);
        value.map(|value| self.budget.keep(value)).transpose()
    }

    /// Keeps the Id of `element`, so that duplicates can be found later.
    #[inline]
    pub(super) fn note_id(&mut self, element: Element<'_>) -> Result<(), Finding> {
        if let Some(id) = element.attribute("Id") {
            self.budget.spend(size_of::<String>())?;
            self.ids.push(self.budget.keep(id)?);
        }
        Ok(())
    }
}

impl Container {
    /// Reads from the root element, which `reader` has just opened, to the end of the document.
    /// With a sink, the data files go there and are not hashed.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        version: &'static Version,
        limits: &Limits,
        mut sink: Option<&mut dyn DataSink>,
    ) -> Result<Container, Finding> {
        let mut context = ParseContext {
            version,
            limits,
            budget: Budget::new(limits),
            ids: Vec::with_capacity(16),
        };
        let mut files = Vec::new();
        let mut signatures = Vec::new();
        context.note_id(reader.element())?;
        let mut has_stray_text = false;
        loop {
            let element = match reader.next()? {
                Event::Start(_) => reader.element(),
                Event::End(_) | Event::Eof => break,
                event => {
                    has_stray_text |= matches!(event, Event::Text(text) if !text.is_space());
                    continue;
                }
            };
            context.note_id(element)?;
            context.budget.spend_item()?;
            // The schema has every DataFile before the first Signature.
            match element.local_name() {
                "DataFile"
                    if signatures.is_empty()
                        && grammar::is_container_namespace(element.namespace()) =>
                {
                    limits.check(Limit::DataFiles, files.len() + 1)?;
                    files.push(DataFile::read(reader, &mut context, sink.as_deref_mut())?);
                }
                "Signature" if grammar::is_known_namespace(element.namespace()) => {
                    limits.check(Limit::Signatures, signatures.len() + 1)?;
                    signatures.push(Signature::read(reader, &mut context)?);
                }
                _ => return Err(reader.locate(grammar::unexpected(element))),
            }
        }
        reader.finish()?;
        Ok(Container {
            version,
            files,
            signatures,
            ids: context.ids,
            has_leading_junk: reader.skipped_junk(),
            has_stray_text,
        })
    }
}
