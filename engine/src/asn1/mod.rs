//! A lenient reader of ASN.1, for the structures that real software writes in ways that strict
//! readers refuse. `asn1-rs` reads each tag and length.

pub(crate) mod oid;

use x509_parser::asn1_rs::{Any, FromBer};

pub(crate) use self::oid::Oid;
use crate::report::Timestamp;

pub(crate) const BOOLEAN: u8 = 0x01;
pub(crate) const INTEGER: u8 = 0x02;
pub(crate) const BIT_STRING: u8 = 0x03;
pub(crate) const OCTET_STRING: u8 = 0x04;
pub(crate) const NULL: u8 = 0x05;
pub(crate) const OBJECT_IDENTIFIER: u8 = 0x06;
pub(crate) const ENUMERATED: u8 = 0x0a;
pub(crate) const UTF8_STRING: u8 = 0x0c;
pub(crate) const NUMERIC_STRING: u8 = 0x12;
pub(crate) const PRINTABLE_STRING: u8 = 0x13;
pub(crate) const TELETEX_STRING: u8 = 0x14;
pub(crate) const IA5_STRING: u8 = 0x16;
pub(crate) const UTC_TIME: u8 = 0x17;
pub(crate) const GENERALIZED_TIME: u8 = 0x18;
pub(crate) const VISIBLE_STRING: u8 = 0x1a;
pub(crate) const UNIVERSAL_STRING: u8 = 0x1c;
pub(crate) const BMP_STRING: u8 = 0x1e;
/// An OCTET STRING that BER has cut into pieces (X.690 section 8.7.3).
pub(crate) const CONSTRUCTED_OCTET_STRING: u8 = 0x24;
pub(crate) const SEQUENCE: u8 = 0x30;
pub(crate) const SET: u8 = 0x31;

/// The tag of a constructed, context-specific field, such as `[0] EXPLICIT`.
pub(crate) const fn context(number: u8) -> u8 {
    0xa0 | number
}

/// The tag of a primitive, context-specific field, such as `[0] IMPLICIT NULL`.
pub(crate) const fn context_primitive(number: u8) -> u8 {
    0x80 | number
}

/// The name of the field that could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Malformed(pub(crate) &'static str);

pub(crate) type Result<T> = std::result::Result<T, Malformed>;

/// One encoded value.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub(crate) tag: u8,
    pub(crate) content: &'a [u8],
    /// The original bytes with their header, which is what gets signed.
    pub(crate) raw: &'a [u8],
}

impl<'a> Value<'a> {
    pub(crate) fn fields(self) -> Fields<'a> {
        Fields(self.content)
    }

    /// The values of a SET OF or a SEQUENCE OF.
    pub(crate) fn items(self) -> Result<Vec<Value<'a>>> {
        // Real lists have a handful.
        const MOST: usize = 4096;
        let values = self.fields().values("a list");
        let items = values.take(MOST + 1).collect::<Result<Vec<_>>>()?;
        if items.len() > MOST {
            return Err(Malformed("a list of more than 4,096 items"));
        }
        Ok(items)
    }

    /// The time, if this is a UTCTime or a GeneralizedTime.
    pub(crate) fn time(self) -> Option<Timestamp> {
        match self.tag {
            UTC_TIME => Timestamp::parse_utc(self.content),
            GENERALIZED_TIME => Timestamp::parse_generalized(self.content),
            _ => None,
        }
    }
}

