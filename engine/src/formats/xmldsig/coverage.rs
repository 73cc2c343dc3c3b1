//! What a signature's references select, whether or not their digests hold.
//!
//! Elements are known by their number in document order, so a range of numbers is a subtree.

use std::ops::Range;

use foldhash::HashMap;

use super::model::Signature;
use super::outputs::{ElementKind, TransformOutput};
use super::transforms::{Form, Omit, Select, TransformChain};
use crate::crypto::DigestSet;
use crate::formats::signature_parts::Reference;
use crate::report::{Code, Finding, Findings};

/// The number of a document's root element.
const ROOT: u64 = 1;

#[derive(Default)]
pub(crate) struct Coverage<'d> {
    /// What is covered, as the record lists it.
    pub(crate) parts: Vec<String>,
    /// The subtrees that are covered, without the signature's own properties and key.
    pub(super) spans: Vec<Range<u64>>,
    /// What the references select in the same document, without the signature's own properties.
    pub(super) selections: Vec<Selection<'d>>,
    /// The least that a reference to the whole document leaves out, if there is such a reference.
    whole: Option<Omit>,
    /// The references that lead out of the document.
    pub(super) files: Vec<&'d Reference>,
    /// Those of the references.
    pub(super) digests: DigestSet,
    /// Those of the references in manifests alone.
    pub(super) manifest_digests: DigestSet,
    /// Whether some reference could not be followed, so that more may be covered.
    pub(super) is_incomplete: bool,
    /// How the references to SignedProperties turned out, if there are any.
    pub(super) properties: Option<Result<(), Finding>>,
    /// Whether a reference selects a wrapper of SignedProperties.
    pub(super) encloses_properties: bool,
}

/// A subtree that a reference selects.
pub(super) struct Selection<'d> {
    pub(super) reference: &'d Reference,
    pub(super) span: Range<u64>,
    /// Whether its markup is signed, rather than its text alone.
    pub(super) has_markup: bool,
    kind: ElementKind,
    omit: Omit,
}

impl Selection<'_> {
    /// Whether it has the value of `signature`, by itself or within something larger.
    fn has_value_of(&self, signature: &Signature) -> bool {
        let Some(value) = signature.value_element else {
            return false;
        };
        let may_be_omitted = match self.omit {
            Omit::Nothing => false,
            // One that starts later cannot be around the value.
            Omit::Signature(omitted) => omitted <= signature.span.start,
            Omit::AllSignatures => true,
        };
        self.span.start == value
            || (self.has_markup && self.span.contains(&value) && !may_be_omitted)
    }
}

/// The rules of a container around the signature: which files it must cover, and as what.
pub(crate) trait Packaging {
    /// `may_cover_more` says that a Manifest of further files may not have been followed. Gives
    /// `None` if it cannot be told which files are covered.
    fn check_coverage(
        &mut self,
        signed: &[SignedFile<'_>],
        may_cover_more: bool,
        findings: &mut Findings,
    ) -> Option<()>;
}

/// A file as a signature refers to it.
pub(crate) struct SignedFile<'d> {
    pub(crate) uri: Option<&'d str>,
    pub(crate) mime_type: Option<&'d str>,
}

impl<'d> Coverage<'d> {
    /// Takes in a reference to a part of the same document.
    pub(super) fn add(
        &mut self,
        signature: &Signature,
        reference: &'d Reference,
        chain: &TransformChain,
        output: &TransformOutput,
    ) {
        let Some(element) = output.element() else {
            return;
        };
        self.encloses_properties |= output.encloses_properties;
        // An enveloping signature that omits itself has omitted everything.
        let is_void = signature.span.start == ROOT && chain.omit != Omit::Nothing;
        if is_void {
            return;
        }
        self.selections.push(Selection {
            reference,
            span: output.span.clone(),
            has_markup: chain.form != Form::Decoded,
            kind: output.kind,
            omit: chain.omit,
        });
        if Some(element) == signature.key_info {
            return;
        }
        let part = match &chain.select {
            Select::Id(id) => format!("{}#{id}", output.path),
            Select::Document | Select::Element(_) => "/".to_owned(),
        };
        let span = output.span.clone();
        if chain.form == Form::Decoded {
            // The text of the whole document is data, but it never stands for the root element.
            self.parts.push(part + "/text()");
            self.spans
                .push(span.start.max(ROOT + 1)..span.end.max(ROOT + 2));
            return;
        }
        self.parts.push(part);
        self.spans.push(span);
        if element <= ROOT {
            self.whole = Some(self.whole.map_or(chain.omit, |other| other.min(chain.omit)));
        }
    }

