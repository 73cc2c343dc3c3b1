//! The state of the first pass, and the steps that all its elements share.
//!
//! The methods for the elements themselves are in [`read`](super::read),
//! [`signed_info`](super::signed_info), [`key_info`](super::key_info), [`xades`](super::xades) and
//! [`xades_unsigned`](super::xades_unsigned).

use super::model::{Document, SignedProperties};
use crate::formats::signature_parts::Base64Value;
use crate::formats::uri::DSIG;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::xml::Reader;

/// A recursive-descent parser. A method that is named for an element is called with that element
/// just opened, and reads to its end.
pub(super) struct DocumentParser<'s, 'b> {
    pub(super) reader: Reader<'s>,
    pub(super) limits: &'s Limits,
    pub(super) budget: &'s mut Budget<'b>,
    /// What has been read so far.
    pub(super) document: Document,
    /// How many Signature elements have started, with those of time-stamps.
    pub(super) signatures_started: usize,
    /// How many of them have not ended yet.
    pub(super) signatures_open: usize,
    /// The SignedProperties that stand in no signature's QualifyingProperties.
    pub(super) stray_properties: Vec<SignedProperties>,
    /// What is known so far about the innermost open signature.
    pub(super) innermost: OpenSignature,
    /// A buffer for the text of one element at a time.
    text: Vec<u8>,
}

#[derive(Clone, Default)]
pub(super) struct OpenSignature {
    /// How many elements are around it.
    pub(super) depth: usize,
    pub(super) unread_evidence: Vec<String>,
    pub(super) is_in_signed_properties: bool,
}

impl<'s, 'b> DocumentParser<'s, 'b> {
    pub(super) fn new(
        xml: &'s Blob<'_>,
        limits: &'s Limits,
        budget: &'s mut Budget<'b>,
    ) -> Result<Self, Finding> {
        Ok(DocumentParser {
            reader: Reader::new(xml.cursor(), limits)?,
            limits,
            budget,
            document: Document::default(),
            signatures_started: 0,
            signatures_open: 0,
            stray_properties: Vec::new(),
            innermost: OpenSignature::default(),
            text: Vec::new(),
        })
    }

    /// Opens the next child and gives its name, which must be one of these in the XML Signature
    /// namespace.
    pub(super) fn next_child_among(
        &mut self,
        allowed: &[&'static str],
    ) -> Result<Option<&'static str>, Finding> {
        if !self.reader.next_child()? {
            return Ok(None);
        }
        let element = self.reader.element();
        let Some(name) = allowed.iter().find(|name| element.is(DSIG, name)) else {
            let name = Quoted(element.name());
            let message = format!("the element {name} does not belong here");
            let finding = Finding::new(Code::ElementUnexpected, message);
            return Err(self.reader.locate(finding));
        };
        Ok(Some(name))
    }

    /// Notes the number of the element just opened, which may stand only once.
    pub(super) fn note_once(&self, number: &mut Option<u64>) -> Result<(), Finding> {
        self.require_first(number)?;
        *number = Some(self.reader.element().number());
        Ok(())
    }

    /// Refuses the element just opened if something has been kept of an `earlier` one like it.
    pub(super) fn require_first<T>(&self, earlier: &Option<T>) -> Result<(), Finding> {
        if earlier.is_none() {
            return Ok(());
        }
        let name = Quoted(self.reader.element().name());
        let message = format!("the element {name} may stand only once");
        let finding = Finding::new(Code::ElementRepeated, message);
        Err(self.reader.locate(finding))
    }

    /// Keeps a copy of an attribute of the element just opened, if it has that.
    pub(super) fn attribute(&mut self, name: &str) -> Result<Option<String>, Finding> {
        let value = self.reader.element().attribute(name);
        value.map(|value| self.budget.keep(value)).transpose()
    }

    /// Keeps a copy of each Id of the element just opened.
    pub(super) fn ids(&mut self) -> Result<Vec<String>, Finding> {
        let ids = self.reader.element().identifiers();
        ids.map(|id| self.budget.keep(id)).collect()
    }

    /// Reads the text of the element just opened, without the white space around it.
    pub(super) fn string(&mut self) -> Result<String, Finding> {
        let text = self.raw_text()?.trim_ascii();
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    /// Reads the text of the element just opened as base64.
    pub(super) fn base64(&mut self) -> Result<Base64Value, Finding> {
        self.raw_text().map(Base64Value::decode)
    }

    fn raw_text(&mut self) -> Result<&[u8], Finding> {
        self.text.clear();
        self.reader.read_text(&mut self.text)?;
        self.budget.spend(self.text.len() + size_of::<String>())?;
        Ok(&self.text)
    }
}
