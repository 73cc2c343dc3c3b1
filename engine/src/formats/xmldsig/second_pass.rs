//! The second pass: applies every transform chain at once, as the events of a document go by.

use foldhash::HashMap;

use super::outputs::{ElementKind, Request, TransformOutput};
use super::signed_properties;
use super::transforms::{Form, Omit, Select};
use crate::crypto::Hasher;
use crate::formats::uri::DSIG;
use crate::input::Cursor;
use crate::limits::{Limit, Limits};
use crate::report::Finding;
use crate::xml::{Base64Decoder, Canonicalizer, Element, Event, Reader, Sink};

/// Takes the newest bytes of an output that is not hashed, and empties the vector.
pub(super) type Deliver<'d> =
    &'d mut dyn FnMut(&mut Vec<u8>, &mut TransformOutput) -> Result<(), Finding>;

/// Reads `xml` once, and fills in the output of each request.
pub(super) fn run(
    requests: &mut HashMap<Request, TransformOutput>,
    xml: Cursor<'_>,
    limits: &Limits,
    deliver: Deliver<'_>,
) -> Result<(), Finding> {
    let mut pass = SecondPass {
        requests: requests.iter_mut().collect(),
        running: Vec::new(),
        open_signatures: Vec::new(),
        depth: 0,
        last_element: 0,
        limits,
    };
    let mut waiting = pass.start_document()?;
    let mut reader = Reader::new(xml, limits)?;
    loop {
        let event = reader.next()?;
        if let Event::Start(element) = event {
            pass.enter(element);
            pass.start_selected(element, &mut waiting)?;
        }
        pass.write(event, deliver)?;
        if let Event::Eof = event {
            return Ok(());
        }
    }
}

/// The state of one pass over a document.
struct SecondPass<'p> {
    /// Elsewhere, a request is known by its index here.
    requests: Vec<(&'p Request, &'p mut TransformOutput)>,
    /// The chains whose element is open, outermost first.
    running: Vec<RunningChain>,
    open_signatures: Vec<OpenSignature>,
    /// How many elements are open.
    depth: usize,
    /// The number of the latest element to start.
    last_element: u64,
    limits: &'p Limits,
}

/// The requests that start at an element, by how they select it.
#[derive(Default)]
struct WaitingRequests<'p> {
    by_id: HashMap<&'p str, Vec<usize>>,
    /// Each element's number with a request. This is a stack, so the next to start is the last.
    by_number: Vec<(u64, usize)>,
}

/// A Signature element whose end tag has not come yet.
struct OpenSignature {
    depth: usize,
    number: u64,
}

/// A transform chain that is being applied.
struct RunningChain {
    request: usize,
    omit: Omit,
    /// The depth of the selected element, or 0 for the whole document.
    depth: usize,
    writer: Writer,
}

/// The last transform of a chain, which turns events into bytes.
enum Writer {
    Canonical(Canonicalizer<Destination>),
    Decoded(Base64Decoder, Destination),
}

/// Where the bytes of a chain go.
enum Destination {
    Digest(Box<Hasher>),
    /// The bytes that have not been delivered yet.
    Bytes(Vec<u8>),
}

impl Sink for Destination {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self {
            Destination::Digest(hasher) => hasher.update(bytes),
            Destination::Bytes(pending) => pending.extend_from_slice(bytes),
        }
    }
}

impl Writer {
    fn new(request: &Request) -> Writer {
        let destination = match request.algorithm {
            Some(algorithm) => Destination::Digest(Box::new(Hasher::new(algorithm))),
            None => Destination::Bytes(Vec::new()),
        };
        match &request.chain.form {
            Form::Canonical(canonicalization) => {
                Writer::Canonical(canonicalization.clone().start(destination))
            }
            Form::Decoded => Writer::Decoded(Base64Decoder::default(), destination),
        }
    }
}

impl Omit {
    /// Whether what stands within these signatures is left out.
    #[inline]
    fn hides(self, open_signatures: &[OpenSignature]) -> bool {
        open_signatures
            .iter()
            .any(|open| self == Omit::AllSignatures || self == Omit::Signature(open.number))
    }
}

