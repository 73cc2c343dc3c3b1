//! The second pass: follows every chain at once as the events go by.

use std::ops::Range;

use foldhash::HashMap;

use super::transforms::{Form, Omit, ReferenceTarget, Select, TransformChain};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::uri::DSIG;
use crate::input::{Content, Cursor};
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::xml::{Base64Decoder, Canonicalizer, Element, Event, Reader, Sink};

/// A chain, and the digest that is wanted of its bytes. Without one the bytes themselves are kept.
type Request = (TransformChain, Option<DigestAlgorithm>);

#[derive(Default)]
pub(super) struct TransformOutput {
    /// How many elements the chain selects. Only the first is used.
    matches: usize,
    /// The elements that it covers. That is none if they were all omitted.
    pub(super) span: Range<u64>,
    /// Where the selected element stands, if it was found by its Id.
    pub(super) path: String,
    /// How many Manifests the selected element is, or has as children. The first pass must have seen each.
    pub(super) manifests: usize,
    digest: Option<Digest>,
    bytes: Vec<u8>,
    is_not_base64: bool,
}

impl TransformOutput {
    /// The number of the selected element, unless all of it was omitted.
    pub(super) fn element(&self) -> Option<u64> {
        (!self.span.is_empty()).then_some(self.span.start)
    }
}

/// Everything that was asked for. Equal orders are made once.
#[derive(Default)]
pub(super) struct TransformOutputs(HashMap<Request, TransformOutput>);

impl TransformOutputs {
    pub(super) fn request_digest(&mut self, chain: TransformChain, algorithm: DigestAlgorithm) {
        self.0.entry((chain, Some(algorithm))).or_default();
    }

    pub(super) fn request_bytes(&mut self, chain: TransformChain) {
        self.0.entry((chain, None)).or_default();
    }

    /// The product, if its chain selected exactly one thing.
    fn get(&self, order: &Request) -> Result<&TransformOutput, Finding> {
        let id = Quoted(if let Select::Id(id) = &order.0.select {
            id
        } else {
            ""
        });
        match self.0.get(order) {
            None => Err(Finding::new(
                Code::InternalError,
                "a digest was not ordered",
            )),
            Some(TransformOutput { matches: 0, .. }) => Err(Finding::new(
                Code::ReferenceUnresolved,
                format!("no element has the signed Id {id}"),
            )),
            Some(TransformOutput {
                matches: count @ 2..,
                ..
            }) => Err(Finding::new(
                Code::DuplicateId,
                format!("{count} elements have the signed Id {id}"),
            )),
            Some(TransformOutput {
                is_not_base64: true,
                ..
            }) => Err(not_base64()),
            Some(product) => Ok(product),
        }
    }

    pub(super) fn digest(
        &self,
        chain: TransformChain,
        algorithm: DigestAlgorithm,
    ) -> Result<(Digest, &TransformOutput), Finding> {
        let product = self.get(&(chain, Some(algorithm)))?;
        Ok((
            product
                .digest
                .ok_or_else(|| Finding::new(Code::InternalError, "a digest was not made"))?,
            product,
        ))
    }

    pub(super) fn bytes(&self, chain: TransformChain) -> Result<&[u8], Finding> {
        self.get(&(chain, None)).map(|product| &product.bytes[..])
    }

    /// The length of all the bytes that are kept.
    pub(super) fn bytes_kept(&self) -> usize {
        self.0.values().map(|product| product.bytes.len()).sum()
    }

    /// Makes them all from `xml`, holding the bytes that are wanted whole within `budget`.
    pub(super) fn compute(
        &mut self,
        xml: Cursor<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<(), Finding> {
        self.run(xml, limits, &mut |fresh, product| {
            budget.spend(fresh.len())?;
            product.bytes.append(fresh);
            Ok(())
        })
    }

    /// Streams the bytes of one chain to `sink`.
    pub(super) fn stream(
        chain: &TransformChain,
        xml: Cursor<'_>,
        limits: &Limits,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        let (mut products, order) = (TransformOutputs::default(), (chain.clone(), None));
        products.request_bytes(chain.clone());
        products.run(xml, limits, &mut |fresh, _| {
            sink(fresh).map(|()| fresh.clear())
        })?;
        products.get(&order).map(drop)
    }

    fn run(
        &mut self,
        xml: Cursor<'_>,
        limits: &Limits,
        deliver: Deliver<'_>,
    ) -> Result<(), Finding> {
        let mut pass = Pass {
            orders: self.0.iter_mut().collect(),
            active: Vec::new(),
            open_signatures: Vec::new(),
            depth: 0,
            last: 0,
            limits,
        };
        let (mut by_id, mut by_number) = (HashMap::<&str, Vec<usize>>::default(), Vec::new());
        for index in 0..pass.orders.len() {
            let order: &Request = pass.orders[index].0;
            match &order.0.select {
                Select::Document => pass.start(index, None)?,
                Select::Id(id) => by_id.entry(id).or_default().push(index),
                Select::Element(number) => by_number.push((*number, index)),
            }
        }
        by_number.sort_unstable_by(|a, b| b.cmp(a));
        let mut reader = Reader::new(xml, limits)?;
        loop {
            let event = reader.next()?;
            if let Event::Start(element) = event {
                pass.enter(element);
                while let Some((_, index)) =
                    by_number.pop_if(|(number, _)| *number == element.number())
                {
                    pass.start(index, Some(element))?;
                }
                if !by_id.is_empty() {
                    for id in element.identifiers() {
                        by_id
                            .get(id)
                            .into_iter()
                            .flatten()
                            .try_for_each(|&index| pass.start(index, Some(element)))?;
                    }
                    if element.is(DSIG, "Manifest") {
                        pass.count_manifest();
                    }
                }
            }
            pass.write(event, deliver)?;
            if let Event::Eof = event {
                return Ok(());
            }
        }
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
                .map_err(|cause| cause.within("a signed file"))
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
    Finding::new(
        Code::DataDigestMismatch,
        "the signed data should be base64, and is not",
    )
}

/// Takes bytes of a product as they are made, and empties the vector.
type Deliver<'d> = &'d mut dyn FnMut(&mut Vec<u8>, &mut TransformOutput) -> Result<(), Finding>;

struct Pass<'p> {
    orders: Vec<(&'p Request, &'p mut TransformOutput)>,
    /// Those whose element is open, outermost first.
    active: Vec<Active>,
    /// The depth and number of each open Signature.
    open_signatures: Vec<(usize, u64)>,
    depth: usize,
    /// The number of the latest element.
    last: u64,
    limits: &'p Limits,
}

struct Active {
    order: usize,
    omit: Omit,
    depth: usize,
    writer: Writer,
}

enum Writer {
    Canonical(Canonicalizer<Output>),
    Decoded(Base64Decoder, Output),
}

enum Output {
    Digest(Box<Hasher>),
    Bytes(Vec<u8>),
}

impl Sink for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self {
            Output::Digest(hasher) => hasher.update(bytes),
            Output::Bytes(fresh) => fresh.extend_from_slice(bytes),
        }
    }
}

