//! The simple data types of a message (section 3).

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sigsweep_engine::Timestamp;
use sigsweep_sign::escape_xml;

use super::component::{Location, Markup, ReadError, XmlPart, XmlValue, read_fields};

/// Binary data, which both syntaxes write in base64.
#[derive(Clone)]
pub struct Bytes(pub Vec<u8>);

impl Bytes {
    fn decode(text: &str) -> Option<Bytes> {
        // Most senders write one line, which needs no copy.
        let decoded = BASE64_STANDARD.decode(text).or_else(|_| {
            let joined: String = text.split_ascii_whitespace().collect();
            BASE64_STANDARD.decode(joined)
        });
        decoded.ok().map(Bytes)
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
        let text = String::deserialize(deserializer)?;
        Bytes::decode(&text).ok_or_else(|| de::Error::custom("expected base64"))
    }
}

/// Makes types an [`XmlValue`] that is text alone. Each has its parser, and its name in an error.
macro_rules! simple_types {
    ($($type:ty: $parse:expr, $expected:literal;)*) => {$(
        impl XmlValue for $type {
            fn read(part: XmlPart<'_>) -> Result<Self, ReadError> {
                read_text(part, $parse, $expected)
            }

            fn write(&self) -> Markup {
                Markup { content: escape_xml(&self.to_string()), ..Markup::default() }
            }
        }
    )*};
}

simple_types! {
    String: |text| Some(text.to_owned()), "text";
    Bytes: Bytes::decode, "base64";
    usize: |text| text.parse().ok(), "a whole number";
    u128: |text| text.parse().ok(), "a whole number of at most 128 bits";
    Timestamp: Timestamp::parse, "a time with its zone";
    bool: parse_boolean, "true or false";
}

fn read_text<T>(
    part: XmlPart<'_>,
    parse: fn(&str) -> Option<T>,
    expected: &str,
) -> Result<T, ReadError> {
    let mut value = None;
    read_fields(part, |location, _, field| {
        let (Location::Text, XmlPart::Text(text)) = (location, field) else {
            return Ok(false);
        };
        value = parse(text.trim_ascii());
        Ok(true)
    })?;
    value.ok_or_else(|| ReadError::Malformed(format!("expected {expected}")))
}

fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        // An empty element has the schema's default.
        "false" | "0" | "" => Some(false),
        _ => None,
    }
}

/// An item of a list that is supported only while it is empty, as generated clients send it.
#[derive(Serialize)]
pub struct Unsupported;

impl Unsupported {
    const NAME: &str = "a policy, schema or other extension";
}

impl<'de> Deserialize<'de> for Unsupported {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Unsupported, D::Error> {
        Err(de::Error::unknown_field(Unsupported::NAME, &[]))
    }
}

impl XmlValue for Unsupported {
    fn read(_: XmlPart<'_>) -> Result<Self, ReadError> {
        Err(ReadError::Unsupported(Unsupported::NAME.to_owned()))
    }

    fn write(&self) -> Markup {
        Markup::default()
    }
}
