//! Distinguished names, in any of the string types that real certificates mix.

use std::borrow::Cow;

use super::asn1::{self, Fields, OID, SET, Value};

const COMMON_NAME: &[u8] = b"\x55\x04\x03";
const SERIAL_NUMBER: &[u8] = b"\x55\x04\x05";

/// An encoded X.501 Name.
#[derive(Clone, Copy)]
pub(crate) struct Name<'a>(pub(crate) &'a [u8]);

impl<'a> Name<'a> {
    /// RFC 5280 section 7.1: the string type, letter case and spacing do not matter.
    pub(crate) fn matches(self, other: Name<'_>) -> bool {
        self.0 == other.0
            || self
                .folded()
                .is_some_and(|folded| Some(folded) == other.folded())
    }

    /// Whether it is `base`, or lies below that in the directory.
    pub(crate) fn is_within(self, base: Name<'_>) -> Option<bool> {
        Some(self.folded()?.starts_with(&base.folded()?))
    }

    /// A form in which matching names are equal.
    pub(crate) fn folded(self) -> Option<Vec<u8>> {
        let mut folded = Vec::new();
        for (oid, value) in self.attributes().ok()? {
            let words = text(value)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .to_lowercase();
            for part in [oid, words.as_bytes()] {
                folded.extend((part.len() as u32).to_be_bytes());
                folded.extend(part);
            }
        }
        Some(folded)
    }

    /// The common name, or every value if there is none.
    pub(crate) fn label(self) -> String {
        self.find(COMMON_NAME).unwrap_or_else(|| {
            let attributes = self.attributes().unwrap_or_default();
            attributes
                .into_iter()
                .map(|(_, value)| text(value))
                .collect::<Vec<_>>()
                .join(", ")
        })
    }

    pub(crate) fn serial_number(self) -> Option<String> {
        self.find(SERIAL_NUMBER)
    }

    fn find(self, wanted: &[u8]) -> Option<String> {
        let (_, value) = self
            .attributes()
            .ok()?
            .into_iter()
            .rfind(|(oid, _)| *oid == wanted)?;
        Some(text(value).into_owned())
    }

    pub(super) fn attributes(self) -> asn1::Result<Vec<(&'a [u8], Value<'a>)>> {
        let mut attributes = Vec::with_capacity(8);
        let mut components = Fields(self.0).sequence("name")?;
        while !components.is_empty() {
            let mut component = components.required(SET, "name")?.fields();
            while !component.is_empty() {
                let mut attribute = component.sequence("name")?;
                attributes.push((
                    attribute.required(OID, "name")?.content,
                    attribute.any("name")?,
                ));
            }
        }
        Ok(attributes)
    }
}

pub(super) fn text(value: Value<'_>) -> Cow<'_, str> {
    const UNIVERSAL_STRING: u8 = 0x1c;
    const BMP_STRING: u8 = 0x1e;
    match value.tag {
        BMP_STRING => {
            encoding_rs::UTF_16BE
                .decode_without_bom_handling(value.content)
                .0
        }
        UNIVERSAL_STRING => {
            let (units, _) = value.content.as_chunks();
            units
                .iter()
                .map(|&unit| char::from_u32(u32::from_be_bytes(unit)).unwrap_or('\u{fffd}'))
                .collect()
        }
        // In practice a TeletexString holds UTF-8 or Latin-1, never T.61.
        _ => str::from_utf8(value.content).map_or_else(
            |_| encoding_rs::mem::decode_latin1(value.content),
            Cow::from,
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn common_name(tag: u8, content: &[u8]) -> Vec<u8> {
        let tagged = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
        tagged(
            0x30,
            &tagged(
                SET,
                &tagged(
                    0x30,
                    &[tagged(OID, COMMON_NAME), tagged(tag, content)].concat(),
                ),
            ),
        )
    }

    #[test]
    fn string_types_case_and_spacing_do_not_matter() {
        let utf8 = common_name(0x0c, "Õ ca".as_bytes());
        for other in [
            common_name(0x1e, b"\0\xd5\0 \0c\0a"),
            common_name(0x14, b"\xd5  CA "),
        ] {
            assert!(Name(&utf8).matches(Name(&other)));
            assert!(Name(&other).label().starts_with('Õ'));
        }
        assert!(!Name(&utf8).matches(Name(&common_name(0x0c, b"O ca"))));
        assert!(!Name(b"\x30").matches(Name(b"\x31")));
    }
}
