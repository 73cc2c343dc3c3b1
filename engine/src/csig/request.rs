//! A sign request (section 3.1).

use super::enumeration::{Enumeration, enumeration};
use super::fields::{self, Fields, Result};
use super::saml::{Attribute, Conditions, NameId};
use super::task::SignTask;
use super::{DSS, DateTime, NAMESPACE, SAML, Version};
use crate::report::{Code, Finding, Quoted};
use crate::xml::Node;

/// A `dss:SignRequest`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignRequest {
    /// The `RequestID`.
    pub id: Option<String>,
    /// The profile that it follows.
    pub profile: Option<String>,
    /// The extension, if `OptionalInputs` has one.
    pub extension: Option<RequestExtension>,
    /// The tasks in `InputDocuments/Other`.
    pub tasks: Vec<SignTask>,
}

/// A `SignRequestExtension`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestExtension {
    /// The version that the response must repeat.
    pub version: Version,
    /// When the requester says that it made the request.
    pub time: DateTime,
    /// When it may be used, and where the response goes.
    pub conditions: Conditions,
    /// What must be true of the signer. Empty if anyone may sign.
    pub signer: Vec<Attribute>,
    /// Who must authenticate the signer.
    pub identity_provider: NameId,
    /// Further wishes about the authentication, in terms that the service knows.
    pub authentication_profile: Option<String>,
    /// Who asks.
    pub requester: NameId,
    /// Who is asked.
    pub service: NameId,
    /// The URI of the signature algorithm that is wanted.
    pub algorithm: Option<String>,
    /// What is wanted of the signer's certificate.
    pub certificate: CertificateProperties,
    /// What the signer is to be told.
    pub sign_message: Option<SignMessage>,
    /// The content of `OtherRequestInfo`.
    pub other: Vec<Node>,
}

/// `CertRequestProperties` (section 3.1.1). The default is what applies without the element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CertificateProperties {
    /// Whether it is to be qualified.
    pub kind: CertificateType,
    /// The levels of assurance, of which one must be met. Empty if that is left to the service.
    pub assurance_levels: Vec<String>,
    /// The names that it is to have.
    pub attributes: Vec<RequestedAttribute>,
    /// The content of `OtherProperties`.
    pub other: Vec<Node>,
}

enumeration! {
    /// A `CertType`.
    #[derive(Default)]
    CertificateType {
        /// Not qualified.
        #[default]
        Ordinary = "PKC",
        /// Qualified.
        Qualified = "QC",
        /// Qualified, with its key in a secure device.
        QualifiedOnDevice = "QC/SSCD",
    }
}

/// A `RequestedCertAttribute` (section 3.1.1.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestedAttribute {
    /// Where in the certificate it goes.
    pub name_type: NameType,
    /// Its object identifier there, or the tag of an alternative name.
    pub reference: Option<String>,
    /// A name for display only.
    pub friendly_name: Option<String>,
    /// What the service may use if it gets no value.
    pub default_value: Option<String>,
    /// Whether there may be no signature without it.
    pub is_required: bool,
    /// Who else may be asked for a value.
    pub authorities: Vec<NameId>,
    /// The SAML attributes that may give its value.
    pub sources: Vec<PreferredAttribute>,
}

enumeration! {
    /// The part of a certificate that holds a name.
    NameType {
        /// The subject.
        Subject = "rdn",
        /// The subject's alternative names.
        Alternative = "san",
        /// The subject's directory attributes.
        Directory = "sda",
    }
}

/// A `SamlAttributeName`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreferredAttribute {
    /// The attribute's name.
    pub name: String,
    /// The lowest is preferred.
    pub order: i32,
}

/// A message for the signer (section 3.1.2).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignMessage {
    /// The message itself.
    pub content: MessageContent,
    /// How it is marked up.
    pub format: MessageFormat,
    /// Whether there may be no signature unless it was shown and accepted.
    pub must_show: bool,
    /// The entity ID of who is to show it.
    pub display_entity: Option<String>,
}

/// The two forms of a sign message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MessageContent {
    /// Its bytes, which should be UTF-8.
    Plain(Vec<u8>),
    /// The `EncryptedMessage` element, which only the display entity can open.
    Encrypted(Node),
}

enumeration! {
    /// The `MimeType` of a sign message.
    MessageFormat {
        /// Plain text.
        Text = "text",
        /// A subset of HTML.
        Html = "text/html",
        /// Markdown.
        Markdown = "text/markdown",
    }
}

impl SignRequest {
    pub(super) fn read(root: &Node) -> Result<SignRequest> {
        let extension = |options: &Node| {
            options
                .first(NAMESPACE, "SignRequestExtension")
                .map(RequestExtension::read)
                .transpose()
        };
        Fields::of(root, |fields| {
            Ok(SignRequest {
                id: fields::string_attribute(root, "RequestID"),
                profile: fields::uri_attribute(root, "Profile"),
                extension: fields.optional(DSS, "OptionalInputs", extension)?.flatten(),
                tasks: fields
                    .optional(DSS, "InputDocuments", SignTask::read_all)?
                    .unwrap_or_default(),
            })
        })
    }
}

