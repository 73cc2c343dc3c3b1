//! Canonical XML, written to a sink as the events arrive.
//!
//! Section numbers are those of Canonical XML 1.0 and 1.1, which agree. The *apex* is the topmost
//! element of the output.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::scope::XML_NAMESPACE;
use super::{Element, Event, Text, base_uri};
use crate::crypto::Hasher;

/// Where canonical bytes go.
pub(crate) trait Sink {
    fn write(&mut self, bytes: &[u8]);
}

impl Sink for Hasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }
}

impl Sink for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// A canonicalisation algorithm as XML Signature names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Canonicalization {
    pub(crate) method: Method,
    pub(crate) with_comments: bool,
}

impl Canonicalization {
    /// What applies where none is named.
    pub(crate) const DEFAULT: Canonicalization = Canonicalization {
        method: Method::Inclusive10,
        with_comments: false,
    };

    /// Starts canonicalising into `sink`.
    pub(crate) fn start<S: Sink>(self, sink: S) -> Canonicalizer<S> {
        Canonicalizer {
            with_comments: self.with_comments,
            ..Canonicalizer::new(self.method, sink)
        }
    }
}

/// The methods differ only in what an element shows of its surroundings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    /// Canonical XML 1.0 of the element as if it were a whole document, which is what DigiDoc
    /// software computes. A prefix bound further out is still declared where it is used, so that no
    /// name's meaning goes unsigned.
    Standalone {
        /// Whether the element is given the default namespace of its surroundings.
        inherit_default: bool,
    },
    Inclusive10,
    Inclusive11,
    /// With the prefixes that are treated inclusively, sorted. The empty one is the default
    /// namespace.
    Exclusive(Arc<[String]>),
}

/// Canonicalises one element with all that it holds, or a whole document.
pub(crate) struct Canonicalizer<S> {
    method: Method,
    with_comments: bool,
    sink: S,
    /// How many elements are open in the output.
    depth: usize,
    after_root: bool,
    /// The namespace declarations in force in the output, outermost first.
    rendered: Vec<RenderedNamespace>,
}

/// Each attribute's name as written and its value, by its namespace and local name.
type SortedAttributes<'e> = BTreeMap<(&'e str, &'e str), (&'e str, Cow<'e, str>)>;

/// A namespace declaration that has been written, on the element at `depth`.
struct RenderedNamespace {
    depth: usize,
    prefix: Box<str>,
    uri: Box<str>,
}

impl<S: Sink> Canonicalizer<S> {
    /// A canonicaliser that leaves comments out.
    pub(crate) fn new(method: Method, sink: S) -> Canonicalizer<S> {
        Canonicalizer {
            method,
            with_comments: false,
            sink,
            depth: 0,
            after_root: false,
            rendered: Vec::new(),
        }
    }

    /// Treats what follows as the content of an element that declares no namespace.
    pub(crate) fn for_content(self) -> Canonicalizer<S> {
        Canonicalizer {
            depth: 1,
            rendered: Vec::new(),
            ..self
        }
    }

    pub(crate) fn sink(&self) -> &S {
        &self.sink
    }

    pub(crate) fn sink_mut(&mut self) -> &mut S {
        &mut self.sink
    }

    pub(crate) fn into_sink(self) -> S {
        self.sink
    }

    #[inline(always)]
    pub(crate) fn write(&mut self, event: Event<'_>) {
        match event {
            Event::Start(element) => self.start(element),
            Event::End(name) => self.end(name),
            Event::Text(text) => self.text(text),
            Event::Instruction(content) => self.comment_or_instruction("<?", content, "?>"),
            Event::Comment(content) if self.with_comments => {
                self.comment_or_instruction("<!--", content, "-->")
            }
            Event::Comment(_) | Event::Eof => {}
        }
    }

