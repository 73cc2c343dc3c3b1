//! The DER form of a value in BER (X.690 sections 10 and 11.6). Some software signs or time-stamps
//! that form, and stores another.

use crate::asn1::{CONSTRUCTED_OCTET_STRING, OCTET_STRING, SET, Value, der_header};

/// A time-stamp token in an attribute, with an OCSP response in it, nests about 25 deep.
const DEEPEST: usize = 48;
const CONSTRUCTED: u8 = 0x20;
/// The tag number which says that more bytes of the tag follow. CMS has no such tag.
const LONG_TAG: u8 = 0x1f;

/// Lengths become minimal, strings whole and sets sorted. What cannot be read stays as it is.
pub(crate) fn to_der(value: Value<'_>) -> Vec<u8> {
    encode(value, value.tag == SET, 0)
}

/// As [`to_der`], for a SET OF under an implicit tag.
pub(crate) fn set_to_der(set: Value<'_>) -> Vec<u8> {
    encode(set, true, 0)
}

/// A value with this tag and content.
pub(crate) fn tagged(tag: u8, content: &[u8]) -> Vec<u8> {
    [&der_header(tag, content.len()), content].concat()
}

fn encode(value: Value<'_>, is_set: bool, depth: usize) -> Vec<u8> {
    try_encode(value, is_set, depth).unwrap_or_else(|| value.raw.to_vec())
}

fn try_encode(value: Value<'_>, is_set: bool, depth: usize) -> Option<Vec<u8>> {
    if depth > DEEPEST || value.tag & LONG_TAG == LONG_TAG {
        return None;
    }
    if value.tag & CONSTRUCTED == 0 {
        return Some(tagged(value.tag, value.content));
    }
    if value.tag == CONSTRUCTED_OCTET_STRING {
        let mut whole = Vec::new();
        join_pieces(value, depth, &mut whole)?;
        return Some(tagged(OCTET_STRING, &whole));
    }
    let items = value.items().ok()?.into_iter();
    let mut members: Vec<_> = items
        .map(|item| encode(item, item.tag == SET, depth + 1))
        .collect();
    if is_set {
        members.sort_unstable();
    }
    Some(tagged(value.tag, &members.concat()))
}

fn join_pieces(string: Value<'_>, depth: usize, whole: &mut Vec<u8>) -> Option<()> {
    match string.tag {
        OCTET_STRING => whole.extend(string.content),
        CONSTRUCTED_OCTET_STRING if depth <= DEEPEST => {
            for piece in string.fields().values("a piece") {
                join_pieces(piece.ok()?, depth + 1, whole)?;
            }
        }
        _ => return None,
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asn1::Fields;

    fn der_of(ber: &[u8]) -> Vec<u8> {
        to_der(Fields(ber).only("a value").unwrap())
    }

    #[test]
    fn lengths_become_minimal_strings_whole_and_sets_sorted() {
        let pieces = [0x24, 0x80, 4, 1, b'a', 4, 0x81, 1, b'b', 0, 0];
        let ber = [&[SET, 0x80][..], &pieces, &[2, 1, 7], &[0, 0]].concat();
        assert_eq!(der_of(&ber), [SET, 7, 2, 1, 7, 4, 2, b'a', b'b']);
    }

    #[test]
    fn a_sequence_keeps_its_order_and_garbage_its_bytes() {
        for unchanged in [&[0x30, 6, 2, 1, 9, 2, 1, 7][..], &[0x30, 2, 0x30, 9]] {
            assert_eq!(der_of(unchanged), unchanged);
        }
    }
}
