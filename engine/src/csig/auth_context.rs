//! What a signer's certificate says of the authentication behind it (RFC 7773 section 3).

use super::enumeration::Enumeration;
use super::fields::{self, Fields, Result};
use super::request::NameType;
use super::response::ContextInfo;
use super::saml::{Attribute, NameId};
use super::{DateTime, SAML};
use crate::limits::Limits;
use crate::report::Quoted;
use crate::xml::Node;

/// A `SAMLAuthContext`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AuthContext {
    /// The authentication, in the terms of a response.
    pub info: Option<ContextInfo>,
    /// Where the certificate's names came from.
    pub mappings: Vec<AttributeMapping>,
}

/// A name in the certificate, and the SAML attribute behind it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeMapping {
    /// Where in the certificate it is.
    pub name_type: NameType,
    /// Its object identifier there, or the tag of an alternative name.
    pub reference: String,
    /// The attribute, whose values may be left out.
    pub attribute: Attribute,
}

impl AuthContext {
    /// The type of the context, which is also its namespace.
    pub const TYPE: &str = "http://id.elegnamnden.se/auth-cont/1.0/saci";

    pub(crate) fn read(root: &Node, limits: &Limits) -> Result<AuthContext> {
        fields::check_widths(root, limits)?;
        if !root.is(Self::TYPE, "SAMLAuthContext") {
            return Err(fields::malformed(format!(
                "expected SAMLAuthContext, found {}",
                Quoted(&root.name)
            )));
        }
        Fields::of(root, |fields| {
            let info = fields.optional(Self::TYPE, "AuthContextInfo", read_info)?;
            let mappings = fields.optional(Self::TYPE, "IdAttributes", read_mappings)?;
            Ok(AuthContext {
                info,
                mappings: mappings.unwrap_or_default(),
            })
        })
    }
}

/// Reads `IdAttributes`, leaving out the mappings that name no attribute.
fn read_mappings(list: &Node) -> Result<Vec<AttributeMapping>> {
    let mappings = Fields::of(list, |fields| {
        fields.many(
            AuthContext::TYPE,
            "AttributeMapping",
            AttributeMapping::read,
        )
    })?;
    Ok(mappings.into_iter().flatten().collect())
}

/// Reads `AuthContextInfo`.
fn read_info(node: &Node) -> Result<ContextInfo> {
    let required = |name| fields::required_attribute(node, name);
    Ok(ContextInfo {
        identity_provider: NameId {
            value: required("IdentityProvider")?.to_owned(),
            format: None,
        },
        instant: DateTime::parse(required("AuthenticationInstant")?, "AuthenticationInstant")?,
        assurance_level: required("AuthnContextClassRef")?.trim_ascii().to_owned(),
        service_id: fields::string_attribute(node, "ServiceID"),
        authentication_type: None,
        assertion_reference: fields::string_attribute(node, "AssertionRef"),
    })
}

impl AttributeMapping {
    /// `None` if it names no attribute, as one real service had it for a default value.
    fn read(node: &Node) -> Result<Option<AttributeMapping>> {
        let lacks = |what: &str| fields::malformed(format!("AttributeMapping lacks its {what}"));
        let attribute = node
            .first(SAML, "Attribute")
            .ok_or_else(|| lacks("Attribute"))?;
        if attribute.attribute("Name").is_none() {
            return Ok(None);
        }
        Ok(Some(AttributeMapping {
            name_type: NameType::read(node, "Type")?.ok_or_else(|| lacks("Type"))?,
            reference: fields::required_attribute(node, "Ref")?.to_owned(),
            attribute: Attribute::read(attribute)?,
        }))
    }
}
