//! Distinguished names, in any of the string types that real certificates mix.

use std::borrow::Cow;

use super::string_preparation::prepare;
use crate::asn1::{
    self, BMP_STRING, Fields, IA5_STRING, NUMERIC_STRING, Oid, PRINTABLE_STRING, SET,
    TELETEX_STRING, UNIVERSAL_STRING, UTF8_STRING, VISIBLE_STRING, Value, oid,
};

/// An encoded X.501 Name.
#[derive(Clone, Copy)]
pub(crate) struct Name<'a>(pub(crate) &'a [u8]);

impl<'a> Name<'a> {
    /// RFC 5280 section 7.1: the string type, letter case, spacing and Unicode form do not matter,
    /// nor the order of the attributes within one relative name.
    pub(crate) fn matches(self, other: Name<'_>) -> bool {
        if self.0 == other.0 {
            return true;
        }
        self.normalized()
            .is_some_and(|name| Some(name) == other.normalized())
    }

    /// A form in which matching names are equal, and in which a name starts with each name above it
    /// in the directory. `None` if it is malformed.
    pub(crate) fn normalized(self) -> Option<Vec<u8>> {
        let mut normalized = Vec::with_capacity(2 * self.0.len());
        let mut relative_names = Fields(self.0).sequence("name").ok()?;
        while !relative_names.is_empty() {
            let relative_name = relative_names.required(SET, "name").ok()?;
            push_normalized(relative_name.fields(), &mut normalized).ok()?;
        }
        Some(normalized)
    }

    /// The common name, or every value if there is none.
    pub(crate) fn label(self) -> String {
        if let Some(common_name) = self.find(oid::COMMON_NAME) {
            return common_name;
        }
        let attributes = self.attributes().unwrap_or_default();
        let values: Vec<_> = attributes.iter().map(|&(_, value)| text(value)).collect();
        values.join(", ")
    }

    pub(crate) fn serial_number(self) -> Option<String> {
        self.find(oid::SERIAL_NUMBER)
    }

    /// The last, and so the most specific, value of an attribute.
    fn find(self, wanted: Oid<'_>) -> Option<String> {
        let attributes = self.attributes().ok()?;
        let (_, value) = attributes.into_iter().rfind(|(name, _)| *name == wanted)?;
        Some(text(value).into_owned())
    }

    /// The type and value of each attribute, from the root of the directory down.
    pub(super) fn attributes(self) -> asn1::Result<Vec<(Oid<'a>, Value<'a>)>> {
        let mut attributes = Vec::with_capacity(8);
        let mut relative_names = Fields(self.0).sequence("name")?;
        while !relative_names.is_empty() {
            let mut relative_name = relative_names.required(SET, "name")?.fields();
            while !relative_name.is_empty() {
                let mut attribute = relative_name.sequence("name")?;
                attributes.push((attribute.oid("name")?, attribute.any("name")?));
            }
        }
        Ok(attributes)
    }
}

/// Appends the relative name that has these attributes. Each part has its length before it.
pub(super) fn push_normalized(mut attributes: Fields<'_>, name: &mut Vec<u8>) -> asn1::Result<()> {
    let mut normalized = Vec::new();
    while !attributes.is_empty() {
        let mut attribute = attributes.sequence("name")?;
        normalized.push((attribute.oid("name")?, normalize(attribute.any("name")?)));
    }
    normalized.sort_unstable();
    name.extend((normalized.len() as u32).to_be_bytes());
    for (attribute_type, value) in &normalized {
        for part in [attribute_type.0, value] {
            name.extend((part.len() as u32).to_be_bytes());
            name.extend(part);
        }
    }
    Ok(())
}

/// A value that is no text matches only its own encoding.
fn normalize(value: Value<'_>) -> Vec<u8> {
    const NEVER_IN_UTF8: u8 = 0xff;
    let prepared = match value.tag {
        UTF8_STRING | PRINTABLE_STRING | TELETEX_STRING | BMP_STRING | UNIVERSAL_STRING
        | IA5_STRING | NUMERIC_STRING | VISIBLE_STRING => prepare(&text(value)),
        _ => None,
    };
    match prepared {
        Some(text) => text.into_bytes(),
        None => [&[NEVER_IN_UTF8], value.raw].concat(),
    }
}

/// Decodes a string of any type.
pub(super) fn text(value: Value<'_>) -> Cow<'_, str> {
    let bytes = value.content;
    match value.tag {
        BMP_STRING => encoding_rs::UTF_16BE.decode_without_bom_handling(bytes).0,
        UNIVERSAL_STRING => {
            let (units, _) = bytes.as_chunks();
            let decode = |&unit| char::from_u32(u32::from_be_bytes(unit));
            units
                .iter()
                .map(|unit| decode(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect()
        }
        // In practice a TeletexString holds UTF-8 or Latin-1, never T.61.
        _ => match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => encoding_rs::mem::decode_latin1(bytes),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asn1::{OBJECT_IDENTIFIER, OCTET_STRING, SEQUENCE};

    fn tagged(tag: u8, content: &[u8]) -> Vec<u8> {
        [&[tag, content.len() as u8], content].concat()
    }

    fn attribute(tag: u8, content: &[u8]) -> Vec<u8> {
        let name = tagged(OBJECT_IDENTIFIER, oid::COMMON_NAME.0);
        tagged(SEQUENCE, &[name, tagged(tag, content)].concat())
    }

    fn common_name(tag: u8, content: &[u8]) -> Vec<u8> {
        tagged(SEQUENCE, &tagged(SET, &attribute(tag, content)))
    }

    /// A name with these values in each of its relative names.
    fn grouped(relative_names: &[&[&str]]) -> Vec<u8> {
        let encode = |values: &&[&str]| {
            let text = |value: &&str| attribute(UTF8_STRING, value.as_bytes());
            tagged(SET, &Vec::from_iter(values.iter().flat_map(text)))
        };
        let content: Vec<_> = relative_names.iter().flat_map(encode).collect();
        tagged(SEQUENCE, &content)
    }

    #[test]
    fn order_matters_between_relative_names_and_not_within_one() {
        let matches = |a, b| Name(&grouped(a)).matches(Name(&grouped(b)));
        assert!(matches(&[&["a", "b"]], &[&["B", "A"]]));
        assert!(!matches(&[&["a"], &["b"]], &[&["b"], &["a"]]));
        assert!(!matches(&[&["a"], &["b"]], &[&["a", "b"]]));
    }

    #[test]
    fn a_value_that_is_no_text_matches_only_itself() {
        for (tag, one, other) in [
            (OCTET_STRING, &b"a"[..], &b"A"[..]),
            (BMP_STRING, b"\xd8\x00", b"\xd8\x01"),
        ] {
            assert!(!Name(&common_name(tag, one)).matches(Name(&common_name(tag, other))));
        }
    }

    #[test]
    fn string_types_case_and_spacing_do_not_matter() {
        let utf8 = common_name(UTF8_STRING, "Õ ca".as_bytes());
        for other in [
            common_name(BMP_STRING, b"\0\xd5\0 \0c\0a"),
            common_name(TELETEX_STRING, b"\xd5  CA "),
        ] {
            assert!(Name(&utf8).matches(Name(&other)));
            assert!(Name(&other).label().starts_with('Õ'));
        }
        assert!(!Name(&utf8).matches(Name(&common_name(UTF8_STRING, b"O ca"))));
        assert!(!Name(b"\x30").matches(Name(b"\x31")));
    }
}
