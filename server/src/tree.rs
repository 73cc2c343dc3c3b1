//! XML as a tree, for messages and for the documents that a signature is put into. Edits keep every other byte.

use roxmltree::{Document, Node, ParsingOptions};

use crate::outcome::{self, Outcome};

pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const XADES: &str = "http://uri.etsi.org/01903/v1.3.2#";

/// The engine reads it first, as the tree's parser has no limit on depth.
pub fn parse(xml: &[u8]) -> Result<Document<'_>, String> {
    const MOST_NODES: u32 = 1_000_000;
    sigsweep_engine::service::check_xml(xml).map_err(|finding| finding.message.to_string())?;
    let text = str::from_utf8(xml).map_err(|_| "it is not in UTF-8")?;
    let declaration = text
        .trim_start_matches('\u{feff}')
        .strip_prefix("<?xml")
        .filter(|it| !it.starts_with('-'));
    let declaration = declaration.and_then(|it| it.split('>').next());
    if declaration
        .is_some_and(|it| it.contains("encoding") && !it.to_ascii_uppercase().contains("UTF-8"))
    {
        return Err("it is not declared as UTF-8".to_owned());
    }
    let options = ParsingOptions {
        nodes_limit: MOST_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| error.to_string())
}

/// As [`parse`], for something within a request.
pub fn parse_input(xml: &[u8]) -> outcome::Result<Document<'_>> {
    parse(xml).map_err(|why| {
        Outcome::bad_request(format!("a document cannot be read as XML: {why:.300}"))
    })
}

/// Its place among all elements in document order, from 1, by which the engine knows it.
pub fn number(element: Node<'_, '_>) -> u64 {
    element
        .document()
        .descendants()
        .filter(Node::is_element)
        .take_while(|other| *other != element)
        .count() as u64
        + 1
}

pub fn with_id<'a>(within: Node<'a, 'a>, id: &str) -> Option<Node<'a, 'a>> {
    let has_id = |node: &Node<'_, '_>| {
        node.attributes()
            .any(|attribute| attribute.name().eq_ignore_ascii_case("id") && attribute.value() == id)
    };
    within.descendants().find(has_id)
}

/// A place for new markup: the text before it and after it.
pub struct Gap {
    before: String,
    after: String,
}

impl Gap {
    /// For markup that is a document by itself.
    pub const ALONE: Gap = Gap {
        before: String::new(),
        after: String::new(),
    };

    fn at(node: Node<'_, '_>, offset: usize) -> Gap {
        let (before, after) = node.document().input_text().split_at(offset);
        Gap {
            before: before.to_owned(),
            after: after.to_owned(),
        }
    }

    pub fn after(element: Node<'_, '_>) -> Gap {
        Gap::at(element, element.range().end)
    }

    /// For a new attribute.
    pub fn in_start_tag(element: Node<'_, '_>) -> Gap {
        Gap::at(
            element,
            element.range().start + 1 + written_name(element).len(),
        )
    }

    pub fn first_in(element: Node<'_, '_>) -> Gap {
        let mut quote = None;
        let ends_tag = |byte: u8| {
            quote = match (quote, byte) {
                (None, b'"' | b'\'') => Some(byte),
                _ => quote.filter(|&open| open != byte),
            };
            quote.is_none() && byte == b'>'
        };
        Gap::within(
            element,
            markup(element)
                .bytes()
                .position(ends_tag)
                .map(|end| end + 1),
        )
    }

    pub fn last_in(element: Node<'_, '_>) -> Gap {
        Gap::within(element, markup(element).rfind("</"))
    }

    fn within(element: Node<'_, '_>, offset: Option<usize>) -> Gap {
        if let Some(offset) = offset.filter(|_| !markup(element).ends_with("/>")) {
            return Gap::at(element, element.range().start + offset);
        }
        let Gap { before, after } = Gap::after(element);
        Gap {
            before: format!("{}>", &before[..before.len() - 2]),
            after: format!("</{}>{after}", written_name(element)),
        }
    }

    /// The same place, inside a new element.
    pub fn enclosed(self, name: &str, attributes: &str) -> Gap {
        Gap {
            before: format!("{}<{name}{attributes}>", self.before),
            after: format!("</{name}>{}", self.after),
        }
    }

    pub fn fill(&self, markup: &str) -> String {
        [&self.before, markup, &self.after].concat()
    }
}

/// The element as it is written.
pub fn markup<'a>(element: Node<'_, 'a>) -> &'a str {
    &element.document().input_text()[element.range()]
}

fn written_name<'a>(element: Node<'_, 'a>) -> &'a str {
    markup(element)[1..]
        .split([' ', '\t', '\r', '\n', '/', '>'])
        .next()
        .unwrap_or_default()
}

/// For content or an attribute. What XML cannot hold at all is replaced.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => {
                escaped += &format!("&#{};", u32::from(c))
            }
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Whether it could be a prefix or an Id.
pub fn is_name(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_-.".contains(c))
}

/// With the space before it, or nothing if there is no value.
pub fn attribute(name: &str, value: Option<&str>) -> String {
    value
        .map(|value| format!(" {name}=\"{}\"", escape(value)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_found_whatever_the_tags_hold() {
        let document = parse(b"<a x='>\"'><![CDATA[</]]><p:b xmlns:p='u' /></a >").unwrap();
        let (a, b) = (
            document.root_element(),
            document.root_element().first_element_child().unwrap(),
        );
        assert!(
            Gap::first_in(a)
                .fill("!")
                .starts_with("<a x='>\"'>!<![CDATA[")
        );
        assert!(Gap::last_in(a).fill("!").ends_with("/>!</a >"));
        assert!(
            Gap::first_in(b)
                .fill("!")
                .ends_with("<p:b xmlns:p='u' >!</p:b></a >")
        );
        assert!(
            Gap::in_start_tag(b)
                .fill(" y=''")
                .contains("<p:b y='' xmlns")
        );
    }
}
