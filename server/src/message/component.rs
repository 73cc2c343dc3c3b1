//! One declaration of each component gives both its syntaxes: JSON through serde, and XML through [`Value`].

use std::fmt::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::Node;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sigsweep_engine::Timestamp;

use crate::tree::escape;

/// Why a message could not be read.
#[derive(Debug)]
pub enum Fault {
    /// It has a part of this name, which the model lacks.
    Unhandled(String),
    Malformed(String),
}

/// Where a field stands in XML.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Attribute,
    Text,
    Base,
    Core,
    Dsig,
    List,
}

impl Place {
    pub const ELEMENTS: [Place; 4] = [Place::Base, Place::Core, Place::Dsig, Place::List];

    /// The prefix and the namespace of an element.
    pub fn namespace(self) -> (&'static str, &'static str) {
        match self {
            Place::Attribute | Place::Text => ("", ""),
            Place::Base => ("dsb", "http://docs.oasis-open.org/dss-x/ns/base"),
            Place::Core => ("dss2", "http://docs.oasis-open.org/dss-x/ns/core"),
            Place::Dsig => (
                "ds-rw",
                "http://docs.oasis-open.org/dss-x/ns/xmldsig/rewritten",
            ),
            Place::List => ("nsl", "http://docs.oasis-open.org/dss-x/ns/nsList"),
        }
    }
}

/// An element or attribute as it is being written.
#[derive(Default)]
pub struct Written {
    pub attributes: String,
    pub content: String,
}

impl Written {
    fn add(&mut self, place: Place, name: &str, value: &impl Value) {
        let (
            Written {
                attributes,
                content,
            },
            (prefix, _),
        ) = (value.write(), place.namespace());
        let _ = match place {
            Place::Attribute => write!(self.attributes, " {name}=\"{content}\""),
            Place::Text => self.content.write_str(&content),
            _ => write!(
                self.content,
                "<{prefix}:{name}{attributes}>{content}</{prefix}:{name}>"
            ),
        };
    }
}

/// What is being read: an element, or the text of one or of an attribute.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Element(Node<'a, 'a>),
    Text(&'a str),
}

pub trait Value: Sized {
    fn read(source: Source<'_>) -> Result<Self, Fault>;
    fn write(&self) -> Written;
}

/// Calls `take` for each attribute and child of an element, and for its text. It says whether it knew the part.
pub fn read_parts(
    source: Source<'_>,
    mut take: impl FnMut(Place, &str, Source<'_>) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
    let node = match source {
        Source::Element(node) => node,
        Source::Text(_) => return take(Place::Text, "", source).map(drop),
    };
    let known = |is_known: bool, name: &str| {
        if is_known {
            Ok(())
        } else {
            Err(Fault::Unhandled(name.to_owned()))
        }
    };
    for attribute in node
        .attributes()
        .filter(|attribute| attribute.namespace() != Some(SCHEMA_INSTANCE))
    {
        let (name, value) = (attribute.name(), Source::Text(attribute.value()));
        known(
            attribute.namespace().is_none() && take(Place::Attribute, name, value)?,
            name,
        )?;
    }
    for child in node.children().filter(Node::is_element) {
        let tag = child.tag_name();
        let place = Place::ELEMENTS
            .into_iter()
            .find(|place| tag.namespace() == Some(place.namespace().1));
        known(
            place.map_or(Ok(false), |place| {
                take(place, tag.name(), Source::Element(child))
            })?,
            tag.name(),
        )?;
    }
    let text: String = node
        .children()
        .filter(Node::is_text)
        .filter_map(|child| child.text())
        .collect();
    if !take(Place::Text, "", Source::Text(&text))? && !text.trim_ascii().is_empty() {
        return Err(Fault::Malformed(format!(
            "{} may not hold text",
            node.tag_name().name()
        )));
    }
    Ok(())
}

/// How often a value may occur. The operations check for those that must.
pub trait Field {
    type Item: Value;

    fn items(&self) -> &[Self::Item];
    fn add(&mut self, item: Self::Item) -> bool;

    fn is_absent(&self) -> bool {
        self.items().is_empty()
    }

    fn take(&mut self, name: &str, source: Source<'_>) -> Result<bool, Fault> {
        let is_added = self.add(Self::Item::read(source)?);
        is_added
            .then_some(true)
            .ok_or_else(|| Fault::Malformed(format!("{name} may stand only once")))
    }

    fn put(&self, place: Place, name: &str, out: &mut Written) {
        self.items()
            .iter()
            .for_each(|item| out.add(place, name, item));
    }
}

impl<T: Value> Field for Option<T> {
    type Item = T;

    fn items(&self) -> &[T] {
        self.as_slice()
    }

    fn add(&mut self, item: T) -> bool {
        self.replace(item).is_none()
    }
}

impl<T: Value> Field for Vec<T> {
    type Item = T;

    fn items(&self) -> &[T] {
        self
    }

    fn add(&mut self, item: T) -> bool {
        self.push(item);
        true
    }
}

/// Declares components. Each field has its JSON name, then its place and name in XML, in the order of the XSD.
macro_rules! components {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty = $json:literal $place:ident $xml:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Default, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {$(
            #[serde(rename = $json, skip_serializing_if = "super::component::Field::is_absent")]
            pub $field: $type,
        )*}

        const _: () = {
            use super::component::{Fault, Field, Place, Source, Value, Written, read_parts};

            impl Value for $name {
                fn read(source: Source<'_>) -> Result<Self, Fault> {
                    let mut read = Self::default();
                    read_parts(source, |place, name, part| match (place, name) {
                        $((Place::$place, $xml) => Field::take(&mut read.$field, name, part),)*
                        _ => Ok(false),
                    })?;
                    Ok(read)
                }

                fn write(&self) -> Written {
                    let mut out = Written::default();
                    $(self.$field.put(Place::$place, $xml, &mut out);)*
                    out
                }
            }
        };
    )*};
}
pub(super) use components;