impl RequestExtension {
    fn read(node: &Node) -> Result<RequestExtension> {
        let version = Version::of(node)?;
        Fields::of(node, |fields| {
            Ok(RequestExtension {
                version,
                time: fields.required(NAMESPACE, "RequestTime", fields::time)?,
                conditions: fields.required(SAML, "Conditions", Conditions::read)?,
                signer: fields
                    .optional(NAMESPACE, "Signer", Attribute::read_statement)?
                    .unwrap_or_default(),
                identity_provider: fields.required(NAMESPACE, "IdentityProvider", NameId::read)?,
                authentication_profile: fields.optional(
                    NAMESPACE,
                    "AuthnProfile",
                    fields::string,
                )?,
                requester: fields.required(NAMESPACE, "SignRequester", NameId::read)?,
                service: fields.required(NAMESPACE, "SignService", NameId::read)?,
                algorithm: fields.optional(
                    NAMESPACE,
                    "RequestedSignatureAlgorithm",
                    fields::uri,
                )?,
                certificate: fields
                    .optional(
                        NAMESPACE,
                        "CertRequestProperties",
                        CertificateProperties::read,
                    )?
                    .unwrap_or_default(),
                sign_message: fields.optional(NAMESPACE, "SignMessage", SignMessage::read)?,
                other: fields.anything("OtherRequestInfo")?,
            })
        })
    }
}

impl CertificateProperties {
    fn read(node: &Node) -> Result<CertificateProperties> {
        fields::only_attributes(node, &["CertType"])?;
        let attributes = |list: &Node| {
            fields::list(
                list,
                NAMESPACE,
                "RequestedCertAttribute",
                RequestedAttribute::read,
            )
        };
        Fields::of(node, |fields| {
            Ok(CertificateProperties {
                kind: CertificateType::read(node, "CertType")?.unwrap_or_default(),
                assurance_levels: fields.many(SAML, "AuthnContextClassRef", fields::uri)?,
                attributes: fields
                    .optional(NAMESPACE, "RequestedCertAttributes", attributes)?
                    .unwrap_or_default(),
                other: fields.anything("OtherProperties")?,
            })
        })
    }
}

impl RequestedAttribute {
    /// Section 3.1.1.1: an object identifier or, for an alternative name other than OtherName, its
    /// tag.
    pub fn well_formed_reference(&self) -> Option<&str> {
        let reference = self.reference.as_deref()?;
        let is_tag = self.name_type == NameType::Alternative
            && matches!(reference.as_bytes(), [b'1'..=b'8']);
        let is_arc = |arc: &str| !arc.is_empty() && arc.bytes().all(|byte| byte.is_ascii_digit());
        let is_oid = reference.contains('.') && reference.split('.').all(is_arc);
        (is_tag || is_oid).then_some(reference)
    }

    fn read(node: &Node) -> Result<RequestedAttribute> {
        fields::only_attributes(
            node,
            &[
                "CertAttributeRef",
                "CertNameType",
                "FriendlyName",
                "DefaultValue",
                "Required",
            ],
        )?;
        Fields::of(node, |fields| {
            Ok(RequestedAttribute {
                name_type: NameType::read(node, "CertNameType")?.unwrap_or(NameType::Subject),
                reference: fields::string_attribute(node, "CertAttributeRef"),
                friendly_name: fields::string_attribute(node, "FriendlyName"),
                default_value: fields::string_attribute(node, "DefaultValue"),
                is_required: fields::flag(node, "Required")?,
                authorities: fields.many(NAMESPACE, "AttributeAuthority", NameId::read)?,
                sources: fields.many(NAMESPACE, "SamlAttributeName", PreferredAttribute::read)?,
            })
        })
    }
}

impl PreferredAttribute {
    fn read(node: &Node) -> Result<PreferredAttribute> {
        fields::only_attributes(node, &["Order"])?;
        let order = node.attribute("Order").unwrap_or("0");
        let not_a_number = |_| {
            fields::malformed(format!(
                "expected a number in Order, found {}",
                Quoted(order)
            ))
        };
        Ok(PreferredAttribute {
            name: fields::string(node)?,
            order: order.trim_ascii().parse().map_err(not_a_number)?,
        })
    }
}

impl SignMessage {
    fn read(node: &Node) -> Result<SignMessage> {
        fields::only_attributes(node, &["MustShow", "DisplayEntity", "MimeType"])?;
        let Some(content) = Fields::of(node, MessageContent::read)? else {
            let message = "SignMessage has no Message or EncryptedMessage";
            return Err(Finding::new(Code::CsigSignMessageEmpty, message));
        };
        Ok(SignMessage {
            content,
            format: MessageFormat::read(node, "MimeType")?.unwrap_or(MessageFormat::Text),
            must_show: fields::flag(node, "MustShow")?,
            display_entity: fields::uri_attribute(node, "DisplayEntity"),
        })
    }
}

impl MessageContent {
    /// `None` if neither form is there. An empty `EncryptedMessage` counts as none.
    fn read(fields: &mut Fields<'_>) -> Result<Option<MessageContent>> {
        if let Some(bytes) = fields.optional(NAMESPACE, "Message", fields::binary)? {
            return Ok(Some(MessageContent::Plain(bytes)));
        }
        let encrypted = fields.optional(NAMESPACE, "EncryptedMessage", Ok)?;
        let encrypted = encrypted.filter(|node| !node.children.is_empty());
        Ok(encrypted.cloned().map(MessageContent::Encrypted))
    }
}
