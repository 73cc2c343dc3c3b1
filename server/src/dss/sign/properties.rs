//! The Properties that a requester adds (section 4.4.14): attributes in CMS, elements in XML.

use sigsweep_sign::{CmsAttribute, Error as SignError, Oid, XmlProperty};

use crate::dss::message::{Properties, Property, SignOptions};
use crate::dss::outcome::{Outcome, Result, required};

/// Of each kind, signed and unsigned.
const MAX_PROPERTIES: usize = 32;
const SIGNING_TIME: &str = "urn:oasis:names:tc:dss:1.0:profiles:XAdES:SigningTime";

pub struct RequestedProperties<T> {
    pub signed: Vec<T>,
    pub unsigned: Vec<T>,
}

/// Each is named by an object identifier, and has one DER value.
pub fn for_cms(options: &SignOptions) -> Result<RequestedProperties<CmsAttribute>> {
    convert_all(options, |identifier, value| {
        let unsupported =
            || Outcome::not_supported(format_args!("the property {identifier:.200} in CMS"));
        let oid = identifier
            .strip_prefix("urn:oid:")
            .and_then(Oid::parse)
            .ok_or_else(unsupported)?;
        CmsAttribute::new(&oid, value).map_err(|error| match error {
            SignError::ReservedAttribute => unsupported(),
            other => other.into(),
        })
    })
}

/// Each is an element, which names itself.
pub fn for_xml(options: &SignOptions) -> Result<RequestedProperties<XmlProperty>> {
    convert_all(options, |_identifier, value| Ok(XmlProperty::parse(value)?))
}

/// `convert` makes each property from its Identifier and its Value.
fn convert_all<T>(
    options: &SignOptions,
    convert: impl Fn(&str, &[u8]) -> Result<T>,
) -> Result<RequestedProperties<T>> {
    let mut converted = RequestedProperties {
        signed: Vec::new(),
        unsigned: Vec::new(),
    };
    let Some(holder) = &options.properties else {
        return Ok(converted);
    };
    let convert_one = |property: &Property| {
        let identifier = required(&property.identifier, "the Identifier of a Property")?;
        let Some(value) = &property.value else {
            let what = format!("the property {identifier:.200} without a value");
            return Err(Outcome::not_supported(what));
        };
        convert(identifier, value.bytes()?)
    };
    for property in bounded(&holder.signed)? {
        if !asks_for_signing_time(property) {
            converted.signed.push(convert_one(property)?);
        }
    }
    for property in bounded(&holder.unsigned)? {
        converted.unsigned.push(convert_one(property)?);
    }
    Ok(converted)
}

fn bounded(properties: &Option<Properties>) -> Result<&[Property]> {
    match properties {
        None => Ok(&[]),
        Some(Properties { list }) if list.len() <= MAX_PROPERTIES => Ok(list),
        Some(_) => Err(Outcome::not_supported("more than 32 properties")),
    }
}

/// Every signature has a signing time, so asking for one changes nothing.
fn asks_for_signing_time(property: &Property) -> bool {
    property.identifier.as_deref() == Some(SIGNING_TIME) && property.value.is_none()
}
