//! The first pass: finds every Signature and Manifest, wherever it stands, and reads it.

use super::model::{Document, Manifest, Object, Signature};
use crate::crypto::DigestAlgorithm;
use crate::formats::signature_parts::{
    Algorithm, Base64Value, DigestAlgAndValue, Reference, Transform,
};
use crate::formats::uri::{self, DSIG, DSS_1};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::xml::{Event, Reader};

impl Document {
    pub(crate) fn read(
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Document, Finding> {
        let mut scan = Scan::new(xml, limits, budget)?;
        scan.search()?;
        if scan.reader.skipped_junk() && !scan.document.signatures.is_empty() {
            return Err(Finding::new(
                Code::XmlMalformed,
                "text stands before the root element",
            ));
        }
        scan.document
            .signatures
            .sort_by_key(|signature| signature.span.start);
        Ok(scan.document)
    }
}

impl Signature {
    /// Reads a SignedInfo or an Object that is a document by itself.
    pub(super) fn read_part(
        &mut self,
        name: &'static str,
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<(), Finding> {
        let mut scan = Scan::new(xml, limits, budget)?;
        match scan.child(&[name])? {
            Some("SignedInfo") => scan.signed_info(self)?,
            _ => scan.object(self)?,
        }
        scan.reader.finish()
    }
}

/// Each method is called with its element just opened, and reads to its end.
pub(super) struct Scan<'s, 'b> {
    pub(super) reader: Reader<'s>,
    pub(super) limits: &'s Limits,
    pub(super) budget: &'s mut Budget<'b>,
    document: Document,
    started: usize,
    nesting: usize,
    text: Vec<u8>,
}

impl<'s, 'b> Scan<'s, 'b> {
    fn new(
        xml: &'s Blob<'_>,
        limits: &'s Limits,
        budget: &'s mut Budget<'b>,
    ) -> Result<Self, Finding> {
        let reader = Reader::new(xml.cursor(), limits)?;
        Ok(Scan {
            reader,
            limits,
            budget,
            document: Document::default(),
            started: 0,
            nesting: 0,
            text: Vec::new(),
        })
    }

    /// Reads content that may be anything, and so may hold further signatures.
    pub(super) fn search(&mut self) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            if !self.reader.next_child()? {
                depth -= 1;
            } else if !self.take_if_known(None)? {
                depth += 1;
            }
        }
        Ok(())
    }

