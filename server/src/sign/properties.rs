//! The properties that a requester adds: attributes in CMS, elements in XML.

use super::{Order, attribute};
use crate::message::{Properties, Property, bytes_of};
use crate::outcome::{Outcome, Result, required};
use crate::{der, tree};

/// Every signature has it, so asking for it changes nothing.
const SIGNING_TIME: &str = "urn:oasis:names:tc:dss:1.0:profiles:XAdES:SigningTime";

/// The signed properties and the unsigned ones, each made by `convert` from its identifier and value.
fn convert<T>(
    order: &Order<'_>,
    convert: impl Fn(&str, &[u8]) -> Result<T>,
) -> Result<[Vec<T>; 2]> {
    const MOST: usize = 32;
    let Some(holder) = &order.options.properties else {
        return Ok([Vec::new(), Vec::new()]);
    };
    let each = |properties: &Option<Properties>, is_signed: bool| {
        let list = properties
            .as_ref()
            .map_or(&[][..], |properties| &properties.list);
        if list.len() > MOST {
            return Err(Outcome::not_supported("more than 32 properties"));
        }
        let is_implied = |it: &Property| {
            is_signed && it.id.as_deref() == Some(SIGNING_TIME) && it.value.is_none()
        };
        let one = |property: &Property| match (
            required(&property.id, "the Identifier of a Property")?,
            &property.value,
        ) {
            (id, None) => Err(Outcome::not_supported(format_args!(
                "the property {id:.200} without a value"
            ))),
            (id, value) => convert(id, bytes_of(value)?),
        };
        list.iter()
            .filter(|property| !is_implied(property))
            .map(one)
            .collect::<Result<Vec<T>>>()
    };
    Ok([each(&holder.signed, true)?, each(&holder.unsigned, false)?])
}

/// Each is named by an object identifier, and has one DER value.
pub fn attributes(order: &Order<'_>) -> Result<[Vec<Vec<u8>>; 2]> {
    // Content type, digest, time, countersignature, signing certificate and time-stamp are the server's to give.
    let reserved = ["3", "4", "5", "6", "16.2.12", "16.2.14", "16.2.47"]
        .map(|arcs| der::parse_oid(&format!("1.2.840.113549.1.9.{arcs}")));
    convert(order, |id, value| {
        let oid = id
            .strip_prefix("urn:oid:")
            .and_then(der::parse_oid)
            .filter(|oid| !reserved.iter().flatten().any(|it| it == oid));
        let oid = oid
            .ok_or_else(|| Outcome::not_supported(format_args!("the property {id:.200} in CMS")))?;
        match der::split(value).as_deref() {
            Some([_]) => Ok(attribute(&oid, value)),
            _ => Err(Outcome::bad_request(
                "the value of a CMS property must be one DER value",
            )),
        }
    })
}

/// Each is an XML element of the requester's own namespaces.
pub fn elements(order: &Order<'_>) -> Result<[Vec<String>; 2]> {
    convert(order, |_, value| {
        let document = tree::parse_input(value)?;
        let is_reserved = |uri: &str| {
            uri == tree::DSIG || uri.starts_with("http://uri.etsi.org/01903") || uri.is_empty()
        };
        let mut elements = document.descendants().filter(roxmltree::Node::is_element);
        match elements.any(|element| element.tag_name().namespace().is_none_or(is_reserved)) {
            true => Err(Outcome::not_supported(
                "a property without a namespace, or of XML Signature or XAdES,",
            )),
            false => Ok(tree::markup(document.root_element()).to_owned()),
        }
    })
}
