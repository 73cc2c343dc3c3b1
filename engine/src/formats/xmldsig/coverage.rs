//! What a signature's references select, whether or not their digests hold.

use std::ops::Range;

use foldhash::HashMap;

use super::model::Signature;
use super::plan::Omit;
use crate::formats::evidence::Reference;
use crate::report::{Code, Finding, Findings};

#[derive(Default)]
pub(super) struct Coverage<'s> {
    /// For the record.
    pub(super) parts: Vec<String>,
    /// Of the document, without the signature's own properties and key.
    pub(super) spans: Vec<Range<u64>>,
    /// The elements that it selects with their markup, rather than for their text alone.
    pub(super) marked_up: Vec<(u64, &'s Reference)>,
    /// The least that is left out by a reference to the whole document, if there is one.
    pub(super) whole: Option<Omit>,
    /// The references that lead out of the document.
    pub(super) files: Vec<&'s Reference>,
    pub(super) uses_sha1: bool,
    /// Whether some reference could not be followed, so that more may be covered.
    pub(super) is_incomplete: bool,
    /// How the reference to SignedProperties turned out, if there is one.
    pub(super) properties: Option<Result<(), Finding>>,
}

/// A file as a signature refers to it.
pub(crate) struct SignedFile<'s> {
    pub(crate) uri: Option<&'s str>,
    pub(crate) mime_type: Option<&'s str>,
}

impl<'s> Coverage<'s> {
    /// A signature must cover some data. In a lone document, a reader must also hear if that is not all of it.
    pub(super) fn check(&self, signature: &Signature, findings: &mut Findings) -> Option<()> {
        if self.is_incomplete {
            return None;
        }
        // A reference to something around the signature has left the signature out.
        let within = || {
            self.spans
                .iter()
                .filter(|span| span.start >= signature.span.start)
        };
        let is_covered = |part: &Range<u64>| {
            part.is_empty() || within().any(|span| span.start <= part.start && span.end >= part.end)
        };
        let has_root = signature.span.start == 1 || self.spans.iter().any(|span| span.start <= 1);
        if self.spans.is_empty() && self.files.is_empty() {
            findings.add(Code::DataFileUnsigned, "the signature covers no data");
        } else if !has_root
            || !signature
                .objects
                .iter()
                .all(|object| is_covered(&object.content))
        {
            findings.add(
                Code::PartlySigned,
                "the signature covers only the parts of the document that the record lists",
            );
        }
        Some(())
    }

    pub(super) fn countersigns(&self, other: &Signature) -> bool {
        self.marked_up
            .iter()
            .any(|&(element, _)| Some(element) == other.value_element)
    }

    pub(super) fn signed_files(&self, signature: &'s Signature) -> Vec<SignedFile<'s>> {
        let formats = signature
            .properties
            .iter()
            .flat_map(|properties| &properties.mime_types);
        let mime_types: HashMap<_, _> = formats
            .filter_map(|(to, mime_type)| Some((to.strip_prefix('#')?, &**mime_type)))
            .collect();
        let describe = |reference: &&'s Reference| SignedFile {
            uri: reference.uri.as_deref(),
            mime_type: reference
                .id
                .as_deref()
                .and_then(|id| mime_types.get(id).copied()),
        };
        self.files.iter().map(describe).collect()
    }
}
