//! Reads the sequences and simple types of XML Schema from a tree.

use super::{DateTime, NAMESPACE};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::xml::{self, Node};

/// Reading stops at the first fault.
pub(super) type Result<T> = std::result::Result<T, Finding>;

pub(super) fn malformed(message: String) -> Finding {
    Finding::new(Code::CsigMalformed, message)
}

/// Limits how many children an element has. Lists are compared with one another, which must not
/// take long.
pub(super) fn check_widths(root: &Node, limits: &Limits) -> Result<()> {
    root.walk().try_for_each(|node| {
        let limit = if node.is(NAMESPACE, "SignTasks") {
            Limit::Signatures
        } else {
            Limit::ListItems
        };
        limits.check(limit, node.children.len())
    })
}

/// The children of an element that remain to be read, in the schema's order.
pub(super) struct Fields<'n> {
    parent: &'n str,
    rest: &'n [Node],
}

impl<'n> Fields<'n> {
    /// Reads all the children of `node` with `read`.
    pub(super) fn of<T>(
        node: &'n Node,
        read: impl FnOnce(&mut Fields<'n>) -> Result<T>,
    ) -> Result<T> {
        if !node.text.trim_ascii().is_empty() {
            return Err(malformed(format!(
                "{} may hold only elements, but has text",
                node.name
            )));
        }
        let mut fields = Fields {
            parent: &node.name,
            rest: &node.children,
        };
        let value = read(&mut fields)?;
        if let Some(extra) = fields.rest.first() {
            return Err(malformed(format!(
                "{} does not belong where it stands in {}",
                Quoted(&extra.name),
                node.name
            )));
        }
        Ok(value)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Reads the next child if it has this name.
    pub(super) fn optional<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl FnOnce(&'n Node) -> Result<T>,
    ) -> Result<Option<T>> {
        match self.rest.split_first() {
            Some((next, rest)) if next.is(namespace, name) => {
                self.rest = rest;
                read(next).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Reads the next child, which must have this name.
    pub(super) fn required<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl FnOnce(&'n Node) -> Result<T>,
    ) -> Result<T> {
        if let Some(value) = self.optional(namespace, name, read)? {
            return Ok(value);
        }
        let found = match self.rest.first() {
            Some(next) => Quoted(&next.name).to_string(),
            None => "its end".to_owned(),
        };
        let message = format!("expected {name} in {}, found {found}", self.parent);
        Err(malformed(message))
    }

    /// Reads as many children with this name as come next, which may be none.
    pub(super) fn many<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl Fn(&'n Node) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while let Some(item) = self.optional(namespace, name, &read)? {
            items.push(item);
        }
        Ok(items)
    }

    /// The content of an optional element of the extension that may hold anything.
    pub(super) fn anything(&mut self, name: &str) -> Result<Vec<Node>> {
        let content = self.optional(NAMESPACE, name, |node| Ok(node.children.clone()))?;
        Ok(content.unwrap_or_default())
    }
}

/// The children of an element that holds one or more of a kind.
pub(super) fn list<T>(
    node: &Node,
    namespace: &str,
    name: &str,
    read: impl Fn(&Node) -> Result<T>,
) -> Result<Vec<T>> {
    Fields::of(node, |fields| {
        let mut items = vec![fields.required(namespace, name, &read)?];
        items.append(&mut fields.many(namespace, name, &read)?);
        Ok(items)
    })
}

/// Section 1.5.1: a string is neither trimmed nor folded.
pub(super) fn string(node: &Node) -> Result<String> {
    text(node).map(str::to_owned)
}

/// Unlike a string, an `anyURI` does not include the white space around it.
pub(super) fn uri(node: &Node) -> Result<String> {
    text(node).map(|text| text.trim_ascii().to_owned())
}

/// An `xs:base64Binary`.
pub(super) fn binary(node: &Node) -> Result<Vec<u8>> {
    xml::decode_base64(text(node)?.as_bytes())
        .ok_or_else(|| malformed(format!("{} is not base64", node.name)))
}

pub(super) fn time(node: &Node) -> Result<DateTime> {
    DateTime::parse(text(node)?, &node.name)
}

/// The content of an element of a simple type.
fn text(node: &Node) -> Result<&str> {
    if let Some(child) = node.children.first() {
        return Err(malformed(format!(
            "{} may hold only text, but has the element {}",
            node.name,
            Quoted(&child.name)
        )));
    }
    Ok(&node.text)
}

/// Refuses an unknown attribute in no namespace. A misspelt one would silently have its default.
pub(super) fn only_attributes(node: &Node, known: &[&str]) -> Result<()> {
    for [namespace, name, _] in &node.attributes {
        if namespace.is_empty() && !known.contains(&name.as_str()) {
            let message = format!("{} has no attribute {}", node.name, Quoted(name));
            return Err(malformed(message));
        }
    }
    Ok(())
}

pub(super) fn string_attribute(node: &Node, name: &str) -> Option<String> {
    node.attribute(name).map(str::to_owned)
}

pub(super) fn uri_attribute(node: &Node, name: &str) -> Option<String> {
    node.attribute(name)
        .map(|value| value.trim_ascii().to_owned())
}

pub(super) fn time_attribute(node: &Node, name: &str) -> Result<Option<DateTime>> {
    node.attribute(name)
        .map(|text| DateTime::parse(text, name))
        .transpose()
}

pub(super) fn required_attribute<'n>(node: &'n Node, name: &str) -> Result<&'n str> {
    node.attribute(name)
        .ok_or_else(|| malformed(format!("{} lacks its {name}", node.name)))
}

/// An attribute that is false unless it says otherwise.
pub(super) fn flag(node: &Node, name: &str) -> Result<bool> {
    match node.attribute(name).map(str::trim_ascii) {
        None | Some("false" | "0") => Ok(false),
        Some("true" | "1") => Ok(true),
        Some(other) => Err(malformed(format!(
            "expected true or false in {name}, found {}",
            Quoted(other)
        ))),
    }
}
