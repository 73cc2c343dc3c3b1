//! The elements that are open, and the namespaces that they have bound.

use std::ops::Range;

use super::malformed;
use crate::report::{Finding, Quoted};

pub(super) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// All text lives in one string that grows and shrinks with the nesting, so an element costs no allocation.
pub(super) struct Scope {
    text: String,
    frames: Vec<Frame>,
    bindings: Vec<Binding>,
    /// The `xml:` attributes of the open elements, which inclusive canonicalisation hands down.
    heritage: Vec<Heirloom>,
    /// How many elements have been opened.
    opened: u64,
}

struct Heirloom {
    depth: usize,
    name: Range<usize>,
    value: Range<usize>,
}

struct Frame {
    name: Range<usize>,
    local_start: usize,
    first_binding: usize,
    namespace: Namespace,
}

struct Binding {
    prefix: Range<usize>,
    uri: Range<usize>,
}

/// A namespace URI, as a place in the scope. The default is no namespace.
#[derive(Clone, Default)]
pub(super) struct Namespace(Range<usize>);

impl Scope {
    pub(super) fn new() -> Scope {
        let mut text = String::with_capacity(512);
        text.push_str(XML_NAMESPACE);
        Scope {
            text,
            frames: Vec::with_capacity(16),
            bindings: Vec::new(),
            heritage: Vec::new(),
            opened: 0,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn binding_count(&self) -> usize {
        self.bindings.len() + self.heritage.len()
    }

    #[inline]
    pub(super) fn opened(&self) -> u64 {
        self.opened
    }

    /// Opens an element whose local name starts at `local_offset`. Its declarations and [`Self::settle`] follow.
    #[inline]
    pub(super) fn open(&mut self, name: &str, local_offset: usize) {
        self.opened += 1;
        let name = self.store(name);
        let (local_start, first_binding) = (name.start + local_offset, self.bindings.len());
        self.frames.push(Frame {
            name,
            local_start,
            first_binding,
            namespace: Namespace::default(),
        });
    }

    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> Result<(), Finding> {
        let reserved = prefix == "xmlns"
            || uri == XMLNS_NAMESPACE
            || (prefix == "xml") != (uri == XML_NAMESPACE);
        if reserved || uri.is_empty() && !prefix.is_empty() {
            return Err(malformed(format_args!(
                "the prefix {} cannot be bound to {}",
                Quoted(prefix),
                Quoted(uri)
            )));
        }
        if self.declarations().any(|(declared, _)| declared == prefix) {
            return Err(malformed(format_args!(
                "the prefix {} is declared twice in one tag",
                Quoted(prefix)
            )));
        }
        let binding = Binding {
            prefix: self.store(prefix),
            uri: self.store(uri),
        };
        self.bindings.push(binding);
        Ok(())
    }

    /// Notes an `xml:` attribute of the innermost element.
    pub(super) fn bequeath(&mut self, name: &str, value: &str) {
        let heirloom = Heirloom {
            depth: self.depth(),
            name: self.store(name),
            value: self.store(value),
        };
        self.heritage.push(heirloom);
    }

    /// The names and values of the `xml:` attributes of all open elements, from the root down.
    pub(super) fn heritage(&self) -> impl Iterator<Item = (&str, &str)> {
        self.heritage.iter().map(|heirloom| {
            (
                &self.text[heirloom.name.clone()],
                &self.text[heirloom.value.clone()],
            )
        })
    }

    /// The names of the open elements, from the root down.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.frames
            .iter()
            .map(|frame| &self.text[frame.name.clone()])
    }

    /// Every prefix that an open element declares.
    pub(super) fn prefixes(&self) -> impl Iterator<Item = &str> {
        self.bindings_from(0).map(|(prefix, _)| prefix)
    }

    /// Resolves the innermost element's own prefix, now that its declarations are in.
    #[inline]
    pub(super) fn settle(&mut self) -> Result<(), Finding> {
        let namespace = self.resolve(self.prefix())?;
        if let Some(frame) = self.frames.last_mut() {
            frame.namespace = namespace;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn close(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.text.truncate(frame.name.start);
            self.bindings.truncate(frame.first_binding);
            while self
                .heritage
                .pop_if(|heirloom| heirloom.depth > self.frames.len())
                .is_some()
            {}
        }
    }

    #[inline]
    pub(super) fn resolve(&self, prefix: &str) -> Result<Namespace, Finding> {
        let is_bound = |binding: &&Binding| {
            binding.prefix.len() == prefix.len()
                && (prefix.is_empty() || self.text[binding.prefix.clone()] == *prefix)
        };
        match self.bindings.iter().rfind(is_bound) {
            Some(binding) => Ok(Namespace(binding.uri.clone())),
            None if prefix.is_empty() => Ok(Namespace::default()),
            None if prefix == "xml" => Ok(Namespace(0..XML_NAMESPACE.len())),
            None => Err(malformed(format_args!(
                "the prefix {} is not declared",
                Quoted(prefix)
            ))),
        }
    }

    #[inline]
    pub(super) fn uri(&self, namespace: &Namespace) -> &str {
        &self.text[namespace.0.clone()]
    }

    /// The innermost element's qualified name.
    #[inline]
    pub(super) fn name(&self) -> &str {
        self.frames
            .last()
            .map_or("", |frame| &self.text[frame.name.clone()])
    }

    #[inline]
    pub(super) fn local_name(&self) -> &str {
        self.frames
            .last()
            .map_or("", |frame| &self.text[frame.local_start..frame.name.end])
    }

    #[inline]
    pub(super) fn prefix(&self) -> &str {
        let prefixed = self
            .frames
            .last()
            .filter(|frame| frame.local_start > frame.name.start);
        prefixed.map_or("", |frame| {
            &self.text[frame.name.start..frame.local_start - 1]
        })
    }

    #[inline]
    pub(super) fn namespace(&self) -> &str {
        self.frames
            .last()
            .map_or("", |frame| self.uri(&frame.namespace))
    }

    /// The prefixes and URIs that the innermost element declares itself.
    #[inline]
    pub(super) fn declarations(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.bindings_from(self.frames.last().map_or(0, |frame| frame.first_binding))
    }

    #[inline]
    fn bindings_from(&self, first: usize) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.bindings[first..].iter().map(|binding| {
            (
                &self.text[binding.prefix.clone()],
                &self.text[binding.uri.clone()],
            )
        })
    }

    #[inline]
    fn store(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }
}
