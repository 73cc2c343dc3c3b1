//! The signer: what the identity provider asserts, and the certificate that the service issues on
//! that ground.

use time::Duration;

use super::{ASSERTION_ID, ASSURANCE_LEVEL, AUTHENTICATED, IDENTITY_PROVIDER, SAML, SERVICE, at};
use crate::Edit;
use crate::cms::attributes;
use crate::pki::{Credential, Key, Profile, Purpose, Signer, der};
use crate::xmldsig::markup::{self, DS, ENVELOPED, element, transform};
use crate::xmldsig::{Scope, Signature};
use crate::{Digest, Pki, SIGNING_TIME, oid, text};

const CONTEXT_TYPE: &str = "http://id.elegnamnden.se/auth-cont/1.0/saci";
const NAME: &str = "TEST SIGNER CENTRAL";
const MAIL: &str = "signer@mail.invalid";

/// A name in the certificate, and the SAML attribute behind it.
pub(super) struct Mapping {
    name_type: &'static str,
    reference: &'static str,
    attribute: &'static str,
    value: &'static str,
}

pub(super) const MAPPINGS: [Mapping; 4] = [
    Mapping {
        name_type: "rdn",
        reference: "2.5.4.5",
        attribute: "urn:oid:1.2.752.29.4.13",
        value: "TEST-77",
    },
    Mapping {
        name_type: "rdn",
        reference: "2.5.4.3",
        attribute: "urn:oid:2.16.840.1.113730.3.1.241",
        value: NAME,
    },
    Mapping {
        name_type: "san",
        reference: "1",
        attribute: "urn:oid:0.9.2342.19200300.100.1.3",
        value: MAIL,
    },
    Mapping {
        name_type: "sda",
        reference: "1.3.6.1.5.5.7.9.1",
        attribute: "urn:oid:1.3.6.1.5.5.7.9.1",
        value: "2020-06-15",
    },
];

impl Mapping {
    /// The SAML attribute.
    pub(super) fn to_attribute(&self) -> String {
        saml_attribute(self.attribute, self.value)
    }

    /// How a request asks for the name.
    pub(super) fn to_requested_attribute(&self) -> String {
        format!(
            "<csig:RequestedCertAttribute CertAttributeRef=\"{}\" CertNameType=\"{}\" \
             Required=\"true\">{}</csig:RequestedCertAttribute>",
            self.reference,
            self.name_type,
            element("csig:SamlAttributeName", self.attribute)
        )
    }

    /// How the certificate says where the name came from.
    fn to_attribute_mapping(&self) -> String {
        format!(
            "<AttributeMapping Ref=\"{}\" Type=\"{}\">{}</AttributeMapping>",
            self.reference,
            self.name_type,
            self.to_attribute()
        )
    }
}

/// The description of a signer.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The key that the service makes for it.
    pub key: Key,
    /// Who certifies that, and then each CA up to a root.
    pub issuers: Vec<Credential>,
    /// The level of assurance of its authentication.
    pub assurance_level: &'static str,
    /// When it is authenticated, in seconds after the request.
    pub authenticated: i64,
    /// Who authenticates it.
    pub provider: &'static str,
    /// The type of the certificate's authentication context, if it has one.
    pub context_type: Option<&'static str>,
    /// Whether the certificate says that it is qualified, with its key in a device.
    pub is_qualified: bool,
    /// A change to the certificate before it is signed.
    pub edit_profile: fn(&mut Profile),
    /// A change to the authentication context before that.
    pub edit_context: Edit,
    /// A change to the assertion before it is signed.
    pub edit_assertion: Edit,
    /// A change to the assertion afterwards.
    pub tamper_with_assertion: Edit,
}

impl Identity {
    /// A sound one, under the issuing CA.
    pub fn new(pki: &Pki) -> Identity {
        Identity {
            key: pki.signer_key(77),
            issuers: vec![pki.issuer().clone(), pki.root().clone()],
            assurance_level: ASSURANCE_LEVEL,
            authenticated: AUTHENTICATED,
            provider: IDENTITY_PROVIDER,
            context_type: Some(CONTEXT_TYPE),
            is_qualified: false,
            edit_profile: |_| {},
            edit_context: str::to_owned,
            edit_assertion: str::to_owned,
            tamper_with_assertion: str::to_owned,
        }
    }

    /// Its certificate, which is valid for a year from just before the exchange.
    pub fn credential(&self) -> Credential {
        let mut profile = Profile {
            not_before: SIGNING_TIME - Duration::minutes(10),
            not_after: SIGNING_TIME + Duration::days(365),
            other_extensions: self.extensions(),
            ..Profile::modern(NAME, Purpose::Signing)
        };
        profile.subject.id_code = Some(MAPPINGS[0].value.into());
        (self.edit_profile)(&mut profile);
        self.issuers[0].issue(profile, self.key.clone())
    }

    fn extensions(&self) -> Vec<Vec<u8>> {
        const RFC822_NAME: u8 = 1;
        let list = |kind, items: &[u8]| der::extension(kind, false, &der::sequence(&[items]));
        let mail = der::primitive(RFC822_NAME, MAIL.as_bytes());
        let date_of_birth =
            attributes::attribute(oid::DATE_OF_BIRTH, &der::generalized_time(SIGNING_TIME));
        let mut extensions = vec![
            list(oid::SUBJECT_ALT_NAME, &mail),
            list(oid::SUBJECT_DIRECTORY_ATTRIBUTES, &date_of_birth),
        ];
        if let Some(context_type) = self.context_type {
            let utf8 = |text: &str| der::value(der::UTF8_STRING, text.as_bytes());
            let context = der::sequence(&[&utf8(context_type), &utf8(&self.context())]);
            extensions.push(list(oid::AUTHENTICATION_CONTEXT, &context));
        }
        if self.is_qualified {
            let statements = [oid::QC_COMPLIANCE, oid::QC_SSCD]
                .map(|statement| der::sequence(&[&der::oid(statement)]));
            extensions.push(list(oid::QC_STATEMENTS, &statements.concat()));
        }
        extensions
    }

