//! What the signer's certificate says about its subject.

use std::collections::BTreeMap;

use super::attributes::strip_identity_type;
use super::auth_context;
use crate::asn1::Malformed;
use crate::asn1::oid::dotted::{COMMON_NAME, COUNTRY_NAME, DATE_OF_BIRTH, GENDER, SERIAL_NUMBER};
use crate::csig::{AttributeMapping, AuthContext, CertificateType, NameType};
use crate::limits::{Limit, Limits};
use crate::pki::{Certificate, Subject};
use crate::report::{Code, Finding};

/// The signer's certificate, in the terms that a request uses for it (section 3.1.1).
pub(super) struct SignerCertificate {
    pub(super) kind: CertificateType,
    /// The SAML authentication context (RFC 7773), or the reason that there is none.
    pub(super) auth_context: Result<AuthContext, Finding>,
    /// The key is a CertNameType and a CertAttributeRef (section 3.1.1.1).
    attributes: BTreeMap<(NameType, String), CertificateAttribute>,
}

impl SignerCertificate {
    pub(super) fn read(certificate: &Certificate, limits: &Limits) -> Result<Self, Finding> {
        let subject = Subject::of(certificate).map_err(|Malformed(field)| {
            let message = format!("{field} in the signer's certificate cannot be decoded");
            Finding::new(Code::CsigAuthContextMalformed, message)
        })?;

        let mut attributes = BTreeMap::new();
        for (name_type, names) in [
            (NameType::Subject, &subject.distinguished),
            (NameType::Alternative, &subject.alternative),
            (NameType::Directory, &subject.directory),
        ] {
            limits.check(Limit::ListItems, names.len())?;
            for (reference, value) in names.iter().filter(|(_, value)| !value.trim().is_empty()) {
                let attribute = attributes
                    .entry((name_type, reference.clone()))
                    .or_insert_with(|| CertificateAttribute::new(name_type, reference));
                attribute.values.push(AttributeValue::new(reference, value));
            }
        }
        Ok(SignerCertificate {
            kind: certificate_type(&subject),
            auth_context: auth_context::read(&subject, limits),
            attributes,
        })
    }

    pub(super) fn attribute(
        &self,
        name_type: NameType,
        reference: &str,
    ) -> Option<&CertificateAttribute> {
        self.attributes.get(&(name_type, reference.to_owned()))
    }

    /// The SAML attribute that each name came from, according to the authentication context.
    pub(super) fn mappings(&self) -> impl Iterator<Item = &AttributeMapping> {
        self.auth_context
            .iter()
            .flat_map(|context| &context.mappings)
    }
}

fn certificate_type(subject: &Subject<'_>) -> CertificateType {
    if !subject.is_qualified {
        CertificateType::Ordinary
    } else if subject.is_on_device {
        CertificateType::QualifiedOnDevice
    } else {
        CertificateType::Qualified
    }
}

/// All the values that a certificate has for one type of name.
pub(super) struct CertificateAttribute {
    values: Vec<AttributeValue>,
    /// Whether records show this attribute as who signed.
    identifies_signer: bool,
}

impl CertificateAttribute {
    fn new(name_type: NameType, reference: &str) -> Self {
        CertificateAttribute {
            values: Vec::new(),
            identifies_signer: name_type == NameType::Subject
                && matches!(reference, COMMON_NAME | SERIAL_NUMBER),
        }
    }

    /// Whether the attribute was made from the values that `is_source` accepts. A CA may add a unit
    /// or an address of its own, but not a second identity.
    pub(super) fn comes_from(&self, is_source: impl Fn(&str) -> bool) -> bool {
        let has_source = |value: &AttributeValue| {
            is_source(&value.text) || value.saml_form.as_deref().is_some_and(&is_source)
        };
        if self.identifies_signer {
            self.values.iter().all(has_source)
        } else {
            self.values.iter().any(has_source)
        }
    }
}

/// One value of a certificate attribute.
struct AttributeValue {
    text: String,
    /// How a SAML attribute may have spelt the value before the CA converted it.
    saml_form: Option<String>,
}

impl AttributeValue {
    fn new(reference: &str, text: &str) -> Self {
        let saml_form = match reference {
            SERIAL_NUMBER => strip_identity_type(text).map(str::to_owned),
            DATE_OF_BIRTH => Some(text.replace('-', "")),
            COUNTRY_NAME | GENDER => Some(text.to_ascii_lowercase()),
            _ => None,
        };
        AttributeValue {
            text: text.to_owned(),
            saml_form,
        }
    }
}
