//! A sign response (section 3.2).

use super::fields::{self, Fields, Result};
use super::saml::{Attribute, NameId};
use super::task::SignTask;
use super::{DSS, DateTime, NAMESPACE, SAML, Version};
use crate::xml::Node;

/// A `dss:SignResponse`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignResponse {
    /// The `RequestID` of the request that it answers.
    pub request_id: Option<String>,
    /// The profile that it follows.
    pub profile: Option<String>,
    /// Whether anything was signed.
    pub result: SignResult,
    /// The extension, if `OptionalOutputs` has one.
    pub extension: Option<ResponseExtension>,
    /// The tasks in `SignatureObject/Other`.
    pub tasks: Vec<SignTask>,
}

/// A `dss:Result`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignResult {
    /// Success, or whose fault it is.
    pub major: String,
    /// The cause.
    pub minor: Option<String>,
    /// The cause, for a person.
    pub message: Option<String>,
}

/// A `SignResponseExtension`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResponseExtension {
    /// The request's version.
    pub version: Version,
    /// When the service says that it made the response.
    pub time: DateTime,
    /// The signed request, as it was received.
    pub request: Option<Vec<u8>>,
    /// How the signer was authenticated, and as whom.
    pub assertion_info: Option<AssertionInfo>,
    /// The signer's certificate and then its issuers, in DER.
    pub chain: Vec<Vec<u8>>,
    /// The content of `OtherResponseInfo`.
    pub other: Vec<Node>,
}

/// `SignerAssertionInfo` (section 3.2.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AssertionInfo {
    /// The schema lets the element be empty.
    pub context: Option<ContextInfo>,
    /// What the service took from the assertions.
    pub attributes: Vec<Attribute>,
    /// The assertions themselves, as XML.
    pub assertions: Vec<Vec<u8>>,
}

/// How the signer was authenticated (section 3.2.1.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextInfo {
    /// By whom.
    pub identity_provider: NameId,
    /// When.
    pub instant: DateTime,
    /// The `AuthnContextClassRef`.
    pub assurance_level: String,
    /// The instance of the signing service.
    pub service_id: Option<String>,
    /// The means that the service used.
    pub authentication_type: Option<String>,
    /// The ID of the assertion.
    pub assertion_reference: Option<String>,
}

impl SignResponse {
    pub(super) fn read(root: &Node) -> Result<SignResponse> {
        let extension = |options: &Node| {
            options
                .first(NAMESPACE, "SignResponseExtension")
                .map(ResponseExtension::read)
                .transpose()
        };
        Fields::of(root, |fields| {
            Ok(SignResponse {
                request_id: fields::string_attribute(root, "RequestID"),
                profile: fields::uri_attribute(root, "Profile"),
                result: fields.required(DSS, "Result", SignResult::read)?,
                extension: fields
                    .optional(DSS, "OptionalOutputs", extension)?
                    .flatten(),
                tasks: fields
                    .optional(DSS, "SignatureObject", SignTask::read_all)?
                    .unwrap_or_default(),
            })
        })
    }
}

impl SignResult {
    /// The major result of a response that has signatures.
    pub const SUCCESS: &str = "urn:oasis:names:tc:dss:1.0:resultmajor:Success";
    /// The minor result when the signer declined.
    pub const USER_CANCEL: &str = "http://id.elegnamnden.se/sig-status/1.0/user-cancel";

    /// Whether the service says that it signed.
    pub fn is_success(&self) -> bool {
        self.major == SignResult::SUCCESS
    }

    fn read(node: &Node) -> Result<SignResult> {
        Fields::of(node, |fields| {
            Ok(SignResult {
                major: fields.required(DSS, "ResultMajor", fields::uri)?,
                minor: fields.optional(DSS, "ResultMinor", fields::uri)?,
                message: fields.optional(DSS, "ResultMessage", fields::string)?,
            })
        })
    }
}

impl ResponseExtension {
    fn read(node: &Node) -> Result<ResponseExtension> {
        let version = Version::of(node)?;
        let chain =
            |chain: &Node| fields::list(chain, NAMESPACE, "X509Certificate", fields::binary);
        Fields::of(node, |fields| {
            Ok(ResponseExtension {
                version,
                time: fields.required(NAMESPACE, "ResponseTime", fields::time)?,
                request: fields.optional(NAMESPACE, "Request", fields::binary)?,
                assertion_info: fields.optional(
                    NAMESPACE,
                    "SignerAssertionInfo",
                    AssertionInfo::read,
                )?,
                chain: fields
                    .optional(NAMESPACE, "SignatureCertificateChain", chain)?
                    .unwrap_or_default(),
                other: fields.anything("OtherResponseInfo")?,
            })
        })
    }
}

impl AssertionInfo {
    fn read(node: &Node) -> Result<AssertionInfo> {
        let assertions = |list: &Node| fields::list(list, NAMESPACE, "Assertion", fields::binary);
        Fields::of(node, |fields| {
            Ok(AssertionInfo {
                context: fields.required(NAMESPACE, "ContextInfo", ContextInfo::read)?,
                attributes: fields.required(
                    SAML,
                    "AttributeStatement",
                    Attribute::read_statement,
                )?,
                assertions: fields
                    .optional(NAMESPACE, "SamlAssertions", assertions)?
                    .unwrap_or_default(),
            })
        })
    }
}

impl ContextInfo {
    fn read(node: &Node) -> Result<Option<ContextInfo>> {
        Fields::of(node, |fields| {
            if fields.is_empty() {
                return Ok(None);
            }
            Ok(Some(ContextInfo {
                identity_provider: fields.required(NAMESPACE, "IdentityProvider", NameId::read)?,
                instant: fields.required(NAMESPACE, "AuthenticationInstant", fields::time)?,
                assurance_level: fields.required(SAML, "AuthnContextClassRef", fields::uri)?,
                service_id: fields.optional(NAMESPACE, "ServiceID", fields::string)?,
                authentication_type: fields.optional(NAMESPACE, "AuthType", fields::string)?,
                assertion_reference: fields.optional(NAMESPACE, "AssertionRef", fields::string)?,
            }))
        })
    }
}