    pub(super) fn take_if_known(&mut self, object: Option<u64>) -> Result<bool, Finding> {
        let element = self.reader.element();
        if element.is(DSIG, "Signature") {
            self.started += 1;
            self.limits.check(Limit::Signatures, self.started)?;
            self.limits.check(Limit::Wrapping, self.nesting)?;
            self.nesting += 1;
            let signature = self.signature()?;
            self.nesting -= 1;
            self.document.signatures.push(signature);
        } else if element.is(DSIG, "Manifest") {
            let mut manifest = Manifest {
                element: element.number(),
                object,
                references: Vec::new(),
            };
            self.budget.spend_item()?;
            while self.child(&["Reference"])?.is_some() {
                manifest.references.push(self.reference()?);
            }
            self.document.manifests.push(manifest);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Opens the next child, which must have one of these names in the XML Signature namespace.
    fn child(&mut self, allowed: &[&'static str]) -> Result<Option<&'static str>, Finding> {
        if !self.reader.next_child()? {
            return Ok(None);
        }
        let element = self.reader.element();
        let name = allowed
            .iter()
            .find(|name| element.is(DSIG, name))
            .ok_or_else(|| {
                self.reader.locate(Finding::new(
                    Code::ElementUnexpected,
                    format!(
                        "the element {} does not belong here",
                        Quoted(element.name())
                    ),
                ))
            })?;
        Ok(Some(name))
    }

    /// Notes the number of the element just opened, which may stand only once.
    pub(super) fn once(&self, slot: &mut Option<u64>) -> Result<(), Finding> {
        let element = self.reader.element();
        slot.replace(element.number()).map_or(Ok(()), |_| {
            let message = format!("the element {} may stand only once", Quoted(element.name()));
            Err(self
                .reader
                .locate(Finding::new(Code::ElementRepeated, message)))
        })
    }

    pub(super) fn attribute(&mut self, name: &str) -> Result<Option<String>, Finding> {
        self.reader
            .element()
            .attribute(name)
            .map(|value| self.budget.keep(value))
            .transpose()
    }

    fn raw_text(&mut self) -> Result<&[u8], Finding> {
        self.text.clear();
        self.reader.read_text(&mut self.text)?;
        self.budget.spend(self.text.len() + size_of::<String>())?;
        Ok(&self.text)
    }

    pub(super) fn string(&mut self) -> Result<String, Finding> {
        Ok(String::from_utf8_lossy(self.raw_text()?.trim_ascii()).into_owned())
    }

    pub(super) fn binary(&mut self) -> Result<Base64Value, Finding> {
        self.raw_text().map(Base64Value::decode)
    }

    fn signature(&mut self) -> Result<Signature, Finding> {
        let start = self.reader.element().number();
        self.budget.spend(size_of::<Signature>())?;
        let mut signature = Signature {
            id: self.attribute("Id")?,
            ..Signature::default()
        };
        while let Some(name) = self.child(&["SignedInfo", "SignatureValue", "KeyInfo", "Object"])? {
            match name {
                "SignedInfo" => self.signed_info(&mut signature)?,
                "SignatureValue" => {
                    self.once(&mut signature.value_element)?;
                    signature.value = self.binary()?;
                }
                "KeyInfo" => self.key_info(&mut signature)?,
                _ => self.object(&mut signature)?,
            }
        }
        signature.span = start..self.reader.element().number() + 1;
        Ok(signature)
    }

    fn signed_info(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        self.once(&mut signature.signed_info)?;
        let (mut canonicalization, mut method) = (None, None);
        while let Some(name) =
            self.child(&["Reference", "CanonicalizationMethod", "SignatureMethod"])?
        {
            match name {
                "Reference" => signature.references.push(self.reference()?),
                "CanonicalizationMethod" => {
                    self.once(&mut canonicalization)?;
                    signature.canonicalization = Some(self.transform()?);
                }
                _ => {
                    self.once(&mut method)?;
                    signature.method = Algorithm::read(
                        self.reader.element(),
                        uri::signature_algorithm,
                        self.budget,
                    )?;
                    self.reader.skip()?;
                }
            }
        }
        Ok(())
    }

    fn reference(&mut self) -> Result<Reference, Finding> {
        let mut reference = Reference::start(self.reader.element(), self.budget)?;
        reference.kind = self.attribute("Type")?;
        let mut seen = [None; 3];
        const NAMES: [&str; 3] = ["DigestMethod", "DigestValue", "Transforms"];
        while let Some(name) = self.child(&NAMES)? {
            self.once(
                &mut seen[NAMES
                    .iter()
                    .position(|known| *known == name)
                    .unwrap_or_default()],
            )?;
            if name == "Transforms" {
                while self.child(&["Transform"])?.is_some() {
                    reference.transforms.push(self.transform()?);
                }
            } else {
                read_digest_part(&mut self.reader, &mut reference.digest, self.budget)?;
            }
        }
        Ok(reference)
    }

    pub(super) fn transform(&mut self) -> Result<Transform, Finding> {
        let mut transform = Transform::start(self.reader.element(), self.budget)?;
        let mut parameter = None;
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "InclusiveNamespaces" => {
                    self.once(&mut parameter)?;
                    let list = self.attribute("PrefixList")?.unwrap_or_default();
                    let prefixes = list.split_ascii_whitespace();
                    self.limits
                        .check(Limit::Namespaces, prefixes.clone().count())?;
                    let mut prefixes: Vec<_> = prefixes
                        .map(|prefix| prefix.replace("#default", ""))
                        .collect();
                    self.budget.spend(size_of_val(prefixes.as_slice()))?;
                    prefixes.sort_unstable();
                    transform.prefixes = prefixes.into();
                    self.reader.skip()?;
                }
                "XPath" if transform.algorithm == uri::XPATH => {
                    self.once(&mut parameter)?;
                    let expression = self.string()?;
                    transform.drops_signatures = self.drops_signatures(&expression);
                }
                _ => self.reader.skip()?,
            }
        }
        Ok(transform)
    }

    /// Called at the end of the XPath element, whose namespaces are still in force.
    fn drops_signatures(&self, expression: &str) -> bool {
        let compact: String = expression
            .split_ascii_whitespace()
            .collect::<String>()
            .replace('"', "'");
        let test = compact
            .strip_prefix("not(ancestor-or-self::")
            .and_then(|rest| rest.strip_suffix(')'))
            .unwrap_or_default();
        let prefix = test
            .strip_suffix(":Signature")
            .filter(|prefix| !prefix.is_empty());
        prefix.is_some_and(|prefix| self.reader.element().namespace_of(prefix) == Some(DSIG))
            || test == format!("*[local-name()='Signature'andnamespace-uri()='{DSIG}']")
    }

    fn object(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        let start = self.reader.element().number();
        let (mut has_properties, mut has_text, mut has_others) = (false, false, false);
        self.budget.spend(size_of::<Object>())?;
        while self.next_child_noting_text(&mut has_text)? {
            if self.xades_name() == "QualifyingProperties" {
                self.once(&mut signature.properties.is_some().then_some(0))?;
                self.qualifying_properties(signature)?;
                has_properties = true;
                continue;
            }
            has_others = true;
            if self.reader.element().is(DSS_1, "TstInfo") {
                self.once(&mut signature.token_time.is_some().then_some(0))?;
                signature.token_time = Some((start, self.creation_time()?));
            } else if !self.take_if_known(Some(start))? {
                self.search()?;
            }
        }
        let end = self.reader.element().number() + 1;
        let first = match (has_text, has_others) {
            (true, _) => start,
            (false, true) => start + 1,
            (false, false) => end,
        };
        signature.objects.push(Object {
            span: start..end,
            has_properties,
            content: first..end,
        });
        Ok(())
    }

    fn creation_time(&mut self) -> Result<String, Finding> {
        let mut time = None;
        while self.reader.next_child()? {
            if self.reader.element().is(DSS_1, "CreationTime") && time.is_none() {
                time = Some(self.string()?);
            } else {
                self.search()?;
            }
        }
        Ok(time.unwrap_or_default())
    }

    /// As [`Self::search`], but the signatures found are the caller's and not the document's.
    pub(super) fn take_signatures(&mut self) -> Result<Vec<Signature>, Finding> {
        let known = self.document.signatures.len();
        self.search()?;
        Ok(self.document.signatures.split_off(known))
    }

    fn next_child_noting_text(&mut self, has_text: &mut bool) -> Result<bool, Finding> {
        loop {
            match self.reader.next()? {
                Event::Start(_) => return Ok(true),
                Event::End(_) | Event::Eof => return Ok(false),
                Event::Text(text) => *has_text |= !text.bytes.trim_ascii().is_empty(),
                Event::Comment(_) | Event::Instruction(_) => {}
            }
        }
    }
}

/// Reads the DigestMethod and DigestValue among the children of the element just opened.
pub(crate) fn read_digest(
    reader: &mut Reader<'_>,
    budget: &mut Budget<'_>,
) -> Result<DigestAlgAndValue, Finding> {
    let mut digest = DigestAlgAndValue::default();
    while reader.next_child()? {
        read_digest_part(reader, &mut digest, budget)?;
    }
    Ok(digest)
}

fn read_digest_part(
    reader: &mut Reader<'_>,
    digest: &mut DigestAlgAndValue,
    budget: &mut Budget<'_>,
) -> Result<(), Finding> {
    match reader.element().local_name() {
        "DigestMethod" => {
            digest.method = Algorithm::read(reader.element(), DigestAlgorithm::from_uri, budget)?
        }
        "DigestValue" => {
            let mut text = Vec::new();
            reader.read_text(&mut text)?;
            digest.value = Base64Value::decode(&text);
            return budget.spend(text.len());
        }
        _ => {}
    }
    reader.skip()
}
