//! Canonical XML, written to a sink as the events arrive.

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
    /// Canonical XML 1.0 of the element as if it were a whole document, which is what DigiDoc software computes.
    /// A prefix bound further out is still declared where it is used, so that no name's meaning goes unsigned.
    Standalone {
        /// Whether the element is given the default namespace of its surroundings.
        inherit_default: bool,
    },
    Inclusive10,
    Inclusive11,
    /// With the prefixes that are treated inclusively, sorted. The empty one is the default namespace.
    Exclusive(Arc<[String]>),
}

/// Canonicalises one element with all that it holds, or a whole document.
pub(crate) struct Canonicalizer<S> {
    method: Method,
    with_comments: bool,
    sink: S,
    depth: usize,
    after_root: bool,
    /// The declarations in force in the output: depth, prefix and URI.
    rendered: Vec<(usize, Box<str>, Box<str>)>,
}

impl<S: Sink> Canonicalizer<S> {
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
            Event::Instruction(content) => self.remark("<?", content, "?>"),
            Event::Comment(content) if self.with_comments => self.remark("<!--", content, "-->"),
            Event::Comment(_) | Event::Eof => {}
        }
    }

    fn start(&mut self, element: Element<'_>) {
        self.depth += 1;
        self.sink.write(b"<");
        self.sink.write(element.name().as_bytes());
        if self.depth == 1 || element.may_show_namespaces() || self.may_show_default(element) {
            self.declare_namespaces(element);
        }
        if self.depth == 1 && matches!(self.method, Method::Inclusive10 | Method::Inclusive11) {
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
    fn may_show_default(&self, element: Element<'_>) -> bool {
        matches!(self.method, Method::Exclusive(_)) && element.namespace() != self.in_force("")
    }

    #[inline]
    fn in_force(&self, prefix: &str) -> &str {
        self.rendered
            .iter()
            .rfind(|(_, rendered, _)| **rendered == *prefix)
            .map_or("", |(_, _, uri)| uri)
    }

    /// Section 2.4 of either version: the topmost element takes over `xml:` attributes from those left out above it.
    fn inherit_attributes(&mut self, element: Element<'_>) {
        let own = element.attributes().map(|attribute| {
            (
                attribute.expanded_name(),
                (attribute.name, Cow::from(attribute.value)),
            )
        });
        let mut inherited = BTreeMap::<_, (_, Cow<'_, str>)>::new();
        for (name, value) in element.scope.heritage() {
            let key = (XML_NAMESPACE, &name["xml:".len()..]);
            let value = match (&self.method, name, inherited.get(&key)) {
                (Method::Inclusive11, "xml:base", Some((_, base))) => {
                    base_uri::join(base, value).into()
                }
                (Method::Inclusive10, ..) | (_, "xml:base" | "xml:lang" | "xml:space", _) => {
                    value.into()
                }
                _ => continue,
            };
            inherited.insert(key, (name, value));
        }
        // The heritage ends with the element's own, so it may overwrite them.
        for (name, value) in own
            .chain(inherited)
            .collect::<BTreeMap<_, _>>()
            .into_values()
        {
            self.attribute(["", name], &value);
        }
    }

    fn declare_namespaces(&mut self, element: Element<'_>) {
        let scope = element.scope;
        let in_scope = |prefix| Some((prefix, scope.uri(&scope.resolve(prefix).ok()?)));
        // An attribute without a prefix is in no namespace, so it does not use the default one.
        let used = element
            .attributes()
            .map(|attribute| attribute.prefix())
            .filter(|prefix| !prefix.is_empty())
            .chain([scope.prefix()]);
        let mut shown: Vec<(&str, &str)> = Vec::new();
        match &self.method {
            Method::Inclusive10 | Method::Inclusive11 if self.depth == 1 => {
                shown.extend(scope.prefixes().filter_map(in_scope))
            }
            Method::Inclusive10 | Method::Inclusive11 => shown.extend(scope.declarations()),
            Method::Exclusive(listed) => {
                let is_listed = |prefix: &&str| {
                    listed
                        .binary_search_by(|listed| listed.as_str().cmp(prefix))
                        .is_ok()
                };
                match self.depth {
                    1 => shown.extend(scope.prefixes().filter(is_listed).filter_map(in_scope)),
                    _ => shown.extend(scope.declarations().filter(|(prefix, _)| is_listed(prefix))),
                }
                shown.extend(used.filter_map(in_scope));
            }
            &Method::Standalone { inherit_default } => {
                shown.extend(scope.declarations());
                shown.extend(
                    used.filter(|prefix| !prefix.is_empty())
                        .filter_map(in_scope),
                );
                if inherit_default && self.depth == 1 {
                    shown.extend(in_scope(""));
                }
            }
        }
        shown.sort_unstable();
        for (prefix, uri) in shown {
            if prefix != "xml" && uri != self.in_force(prefix) {
                self.attribute(
                    [if prefix.is_empty() { "xmlns" } else { "xmlns:" }, prefix],
                    uri,
                );
                self.rendered.push((self.depth, prefix.into(), uri.into()));
            }
        }
    }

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
        while self
            .rendered
            .pop_if(|(depth, ..)| *depth == self.depth)
            .is_some()
        {}
        self.depth -= 1;
        self.after_root = true;
    }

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

    /// Outside the root element, a line feed stands between a remark and the root.
    fn remark(&mut self, open: &str, content: &str, close: &str) {
        let line_feed = |wanted: bool| if wanted && self.depth == 0 { "\n" } else { "" };
        for part in [
            line_feed(self.after_root),
            open,
            content,
            close,
            line_feed(!self.after_root),
        ] {
            self.sink.write(part.as_bytes());
        }
    }

    #[inline]
    fn escaped(&mut self, mut text: &[u8], is_special: impl Fn(u8) -> bool) {
        // Without an early exit, the compiler checks many bytes at a time.
        if !text
            .iter()
            .fold(false, |found, &byte| found | is_special(byte))
        {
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