    /// Section 2.3: the name, then the namespace declarations, then the attributes, each sorted.
    fn start(&mut self, element: Element<'_>) {
        self.depth += 1;
        self.sink.write(b"<");
        self.sink.write(element.name().as_bytes());
        let is_apex = self.depth == 1;
        if is_apex || element.may_render_namespaces() || self.may_render_default(element) {
            self.declare_namespaces(element);
        }
        if is_apex && matches!(self.method, Method::Inclusive10 | Method::Inclusive11) {
            self.inherit_attributes(element);
        } else {
            for attribute in element.attributes() {
                self.attribute(["", attribute.name], attribute.value);
            }
        }
        self.sink.write(b">");
    }

    /// Exclusive canonicalisation declares the default namespace only where it is first used.
    #[inline]
    fn may_render_default(&self, element: Element<'_>) -> bool {
        matches!(self.method, Method::Exclusive(_)) && element.namespace() != self.rendered_uri("")
    }

    /// What `prefix` is bound to in the output so far, or the empty string.
    #[inline]
    fn rendered_uri(&self, prefix: &str) -> &str {
        let innermost = self.rendered.iter().rfind(|bound| *bound.prefix == *prefix);
        innermost.map_or("", |bound| &bound.uri)
    }

    /// Section 2.4: the apex has its own attributes and the `xml:` ones of its omitted ancestors.
    fn inherit_attributes(&mut self, element: Element<'_>) {
        let mut sorted = self.xml_attributes_in_force(element);
        for attribute in element.attributes() {
            // Those in force already take the element's own into account.
            let own = (attribute.name, attribute.value.into());
            sorted.entry(attribute.expanded_name()).or_insert(own);
        }
        for (name, value) in sorted.into_values() {
            self.attribute(["", name], &value);
        }
    }

