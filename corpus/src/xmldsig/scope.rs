//! What an element inherits from its ancestors, which is all that the canonicalisation methods
//! differ in.

/// A canonicalisation method, without comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Canonicalization {
    /// Canonical XML 1.0, which also applies wherever no method is named.
    Inclusive10,
    /// Canonical XML 1.1.
    Inclusive11,
    /// Exclusive XML Canonicalization.
    Exclusive,
}

impl Canonicalization {
    pub(crate) fn uri(self) -> &'static str {
        match self {
            Canonicalization::Inclusive10 => "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
            Canonicalization::Inclusive11 => "http://www.w3.org/2006/12/xml-c14n11",
            Canonicalization::Exclusive => "http://www.w3.org/2001/10/xml-exc-c14n#",
        }
    }
}

/// What is declared above a piece of XML.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    /// Prefixes and their namespaces, in the order of the prefixes.
    pub(crate) namespaces: &'a [(&'a str, &'a str)],
    /// An ancestor's `xml:id` attribute with its leading space, which only version 1.0 hands down.
    pub(crate) id: &'a str,
    /// The same for `xml:lang`, which both inclusive versions hand down.
    pub(crate) language: &'a str,
}

impl<'a> Scope<'a> {
    pub(crate) const fn new(namespaces: &'a [(&'a str, &'a str)]) -> Scope<'a> {
        Scope {
            namespaces,
            id: "",
            language: "",
        }
    }

    /// All the declarations, as the root element has them.
    pub(crate) fn declarations(&self) -> String {
        self.namespaces.iter().map(declaration).collect()
    }

    /// The canonical form of `element`, which must lack nothing but what it inherits, and declare
    /// nothing itself.
    pub(crate) fn canonical(&self, element: &str, method: Canonicalization) -> String {
        let id = match method {
            Canonicalization::Inclusive10 => self.id,
            Canonicalization::Inclusive11 => "",
            Canonicalization::Exclusive => return self.declare_where_used(element),
        };
        let (start_tag, rest) = element.split_once('>').expect("a start tag ends");
        let (name, attributes) = split_name(start_tag);
        let declarations = self.declarations();
        let language = self.language;
        format!("{name}{declarations}{attributes}{id}{language}>{rest}")
    }

    /// Exclusive canonicalisation declares a prefix on each outermost element that uses it.
    fn declare_where_used(&self, element: &str) -> String {
        let mut open_prefixes = Vec::new();
        let mut canonical = String::new();
        for tag_and_text in element.split('<').skip(1) {
            let (name, rest) = split_name(tag_and_text);
            canonical.extend(["<", name]);
            if name.starts_with('/') {
                open_prefixes.pop();
            } else {
                let prefix = name.split_once(':').map_or("", |(prefix, _)| prefix);
                if !open_prefixes.contains(&prefix) {
                    let binding = self.namespaces.iter().find(|(bound, _)| *bound == prefix);
                    canonical.extend(binding.map(declaration));
                }
                open_prefixes.push(prefix);
            }
            canonical += rest;
        }
        canonical
    }
}

fn split_name(tag: &str) -> (&str, &str) {
    tag.split_at(tag.find([' ', '>']).unwrap_or(tag.len()))
}

fn declaration((prefix, namespace): &(&str, &str)) -> String {
    let colon = if prefix.is_empty() { "" } else { ":" };
    format!(" xmlns{colon}{prefix}=\"{namespace}\"")
}
