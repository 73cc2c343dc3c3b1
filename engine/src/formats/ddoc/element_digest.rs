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
}

impl ElementHasher {
    /// The element's own start event must be written next.
    pub(super) fn new(element: Element<'_>, xmlns: Xmlns) -> ElementHasher {
        let form = |inherit_default| {
            Canonicalizer::new(Method::Standalone { inherit_default }, Hasher::new(DigestAlgorithm::Sha1))
        };
        let has_two_forms = xmlns == Xmlns::Either && !element.declares_default_namespace();
        ElementHasher { usual: form(xmlns != Xmlns::Own), bare: has_two_forms.then(|| Box::new(form(false))) }
    }

    #[inline]
    pub(super) fn write(&mut self, event: Event<'_>) {
        self.usual.write(event);
        if let Some(bare) = &mut self.bare {
            bare.write(event);
        }
    }

    pub(super) fn finish(self) -> Forms {
        let others = self.bare.map(|bare| bare.into_sink().finish()).into_iter().collect();
        Forms { usual: self.usual.into_sink().finish(), others }
    }
}

/// The digests of one thing. A signature may hold any of them.
pub(super) struct Forms {
    pub(super) usual: Digest,
    pub(super) others: Vec<Digest>,
}

impl Forms {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Digest> {
        [&self.usual].into_iter().chain(&self.others)
    }

    pub(super) fn contains(&self, signed: &[u8]) -> bool {
        self.iter().any(|digest| **digest == *signed)
    }
}

impl From<Digest> for Forms {
    fn from(usual: Digest) -> Forms {
        Forms { usual, others: Vec::new() }
    }
}