impl<'p> SecondPass<'p> {
    /// Starts the chains that select the whole document, and gives the other requests.
    fn start_document(&mut self) -> Result<WaitingRequests<'p>, Finding> {
        let mut waiting = WaitingRequests::default();
        for index in 0..self.requests.len() {
            let request: &Request = self.requests[index].0;
            match &request.chain.select {
                Select::Document => self.start(index, None)?,
                Select::Id(id) => waiting.by_id.entry(id).or_default().push(index),
                Select::Element(number) => waiting.by_number.push((*number, index)),
            }
        }
        waiting
            .by_number
            .sort_unstable_by(|left, right| right.cmp(left));
        Ok(waiting)
    }

    #[inline]
    fn enter(&mut self, element: Element<'_>) {
        self.depth += 1;
        self.last_element = element.number();
        if element.is(DSIG, "Signature") {
            self.open_signatures.push(OpenSignature {
                depth: self.depth,
                number: element.number(),
            });
        }
    }

    /// Starts the chains that select `element`.
    #[inline(always)]
    fn start_selected(
        &mut self,
        element: Element<'_>,
        waiting: &mut WaitingRequests<'_>,
    ) -> Result<(), Finding> {
        let is_due = |(number, _): &mut (u64, usize)| *number == element.number();
        while let Some((_, index)) = waiting.by_number.pop_if(is_due) {
            self.start(index, Some(element))?;
        }
        if waiting.by_id.is_empty() {
            return Ok(());
        }
        for id in element.identifiers() {
            for &index in waiting.by_id.get(id).into_iter().flatten() {
                self.start(index, Some(element))?;
            }
        }
        // A reference can select a Manifest, or the Object around it, only by an Id.
        if element.is(DSIG, "Manifest") {
            self.count_manifest();
        } else if signed_properties::is_element(element) {
            self.note_enclosed_properties();
        }
        Ok(())
    }

    /// Counts the Manifest that has just started, for each chain that selects it or its parent.
    fn count_manifest(&mut self) {
        for chain in &self.running {
            let selects_element = chain.depth > 0;
            if selects_element && chain.depth + 1 >= self.depth {
                let (_, output) = &mut self.requests[chain.request];
                output.manifests += 1;
            }
        }
    }

    /// Notes the SignedProperties that have just started, for each chain that selects their parent
    /// or grandparent within the same signature.
    fn note_enclosed_properties(&mut self) {
        let signature_depth = self.open_signatures.last().map_or(0, |open| open.depth);
        for chain in &self.running {
            if chain.depth > signature_depth && matches!(self.depth - chain.depth, 1 | 2) {
                let (_, output) = &mut self.requests[chain.request];
                output.encloses_properties = true;
            }
        }
    }

    /// Starts the chain of a request at `element`, or at the start of the document.
    fn start(&mut self, index: usize, element: Option<Element<'_>>) -> Result<(), Finding> {
        let (request, output) = &mut self.requests[index];
        // One element may have the same Id under two attribute names.
        if output.matches == 1 && output.span.start == self.last_element {
            return Ok(());
        }
        output.matches += 1;
        if output.matches > 1 {
            return Ok(());
        }
        output.span = self.last_element..self.last_element;
        if let (Select::Id(_), Some(element)) = (&request.chain.select, element) {
            output.path = element.path();
            output.kind = kind_of(element);
        }
        self.running.push(RunningChain {
            request: index,
            omit: request.chain.omit,
            depth: self.depth,
            writer: Writer::new(request),
        });
        self.limits.check(Limit::Overlap, self.running.len())
    }

    /// Gives `event` to each running chain, and finishes those that it ends.
    #[inline(always)]
    fn write(&mut self, event: Event<'_>, deliver: Deliver<'_>) -> Result<(), Finding> {
        for chain in &mut self.running {
            if chain.omit.hides(&self.open_signatures) {
                continue;
            }
            let destination = match (&mut chain.writer, event) {
                (Writer::Canonical(canonicalizer), _) => {
                    canonicalizer.write(event);
                    canonicalizer.sink_mut()
                }
                (Writer::Decoded(decoder, destination), Event::Text(text)) => {
                    destination.write(decoder.push(text.bytes));
                    destination
                }
                (Writer::Decoded(..), _) => continue,
            };
            if let Destination::Bytes(pending) = destination {
                let (_, output) = &mut self.requests[chain.request];
                deliver(pending, output)?;
            }
        }
        if let Event::End(_) | Event::Eof = event {
            self.leave(deliver)?;
        }
        Ok(())
    }

    /// Ends the innermost element, or the document.
    #[inline(always)]
    fn leave(&mut self, deliver: Deliver<'_>) -> Result<(), Finding> {
        while let Some(chain) = self.running.pop_if(|chain| chain.depth == self.depth) {
            self.finish(chain, deliver)?;
        }
        self.open_signatures.pop_if(|open| open.depth == self.depth);
        self.depth = self.depth.saturating_sub(1);
        Ok(())
    }

    fn finish(&mut self, chain: RunningChain, deliver: Deliver<'_>) -> Result<(), Finding> {
        let (_, output) = &mut self.requests[chain.request];
        // If the selected element was itself omitted, the span stays empty.
        if !chain.omit.hides(&self.open_signatures) {
            output.span.end = self.last_element + 1;
        }
        let destination = match chain.writer {
            Writer::Canonical(canonicalizer) => canonicalizer.into_sink(),
            Writer::Decoded(mut decoder, mut destination) => {
                match decoder.finish() {
                    Some(rest) => destination.write(rest),
                    None => output.is_not_base64 = true,
                }
                destination
            }
        };
        match destination {
            Destination::Digest(hasher) => output.digest = Some(hasher.finish()),
            Destination::Bytes(mut pending) => deliver(&mut pending, output)?,
        }
        Ok(())
    }
}

fn kind_of(element: Element<'_>) -> ElementKind {
    if signed_properties::is_element(element) {
        ElementKind::SignedProperties
    } else if element.is(DSIG, "KeyInfo") {
        ElementKind::KeyInfo
    } else {
        ElementKind::Other
    }
}