    /// The `SAMLAuthContext` of RFC 7773.
    pub fn context(&self) -> String {
        let declarations = Scope::new(&[("", CONTEXT_TYPE), SAML]).declarations();
        let instant = at(self.authenticated);
        let level = self.assurance_level;
        let provider = self.provider;
        let mappings = MAPPINGS.map(|mapping| mapping.to_attribute_mapping());
        let attributes = element("IdAttributes", &mappings.concat());
        (self.edit_context)(&format!(
            "<SAMLAuthContext{declarations}>\
             <AuthContextInfo AssertionRef=\"{ASSERTION_ID}\" AuthenticationInstant=\"{instant}\" \
             AuthnContextClassRef=\"{level}\" IdentityProvider=\"{provider}\"></AuthContextInfo>\
             {attributes}</SAMLAuthContext>"
        ))
    }

    /// The `SignerAssertionInfo`. `shown` is the message that the identity provider has shown.
    pub(super) fn to_info(
        &self,
        pki: &Pki,
        shown: Option<&str>,
        includes_assertion: bool,
    ) -> String {
        let context = [
            element("csig:IdentityProvider", self.provider),
            element("csig:AuthenticationInstant", &at(self.authenticated)),
            element("saml:AuthnContextClassRef", self.assurance_level),
            element("csig:ServiceID", "test"),
            element("csig:AuthType", "saml"),
            element("csig:AssertionRef", ASSERTION_ID),
        ];
        let assertion = includes_assertion
            .then(|| markup::encoded("csig:Assertion", self.assertion(pki, shown).as_bytes()));
        let assertions = markup::optional("csig:SamlAssertions", &assertion.unwrap_or_default());
        let content = element("csig:ContextInfo", &context.concat())
            + &attribute_statement(None)
            + &assertions;
        element("csig:SignerAssertionInfo", &content)
    }

    /// The signed assertion.
    pub fn assertion(&self, pki: &Pki, shown: Option<&str>) -> String {
        const SCOPE: Scope = Scope::new(&[DS, SAML]);
        let signature = Signature::exclusive(Signer::new(pki.identity_provider()));
        let unsigned = (self.edit_assertion)(&self.unsigned_assertion(shown));
        let canonical = SCOPE.canonical(&unsigned, signature.method);
        // The ID is the first attribute, and an edit may have changed it.
        let id = unsigned.split('"').nth(1).unwrap_or_default();
        let transforms = transform(ENVELOPED) + &transform(signature.method.uri());
        let reference = signature.reference(&format!("#{id}"), &transforms, &canonical);
        let declarations = Scope::new(&[DS]).declarations();
        let signature = signature.sign(SCOPE, &reference).to_xml(&declarations, "");
        let signed = canonical.replacen("</saml:Issuer>", &format!("</saml:Issuer>{signature}"), 1);
        (self.tamper_with_assertion)(&signed)
    }

    fn unsigned_assertion(&self, shown: Option<&str>) -> String {
        let instant = at(self.authenticated);
        let issuer = element("saml:Issuer", self.provider);
        let restrictions = self.restrictions();
        let level = element("saml:AuthnContextClassRef", self.assurance_level);
        let context = element("saml:AuthnContext", &level);
        let attributes = attribute_statement(shown);
        format!(
            "<saml:Assertion ID=\"{ASSERTION_ID}\" IssueInstant=\"{instant}\" Version=\"2.0\">\
             {issuer}{restrictions}\
             <saml:AuthnStatement AuthnInstant=\"{instant}\">{context}</saml:AuthnStatement>\
             {attributes}</saml:Assertion>"
        )
    }

    /// The Subject and the Conditions, which give the service five minutes to use the assertion.
    fn restrictions(&self) -> String {
        let start = at(self.authenticated);
        let end = at(self.authenticated + 300);
        let audience = markup::nested(&["saml:AudienceRestriction", "saml:Audience"], SERVICE);
        format!(
            "<saml:Subject>\
             <saml:SubjectConfirmation Method=\"urn:oasis:names:tc:SAML:2.0:cm:bearer\">\
             <saml:SubjectConfirmationData NotOnOrAfter=\"{end}\" \
             Recipient=\"https://service.invalid/consume\"></saml:SubjectConfirmationData>\
             </saml:SubjectConfirmation></saml:Subject>\
             <saml:Conditions NotBefore=\"{start}\" NotOnOrAfter=\"{end}\">\
             {audience}</saml:Conditions>"
        )
    }
}

fn attribute_statement(shown: Option<&str>) -> String {
    const SIGN_MESSAGE_DIGEST: &str = "urn:oid:1.2.752.201.3.14";
    let mut attributes: String = MAPPINGS.iter().map(Mapping::to_attribute).collect();
    if let Some(message) = shown {
        let digest = text::base64(&Digest::Sha256.of(message));
        let value = format!("http://www.w3.org/2001/04/xmlenc#sha256;{digest}");
        attributes += &saml_attribute(SIGN_MESSAGE_DIGEST, &value);
    }
    element("saml:AttributeStatement", &attributes)
}

fn saml_attribute(name: &str, value: &str) -> String {
    format!(
        "<saml:Attribute Name=\"{name}\">{}</saml:Attribute>",
        element("saml:AttributeValue", value)
    )
}
