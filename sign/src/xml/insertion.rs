//! Finds places for new markup in the text of a document.

use roxmltree::Node;

use super::tree::source_text;

/// A place for new markup in a document, held as the text before it and the text after it.
pub struct InsertionPoint {
    before: String,
    after: String,
}

impl InsertionPoint {
    /// For markup that is a document by itself.
    pub const STANDALONE: InsertionPoint = InsertionPoint {
        before: String::new(),
        after: String::new(),
    };

    /// Directly after `element`.
    pub fn after(element: Node<'_, '_>) -> InsertionPoint {
        InsertionPoint::at(element, source_text(element).len())
    }

    /// Before all the content of `element`.
    pub fn first_child_of(element: Node<'_, '_>) -> InsertionPoint {
        match end_tag_offset(element) {
            Some(_) => InsertionPoint::at(element, start_tag_length(element)),
            None => InsertionPoint::in_empty_element(element),
        }
    }

    pub(crate) fn last_child_of(element: Node<'_, '_>) -> InsertionPoint {
        match end_tag_offset(element) {
            Some(offset) => InsertionPoint::at(element, offset),
            None => InsertionPoint::in_empty_element(element),
        }
    }

    /// For a new attribute.
    pub(crate) fn in_start_tag(element: Node<'_, '_>) -> InsertionPoint {
        InsertionPoint::at(element, "<".len() + qualified_name(element).len())
    }

    /// The same place, inside a new element. `attributes` is markup.
    pub(crate) fn wrapped_in(self, name: &str, attributes: &str) -> InsertionPoint {
        InsertionPoint {
            before: format!("{}<{name}{attributes}>", self.before),
            after: format!("</{name}>{}", self.after),
        }
    }

    /// The whole document, with `markup` in this place.
    pub fn insert(&self, markup: &str) -> String {
        [&self.before, markup, &self.after].concat()
    }

    /// `offset` counts from the start of `element`.
    fn at(element: Node<'_, '_>, offset: usize) -> InsertionPoint {
        let text = element.document().input_text();
        let (before, after) = text.split_at(element.range().start + offset);
        InsertionPoint {
            before: before.to_owned(),
            after: after.to_owned(),
        }
    }

    /// Turns `<a/>` into `<a></a>`.
    fn in_empty_element(element: Node<'_, '_>) -> InsertionPoint {
        let InsertionPoint { before, after } = InsertionPoint::after(element);
        InsertionPoint {
            before: format!("{}>", &before[..before.len() - "/>".len()]),
            after: format!("</{}>{after}", qualified_name(element)),
        }
    }
}

/// `None` for an empty-element tag.
fn end_tag_offset(element: Node<'_, '_>) -> Option<usize> {
    let text = source_text(element);
    if text.ends_with("/>") {
        None
    } else {
        text.rfind("</")
    }
}

/// A start tag ends at the first `>` that is not in the value of an attribute.
fn start_tag_length(element: Node<'_, '_>) -> usize {
    let text = source_text(element);
    let mut open_quote = None;
    for (offset, byte) in text.bytes().enumerate() {
        match (open_quote, byte) {
            (None, b'>') => return offset + 1,
            (None, b'"' | b'\'') => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    text.len()
}

/// The name with its prefix, as it is written.
fn qualified_name<'a>(element: Node<'_, 'a>) -> &'a str {
    let tag = &source_text(element)["<".len()..];
    tag.split([' ', '\t', '\r', '\n', '/', '>'])
        .next()
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use roxmltree::Document;

    use super::InsertionPoint;

    #[test]
    fn a_place_is_found_whatever_the_tags_hold() {
        let document =
            Document::parse("<a x='>\"'><![CDATA[</]]><p:b xmlns:p='u' /></a >").unwrap();
        let a = document.root_element();
        let b = a.first_element_child().unwrap();
        for (point, expected) in [
            (InsertionPoint::first_child_of(a), "<a x='>\"'>*<![CDATA["),
            (InsertionPoint::last_child_of(a), "/>*</a >"),
            (
                InsertionPoint::first_child_of(b),
                "<p:b xmlns:p='u' >*</p:b></a >",
            ),
            (InsertionPoint::after(b), "/>*</a >"),
            (InsertionPoint::in_start_tag(b), "<p:b* xmlns"),
        ] {
            assert!(point.insert("*").contains(expected), "{expected}");
        }
    }
}