/// The values that remain to be read in a SEQUENCE, a SET or an explicit tag.
///
/// Each method takes the name of the field that it reads, which becomes the error.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn next_is(&self, tag: u8) -> bool {
        self.0.first() == Some(&tag)
    }

    /// Reads the next value, whatever its tag.
    pub(crate) fn any(&mut self, name: &'static str) -> Result<Value<'a>> {
        let (rest, any) = Any::from_ber(self.0).map_err(|_| Malformed(name))?;
        let value = Value {
            tag: self.0[0],
            content: any.data,
            raw: &self.0[..self.0.len() - rest.len()],
        };
        self.0 = rest;
        Ok(value)
    }

    /// Reads the next value, which must also be the last.
    pub(crate) fn only(mut self, name: &'static str) -> Result<Value<'a>> {
        let value = self.any(name)?;
        self.end(name)?;
        Ok(value)
    }

    /// Reads each value in turn, and stops after the first error.
    pub(crate) fn values(mut self, name: &'static str) -> impl Iterator<Item = Result<Value<'a>>> {
        std::iter::from_fn(move || {
            if self.is_empty() {
                return None;
            }
            let value = self.any(name);
            if value.is_err() {
                self = Fields::default();
            }
            Some(value)
        })
    }

    pub(crate) fn optional(&mut self, tag: u8, name: &'static str) -> Result<Option<Value<'a>>> {
        if self.next_is(tag) {
            self.any(name).map(Some)
        } else {
            Ok(None)
        }
    }

    pub(crate) fn required(&mut self, tag: u8, name: &'static str) -> Result<Value<'a>> {
        self.optional(tag, name)?.ok_or(Malformed(name))
    }

    pub(crate) fn sequence(&mut self, name: &'static str) -> Result<Fields<'a>> {
        self.required(SEQUENCE, name).map(Value::fields)
    }

    /// Reads an optional `[number] EXPLICIT SEQUENCE`. An absent one has no fields.
    pub(crate) fn explicit_sequence(
        &mut self,
        number: u8,
        name: &'static str,
    ) -> Result<Fields<'a>> {
        match self.optional(context(number), name)? {
            Some(explicit) => explicit.fields().sequence(name),
            None => Ok(Fields::default()),
        }
    }

    pub(crate) fn oid(&mut self, name: &'static str) -> Result<Oid<'a>> {
        Ok(Oid(self.required(OBJECT_IDENTIFIER, name)?.content))
    }

    pub(crate) fn octet_string(&mut self, name: &'static str) -> Result<&'a [u8]> {
        Ok(self.required(OCTET_STRING, name)?.content)
    }

    /// Reads a `BOOLEAN DEFAULT FALSE`.
    pub(crate) fn flag(&mut self, name: &'static str) -> Result<bool> {
        let flag = self.optional(BOOLEAN, name)?;
        Ok(flag.is_some_and(|flag| flag.content != [0]))
    }

    /// Reads an AlgorithmIdentifier, and leaves out its parameters.
    pub(crate) fn algorithm(&mut self, name: &'static str) -> Result<Oid<'a>> {
        self.sequence(name)?.oid(name)
    }

    pub(crate) fn generalized_time(&mut self, name: &'static str) -> Result<Timestamp> {
        let time = self.required(GENERALIZED_TIME, name)?;
        time.time().ok_or(Malformed(name))
    }

    /// Reads every byte of a BIT STRING, whatever it says about unused bits. The Estonian
    /// responder of 2002 declared some in signatures that were whole bytes.
    pub(crate) fn bit_string(&mut self, name: &'static str) -> Result<&'a [u8]> {
        let string = self.required(BIT_STRING, name)?;
        string.content.get(1..).ok_or(Malformed(name))
    }

    /// Checks that nothing is left.
    pub(crate) fn end(self, name: &'static str) -> Result<()> {
        if self.is_empty() {
            Ok(())
        } else {
            Err(Malformed(name))
        }
    }
}

/// An INTEGER's content as a count. A number that is too large becomes `usize::MAX`.
pub(crate) fn small_number(integer: &[u8]) -> usize {
    integer.iter().fold(0, |sum: usize, &byte| {
        sum.saturating_mul(256).saturating_add(byte.into())
    })
}

/// An INTEGER's content without the zeros that some encoders put before it.
pub(crate) fn without_leading_zeros(integer: &[u8]) -> &[u8] {
    let zeros = integer.iter().take_while(|&&byte| byte == 0).count();
    &integer[zeros..]
}

/// Whether an INTEGER's content is a negative number.
pub(crate) fn is_negative(integer: &[u8]) -> bool {
    integer.first().is_some_and(|&first| first >= 0x80)
}

/// An INTEGER's content as DER has it (X.690 section 8.3.2): without padding, but with its sign.
pub(crate) fn minimal_integer(mut integer: &[u8]) -> &[u8] {
    while let [0x00, 0x00..=0x7f, ..] | [0xff, 0x80..=0xff, ..] = integer {
        integer = &integer[1..];
    }
    integer
}

/// The tag and the length of a value, as DER has them (X.690 section 10.1).
pub(crate) fn der_header(tag: u8, length: usize) -> Vec<u8> {
    const LONG_FORM: u8 = 0x80;
    if length < usize::from(LONG_FORM) {
        return vec![tag, length as u8];
    }
    let bytes = length.to_be_bytes();
    let octets = without_leading_zeros(&bytes);
    [&[tag, LONG_FORM | octets.len() as u8], octets].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_minimal_integer_loses_its_padding_and_keeps_its_sign() {
        assert_eq!(minimal_integer(&[0, 0, 0x7f]), [0x7f]);
        assert_eq!(minimal_integer(&[0, 0, 0xff]), [0, 0xff]);
        assert_eq!(minimal_integer(&[0xff, 0xff, 0xff]), [0xff]);
        assert_eq!(minimal_integer(&[0xff, 0x7f]), [0xff, 0x7f]);
        assert_eq!(minimal_integer(&[0, 0]), [0]);
    }
}
