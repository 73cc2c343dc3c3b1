//! What the extension takes from SAML 2.0.

use super::fields::{self, Fields, Result};
use super::{DateTime, SAML};
use crate::limits::Limits;
use crate::report::{Quoted, Timestamp};
use crate::xml::Node;

const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The name of a party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameId {
    /// Its entity ID.
    pub value: String,
    /// The kind of name.
    pub format: Option<String>,
}

impl NameId {
    /// The format of an entity ID.
    pub const ENTITY: &str = "urn:oasis:names:tc:SAML:2.0:nameid-format:entity";

    pub(super) fn read(node: &Node) -> Result<NameId> {
        Ok(NameId {
            value: fields::string(node)?,
            format: fields::uri_attribute(node, "Format"),
        })
    }
}

/// A fact about a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    /// Its name, usually `urn:oid:` and an object identifier.
    pub name: String,
    /// How the name is to be read.
    pub name_format: Option<String>,
    /// A name for display only.
    pub friendly_name: Option<String>,
    /// The text of each value that is not nil.
    pub values: Vec<String>,
}

impl Attribute {
    pub(super) fn read(node: &Node) -> Result<Attribute> {
        let value = |node| Ok(attribute_value(node));
        let values = Fields::of(node, |fields| fields.many(SAML, "AttributeValue", value))?;
        Ok(Attribute {
            name: fields::required_attribute(node, "Name")?.to_owned(),
            name_format: fields::uri_attribute(node, "NameFormat"),
            friendly_name: fields::string_attribute(node, "FriendlyName"),
            values: values.into_iter().flatten().collect(),
        })
    }

    /// Reads an `AttributeStatementType`. An encrypted attribute is known by its element's name,
    /// and has no value.
    pub(super) fn read_statement(node: &Node) -> Result<Vec<Attribute>> {
        let read = |child: &Node| match (&*child.namespace, &*child.name) {
            (SAML, "Attribute") => Attribute::read(child),
            (SAML, name @ "EncryptedAttribute") => Ok(Attribute {
                name: name.into(),
                name_format: None,
                friendly_name: None,
                values: Vec::new(),
            }),
            (_, other) => Err(fields::malformed(format!(
                "expected Attribute in {}, found {}",
                node.name,
                Quoted(other)
            ))),
        };
        if node.children.is_empty() || !node.text.is_empty() {
            return Err(fields::malformed(format!(
                "{} must hold attributes, and nothing else",
                node.name
            )));
        }
        node.children.iter().map(read).collect()
    }
}

/// All the text in an `AttributeValue`, or `None` if it is empty and marked as nil.
fn attribute_value(node: &Node) -> Option<String> {
    let text: String = node.walk().map(|part| &*part.text).collect();
    let nil = node.attribute_in(SCHEMA_INSTANCE, "nil");
    let is_nil = text.is_empty() && matches!(nil, Some("true" | "1"));
    (!is_nil).then_some(text)
}

/// The `NotBefore` and the `NotOnOrAfter` of an element, either of which may be left open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Period {
    /// Its first instant.
    pub start: Option<Timestamp>,
    /// The first instant after it.
    pub end: Option<Timestamp>,
}

impl Period {
    fn read(node: &Node) -> Result<Period> {
        Ok(Period {
            start: fields::time_attribute(node, "NotBefore")?.map(|time| time.instant),
            end: fields::time_attribute(node, "NotOnOrAfter")?.map(|time| time.instant),
        })
    }
}

/// When a request or an assertion may be used, and whom it is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conditions {
    /// The start of its validity.
    pub not_before: Option<DateTime>,
    /// The first instant after its validity.
    pub not_on_or_after: Option<DateTime>,
    /// The audiences of each `AudienceRestriction`.
    pub audience_restrictions: Vec<Vec<String>>,
    /// Conditions of any other kind.
    pub others: Vec<Node>,
}