impl Omit {
    #[inline]
    fn hides(self, open_signatures: &[(usize, u64)]) -> bool {
        open_signatures
            .iter()
            .any(|&(_, number)| self == Omit::AllSignatures || self == Omit::Signature(number))
    }
}

impl Pass<'_> {
    #[inline]
    fn enter(&mut self, element: Element<'_>) {
        (self.depth, self.last) = (self.depth + 1, element.number());
        if element.is(DSIG, "Signature") {
            self.open_signatures.push((self.depth, element.number()));
        }
    }

    fn count_manifest(&mut self) {
        for active in self
            .active
            .iter()
            .filter(|active| active.depth > 0 && active.depth + 1 >= self.depth)
        {
            self.orders[active.order].1.manifests += 1;
        }
    }

    /// Starts an order at `element`, or at the start of the document.
    fn start(&mut self, index: usize, element: Option<Element<'_>>) -> Result<(), Finding> {
        let ((chain, algorithm), product) = &mut self.orders[index];
        // One element may have the same Id under two attribute names.
        if product.matches == 1 && product.span.start == self.last {
            return Ok(());
        }
        product.matches += 1;
        if product.matches > 1 {
            return Ok(());
        }
        product.span = self.last..self.last;
        if let (Select::Id(_), Some(element)) = (&chain.select, element) {
            product.path = element.path();
        }
        let output = algorithm.map_or(Output::Bytes(Vec::new()), |algorithm| {
            Output::Digest(Box::new(Hasher::new(algorithm)))
        });
        let writer = match &chain.form {
            Form::Canonical(canonicalization) => {
                Writer::Canonical(canonicalization.clone().start(output))
            }
            Form::Decoded => Writer::Decoded(Base64Decoder::default(), output),
        };
        self.active.push(Active {
            order: index,
            omit: chain.omit,
            depth: self.depth,
            writer,
        });
        self.limits.check(Limit::Overlap, self.active.len())
    }

    #[inline(always)]
    fn write(&mut self, event: Event<'_>, deliver: Deliver<'_>) -> Result<(), Finding> {
        for active in self
            .active
            .iter_mut()
            .filter(|active| !active.omit.hides(&self.open_signatures))
        {
            let output = match (&mut active.writer, event) {
                (Writer::Canonical(canonicalizer), _) => {
                    canonicalizer.write(event);
                    canonicalizer.sink_mut()
                }
                (Writer::Decoded(decoder, output), Event::Text(text)) => {
                    output.write(decoder.push(text.bytes));
                    output
                }
                (Writer::Decoded(..), _) => continue,
            };
            if let Output::Bytes(fresh) = output {
                deliver(fresh, self.orders[active.order].1)?;
            }
        }
        if let Event::End(_) | Event::Eof = event {
            while let Some(active) = self.active.pop_if(|active| active.depth == self.depth) {
                self.finish(active, deliver)?;
            }
            self.open_signatures
                .pop_if(|(depth, _)| *depth == self.depth);
            self.depth = self.depth.saturating_sub(1);
        }
        Ok(())
    }

    fn finish(&mut self, active: Active, deliver: Deliver<'_>) -> Result<(), Finding> {
        let product = &mut *self.orders[active.order].1;
        if !active.omit.hides(&self.open_signatures) {
            product.span.end = self.last + 1;
        }
        let output = match active.writer {
            Writer::Canonical(canonicalizer) => canonicalizer.into_sink(),
            Writer::Decoded(mut decoder, mut output) => {
                decoder
                    .finish()
                    .map_or_else(|| product.is_not_base64 = true, |rest| output.write(rest));
                output
            }
        };
        match output {
            Output::Digest(hasher) => product.digest = Some(hasher.finish()),
            Output::Bytes(mut fresh) => deliver(&mut fresh, product)?,
        }
        Ok(())
    }
}
