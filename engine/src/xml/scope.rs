//! The elements that are open, and the namespaces that they have bound.

use std::ops::Range;

use super::malformed;
use crate::report::{Finding, Quoted};

pub(super) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A stack of the open elements.
///
/// All text lives in one string that grows and shrinks with the nesting, so an element costs no
/// allocation. The ranges in the types below point into that string.
pub(super) struct Scope {
    text: String,
    elements: Vec<OpenElement>,
    bindings: Vec<Binding>,
    /// The `xml:` attributes of the open elements, which inclusive canonicalisation hands down.
    xml_attributes: Vec<XmlAttribute>,
    /// How many elements have been opened.
    opened: u64,
}

/// An attribute such as `xml:lang`, on the element at `depth`.
struct XmlAttribute {
    depth: usize,
    name: Range<usize>,
    value: Range<usize>,
}

/// An element whose end tag has not been read.
struct OpenElement {
    name: Range<usize>,
    local_start: usize,
    /// Where its own declarations start in [`Scope::bindings`].
    first_binding: usize,
    namespace: Namespace,
}

/// A namespace declaration. The default namespace has the empty prefix.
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
            elements: Vec::with_capacity(16),
            bindings: Vec::new(),
            xml_attributes: Vec::new(),
            opened: 0,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.elements.len()
    }

    /// How many declarations and `xml:` attributes are kept, for the limit on them.
    pub(super) fn binding_count(&self) -> usize {
        self.bindings.len() + self.xml_attributes.len()
    }

    #[inline]
    pub(super) fn opened(&self) -> u64 {
        self.opened
    }

    /// Opens an element whose local name starts at `local_offset`. Its declarations and
    /// [`Self::resolve_element_name`] follow.
    #[inline]
    pub(super) fn open(&mut self, name: &str, local_offset: usize) {
        self.opened += 1;
        let name = self.store(name);
        self.elements.push(OpenElement {
            local_start: name.start + local_offset,
            name,
            first_binding: self.bindings.len(),
            namespace: Namespace::default(),
        });
    }

    /// Adds a namespace declaration to the innermost element.
    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> Result<(), Finding> {
        // Namespaces section 3: `xml` and `xmlns` are reserved, and a prefix cannot be undeclared.
        let misuses_xml = (prefix == "xml") != (uri == XML_NAMESPACE);
        let misuses_xmlns = prefix == "xmlns" || uri == XMLNS_NAMESPACE;
        let undeclares_prefix = uri.is_empty() && !prefix.is_empty();
        if misuses_xml || misuses_xmlns || undeclares_prefix {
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
    pub(super) fn push_xml_attribute(&mut self, name: &str, value: &str) {
        let attribute = XmlAttribute {
            depth: self.depth(),
            name: self.store(name),
            value: self.store(value),
        };
        self.xml_attributes.push(attribute);
    }

    /// The names and values of the `xml:` attributes of all open elements, from the root down.
    pub(super) fn xml_attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.xml_attributes
            .iter()
            .map(|attribute| (self.get(&attribute.name), self.get(&attribute.value)))
    }

    /// The names of the open elements, from the root down.
    pub(super) fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.elements.iter().map(|element| self.get(&element.name))
    }

    /// Every prefix that an open element declares.
    pub(super) fn prefixes(&self) -> impl Iterator<Item = &str> {
        self.bindings_from(0).map(|(prefix, _)| prefix)
    }

    /// Resolves the innermost element's own prefix, now that its declarations are in.
    #[inline]
    pub(super) fn resolve_element_name(&mut self) -> Result<(), Finding> {
        let namespace = self.resolve(self.prefix())?;
        if let Some(element) = self.elements.last_mut() {
            element.namespace = namespace;
        }
        Ok(())
    }

    /// Closes the innermost element, and forgets what it declared.
    #[inline]
    pub(super) fn close(&mut self) {
        if let Some(element) = self.elements.pop() {
            self.text.truncate(element.name.start);
            self.bindings.truncate(element.first_binding);
            let depth = self.elements.len();
            while self
                .xml_attributes
                .last()
                .is_some_and(|last| last.depth > depth)
            {
                self.xml_attributes.pop();
            }
        }
    }

    /// The innermost binding of `prefix`. Only the empty prefix and `xml` need no declaration.
    #[inline]
    pub(super) fn resolve(&self, prefix: &str) -> Result<Namespace, Finding> {
        // Comparing lengths first spares the default namespace a call to compare bytes.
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
        self.elements
            .last()
            .map_or("", |element| &self.text[element.name.clone()])
    }

    #[inline]
    pub(super) fn local_name(&self) -> &str {
        self.elements.last().map_or("", |element| {
            &self.text[element.local_start..element.name.end]
        })
    }

    #[inline]
    pub(super) fn prefix(&self) -> &str {
        match self.elements.last() {
            Some(element) if element.local_start > element.name.start => {
                &self.text[element.name.start..element.local_start - 1]
            }
            _ => "",
        }
    }

    #[inline]
    pub(super) fn namespace(&self) -> &str {
        self.elements
            .last()
            .map_or("", |element| self.uri(&element.namespace))
    }

    /// The prefixes and URIs that the innermost element declares itself.
    #[inline]
    pub(super) fn declarations(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        let innermost = self.elements.last();
        self.bindings_from(innermost.map_or(0, |element| element.first_binding))
    }

    #[inline]
    fn bindings_from(&self, first: usize) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.bindings[first..]
            .iter()
            .map(|binding| (self.get(&binding.prefix), self.get(&binding.uri)))
    }

    #[inline]
    fn get(&self, range: &Range<usize>) -> &str {
        &self.text[range.clone()]
    }

    #[inline]
    fn store(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }
}