impl Conditions {
    pub(super) fn read(node: &Node) -> Result<Conditions> {
        let mut audience_restrictions = Vec::new();
        let mut others = Vec::new();
        for condition in &node.children {
            if condition.is(SAML, "AudienceRestriction") {
                audience_restrictions.push(fields::list(condition, SAML, "Audience", fields::uri)?);
            } else {
                others.push(condition.clone());
            }
        }
        Ok(Conditions {
            not_before: fields::time_attribute(node, "NotBefore")?,
            not_on_or_after: fields::time_attribute(node, "NotOnOrAfter")?,
            audience_restrictions,
            others,
        })
    }

    pub(crate) fn period(&self) -> Period {
        Period {
            start: self.not_before.map(|time| time.instant),
            end: self.not_on_or_after.map(|time| time.instant),
        }
    }

    /// The first condition that cannot be evaluated. SAML 2.0 core, sections 2.5.1.5 and 2.5.1.6:
    /// the two that only restrict further use always count as met.
    pub(crate) fn first_unknown(&self) -> Option<&Node> {
        let is_met = |node: &Node| node.is(SAML, "OneTimeUse") || node.is(SAML, "ProxyRestriction");
        self.others.iter().find(|node| !is_met(node))
    }
}

/// The parts of an assertion that a response repeats or relies on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    /// What `AssertionRef` knows it by.
    pub id: String,
    /// The entity ID of its issuer.
    pub issuer: String,
    /// When it may be used, and by whom.
    pub conditions: Option<Conditions>,
    /// The period of each `SubjectConfirmation`.
    pub confirmations: Vec<Period>,
    /// Absent from that of an attribute authority.
    pub authentication: Option<Authentication>,
    /// Those of all its statements.
    pub attributes: Vec<Attribute>,
}

/// An `AuthnStatement`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Authentication {
    /// When the person was authenticated.
    pub instant: DateTime,
    /// The `AuthnContextClassRef`.
    pub assurance_level: Option<String>,
}

impl Assertion {
    /// `None` if it is encrypted.
    pub(crate) fn read(root: &Node, limits: &Limits) -> Result<Option<Assertion>> {
        fields::check_widths(root, limits)?;
        if root.is(SAML, "EncryptedAssertion") {
            return Ok(None);
        }
        let issuer = match root.first(SAML, "Issuer") {
            Some(issuer) if root.is(SAML, "Assertion") => issuer,
            _ => {
                let found = Quoted(&root.name);
                let message =
                    format!("expected a SAML 2.0 Assertion with an Issuer, found {found}");
                return Err(fields::malformed(message));
            }
        };
        // Of two, another reader could go by the one that is not checked here.
        for (namespace, name) in [(DSIG, "Signature"), (SAML, "Subject"), (SAML, "Conditions")] {
            if root.all(namespace, name).count() > 1 {
                return Err(fields::malformed(format!("it has more than one {name}")));
            }
        }
        let mut attributes = Vec::new();
        for statement in root.all(SAML, "AttributeStatement") {
            if !statement.children.is_empty() {
                attributes.append(&mut Attribute::read_statement(statement)?);
            }
        }
        Ok(Some(Assertion {
            id: fields::required_attribute(root, "ID")?.to_owned(),
            issuer: fields::uri(issuer)?,
            conditions: (root.first(SAML, "Conditions").map(Conditions::read)).transpose()?,
            confirmations: read_confirmations(root)?,
            authentication: root
                .first(SAML, "AuthnStatement")
                .map(Authentication::read)
                .transpose()?,
            attributes,
        }))
    }
}

fn read_confirmations(assertion: &Node) -> Result<Vec<Period>> {
    let subject = assertion.first(SAML, "Subject").into_iter();
    subject
        .flat_map(|subject| subject.all(SAML, "SubjectConfirmation"))
        .map(|confirmation| confirmation.first(SAML, "SubjectConfirmationData"))
        .map(|data| data.map_or(Ok(Period::default()), Period::read))
        .collect()
}

impl Authentication {
    fn read(node: &Node) -> Result<Authentication> {
        let level = node
            .first(SAML, "AuthnContext")
            .and_then(|context| context.first(SAML, "AuthnContextClassRef"));
        let instant = fields::required_attribute(node, "AuthnInstant")?;
        Ok(Authentication {
            instant: DateTime::parse(instant, "AuthnInstant")?,
            assurance_level: level.map(fields::uri).transpose()?,
        })
    }
}
