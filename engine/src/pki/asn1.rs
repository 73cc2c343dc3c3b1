//! Walks ASN.1 structures that no kept crate reads as real software writes them. `asn1-rs` reads each header.

use x509_parser::asn1_rs::{Any, FromBer};

use crate::report::Timestamp;

pub(crate) const BOOLEAN: u8 = 0x01;
pub(crate) const INTEGER: u8 = 0x02;
pub(crate) const BIT_STRING: u8 = 0x03;
pub(crate) const OCTET_STRING: u8 = 0x04;
pub(crate) const OID: u8 = 0x06;
pub(crate) const ENUMERATED: u8 = 0x0a;
const UTC_TIME: u8 = 0x17;
pub(crate) const GENERALIZED_TIME: u8 = 0x18;
pub(crate) const SEQUENCE: u8 = 0x30;
pub(crate) const SET: u8 = 0x31;

/// The tag of a constructed, context-specific field.
pub(crate) const fn context(number: u8) -> u8 {
    0xa0 | number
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

    /// The values of a list. Real ones have a handful.
    pub(crate) fn items(self) -> Result<Vec<Value<'a>>> {
        const MOST: usize = 4096;
        let items = self
            .fields()
            .values("a list")
            .take(MOST + 1)
            .collect::<Result<Vec<_>>>()?;
        if items.len() > MOST {
            Err(Malformed("a list of more than 4,096 items"))
        } else {
            Ok(items)
        }
    }

    /// A UTCTime or a GeneralizedTime.
    pub(crate) fn time(self) -> Option<Timestamp> {
        match self.tag {
            UTC_TIME => Timestamp::parse_utc(self.content),
            GENERALIZED_TIME => Timestamp::parse_generalized(self.content),
            _ => None,
        }
    }
}

/// The values that remain in a SEQUENCE, a SET or an explicit tag.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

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

    /// The one value that there is.
    pub(crate) fn only(mut self, name: &'static str) -> Result<Value<'a>> {
        let value = self.any(name)?;
        self.end(name).map(|()| value)
    }

    /// Each value in turn. The first error is the last item.
    pub(crate) fn values(mut self, name: &'static str) -> impl Iterator<Item = Result<Value<'a>>> {
        std::iter::from_fn(move || {
            (!self.is_empty()).then(|| self.any(name).inspect_err(|_| self = Fields::default()))
        })
    }

    pub(crate) fn optional(&mut self, tag: u8, name: &'static str) -> Result<Option<Value<'a>>> {
        if self.0.first() == Some(&tag) {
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

    /// The fields of an optional `[number] EXPLICIT SEQUENCE`, or none.
    pub(crate) fn explicit_sequence(
        &mut self,
        number: u8,
        name: &'static str,
    ) -> Result<Fields<'a>> {
        self.optional(context(number), name)?
            .map_or(Ok(Fields::default()), |outer| outer.fields().sequence(name))
    }

    /// The object identifier of an AlgorithmIdentifier.
    pub(crate) fn algorithm(&mut self, name: &'static str) -> Result<&'a [u8]> {
        Ok(self.sequence(name)?.required(OID, name)?.content)
    }

    pub(crate) fn generalized_time(&mut self, name: &'static str) -> Result<Timestamp> {
        Timestamp::parse_generalized(self.required(GENERALIZED_TIME, name)?.content)
            .ok_or(Malformed(name))
    }

    /// Every byte of a BIT STRING. The responder of 2002 declared unused bits in whole-byte signatures.
    pub(crate) fn bit_string(&mut self, name: &'static str) -> Result<&'a [u8]> {
        self.required(BIT_STRING, name)?
            .content
            .get(1..)
            .ok_or(Malformed(name))
    }

    pub(crate) fn extension(&mut self) -> Result<Extension<'a>> {
        let mut fields = self.sequence("extension")?;
        Ok(Extension {
            oid: fields.required(OID, "extnID")?.content,
            critical: fields
                .optional(BOOLEAN, "critical")?
                .is_some_and(|flag| flag.content != [0]),
            value: fields.required(OCTET_STRING, "extnValue")?.content,
        })
    }

    pub(crate) fn end(self, name: &'static str) -> Result<()> {
        if self.is_empty() {
            Ok(())
        } else {
            Err(Malformed(name))
        }
    }
}

pub(crate) struct Extension<'a> {
    pub(crate) oid: &'a [u8],
    pub(crate) critical: bool,
    pub(crate) value: &'a [u8],
}

/// An object identifier's content bytes in dotted form, for a message.
pub(crate) fn dotted(oid: &[u8]) -> String {
    const LONGEST: usize = 40;
    x509_parser::asn1_rs::Oid::new(oid[..oid.len().min(LONGEST)].into()).to_id_string()
}

/// An INTEGER's content as a count. One that is too large is the largest there is.
pub(crate) fn small_number(integer: &[u8]) -> usize {
    integer.iter().fold(0, |sum: usize, &byte| {
        sum.saturating_mul(256).saturating_add(byte.into())
    })
}

/// An INTEGER's content without the zeros that some encoders put before it.
pub(crate) fn significant(integer: &[u8]) -> &[u8] {
    &integer[integer.iter().take_while(|&&byte| byte == 0).count()..]
}

/// The tag and the length of a value, as DER has them.
pub(crate) fn der_header(tag: u8, length: usize) -> Vec<u8> {
    let bytes = length.to_be_bytes();
    match (length, significant(&bytes)) {
        (..128, _) => vec![tag, length as u8],
        (_, digits) => [&[tag, 0x80 | digits.len() as u8], digits].concat(),
    }
}
