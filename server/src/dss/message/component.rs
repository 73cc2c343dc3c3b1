//! One declaration of each component gives both its syntaxes: JSON through serde, and XML through
//! [`XmlValue`].

use std::fmt::Write;

use roxmltree::Node;

pub const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
pub const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Why a message could not be read.
#[derive(Debug)]
pub enum ReadError {
    /// It has a part of this name, which the model lacks.
    Unsupported(String),
    Malformed(String),
}

/// The namespaces of the schemas (section 2.4).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Base,
    Core,
    Dsig,
    NsList,
}

impl Namespace {
    pub const ALL: [Namespace; 4] = [Self::Base, Self::Core, Self::Dsig, Self::NsList];

    pub fn prefix(self) -> &'static str {
        match self {
            Self::Base => "dsb",
            Self::Core => "dss2",
            Self::Dsig => "ds-rw",
            Self::NsList => "nsl",
        }
    }

    pub fn uri(self) -> &'static str {
        match self {
            Self::Base => "http://docs.oasis-open.org/dss-x/ns/base",
            Self::Core => "http://docs.oasis-open.org/dss-x/ns/core",
            Self::Dsig => "http://docs.oasis-open.org/dss-x/ns/xmldsig/rewritten",
            Self::NsList => "http://docs.oasis-open.org/dss-x/ns/nsList",
        }
    }

    fn of(element: Node<'_, '_>) -> Option<Namespace> {
        let uri = element.tag_name().namespace()?;
        Namespace::ALL
            .into_iter()
            .find(|namespace| namespace.uri() == uri)
    }
}

/// Where a field stands within the element of its component.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Location {
    Attribute,
    Text,
    Child(Namespace),
}

/// The words by which a declaration gives the location of a field.
pub mod locations {
    use super::{Location, Namespace};

    pub const ATTRIBUTE: Location = Location::Attribute;
    pub const TEXT: Location = Location::Text;
    pub const BASE: Location = Location::Child(Namespace::Base);
    pub const CORE: Location = Location::Child(Namespace::Core);
    pub const DSIG: Location = Location::Child(Namespace::Dsig);
    pub const NS_LIST: Location = Location::Child(Namespace::NsList);
}

/// What is being read: an element, or the text of an element or of an attribute.
#[derive(Clone, Copy)]
pub enum XmlPart<'a> {
    Element(Node<'a, 'a>),
    Text(&'a str),
}

/// What is being written: the attributes and the content of an element, without its name.
#[derive(Default)]
pub struct Markup {
    pub attributes: String,
    pub content: String,
}

impl Markup {
    fn add(&mut self, location: Location, name: &str, value: &impl XmlValue) {
        let Markup {
            attributes,
            content,
        } = value.write();
        // Writing to a string cannot fail.
        let _ = match location {
            Location::Attribute => write!(self.attributes, " {name}=\"{content}\""),
            Location::Text => self.content.write_str(&content),
            Location::Child(namespace) => {
                let prefix = namespace.prefix();
                write!(
                    self.content,
                    "<{prefix}:{name}{attributes}>{content}</{prefix}:{name}>"
                )
            }
        };
    }
}

/// A component, or a simple value, in the XML syntax.
pub trait XmlValue: Sized {
    fn read(part: XmlPart<'_>) -> Result<Self, ReadError>;
    fn write(&self) -> Markup;
}

/// Offers each attribute and child of an element to `read_field`, and then its text.
///
/// `read_field` says whether it knew the field. One that it does not know is an error.
pub fn read_fields(
    part: XmlPart<'_>,
    mut read_field: impl FnMut(Location, &str, XmlPart<'_>) -> Result<bool, ReadError>,
) -> Result<(), ReadError> {
    let XmlPart::Element(element) = part else {
        read_field(Location::Text, "", part)?;
        return Ok(());
    };
    for attribute in element.attributes() {
        let name = attribute.name();
        let is_known = match attribute.namespace() {
            None => read_field(Location::Attribute, name, XmlPart::Text(attribute.value()))?,
            Some(namespace) => namespace == SCHEMA_INSTANCE,
        };
        if !is_known {
            return Err(ReadError::Unsupported(name.to_owned()));
        }
    }
    for child in element.children().filter(Node::is_element) {
        let name = child.tag_name().name();
        let is_known = match Namespace::of(child) {
            Some(namespace) => {
                read_field(Location::Child(namespace), name, XmlPart::Element(child))?
            }
            None => false,
        };
        if !is_known {
            return Err(ReadError::Unsupported(name.to_owned()));
        }
    }
    let text_nodes = element.children().filter(Node::is_text);
    let text: String = text_nodes.filter_map(|node| node.text()).collect();
    let takes_text = read_field(Location::Text, "", XmlPart::Text(&text))?;
    if !takes_text && !text.trim_ascii().is_empty() {
        let name = element.tag_name().name();
        return Err(ReadError::Malformed(format!("{name} may not hold text")));
    }
    Ok(())
}

/// A field of a component, which is optional or repeated. The operations check for those that
/// they require, so that a missing one gets a DSS result.
pub trait Field {
    type Value: XmlValue;

    fn values(&self) -> &[Self::Value];

    fn read(&mut self, name: &str, part: XmlPart<'_>) -> Result<(), ReadError>;

    fn write(&self, location: Location, name: &str, markup: &mut Markup) {
        for value in self.values() {
            markup.add(location, name, value);
        }
    }

    fn is_absent(&self) -> bool {
        self.values().is_empty()
    }
}

impl<T: XmlValue> Field for Option<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn read(&mut self, name: &str, part: XmlPart<'_>) -> Result<(), ReadError> {
        match self.replace(T::read(part)?) {
            Some(_) => Err(ReadError::Malformed(format!("{name} may stand only once"))),
            None => Ok(()),
        }
    }
}

impl<T: XmlValue> Field for Vec<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self
    }

    fn read(&mut self, _name: &str, part: XmlPart<'_>) -> Result<(), ReadError> {
        self.push(T::read(part)?);
        Ok(())
    }
}

/// Declares components, with their fields in the order of the XSD:
///
/// ```text
/// field: Type = "name in JSON" LOCATION "name in XML",
/// ```
///
/// serde quotes the name of a request's struct in the reply to malformed JSON.
macro_rules! components {
    ($(
        $(#[$doc:meta])*
        $name:ident {
            $($field:ident: $type:ty = $json:literal $location:ident $xml:literal,)*
        }
    )*) => {$(
        $(#[$doc])*
        #[derive(Default, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {$(
            #[serde(rename = $json, skip_serializing_if = "super::component::Field::is_absent")]
            pub $field: $type,
        )*}

        const _: () = {
            use super::component::{
                Field, Markup, ReadError, XmlPart, XmlValue, locations, read_fields,
            };

            impl XmlValue for $name {
                fn read(part: XmlPart<'_>) -> Result<Self, ReadError> {
                    let mut component = Self::default();
                    read_fields(part, |location, name, part| {
                        match (location, name) {
                            $((locations::$location, $xml) => {
                                Field::read(&mut component.$field, name, part)?
                            })*
                            _ => return Ok(false),
                        }
                        Ok(true)
                    })?;
                    Ok(component)
                }

                fn write(&self) -> Markup {
                    let mut markup = Markup::default();
                    $(Field::write(&self.$field, locations::$location, $xml, &mut markup);)*
                    markup
                }
            }
        };
    )*};
}
pub(super) use components;
