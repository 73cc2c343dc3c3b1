//! The digest of an element, in each form that DigiDoc software may have signed it.

use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::xml::{Canonicalizer, Element, Event, Method};

/// Which default namespace an element is hashed with when it declares none itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Xmlns {
    /// It is hashed with none.
    Own,
    /// It takes that of its surroundings, as Canonical XML requires.
    Inherited,
    /// Both are accepted, since software differed and both forms cover the same content.
    Either,
}

/// Hashes an element as its events stream past, in every form at once.
pub(super) struct ElementHasher {
    usual: Canonicalizer<Hasher>,
    /// The form without the inherited default namespace.
    without_namespace: Option<Box<Canonicalizer<Hasher>>>,
    /// The form whose content is canonicalised as a document of its own.
    content_apart: Option<Box<Canonicalizer<Hasher>>>,
}

impl ElementHasher {
    /// Hashes the start tag of `element`. The caller writes the rest, with the end tag.
    pub(super) fn new(element: Element<'_>, xmlns: Xmlns) -> ElementHasher {
        let has_two_forms = xmlns == Xmlns::Either && !element.declares_default_namespace();
        let without_namespace = has_two_forms.then(|| Box::new(start(element, false)));
        ElementHasher {
            usual: start(element, xmlns != Xmlns::Own),
            without_namespace,
            content_apart: None,
        }
    }

    /// As [`Self::new`], for an element that holds a document. JDigiDoc canonicalised that document
    /// apart, so an embedded DigiDoc kept an `xmlns` that Canonical XML drops as already in force.
    pub(super) fn around_document(element: Element<'_>, xmlns: Xmlns) -> ElementHasher {
        let content_apart =
            (xmlns == Xmlns::Either).then(|| Box::new(start(element, true).for_content()));
        ElementHasher {
            content_apart,
            ..ElementHasher::new(element, xmlns)
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, event: Event<'_>) {
        self.usual.write(event);
        if self.without_namespace.is_some() || self.content_apart.is_some() {
            self.write_others(event);
        }
    }

    /// Few elements have other forms, so this stays out of the loop over the events.
    #[inline(never)]
    fn write_others(&mut self, event: Event<'_>) {
        let others = [&mut self.without_namespace, &mut self.content_apart];
        for other in others.into_iter().flatten() {
            other.write(event);
        }
    }

    pub(super) fn finish(self) -> CandidateDigests {
        let has_form_without_namespace = self.without_namespace.is_some();
        let others = [self.without_namespace, self.content_apart]
            .into_iter()
            .flatten()
            .map(|other| other.into_sink().finish())
            .collect();
        CandidateDigests {
            usual: self.usual.into_sink().finish(),
            others,
            has_form_without_namespace,
        }
    }
}

/// A canonicaliser that has hashed the start tag of `element`.
fn start(element: Element<'_>, inherit_default: bool) -> Canonicalizer<Hasher> {
    let method = Method::Standalone { inherit_default };
    let mut canonicalizer = Canonicalizer::new(method, Hasher::new(DigestAlgorithm::Sha1));
    canonicalizer.write(Event::Start(element));
    canonicalizer
}

/// The digests of the accepted forms of one element, or of its content. A signature may hold any of
/// them.
pub(super) struct CandidateDigests {
    /// The digest of the form that the specification asks for. A mismatch names this one.
    pub(super) usual: Digest,
    pub(super) others: Vec<Digest>,
    /// Whether the first of the others lacks an inherited namespace.
    has_form_without_namespace: bool,
}

impl CandidateDigests {
    pub(super) fn new(usual: Digest, others: Vec<Digest>) -> CandidateDigests {
        CandidateDigests {
            usual,
            others,
            has_form_without_namespace: false,
        }
    }

    pub(super) fn contains(&self, signed: &[u8]) -> bool {
        *self.usual == *signed || self.others.iter().any(|other| **other == *signed)
    }

    /// Whether `signed` is the digest of the form that lacks the inherited namespace.
    pub(super) fn is_without_namespace(&self, signed: &[u8]) -> bool {
        self.has_form_without_namespace
            && self.others.first().is_some_and(|first| **first == *signed)
    }
}
