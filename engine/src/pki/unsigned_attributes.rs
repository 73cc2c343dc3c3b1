//! The unsigned attributes of CMS (RFC 5652 section 5.3), with those that CAdES adds.

use super::validation_data::EncodedValidationData;
use crate::asn1::{self, Fields, OBJECT_IDENTIFIER, Oid, SEQUENCE, SET, Value, context, oid};

#[derive(Default)]
pub(crate) struct UnsignedAttributes<'a> {
    /// Every value of every attribute, in the stored order.
    pub(crate) values: Vec<AttributeValue<'a>>,
    /// Whether their SET is stored with an indefinite length.
    pub(crate) has_indefinite_length: bool,
}

/// One value of an attribute.
#[derive(Clone, Copy)]
pub(crate) struct AttributeValue<'a> {
    pub(crate) name: Oid<'a>,
    /// The same with its tag and length.
    pub(crate) encoded_name: &'a [u8],
    pub(crate) value: Value<'a>,
    /// The whole attribute, with all its values.
    pub(crate) attribute: Value<'a>,
}

impl<'a> UnsignedAttributes<'a> {
    pub(super) fn read(set: Value<'a>) -> asn1::Result<UnsignedAttributes<'a>> {
        const INDEFINITE: u8 = 0x80;
        let mut values = Vec::new();
        for attribute in set.items()? {
            let mut fields = Fields(attribute.raw).sequence("Attribute")?;
            let name = fields.required(OBJECT_IDENTIFIER, "attrType")?;
            for value in fields.required(SET, "attrValues")?.items()? {
                values.push(AttributeValue {
                    name: Oid(name.content),
                    encoded_name: name.raw,
                    value,
                    attribute,
                });
            }
        }
        Ok(UnsignedAttributes {
            values,
            has_indefinite_length: set.raw.get(1) == Some(&INDEFINITE),
        })
    }

    /// The values of every attribute of this type.
    pub(crate) fn named(&self, name: Oid<'static>) -> impl Iterator<Item = Value<'a>> {
        let named = self.values.iter().filter(move |each| each.name == name);
        named.map(|each| each.value)
    }

    pub(crate) fn has(&self, name: Oid<'static>) -> bool {
        self.named(name).next().is_some()
    }

    /// The values of each attribute in turn, each time with the position of the first.
    pub(crate) fn by_attribute(&self) -> impl Iterator<Item = (usize, &[AttributeValue<'a>])> {
        let attributes = self
            .values
            .chunk_by(|one, next| std::ptr::eq(one.attribute.raw, next.attribute.raw));
        attributes.scan(0, |position, values| {
            let first = *position;
            *position += values.len();
            Some((first, values))
        })
    }

    /// That of every attribute that can be decoded.
    pub(crate) fn validation_data(&self) -> EncodedValidationData<'a> {
        let mut data = EncodedValidationData::default();
        for own in self.values.iter().flat_map(AttributeValue::validation_data) {
            data.extend(&own);
        }
        data
    }
}

impl<'a> AttributeValue<'a> {
    /// What it holds if it is certificate-values or revocation-values (RFC 5126 sections 6.3.3 and
    /// 6.3.4).
    pub(crate) fn validation_data(&self) -> asn1::Result<EncodedValidationData<'a>> {
        const NAME: &str = "revocationValues";
        let mut data = EncodedValidationData::default();
        if self.name == oid::CERTIFICATE_VALUES {
            data.certificates = sequences_in(self.value)?;
        } else if self.name == oid::REVOCATION_VALUES {
            let mut fields = self.value.fields();
            if let Some(crls) = fields.optional(context(0), NAME)? {
                data.crls = sequences_in(crls.fields().only(NAME)?)?;
            }
            if let Some(responses) = fields.optional(context(1), NAME)? {
                data.ocsp_responses = sequences_in(responses.fields().only(NAME)?)?;
            }
        }
        Ok(data)
    }
}

/// Attribute certificates and other choices have other tags, and are of no use here.
pub(super) fn sequences_in(list: Value<'_>) -> asn1::Result<Vec<&[u8]>> {
    let items = list.items()?.into_iter();
    let sequences = items.filter(|item| item.tag == SEQUENCE);
    Ok(sequences.map(|item| item.raw).collect())
}
