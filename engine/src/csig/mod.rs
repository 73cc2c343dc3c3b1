//! The messages of the Swedish DSS extension for central signing (csig), as types.
//!
//! Reading follows the schema, 1.1.3, and nothing else. What the prose requires beyond it is for
//! `formats::csig` to judge, so a message that breaks such a rule can still be read, and answered
//! with an error.
//!
//! Section numbers are those of version 1.1 of the extension.

mod auth_context;
mod date_time;
mod enumeration;
mod fields;
pub(crate) mod form;
mod request;
mod response;
mod saml;
mod task;
mod version;

pub use self::auth_context::{AttributeMapping, AuthContext};
pub use self::date_time::DateTime;
pub use self::request::{
    CertificateProperties, CertificateType, MessageContent, MessageFormat, NameType,
    RequestExtension, RequestedAttribute, SignMessage, SignRequest,
};
pub use self::response::{AssertionInfo, ContextInfo, ResponseExtension, SignResponse, SignResult};
pub use self::saml::{Assertion, Attribute, Conditions, NameId, Period};
pub use self::task::{AdesType, SignTask, SignatureType, TaskSignature};
pub use self::version::Version;
use crate::limits::Limits;
use crate::report::{Code, Finding, Quoted};
pub use crate::xml::Node;

/// The namespace of the extension, in all of its versions from 1.1.
pub const NAMESPACE: &str = "http://id.elegnamnden.se/csig/1.1/dss-ext/ns";
/// The `Profile` of both messages.
pub const PROFILE: &str = "http://id.elegnamnden.se/csig/1.1/dss-ext/profile";
/// The namespace of DSS 1.0, which the extension extends.
pub const DSS: &str = "urn:oasis:names:tc:dss:1.0:core:schema";
/// The namespace of SAML 2.0 assertions.
pub const SAML: &str = "urn:oasis:names:tc:SAML:2.0:assertion";
/// What the namespaces and profiles of every version start with, 1.0 included.
const FAMILY: &str = "http://id.elegnamnden.se/csig/";

/// Either message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// From the requester to the signing service.
    Request(Box<SignRequest>),
    /// The service's answer.
    Response(Box<SignResponse>),
}

impl Message {
    /// Reads a message from its XML, within the default limits. Its signature is not looked at.
    #[cfg(feature = "internals")]
    pub fn parse(xml: &[u8]) -> Result<Message, Finding> {
        let limits = Limits::default();
        Message::read(&Node::from_bytes(xml, &limits)?, &limits)
    }

    pub(crate) fn read(root: &Node, limits: &Limits) -> Result<Message, Finding> {
        fields::check_widths(root, limits)?;
        let is_version_1_0 =
            |node: &&Node| node.namespace.starts_with(FAMILY) && node.namespace.contains("/1.0/");
        if let Some(node) = root.walk().find(is_version_1_0) {
            let message = format!(
                "expected csig 1.1 to 1.5, found the namespace {}",
                Quoted(&node.namespace)
            );
            return Err(Finding::new(Code::UnsupportedVersion, message));
        }
        match Direction::of(&root.namespace, &root.name) {
            Some(Direction::Request) => Ok(Message::Request(Box::new(SignRequest::read(root)?))),
            Some(Direction::Response) => Ok(Message::Response(Box::new(SignResponse::read(root)?))),
            None => Err(fields::malformed(format!(
                "expected a DSS 1.0 message, found {}",
                Quoted(&root.name)
            ))),
        }
    }
}

/// Which of the two messages a root element starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Request,
    Response,
}

impl Direction {
    pub(crate) fn of(namespace: &str, name: &str) -> Option<Direction> {
        match (namespace, name) {
            (DSS, "SignRequest") => Some(Direction::Request),
            (DSS, "SignResponse") => Some(Direction::Response),
            _ => None,
        }
    }

    /// The element that holds the extension and the message's signature.
    pub(crate) fn options(self) -> &'static str {
        match self {
            Direction::Request => "OptionalInputs",
            Direction::Response => "OptionalOutputs",
        }
    }
}

/// Whether a DSS 1.0 message has any mark of the extension.
pub(crate) fn is_extended(root: &Node) -> bool {
    root.attribute("Profile")
        .is_some_and(|profile| profile.starts_with(FAMILY))
        || root.walk().any(|node| node.namespace.starts_with(FAMILY))
}
