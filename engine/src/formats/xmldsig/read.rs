//! The first pass: finds every Signature, Manifest and SignedProperties, wherever it stands, and
//! reads it.

use std::mem;

use super::model::{Document, Manifest, Object, Signature, TokenTime};
use super::parser::{DocumentParser, OpenSignature};
use super::{countersignature, signed_properties};
use crate::formats::uri::{DSIG, DSS_1};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding};
use crate::xml::Event;

impl Document {
    /// Makes the first pass over `xml`.
    pub(crate) fn read(
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Document, Finding> {
        let mut parser = DocumentParser::new(xml, limits, budget)?;
        parser.search_content()?;
        let mut document = parser.document;
        if parser.reader.skipped_junk() && !document.signatures.is_empty() {
            let message = "text stands before the root element";
            return Err(Finding::new(Code::XmlMalformed, message));
        }
        // A signature within another ends first, and so was added first.
        document
            .signatures
            .sort_by_key(|signature| signature.span.start);
        signed_properties::adopt(&mut document, parser.stray_properties);
        Ok(document)
    }
}

impl Signature {
    /// Reads a document whose root is `name`, which is SignedInfo or Object, as the only child of a
    /// signature.
    pub(super) fn read_part(
        name: &'static str,
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Signature, Finding> {
        let mut signature = Signature::default();
        let mut parser = DocumentParser::new(xml, limits, budget)?;
        match parser.next_child_among(&[name])? {
            Some("SignedInfo") => parser.signed_info(&mut signature)?,
            _ => parser.object(&mut signature)?,
        }
        parser.reader.finish()?;
        Ok(signature)
    }
}

impl DocumentParser<'_, '_> {
    /// Reads content that may be anything, and so may hold further elements that are sought.
    pub(super) fn search_content(&mut self) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            if !self.reader.next_child()? {
                depth -= 1;
            } else if self.is_at_sought_element() {
                self.sought_element(None)?;
            } else {
                self.note_if_evidence();
                depth += 1;
            }
        }
        Ok(())
    }

    /// As [`Self::search_content`], but the element just opened may itself be one of those.
    pub(super) fn search_element(&mut self) -> Result<(), Finding> {
        if self.is_at_sought_element() {
            self.sought_element(None)
        } else {
            self.note_if_evidence();
            self.search_content()
        }
    }

    #[inline]
    pub(super) fn is_at_sought_element(&self) -> bool {
        let element = self.reader.element();
        match element.local_name() {
            "Signature" | "Manifest" => element.namespace() == DSIG,
            // Not looking for one within another bounds the parser's recursion.
            "SignedProperties" => {
                signed_properties::is_element(element) && !self.innermost.is_in_signed_properties
            }
            _ => false,
        }
    }

    /// Reads and keeps the element just opened. `object` is its parent, if that is an Object.
    pub(super) fn sought_element(&mut self, object: Option<u64>) -> Result<(), Finding> {
        match self.reader.element().local_name() {
            "Manifest" => {
                let manifest = self.manifest(object)?;
                self.document.manifests.push(manifest);
            }
            "SignedProperties" => {
                let properties = self.signed_properties()?;
                self.stray_properties.push(properties);
            }
            _ => self.add_signature()?,
        }
        Ok(())
    }

    fn add_signature(&mut self) -> Result<(), Finding> {
        self.signatures_started += 1;
        self.limits
            .check(Limit::Signatures, self.signatures_started)?;
        // This also bounds the parser's recursion.
        self.limits.check(Limit::Wrapping, self.signatures_open)?;
        self.signatures_open += 1;
        let element = self.reader.element();
        let depth = element.ancestors().count();
        let is_placed = countersignature::is_place(element, depth - self.innermost.depth);
        let opened = OpenSignature {
            depth,
            ..OpenSignature::default()
        };
        let outer = mem::replace(&mut self.innermost, opened);
        let mut signature = self.signature()?;
        signature.is_placed_as_countersignature = is_placed;
        signature.unread_evidence = mem::replace(&mut self.innermost, outer).unread_evidence;
        self.signatures_open -= 1;
        self.document.signatures.push(signature);
        Ok(())
    }

    /// XML Signature section 5.1: a Manifest is a list of references.
    fn manifest(&mut self, object: Option<u64>) -> Result<Manifest, Finding> {
        let element = self.reader.element().number();
        self.budget.spend_item()?;
        let mut references = Vec::new();
        while self.next_child_among(&["Reference"])?.is_some() {
            references.push(self.reference()?);
        }
        Ok(Manifest {
            element,
            object,
            references,
        })
    }

    fn signature(&mut self) -> Result<Signature, Finding> {
        const CHILDREN: [&str; 4] = ["SignedInfo", "SignatureValue", "KeyInfo", "Object"];
        let start = self.reader.element().number();
        self.budget.spend(size_of::<Signature>())?;
        let mut signature = Signature {
            id: self.attribute("Id")?,
            ..Signature::default()
        };
        while let Some(name) = self.next_child_among(&CHILDREN)? {
            match name {
                "SignedInfo" => self.signed_info(&mut signature)?,
                "SignatureValue" => {
                    self.note_once(&mut signature.value_element)?;
                    signature.value = self.base64()?;
                }
                "KeyInfo" => self.key_info(&mut signature)?,
                _ => self.object(&mut signature)?,
            }
        }
        signature.span = start..self.reader.element().number() + 1;
        Ok(signature)
    }

    fn object(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        let start = self.reader.element().number();
        self.budget.spend(size_of::<Object>())?;
        let ids = self.ids()?;
        let mut has_properties = false;
        let mut has_other_elements = false;
        let mut has_text = false;
        loop {
            match self.reader.next()? {
                Event::Start(_) => {
                    if self.xades_name() == "QualifyingProperties" {
                        self.qualifying_properties(signature)?;
                        has_properties = true;
                    } else {
                        self.object_child(start, signature)?;
                        has_other_elements = true;
                    }
                }
                Event::End(_) | Event::Eof => break,
                Event::Text(text) => has_text |= !text.bytes.trim_ascii().is_empty(),
                Event::Comment(_) | Event::Instruction(_) => {}
            }
        }

        let end = self.reader.element().number() + 1;
        let content_start = if has_text {
            start
        } else if has_other_elements {
            start + 1
        } else {
            end
        };
        signature.objects.push(Object {
            span: start..end,
            ids,
            has_properties,
            content: content_start..end,
        });
        Ok(())
    }

    /// Reads any child but QualifyingProperties of the Object with the number `object`.
    fn object_child(&mut self, object: u64, signature: &mut Signature) -> Result<(), Finding> {
        if self.reader.element().is(DSS_1, "TstInfo") {
            self.require_first(&signature.token_time)?;
            let creation_time = self.tst_info()?;
            signature.token_time = Some(TokenTime {
                object,
                creation_time,
            });
            Ok(())
        } else if self.is_at_sought_element() {
            self.sought_element(Some(object))
        } else {
            self.search_element()
        }
    }

    /// Gives the text of the first CreationTime, which is empty if there is none.
    fn tst_info(&mut self) -> Result<String, Finding> {
        let mut time = None;
        while self.reader.next_child()? {
            if self.reader.element().is(DSS_1, "CreationTime") && time.is_none() {
                time = Some(self.string()?);
            } else {
                self.search_content()?;
            }
        }
        Ok(time.unwrap_or_default())
    }
}
