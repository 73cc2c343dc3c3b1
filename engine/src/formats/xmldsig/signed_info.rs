//! Reads SignedInfo (XML Signature section 4.4), with its references and their transforms.

use std::sync::Arc;

use super::model::Signature;
use super::parser::DocumentParser;
use crate::crypto::DigestAlgorithm;
use crate::formats::signature_parts::{
    Algorithm, Base64Value, DigestAlgAndValue, Reference, Transform,
};
use crate::formats::uri::{self, DSIG};
use crate::limits::{Budget, Limit};
use crate::report::Finding;
use crate::xml::Reader;

impl DocumentParser<'_, '_> {
    pub(super) fn signed_info(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        const CHILDREN: [&str; 3] = ["Reference", "CanonicalizationMethod", "SignatureMethod"];
        self.note_once(&mut signature.signed_info)?;
        let mut method_element = None;
        while let Some(name) = self.next_child_among(&CHILDREN)? {
            match name {
                "Reference" => signature.references.push(self.reference()?),
                "CanonicalizationMethod" => {
                    self.require_first(&signature.canonicalization)?;
                    signature.canonicalization = Some(self.transform()?);
                }
                _ => {
                    self.note_once(&mut method_element)?;
                    let element = self.reader.element();
                    signature.method =
                        Algorithm::read(element, uri::signature_algorithm, self.budget)?;
                    self.reader.skip()?;
                }
            }
        }
        Ok(())
    }

    /// Section 4.4.3: each child of a Reference stands at most once.
    pub(super) fn reference(&mut self) -> Result<Reference, Finding> {
        const CHILDREN: [&str; 3] = ["DigestMethod", "DigestValue", "Transforms"];
        let mut reference = Reference::start(self.reader.element(), self.budget)?;
        reference.kind = self.attribute("Type")?;
        let mut method_element = None;
        let mut value_element = None;
        let mut transforms_element = None;
        while let Some(name) = self.next_child_among(&CHILDREN)? {
            match name {
                "DigestMethod" => {
                    self.note_once(&mut method_element)?;
                    reference.digest.method = read_digest_method(&mut self.reader, self.budget)?;
                }
                "DigestValue" => {
                    self.note_once(&mut value_element)?;
                    reference.digest.value = read_digest_value(&mut self.reader, self.budget)?;
                }
                _ => {
                    self.note_once(&mut transforms_element)?;
                    while self.next_child_among(&["Transform"])?.is_some() {
                        reference.transforms.push(self.transform()?);
                    }
                }
            }
        }
        Ok(reference)
    }

    /// Reads a Transform (section 4.4.3.4) or a CanonicalizationMethod, with its one parameter.
    pub(super) fn transform(&mut self) -> Result<Transform, Finding> {
        let mut transform = Transform::start(self.reader.element(), self.budget)?;
        let mut parameter = None;
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "InclusiveNamespaces" => {
                    self.note_once(&mut parameter)?;
                    transform.prefixes = self.inclusive_namespaces()?;
                }
                "XPath" if transform.algorithm == uri::XPATH => {
                    self.note_once(&mut parameter)?;
                    let expression = self.string()?;
                    transform.drops_signatures = self.drops_signatures(&expression);
                }
                _ => self.reader.skip()?,
            }
        }
        Ok(transform)
    }

    /// Gives the sorted PrefixList, with an empty prefix for the default namespace.
    fn inclusive_namespaces(&mut self) -> Result<Arc<[String]>, Finding> {
        let list = self.attribute("PrefixList")?.unwrap_or_default();
        let count = list.split_ascii_whitespace().count();
        self.limits.check(Limit::Namespaces, count)?;
        let mut prefixes: Vec<_> = list
            .split_ascii_whitespace()
            .map(|prefix| prefix.replace("#default", ""))
            .collect();
        self.budget.spend(size_of_val(prefixes.as_slice()))?;
        prefixes.sort_unstable();
        self.reader.skip()?;
        Ok(prefixes.into())
    }

    /// Whether `expression` is `not(ancestor-or-self::ds:Signature)`, or the same with the name and
    /// namespace spelled out.
    ///
    /// This is called at the end of the XPath element, whose namespaces are still in force.
    fn drops_signatures(&self, expression: &str) -> bool {
        let without_space: String = expression.split_ascii_whitespace().collect();
        let normalized = without_space.replace('"', "'");
        let node_test = normalized
            .strip_prefix("not(ancestor-or-self::")
            .and_then(|rest| rest.strip_suffix(')'))
            .unwrap_or_default();
        if let Some(prefix) = node_test.strip_suffix(":Signature") {
            return !prefix.is_empty() && self.reader.element().namespace_of(prefix) == Some(DSIG);
        }
        node_test == format!("*[local-name()='Signature'andnamespace-uri()='{DSIG}']")
    }
}

/// Reads the DigestMethod and DigestValue among the children of the element just opened.
pub(crate) fn read_digest(
    reader: &mut Reader<'_>,
    budget: &mut Budget<'_>,
) -> Result<DigestAlgAndValue, Finding> {
    let mut digest = DigestAlgAndValue::default();
    while reader.next_child()? {
        match reader.element().local_name() {
            "DigestMethod" => digest.method = read_digest_method(reader, budget)?,
            "DigestValue" => digest.value = read_digest_value(reader, budget)?,
            _ => reader.skip()?,
        }
    }
    Ok(digest)
}

fn read_digest_method(
    reader: &mut Reader<'_>,
    budget: &mut Budget<'_>,
) -> Result<Algorithm<DigestAlgorithm>, Finding> {
    let method = Algorithm::read(reader.element(), DigestAlgorithm::from_uri, budget)?;
    reader.skip()?;
    Ok(method)
}

fn read_digest_value(
    reader: &mut Reader<'_>,
    budget: &mut Budget<'_>,
) -> Result<Base64Value, Finding> {
    let mut text = Vec::new();
    reader.read_text(&mut text)?;
    budget.spend(text.len())?;
    Ok(Base64Value::decode(&text))
}
