//! The digest of an element, in each form that DigiDoc software may have signed it.

use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::xml::{Canonicalizer, Element, Event, Method};

/// Which default namespace an element is hashed with when it declares none itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Xmlns {
    /// None.
    Own,
    /// That of its surroundings, as Canonical XML has it.
    Inherited,
    /// Software differed, and both forms cover the same content.
    Either,
}

pub(super) struct ElementHasher {
    usual: Canonicalizer<Hasher>,
    bare: Option<Box<Canonicalizer<Hasher>>>,
    content_apart: Option<Box<Canonicalizer<Hasher>>>,
}

impl ElementHasher {
    /// Takes the element's own start tag.
    pub(super) fn new(element: Element<'_>, xmlns: Xmlns) -> ElementHasher {
        let has_two_forms = xmlns == Xmlns::Either && !element.declares_default_namespace();
        let bare = has_two_forms.then(|| Box::new(start(element, false)));
        ElementHasher {
            usual: start(element, xmlns != Xmlns::Own),
            bare,
            content_apart: None,
        }
    }

    /// As [`Self::new`], for an element that holds a document. JDigiDoc canonicalised that document apart, so an
    /// embedded DigiDoc kept an `xmlns` that Canonical XML drops as already in force.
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
        if self.bare.is_some() || self.content_apart.is_some() {
            self.write_others(event);
        }
    }

    #[inline(never)]
    fn write_others(&mut self, event: Event<'_>) {
        for other in [&mut self.bare, &mut self.content_apart]
            .into_iter()
            .flatten()
        {
            other.write(event);
        }
    }

    pub(super) fn finish(self) -> Forms {
        let has_bare = self.bare.is_some();
        let others = [self.bare, self.content_apart]
            .into_iter()
            .flatten()
            .map(|other| other.into_sink().finish())
            .collect();
        Forms {
            usual: self.usual.into_sink().finish(),
            others,
            has_bare,
        }
    }
}

fn start(element: Element<'_>, inherit_default: bool) -> Canonicalizer<Hasher> {
    let mut canonicalizer = Canonicalizer::new(
        Method::Standalone { inherit_default },
        Hasher::new(DigestAlgorithm::Sha1),
    );
    canonicalizer.write(Event::Start(element));
    canonicalizer
}

/// The digests of one thing. A signature may hold any of them.
pub(super) struct Forms {
    pub(super) usual: Digest,
    pub(super) others: Vec<Digest>,
    /// Whether the first of the others lacks an inherited namespace.
    has_bare: bool,
}

impl Forms {
    pub(super) fn new(usual: Digest, others: Vec<Digest>) -> Forms {
        Forms {
            usual,
            others,
            has_bare: false,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Digest> {
        [&self.usual].into_iter().chain(&self.others)
    }

    pub(super) fn contains(&self, signed: &[u8]) -> bool {
        self.iter().any(|digest| **digest == *signed)
    }

    pub(super) fn is_bare(&self, signed: &[u8]) -> bool {
        self.has_bare && self.others.first().is_some_and(|bare| **bare == *signed)
    }
}
