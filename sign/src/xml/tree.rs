//! Reads XML into a tree, and finds elements in it.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::MalformedXml;
use sigsweep_engine::xml_signing;

/// Bounds the memory of a tree.
const MAX_NODES: u32 = 1_000_000;

/// Reads untrusted XML, which must be in UTF-8, have no DOCTYPE and keep to the engine's limits.
pub fn parse_xml(xml: &[u8]) -> Result<Document<'_>, MalformedXml> {
    // The engine reads it first, because the tree's parser has no limit on depth.
    xml_signing::check_well_formed(xml).map_err(|finding| MalformedXml::new(finding.message))?;

    let text = str::from_utf8(xml).map_err(|_| MalformedXml::new("it is not in UTF-8"))?;
    if declares_another_encoding(text) {
        return Err(MalformedXml::new("it is not declared as UTF-8"));
    }
    let options = ParsingOptions {
        nodes_limit: MAX_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(MalformedXml::new)
}

fn declares_another_encoding(text: &str) -> bool {
    let Some(rest) = text.trim_start_matches('\u{feff}').strip_prefix("<?xml") else {
        return false;
    };
    // `<?xml-stylesheet` is a processing instruction, and no declaration.
    if rest.starts_with('-') {
        return false;
    }
    let declaration = rest.split('>').next().unwrap_or_default();
    declaration.contains("encoding") && !declaration.to_ascii_uppercase().contains("UTF-8")
}

/// The element's place among all elements in document order, from 1.
///
/// The engine and this crate know elements by this number, since an Id may be missing or repeated.
pub fn element_number(element: Node<'_, '_>) -> u64 {
    let elements = element.document().descendants().filter(Node::is_element);
    let earlier = elements.take_while(|other| *other != element);
    earlier.count() as u64 + 1
}

pub fn element_with_number<'a>(document: &'a Document<'a>, number: u64) -> Option<Node<'a, 'a>> {
    let index = usize::try_from(number.checked_sub(1)?).ok()?;
    document.descendants().filter(Node::is_element).nth(index)
}

/// The first element at or below `root` that has this value in an `Id`, `ID` or `id` attribute.
pub fn element_with_id<'a>(root: Node<'a, 'a>, id: &str) -> Option<Node<'a, 'a>> {
    root.descendants().find(|node| {
        node.attributes()
            .any(|attribute| attribute.name().eq_ignore_ascii_case("id") && attribute.value() == id)
    })
}

pub fn child<'a>(parent: Node<'a, 'a>, namespace: &str, name: &str) -> Option<Node<'a, 'a>> {
    parent
        .children()
        .find(|node| node.has_tag_name((namespace, name)))
}

/// The element as it is written.
pub fn source_text<'a>(element: Node<'_, 'a>) -> &'a str {
    &element.document().input_text()[element.range()]
}
