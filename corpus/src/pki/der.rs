//! Just enough of a DER writer. A library would refuse the malformed values that real certificates
//! hold.

use time::UtcDateTime;

pub(crate) const NULL: &[u8] = &[0x05, 0];
pub(crate) const TRUE: &[u8] = &[0x01, 1, 0xff];

pub(crate) const INTEGER: u8 = 0x02;
const BIT_STRING: u8 = 0x03;
pub(crate) const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
pub(crate) const ENUMERATED: u8 = 0x0a;
pub(crate) const UTF8_STRING: u8 = 0x0c;
pub(crate) const PRINTABLE_STRING: u8 = 0x13;
pub(crate) const TELETEX_STRING: u8 = 0x14;
pub(crate) const IA5_STRING: u8 = 0x16;
const UTC_TIME: u8 = 0x17;
const GENERALIZED_TIME: u8 = 0x18;
pub(crate) const BMP_STRING: u8 = 0x1e;
pub(crate) const SEQUENCE: u8 = 0x30;
pub(crate) const SET: u8 = 0x31;

/// The bit of a tag that marks a value made of other values.
pub(crate) const CONSTRUCTED: u8 = 0x20;
const CONTEXT_SPECIFIC: u8 = 0x80;

/// The tag of a constructed, context-specific `[number]`.
pub(crate) const fn context_tag(number: u8) -> u8 {
    CONTEXT_SPECIFIC | CONSTRUCTED | number
}

pub(crate) fn value(tag: u8, content: &[u8]) -> Vec<u8> {
    match u8::try_from(content.len()) {
        Ok(short @ ..0x80) => [&[tag, short], content].concat(),
        _ => {
            let length = content.len().to_be_bytes();
            let length = without_leading_zeros(&length);
            [&[tag, 0x80 | length.len() as u8], length, content].concat()
        }
    }
}

/// A SEQUENCE. An optional member is left out by passing it empty.
pub(crate) fn sequence(members: &[&[u8]]) -> Vec<u8> {
    value(SEQUENCE, &members.concat())
}

/// The content of a SET OF, which DER has in ascending order.
pub(crate) fn sorted(members: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    members.dedup();
    members.concat()
}

/// A SET OF.
pub(crate) fn set_of(members: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    value(SET, &sorted(members))
}

/// A constructed value of indefinite length, which only BER allows.
pub(crate) fn indefinite(tag: u8, content: &[u8]) -> Vec<u8> {
    [&[tag, 0x80], content, &[0, 0]].concat()
}

/// A constructed, context-specific `[number]`.
pub(crate) fn constructed(number: u8, content: &[u8]) -> Vec<u8> {
    value(context_tag(number), content)
}

/// The same, but left out if it would be empty.
pub(crate) fn optional(number: u8, content: &[u8]) -> Vec<u8> {
    if content.is_empty() {
        Vec::new()
    } else {
        constructed(number, content)
    }
}

/// A primitive, context-specific `[number]`.
pub(crate) fn primitive(number: u8, content: &[u8]) -> Vec<u8> {
    value(CONTEXT_SPECIFIC | number, content)
}

pub(crate) fn unsigned(big_endian: &[u8]) -> Vec<u8> {
    match without_leading_zeros(big_endian) {
        digits @ [..0x80, ..] => value(INTEGER, digits),
        digits => value(INTEGER, &[&[0], digits].concat()),
    }
}

/// A serial number. If it `is_negative`, its top bit must be set, and is taken for the sign.
pub(crate) fn serial(number: u128, is_negative: bool) -> Vec<u8> {
    let bytes = number.to_be_bytes();
    if is_negative {
        value(INTEGER, without_leading_zeros(&bytes))
    } else {
        unsigned(&bytes)
    }
}

pub(crate) fn bit_string(unused_bits: u8, bytes: &[u8]) -> Vec<u8> {
    value(BIT_STRING, &[&[unused_bits], bytes].concat())
}

pub(crate) fn octet_string(bytes: &[u8]) -> Vec<u8> {
    value(OCTET_STRING, bytes)
}

/// X.690, section 8.19: the first two arcs share a number, and each number is written in base 128.
pub(crate) fn oid(arcs: &[u32]) -> Vec<u8> {
    const MORE_DIGITS: u8 = 0x80;
    let mut content = Vec::new();
    for &number in [arcs[0] * 40 + arcs[1]].iter().chain(&arcs[2..]) {
        let leading_digits = number.checked_ilog2().unwrap_or(0) / 7;
        for place in (1..=leading_digits).rev() {
            content.push(MORE_DIGITS | (number >> (7 * place)) as u8);
        }
        content.push(number as u8 & !MORE_DIGITS);
    }
    value(OBJECT_IDENTIFIER, &content)
}

/// An AlgorithmIdentifier with NULL parameters.
pub(crate) fn algorithm(arcs: &[u32]) -> Vec<u8> {
    sequence(&[&oid(arcs), NULL])
}

/// An Extension, as certificates and OCSP responses share it.
pub(crate) fn extension(arcs: &[u32], critical: bool, content: &[u8]) -> Vec<u8> {
    sequence(&[
        &oid(arcs),
        if critical { TRUE } else { &[] },
        &octet_string(content),
    ])
}

pub(crate) fn generalized_time(time: UtcDateTime) -> Vec<u8> {
    value(GENERALIZED_TIME, time_digits(time).as_bytes())
}

/// A validity date, whose type depends on the year (RFC 5280, section 4.1.2.5).
pub(crate) fn validity_time(time: UtcDateTime) -> Vec<u8> {
    match time.year() {
        1950..2050 => value(UTC_TIME, &time_digits(time).as_bytes()[2..]),
        _ => generalized_time(time),
    }
}

fn time_digits(time: UtcDateTime) -> String {
    let (year, month, day) = time.to_calendar_date();
    let month = u8::from(month);
    let (hour, minute, second) = time.as_hms();
    format!("{year:04}{month:02}{day:02}{hour:02}{minute:02}{second:02}Z")
}

fn without_leading_zeros(bytes: &[u8]) -> &[u8] {
    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
    &bytes[zeros..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_minimal() {
        assert_eq!(octet_string(&[0; 127])[..2], [4, 127]);
        assert_eq!(octet_string(&[0; 128])[..3], [4, 0x81, 128]);
        assert_eq!(octet_string(&[0; 256])[..4], [4, 0x82, 1, 0]);
    }

    #[test]
    fn integers_are_minimal_and_not_negative() {
        assert_eq!(unsigned(&[0, 0]), [2, 1, 0]);
        assert_eq!(unsigned(&[0, 0x7f]), [2, 1, 0x7f]);
        assert_eq!(unsigned(&[0x80]), [2, 2, 0, 0x80]);
    }

    #[test]
    fn arcs_are_written_in_base_128() {
        assert_eq!(
            oid(&[1, 2, 840, 113549, 0]),
            [6, 7, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0]
        );
        assert_eq!(oid(&[2, 999, 3]), [6, 3, 0x88, 0x37, 3]);
    }
}
