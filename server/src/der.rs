//! The little DER that CMS and RFC 3161 need. `asn1-rs` reads headers and object identifiers.

use sigsweep_engine::Timestamp;
use x509_parser::asn1_rs::{Any, FromBer, Oid};

pub const OCTET_STRING: u8 = 0x04;
pub const SEQUENCE: u8 = 0x30;
pub const SET: u8 = 0x31;
pub const NULL: &[u8] = &[5, 0];
pub const TRUE: &[u8] = &[1, 1, 0xff];

/// The tag of a constructed, context-specific field.
pub const fn context(number: u8) -> u8 {
    0xa0 | number
}

pub fn value(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    let digits = length.to_be_bytes();
    let header = match (length, significant(&digits)) {
        (..128, _) => vec![tag, length as u8],
        (_, digits) => [&[tag, 0x80 | digits.len() as u8], digits].concat(),
    };
    [&[header.as_slice()], parts].concat().concat()
}

pub fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    value(SEQUENCE, parts)
}

/// The content of a SET OF.
pub fn sorted(mut items: Vec<Vec<u8>>) -> Vec<u8> {
    items.sort_unstable();
    items.concat()
}

pub fn unsigned(digits: &[u8]) -> Vec<u8> {
    let digits = significant(digits);
    value(
        0x02,
        &[
            if digits.first().is_none_or(|&first| first >= 0x80) {
                &[0]
            } else {
                &[]
            },
            digits,
        ],
    )
}

fn significant(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|&&digit| digit == 0).count()..]
}

pub fn parse_oid(dotted: &str) -> Option<Vec<u8>> {
    let arcs: Vec<u64> = dotted
        .split('.')
        .map(|arc| arc.parse().ok())
        .collect::<Option<_>>()?;
    // The first two arcs are encoded as one.
    let [first @ ..=2, second, rest @ ..] = &arcs[..] else {
        return None;
    };
    let joined = (first * 40)
        .checked_add(*second)
        .filter(|_| *first == 2 || *second < 40)?;
    Some(value(
        0x06,
        &[Oid::from_relative(&[&[joined], rest].concat())
            .ok()?
            .as_bytes()],
    ))
}

pub fn oid(dotted: &'static str) -> Vec<u8> {
    parse_oid(dotted).expect("the identifiers in the source are well-formed")
}

pub fn generalized_time(time: Timestamp) -> Vec<u8> {
    value(
        0x18,
        &[time.to_string().replace(['-', 'T', ':'], "").as_bytes()],
    )
}

/// RFC 5652 section 11.3: a UTCTime until 2049.
pub fn signing_time(time: Timestamp) -> Vec<u8> {
    let generalized = generalized_time(time);
    if time.year() < 2050 {
        value(0x17, &[&generalized[4..]])
    } else {
        generalized
    }
}

/// A value that was read.
#[derive(Clone, Copy)]
pub struct Read<'a> {
    pub tag: u8,
    pub content: &'a [u8],
    pub raw: &'a [u8],
}

/// The values that follow each other in `ber`, if there are at most 64.
pub fn split(mut ber: &[u8]) -> Option<Vec<Read<'_>>> {
    let mut values = Vec::new();
    while !ber.is_empty() {
        let (rest, any) = Any::from_ber(ber).ok().filter(|_| values.len() < 64)?;
        values.push(Read {
            tag: ber[0],
            content: any.data,
            raw: &ber[..ber.len() - rest.len()],
        });
        ber = rest;
    }
    Some(values)
}

/// The fields of the one value in `ber`.
pub fn fields(ber: &[u8]) -> Option<Vec<Read<'_>>> {
    let [only] = split(ber)?[..] else { return None };
    split(only.content)
}
