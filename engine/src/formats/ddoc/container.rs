//! Reads a whole document into evidence: its data files, then its signatures.

use super::data_file::DataFile;
use super::grammar;
use super::signature::Signature;
use super::version::Version;
use crate::formats::DataSink;
use crate::limits::{Budget, Limit, Limits};
use crate::report::Finding;
use crate::xml::{Element, Event, Reader};

pub(super) struct Container {
    pub(super) version: &'static Version,
    pub(super) files: Vec<DataFile>,
    pub(super) signatures: Vec<Signature>,
    /// The Id of every element of the format. Those inside an embedded document are its own affair.
    pub(super) ids: Vec<String>,
    pub(super) has_leading_junk: bool,
    pub(super) has_stray_text: bool,
}

/// What the readers of one document's parts share.
pub(super) struct Reading<'a> {
    pub(super) version: &'static Version,
    pub(super) limits: &'a Limits,
    pub(super) budget: Budget<'a>,
    ids: Vec<String>,
}

impl Reading<'_> {
    /// Keeps a copy of an attribute, if `element` has it.
    pub(super) fn keep(
        &mut self,
        element: Element<'_>,
        attribute: &str,
    ) -> Result<Option<String>, Finding> {
        element
            .attribute(attribute)
            .map(|value| self.budget.keep(value))
            .transpose()
    }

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
    pub(super) fn read(
        reader: &mut Reader<'_>,
        version: &'static Version,
        limits: &Limits,
        mut sink: Option<&mut dyn DataSink>,
    ) -> Result<Container, Finding> {
        let mut reading = Reading {
            version,
            limits,
            budget: Budget::new(limits),
            ids: Vec::with_capacity(16),
        };
        let (mut files, mut signatures) = (Vec::new(), Vec::new());
        reading.note_id(reader.element())?;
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
            reading.note_id(element)?;
            reading.budget.spend_item()?;
            match element.local_name() {
                "DataFile"
                    if signatures.is_empty()
                        && grammar::is_container_namespace(element.namespace()) =>
                {
                    limits.check(Limit::DataFiles, files.len() + 1)?;
                    files.push(DataFile::read(reader, &mut reading, sink.as_deref_mut())?);
                }
                "Signature" if grammar::is_known_namespace(element.namespace()) => {
                    limits.check(Limit::Signatures, signatures.len() + 1)?;
                    signatures.push(Signature::read(reader, &mut reading)?);
                }
                _ => return Err(reader.locate(grammar::unexpected(element))),
            }
        }
        reader.finish()?;
        Ok(Container {
            version,
            files,
            signatures,
            ids: reading.ids,
            has_leading_junk: reader.skipped_junk(),
            has_stray_text,
        })
    }
}
