//! Distinguished names, in any of the string types that real certificates mix.

use std::borrow::Cow;

use crate::asn1::{self, BMP_STRING, Fields, Oid, SET, UNIVERSAL_STRING, Value, oid};

/// An encoded X.501 Name.
#[derive(Clone, Copy)]
pub(crate) struct Name<'a>(pub(crate) &'a [u8]);

impl<'a> Name<'a> {
    /// RFC 5280 section 7.1: the string type, letter case and spacing do not matter.
    pub(crate) fn matches(self, other: Name<'_>) -> bool {
        if self.0 == other.0 {
            return true;
        }
        self.normalized()
            .is_some_and(|name| Some(name) == other.normalized())
    }

    /// Whether it is `base`, or lies below that in the directory. `None` if either is malformed.
    pub(crate) fn is_within(self, base: Name<'_>) -> Option<bool> {
        Some(self.normalized()?.starts_with(&base.normalized()?))
    }

    /// A form in which matching names are equal. `None` if it is malformed.
    pub(crate) fn normalized(self) -> Option<Vec<u8>> {
        let mut normalized = Vec::new();
        for (name, value) in self.attributes().ok()? {
            let text = text(value);
            let words: Vec<_> = text.split_whitespace().collect();
            let folded = words.join(" ").to_lowercase();
            for part in [name.0, folded.as_bytes()] {
                normalized.extend((part.len() as u32).to_be_bytes());
                normalized.extend(part);
            }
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
    use crate::asn1::{OBJECT_IDENTIFIER, SEQUENCE, UTF8_STRING};

    const TELETEX_STRING: u8 = 0x14;

    fn common_name(tag: u8, content: &[u8]) -> Vec<u8> {
        let tagged = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
        let name = tagged(OBJECT_IDENTIFIER, oid::COMMON_NAME.0);
        let attribute = tagged(SEQUENCE, &[name, tagged(tag, content)].concat());
        tagged(SEQUENCE, &tagged(SET, &attribute))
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