/// Binary data, which both syntaxes write in base64.
#[derive(Clone)]
pub struct Bytes(pub Vec<u8>);

impl Bytes {
    fn decode(text: &str) -> Option<Bytes> {
        let joined = || BASE64_STANDARD.decode(text.split_ascii_whitespace().collect::<String>());
        BASE64_STANDARD
            .decode(text)
            .or_else(|_| joined())
            .ok()
            .map(Bytes)
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Bytes, D::Error> {
        Bytes::decode(&String::deserialize(deserializer)?)
            .ok_or_else(|| de::Error::custom("expected base64"))
    }
}

macro_rules! simple_values {
    ($($type:ty: $expected:literal, $parse:expr;)*) => {$(
        impl Value for $type {
            fn read(source: Source<'_>) -> Result<Self, Fault> {
                let (mut value, parse): (_, fn(&str) -> Option<Self>) = (None, $parse);
                read_parts(source, |place, _, part| {
                    if let (Place::Text, Source::Text(text)) = (place, part) {
                        value = parse(text.trim_ascii());
                    }
                    Ok(place == Place::Text)
                })?;
                value.ok_or_else(|| Fault::Malformed(format!("expected {}", $expected)))
            }

            fn write(&self) -> Written {
                Written { content: escape(&self.to_string()), ..Written::default() }
            }
        }
    )*};
}

simple_values! {
    String: "text", |text| Some(text.to_owned());
    Bytes: "base64", Bytes::decode;
    usize: "a whole number", |text| text.parse().ok();
    u128: "a whole number of at most 128 bits", |text| text.parse().ok();
    Timestamp: "a time with its zone", Timestamp::parse;
    bool: "true or false", |text| match text {
        "true" | "1" => Some(true),
        // An empty element has the schema's default.
        "false" | "0" | "" => Some(false),
        _ => None,
    };
}

/// An item of a list that is handled only while it is empty, as generated clients send it.
#[derive(Serialize)]
pub struct Unhandled;

impl Unhandled {
    pub const NAME: &str = "a policy, schema or other extension";
}

impl<'de> Deserialize<'de> for Unhandled {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Unhandled, D::Error> {
        Err(de::Error::unknown_field(Unhandled::NAME, &[]))
    }
}

impl Value for Unhandled {
    fn read(_: Source<'_>) -> Result<Self, Fault> {
        Err(Fault::Unhandled(Unhandled::NAME.to_owned()))
    }

    fn write(&self) -> Written {
        Written::default()
    }
}
