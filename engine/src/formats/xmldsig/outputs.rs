//! What transform chains make of a document. Each output is requested first, and then the
//! [second pass](super::second_pass) computes them all at once.

use std::mem;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::second_pass;
use super::transforms::{ReferenceTarget, Select, TransformChain};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::formats::foreign::{doctype_as_unsupported, feature_unsupported};
use crate::input::{Content, Cursor};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::xml::{Base64Decoder, Event, Reader};

/// A chain, and what is wanted of its bytes.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub(super) chain: TransformChain,
    /// The digest that is wanted. Without one, the bytes themselves are.
    pub(super) algorithm: Option<DigestAlgorithm>,
}

impl Request {
    fn digest(chain: TransformChain, algorithm: DigestAlgorithm) -> Request {
        Request {
            chain,
            algorithm: Some(algorithm),
        }
    }

    fn bytes(chain: TransformChain) -> Request {
        Request {
            chain,
            algorithm: None,
        }
    }
}

/// What the second pass found for one request.
#[derive(Default)]
pub(super) struct TransformOutput {
    /// How many elements the chain selects. Only the first is used.
    pub(super) matches: usize,
    /// Whether the Id that selects nothing is the value of an attribute with some other name.
    has_other_attribute: bool,
    /// The elements that it covers. That is none if they were all omitted.
    pub(super) span: Range<u64>,
    /// Where the selected element stands, if it was found by its Id.
    pub(super) path: String,
    /// How many Manifests the selected element is, or has as children. The first pass must have
    /// seen each.
    pub(super) manifests: usize,
    pub(super) kind: ElementKind,
    /// Whether the selected element is a wrapper of SignedProperties, such as their Object.
    pub(super) encloses_properties: bool,
    pub(super) digest: Option<Digest>,
    /// Whether a base64 transform met text that it could not decode.
    pub(super) is_not_base64: bool,
    bytes: Vec<u8>,
    /// Whether its bytes were let go, for want of room.
    is_too_long: bool,
}

/// What an element is that was found by its Id. Unlike its place, this is signed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ElementKind {
    SignedProperties,
    KeyInfo,
    #[default]
    Other,
}

impl TransformOutput {
    /// The number of the selected element, unless all of it was omitted.
    pub(super) fn element(&self) -> Option<u64> {
        (!self.span.is_empty()).then_some(self.span.start)
    }
}

/// Every request with its output. Equal requests are computed once.
#[derive(Default)]
pub(super) struct TransformOutputs(HashMap<Request, TransformOutput>);

impl TransformOutputs {
    pub(super) fn request_digest(&mut self, chain: TransformChain, algorithm: DigestAlgorithm) {
        self.0.entry(Request::digest(chain, algorithm)).or_default();
    }

    pub(super) fn request_bytes(&mut self, chain: TransformChain) {
        self.0.entry(Request::bytes(chain)).or_default();
    }

    /// The output for `request`, if its chain selected exactly one thing and could transform it.
    fn get(&self, request: &Request) -> Result<&TransformOutput, Finding> {
        let Some(output) = self.0.get(request) else {
            return Err(Finding::new(
                Code::InternalError,
                "a digest was not ordered",
            ));
        };
        let id = match &request.chain.select {
            Select::Id(id) => Quoted(id),
            Select::Document | Select::Element(_) => Quoted(""),
        };
        match output.matches {
            0 if output.has_other_attribute => Err(feature_unsupported(format_args!(
                "a reference to {id} in an attribute that is not named as an Id"
            ))),
            0 => {
                let message = format!("no element has the signed Id {id}");
                Err(Finding::new(Code::ReferenceUnresolved, message))
            }
            1 if output.is_not_base64 => Err(not_base64()),
            1 => Ok(output),
            // Another reader could take a different one for the signed element.
            count => {
                let message = format!("{count} elements have the signed Id {id}");
                Err(Finding::new(Code::DuplicateId, message))
            }
        }
    }

    /// The digest that was requested of `chain`, and what it covers.
    pub(super) fn digest(
        &self,
        chain: TransformChain,
        algorithm: DigestAlgorithm,
    ) -> Result<(Digest, &TransformOutput), Finding> {
        let output = self.get(&Request::digest(chain, algorithm))?;
        let Some(digest) = output.digest else {
            return Err(Finding::new(Code::InternalError, "a digest was not made"));
        };
        Ok((digest, output))
    }