    /// Takes in a reference to SignedProperties. Of several, the first failure counts.
    pub(super) fn add_properties_outcome(&mut self, outcome: Result<(), Finding>) {
        let earlier = self.properties.take().unwrap_or(Ok(()));
        self.properties = Some(earlier.and(outcome));
    }

    /// For a document that stands by itself. A signature must cover some data, and a reader must
    /// hear if that is not all of the document.
    pub(super) fn check(&self, signature: &Signature, findings: &mut Findings) -> Option<()> {
        if self.is_incomplete {
            return None;
        }
        if self.spans.is_empty() && self.files.is_empty() {
            findings.add(Code::DataFileUnsigned, "the signature covers no data");
        } else if !self.covers_root(signature) || !self.covers_objects(signature) {
            findings.push(partly_signed());
        }
        Some(())
    }

    /// As [`Self::check`], for a signature that covers the document through another one.
    pub(super) fn check_own_objects(
        &self,
        signature: &Signature,
        findings: &mut Findings,
    ) -> Option<()> {
        if self.is_incomplete {
            return None;
        }
        if !self.covers_objects(signature) {
            findings.push(partly_signed());
        }
        Some(())
    }

    /// Whether all of the document is covered but the signature itself. `None` if that cannot be
    /// told, because a reference could not be followed.
    pub(crate) fn covers_document(&self, has_other_signatures: bool) -> Option<bool> {
        let is_whole = match self.whole {
            Some(Omit::AllSignatures) => !has_other_signatures,
            Some(Omit::Nothing | Omit::Signature(_)) => true,
            None => false,
        };
        (is_whole || !self.is_incomplete).then_some(is_whole)
    }

    /// Whether the value of `other` is covered.
    pub(super) fn countersigns(&self, other: &Signature) -> bool {
        let mut selections = self.selections.iter();
        selections.any(|selection| selection.has_value_of(other))
    }

    /// The KeyInfo elements that are covered.
    pub(super) fn key_infos(&self) -> impl Iterator<Item = u64> {
        self.selections
            .iter()
            .filter(|selection| selection.kind == ElementKind::KeyInfo)
            .map(|selection| selection.span.start)
    }

    /// The files that are covered, each with the type that its DataObjectFormat gives it.
    pub(super) fn signed_files(&self, signature: &'d Signature) -> Vec<SignedFile<'d>> {
        let mut mime_types = HashMap::default();
        for (object_reference, mime_type) in &signature.properties().mime_types {
            if let Some(id) = object_reference.strip_prefix('#') {
                mime_types.insert(id, mime_type.as_str());
            }
        }
        let describe = |reference: &&'d Reference| SignedFile {
            uri: reference.uri.as_deref(),
            mime_type: (reference.id.as_deref()).and_then(|id| mime_types.get(id).copied()),
        };
        self.files.iter().map(describe).collect()
    }

    fn covers_root(&self, signature: &Signature) -> bool {
        signature.span.start == ROOT || self.spans.iter().any(|span| span.start <= ROOT)
    }

    /// A reference to something around the signature has left the signature out, so each of its
    /// Objects needs a reference from within.
    fn covers_objects(&self, signature: &Signature) -> bool {
        let is_covered = |content: &Range<u64>| {
            self.spans.iter().any(|span| {
                (signature.span.start..=content.start).contains(&span.start)
                    && span.end >= content.end
            })
        };
        let mut objects = signature.objects.iter();
        objects.all(|object| object.content.is_empty() || is_covered(&object.content))
    }
}

fn partly_signed() -> Finding {
    let message = "the signature covers only the parts of the document that the record lists";
    Finding::new(Code::PartlySigned, message)
}