    /// Version 1.0 inherits every `xml:` attribute, and the innermost wins. Version 1.1 does that
    /// only for `xml:lang` and `xml:space`, and joins the values of `xml:base`.
    fn xml_attributes_in_force<'e>(&self, element: Element<'e>) -> SortedAttributes<'e> {
        let is_version_11 = self.method == Method::Inclusive11;
        let mut in_force = SortedAttributes::new();
        for (name, value) in element.scope.xml_attributes() {
            if is_version_11 && !matches!(name, "xml:base" | "xml:lang" | "xml:space") {
                continue;
            }
            let expanded_name = (XML_NAMESPACE, &name["xml:".len()..]);
            let mut value = Cow::from(value);
            if is_version_11
                && name == "xml:base"
                && let Some((_, base)) = in_force.get(&expanded_name)
            {
                value = base_uri::join(base, &value).into();
            }
            in_force.insert(expanded_name, (name, value));
        }
        in_force
    }

    /// Section 2.3: a declaration is left out if the output already has it in force, and so is that
    /// of `xml`.
    fn declare_namespaces(&mut self, element: Element<'_>) {
        let mut candidates = self.namespaces_to_render(element);
        candidates.sort_unstable();
        for (prefix, uri) in candidates {
            if prefix == "xml" || uri == self.rendered_uri(prefix) {
                continue;
            }
            let keyword = if prefix.is_empty() { "xmlns" } else { "xmlns:" };
            self.attribute([keyword, prefix], uri);
            self.rendered.push(RenderedNamespace {
                depth: self.depth,
                prefix: prefix.into(),
                uri: uri.into(),
            });
        }
    }

    /// The prefixes and URIs that the method wants in force at `element`, perhaps with repeats.
    #[inline]
    fn namespaces_to_render<'e>(&self, element: Element<'e>) -> Vec<(&'e str, &'e str)> {
        let scope = element.scope;
        let is_apex = self.depth == 1;
        let with_uri = |prefix| Some((prefix, element.namespace_of(prefix)?));
        // An attribute without a prefix is in no namespace, so it does not use the default one.
        let visibly_used = element
            .attributes()
            .map(|attribute| attribute.prefix())
            .filter(|prefix| !prefix.is_empty())
            .chain([scope.prefix()]);

        let mut wanted = Vec::new();
        match &self.method {
            Method::Inclusive10 | Method::Inclusive11 => {
                if is_apex {
                    wanted.extend(scope.prefixes().filter_map(with_uri));
                } else {
                    wanted.extend(scope.declarations());
                }
            }
            // Exclusive XML Canonicalization section 3: the listed prefixes are treated as above,
            // and the others are declared where they are visibly used.
            Method::Exclusive(inclusive) => {
                let is_listed = |prefix: &&str| {
                    let position = inclusive.binary_search_by(|listed| listed.as_str().cmp(prefix));
                    position.is_ok()
                };
                if is_apex {
                    wanted.extend(scope.prefixes().filter(is_listed).filter_map(with_uri));
                } else {
                    wanted.extend(scope.declarations().filter(|(prefix, _)| is_listed(prefix)));
                }
                wanted.extend(visibly_used.filter_map(with_uri));
            }
            &Method::Standalone { inherit_default } => {
                wanted.extend(scope.declarations());
                let prefixes = visibly_used.filter(|prefix| !prefix.is_empty());
                wanted.extend(prefixes.filter_map(with_uri));
                if inherit_default && is_apex {
                    wanted.extend(with_uri(""));
                }
            }
        }
        wanted
    }

    /// Writes an attribute whose name comes in two pieces, so that `xmlns:` needs no joining.
    #[inline]
    fn attribute(&mut self, name: [&str; 2], value: &str) {
        self.sink.write(b" ");
        self.sink.write(name[0].as_bytes());
        self.sink.write(name[1].as_bytes());
        self.sink.write(b"=\"");
        self.escaped(value.as_bytes(), |byte| {
            matches!(byte, b'&' | b'<' | b'"' | b'\t' | b'\n' | b'\r')
        });
        self.sink.write(b"\"");
    }

    fn end(&mut self, name: &str) {
        self.sink.write(b"</");
        self.sink.write(name.as_bytes());
        self.sink.write(b">");
        let depth = self.depth;
        while self.rendered.pop_if(|bound| bound.depth == depth).is_some() {}
        self.depth -= 1;
        self.after_root = true;
    }

    /// Base64 has nothing to escape, so it is written as it lies.
    #[inline]
    fn text(&mut self, text: Text<'_>) {
        match text.base64_symbols {
            // A copy of known length needs no call.
            Some(_) if text.bytes == b"\n" => self.sink.write(b"\n"),
            Some(_) => self.sink.write(text.bytes),
            None => self.escaped(text.bytes, |byte| {
                matches!(byte, b'&' | b'<' | b'>' | b'\r')
            }),
        }
    }

    /// Section 2.3: outside the root element, a line feed stands between the node and the root.
    fn comment_or_instruction(&mut self, open: &str, content: &str, close: &str) {
        let is_outside_root = self.depth == 0;
        if is_outside_root && self.after_root {
            self.sink.write(b"\n");
        }
        self.sink.write(open.as_bytes());
        self.sink.write(content.as_bytes());
        self.sink.write(close.as_bytes());
        if is_outside_root && !self.after_root {
            self.sink.write(b"\n");
        }
    }

    /// Section 2.3: writes `text` with each special byte replaced by a reference.
    #[inline]
    fn escaped(&mut self, mut text: &[u8], is_special: impl Fn(u8) -> bool) {
        // Without an early exit, the compiler checks many bytes at a time.
        let has_special = text
            .iter()
            .fold(false, |found, &byte| found | is_special(byte));
        if !has_special {
            return self.sink.write(text);
        }
        while let Some(at) = text.iter().position(|&byte| is_special(byte)) {
            self.sink.write(&text[..at]);
            self.sink.write(match text[at] {
                b'&' => b"&amp;",
                b'<' => b"&lt;",
                b'>' => b"&gt;",
                b'"' => b"&quot;",
                b'\t' => b"&#x9;",
                b'\n' => b"&#xA;",
                _ => b"&#xD;",
            });
            text = &text[at + 1..];
        }
        self.sink.write(text);
    }
}
