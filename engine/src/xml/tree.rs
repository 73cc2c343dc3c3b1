//! A tree, for protocol messages that are small and are read more than once. Signed documents never
//! get one.

use super::{Element, Event, Reader};
use crate::input::{Blob, Cursor};
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding};

/// An element, without prefixes, comments and processing instructions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    /// Its namespace, or the empty string for none.
    pub namespace: String,
    /// Its local name.
    pub name: String,
    /// The namespace, local name and value of each attribute, sorted.
    pub attributes: Vec<[String; 3]>,
    /// All the text that stands directly in it. White space that only separates its children is
    /// left out.
    pub text: String,
    /// The elements in it.
    pub children: Vec<Node>,
}

impl Node {
    /// Reads a whole document that has a budget of its own.
    pub(crate) fn from_bytes(xml: &[u8], limits: &Limits) -> Result<Node, Finding> {
        let mut budget = Budget::new(limits);
        Node::parse(Blob::borrowed(xml).cursor(), limits, &mut budget)
    }

    /// Reads a whole document.
    pub(crate) fn parse(
        xml: Cursor<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Node, Finding> {
        let mut reader = Reader::new(xml, limits).map_err(not_xml)?;
        if reader.skipped_junk() {
            return Err(Finding::new(
                Code::XmlMalformed,
                "text stands before the root element",
            ));
        }
        let mut open = Vec::new();
        let mut root = Node::default();
        loop {
            match reader.next()? {
                Event::Start(element) => {
                    // Comparing and dropping a tree recurse, so a raised limit does not apply here.
                    Limits::default().check(Limit::Depth, open.len() + 1)?;
                    open.push(Node::start(element, budget)?);
                }
                Event::Text(piece) => {
                    budget.spend(piece.bytes.len())?;
                    if let Some(Node { text, .. }) = open.last_mut() {
                        text.push_str(str::from_utf8(piece.bytes).map_err(|_| super::not_utf8())?);
                    }
                }
                Event::End(_) => {
                    let mut node = open.pop().unwrap_or_default();
                    if !node.children.is_empty() && node.text.trim_ascii().is_empty() {
                        node.text = String::new();
                    }
                    match open.last_mut() {
                        Some(parent) => parent.children.push(node),
                        None => root = node,
                    }
                }
                Event::Comment(_) | Event::Instruction(_) => {}
                Event::Eof => return Ok(root),
            }
        }
    }

    /// The node of a start tag, with no content yet.
    fn start(element: Element<'_>, budget: &mut Budget<'_>) -> Result<Node, Finding> {
        budget.spend_item()?;
        let mut node = Node {
            namespace: budget.keep(element.namespace())?,
            name: budget.keep(element.local_name())?,
            ..Node::default()
        };
        for attribute in element.attributes() {
            let (namespace, name) = attribute.expanded_name();
            budget.spend_item()?;
            node.attributes.push([
                budget.keep(namespace)?,
                budget.keep(name)?,
                budget.keep(attribute.value)?,
            ]);
        }
        Ok(node)
    }

    pub(crate) fn is(&self, namespace: &str, name: &str) -> bool {
        self.name == name && self.namespace == namespace
    }

    /// The value of an attribute that is in no namespace.
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attribute_in("", name)
    }

    pub(crate) fn attribute_in(&self, namespace: &str, name: &str) -> Option<&str> {
        let is_wanted = |[its_namespace, its_name, _]: &&[String; 3]| {
            its_name == name && its_namespace == namespace
        };
        let [_, _, value] = self.attributes.iter().find(is_wanted)?;
        Some(value)
    }

    /// The children with this name.
    pub(crate) fn all<'n>(&'n self, namespace: &str, name: &str) -> impl Iterator<Item = &'n Node> {
        self.children
            .iter()
            .filter(move |child| child.is(namespace, name))
    }

    /// The first child with this name.
    pub(crate) fn first(&self, namespace: &str, name: &str) -> Option<&Node> {
        self.all(namespace, name).next()
    }

    /// The place of one of its descendants in document order, where it has the number 1 itself.
    pub(crate) fn number_of(&self, descendant: &Node) -> Option<u64> {
        let index = self
            .walk()
            .position(|node| std::ptr::eq(node, descendant))?;
        Some(index as u64 + 1)
    }

    /// Itself and everything below it, in document order.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }
}

/// The reader words a file with no XML as an unknown format, which does not suit a message.
fn not_xml(why: Finding) -> Finding {
    if why.code == Code::UnknownFormat {
        super::malformed("expected XML, found none")
    } else {
        why
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(xml: &str) -> Node {
        Node::from_bytes(xml.as_bytes(), &Limits::default()).unwrap()
    }

    #[test]
    fn spelling_makes_no_difference() {
        let plain = parse("<a xmlns='u' x='1' y='2'><b>ab</b></a>");
        assert_eq!(
            plain,
            parse("<p:a y='2' xmlns:p='u' x='1'>\n <p:b>a<!-- not the end -->b</p:b>\n</p:a>")
        );
        assert_ne!(plain, parse("<a xmlns='u' x='1' y='2'><b>ab </b></a>"));
        assert_ne!(
            plain,
            parse("<a xmlns='u' x='1' y='2'><b xmlns='v'>ab</b></a>")
        );
    }

    #[test]
    fn a_walk_is_in_document_order() {
        let tree = parse("<a><b><c/></b><d/></a>");
        assert_eq!(
            tree.walk().map(|node| &*node.name).collect::<String>(),
            "abcd"
        );
    }
}