    /// The bytes that were requested of `chain`, unless there was no room for them.
    pub(super) fn bytes(&self, chain: TransformChain) -> Result<Option<&[u8]>, Finding> {
        let output = self.get(&Request::bytes(chain))?;
        Ok((!output.is_too_long).then_some(&output.bytes))
    }

    /// The length of all the bytes that are kept.
    pub(super) fn bytes_kept(&self) -> usize {
        self.0.values().map(|output| output.bytes.len()).sum()
    }

    /// Computes every output from `xml`. The bytes that are kept are paid for from `budget`.
    /// Those that do not fit are let go: only time-stamps need them, and anyone can append one.
    pub(super) fn compute(
        &mut self,
        xml: Cursor<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<(), Finding> {
        let mut room = budget.remaining();
        second_pass::run(&mut self.0, xml, limits, &mut |pending, output| {
            output.is_too_long |= pending.len() > room;
            if output.is_too_long {
                room += mem::take(&mut output.bytes).len();
                pending.clear();
            } else {
                room -= pending.len();
                output.bytes.append(pending);
            }
            Ok(())
        })?;
        budget.spend(self.bytes_kept())
    }

    /// A schema may declare any attribute to be an ID. So an Id that selects nothing is looked for
    /// among all attributes, in a further pass that a sound document does not need.
    pub(super) fn look_for_other_ids(
        &mut self,
        xml: Cursor<'_>,
        limits: &Limits,
    ) -> Result<(), Finding> {
        let mut unresolved = Vec::new();
        for (request, output) in &mut self.0 {
            if let (Select::Id(id), 0) = (&request.chain.select, output.matches) {
                unresolved.push((&**id, output));
            }
        }
        if unresolved.is_empty() {
            return Ok(());
        }
        let mut absent: HashSet<&str> = unresolved.iter().map(|(id, _)| *id).collect();
        let mut reader = Reader::new(xml, limits)?;
        loop {
            match reader.next()? {
                Event::Start(element) => {
                    for value in element.attribute_values() {
                        absent.remove(value);
                    }
                }
                Event::Eof => break,
                _ => {}
            }
        }
        for (id, output) in unresolved {
            output.has_other_attribute = !absent.contains(id);
        }
        Ok(())
    }

    /// Streams the bytes of one chain to `sink`.
    pub(super) fn stream(
        chain: &TransformChain,
        xml: Cursor<'_>,
        limits: &Limits,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        let mut outputs = TransformOutputs::default();
        outputs.request_bytes(chain.clone());
        second_pass::run(&mut outputs.0, xml, limits, &mut |pending, _| {
            sink(pending)?;
            pending.clear();
            Ok(())
        })?;
        // Only now is it known whether the chain selected exactly one thing.
        outputs.get(&Request::bytes(chain.clone()))?;
        Ok(())
    }
}

/// Streams what a reference's transforms make of another file.
pub(super) fn transform_file(
    mut content: Content<'_>,
    target: &ReferenceTarget,
    limits: &Limits,
    sink: &mut dyn FnMut(&[u8]),
) -> Result<(), Finding> {
    match target {
        ReferenceTarget::XmlFile(chain) => {
            let mut pass_on = |bytes: &[u8]| {
                sink(bytes);
                Ok(())
            };
            TransformOutputs::stream(chain, content.cursor(), limits, &mut pass_on)
                .map_err(|cause| doctype_as_unsupported(cause).within("a signed file"))
        }
        ReferenceTarget::DecodedFile => {
            let mut decoder = Base64Decoder::default();
            content.cursor().drain(|text| sink(decoder.push(text)))?;
            sink(decoder.finish().ok_or_else(not_base64)?);
            Ok(())
        }
        ReferenceTarget::File | ReferenceTarget::SameDocument(_) => {
            Ok(content.cursor().drain(sink)?)
        }
    }
}

fn not_base64() -> Finding {
    let message = "the signed data should be base64, and is not";
    Finding::new(Code::DataDigestMismatch, message)
}
