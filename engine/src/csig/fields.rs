//! Reads the sequences and simple types of XML Schema from a tree.

use std::fmt;

use super::NAMESPACE;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted, Timestamp};
use crate::xml::{self, Node};

pub(super) type Result<T> = std::result::Result<T, Finding>;

pub(super) fn malformed(message: String) -> Finding {
    Finding::new(Code::CsigMalformed, message)
}

/// Lists are compared with one another, which must not take long.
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
        fields.rest.first().map_or(Ok(value), |extra| {
            Err(malformed(format!(
                "{} does not belong where it stands in {}",
                Quoted(&extra.name),
                node.name
            )))
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn optional<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl FnOnce(&'n Node) -> Result<T>,
    ) -> Result<Option<T>> {
        let is_next = self
            .rest
            .first()
            .is_some_and(|next| next.is(namespace, name));
        is_next
            .then(|| self.rest.split_off_first())
            .flatten()
            .map(read)
            .transpose()
    }

    pub(super) fn required<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl FnOnce(&'n Node) -> Result<T>,
    ) -> Result<T> {
        self.optional(namespace, name, read)?.ok_or_else(|| {
            let found = self
                .rest
                .first()
                .map_or("its end".to_owned(), |next| Quoted(&next.name).to_string());
            malformed(format!("expected {name} in {}, found {found}", self.parent))
        })
    }

    pub(super) fn many<T>(
        &mut self,
        namespace: &str,
        name: &str,
        read: impl Fn(&'n Node) -> Result<T>,
    ) -> Result<Vec<T>> {
        std::iter::from_fn(|| self.optional(namespace, name, &read).transpose()).collect()
    }

    /// The content of an optional element of the extension that may hold anything.
    pub(super) fn anything(&mut self, name: &str) -> Result<Vec<Node>> {
        Ok(self
            .optional(NAMESPACE, name, |node| Ok(node.children.clone()))?
            .unwrap_or_default())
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

pub(super) fn binary(node: &Node) -> Result<Vec<u8>> {
    xml::decode_base64(text(node)?.as_bytes())
        .ok_or_else(|| malformed(format!("{} is not base64", node.name)))
}

pub(super) fn time(node: &Node) -> Result<DateTime> {
    DateTime::parse(text(node)?, &node.name)
}

fn text(node: &Node) -> Result<&str> {
    node.children.first().map_or(Ok(&node.text), |child| {
        Err(malformed(format!(
            "{} may hold only text, but has the element {}",
            node.name,
            Quoted(&child.name)
        )))
    })
}

/// A misspelt attribute would silently have its default.
pub(super) fn only_attributes(node: &Node, known: &[&str]) -> Result<()> {
    let unknown = node
        .attributes
        .iter()
        .find(|[namespace, name, _]| namespace.is_empty() && !known.contains(&&**name));
    unknown.map_or(Ok(()), |[_, name, _]| {
        Err(malformed(format!(
            "{} has no attribute {}",
            node.name,
            Quoted(name)
        )))
    })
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

/// A closed set of words.
pub(super) trait Enumeration: Copy + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn read(node: &Node, attribute: &str) -> Result<Option<Self>> {
        let look_up = |text: &str| {
            Self::WORDS
                .iter()
                .find(|(word, _)| *word == text)
                .map(|&(_, value)| value)
                .ok_or_else(|| {
                    let words: Vec<_> = Self::WORDS.iter().map(|&(word, _)| word).collect();
                    malformed(format!(
                        "expected one of {} in {attribute}, found {}",
                        words.join(", "),
                        Quoted(text)
                    ))
                })
        };
        node.attribute(attribute).map(look_up).transpose()
    }
}

macro_rules! enumeration {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $name {
            /// The spelling in messages.
            pub fn as_str(self) -> &'static str {
                match self { $($name::$variant => $word,)* }
            }
        }

        impl $crate::csig::fields::Enumeration for $name {
            const WORDS: &'static [(&'static str, $name)] = &[$(($word, $name::$variant),)*];
        }
    };
}
pub(super) use enumeration;

enumeration! {
    /// The version of the extension.
    Version {
        /// What applies where none is given.
        V1_1 = "1.1",
        /// As 1.1, but real services no longer embed the request.
        V1_2 = "1.2",
        /// As 1.2.
        V1_3 = "1.3",
        /// Adds `AuthnProfile` and several assurance levels.
        V1_4 = "1.4",
        /// Makes the two times of `Conditions` optional.
        V1_5 = "1.5",
    }
}

impl Version {
    pub(super) fn of(extension: &Node) -> Result<Version> {
        only_attributes(extension, &["Version"])?;
        let version = Version::read(extension, "Version")
            .map_err(|why| why.recoded(Code::UnsupportedVersion))?;
        Ok(version.unwrap_or(Version::V1_1))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// An `xs:dateTime`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateTime {
    /// The instant, without its fraction of a second.
    pub instant: Timestamp,
    /// Whether it was written in UTC.
    pub is_utc: bool,
}

impl DateTime {
    /// Section 1.5.3: a time without a zone is in UTC, and there are no leap seconds.
    pub(crate) fn parse(text: &str, name: &str) -> Result<DateTime> {
        let text = text.trim_ascii();
        let local =
            Timestamp::parse_local(text).or_else(|| Timestamp::parse_local(&format!("{text}Z")));
        let time = local.and_then(|(local, offset)| {
            Some(DateTime {
                instant: local.plus_seconds(-offset)?,
                is_utc: offset == 0,
            })
        });
        time.ok_or_else(|| {
            Finding::new(
                Code::CsigTimeMalformed,
                format!("expected a time in {name}, found {}", Quoted(text)),
            )
        })
    }
}
