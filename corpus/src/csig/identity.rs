//! The signer: what the identity provider asserts, and the certificate that the service issues on that ground.

use time::Duration;

use super::{ASSERTION_ID, ASSURANCE_LEVEL, AUTHENTICATED, IDENTITY_PROVIDER, SAML, at};
use crate::ddoc::Edit;
use crate::pki::{Credential, Key, Profile, Purpose, Signer, der};
use crate::xmldsig::markup::{self, DS, ENVELOPED, element, nested, transform};
use crate::xmldsig::{Canonicalization, Scope, Signature};
use crate::{Digest, Pki, SIGNING_TIME, text};

const DIRECTORY_ATTRIBUTES: &[u32] = &[2, 5, 29, 9];
const ALTERNATIVE_NAMES: &[u32] = &[2, 5, 29, 17];
const QC_STATEMENTS: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 1, 3];
const DATE_OF_BIRTH: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 9, 1];
const AUTH_CONTEXT: &[u32] = &[1, 2, 752, 201, 5, 1];
const CONTEXT_TYPE: &str = "http://id.elegnamnden.se/auth-cont/1.0/saci";
const NAME: &str = "TEST SIGNER CENTRAL";
const MAIL: &str = "signer@mail.invalid";

/// A name in the certificate, and the SAML attribute behind it.
pub(super) struct Mapping {
    pub(super) name_type: &'static str,
    pub(super) reference: &'static str,
    pub(super) attribute: &'static str,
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
    pub(super) fn to_attribute(&self) -> String {
        attribute(self.attribute, self.value)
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
    pub spoil_assertion: Edit,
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
            spoil_assertion: str::to_owned,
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
        let list = |kind, items: &[u8]| der::extension(kind, false, &der::sequence(&[items]));
        let born = der::value(der::SET, &der::generalized_time(SIGNING_TIME));
        let mut extensions = vec![
            list(ALTERNATIVE_NAMES, &der::primitive(1, MAIL.as_bytes())),
            list(
                DIRECTORY_ATTRIBUTES,
                &der::sequence(&[&der::oid(DATE_OF_BIRTH), &born]),
            ),
        ];
        if let Some(kind) = self.context_type {
            let [kind, context] =
                [kind, &self.context()].map(|text| der::value(der::UTF8_STRING, text.as_bytes()));
            extensions.push(list(AUTH_CONTEXT, &der::sequence(&[&kind, &context])));
        }
        if self.is_qualified {
            let statements =
                [1, 4].map(|number| der::sequence(&[&der::oid(&[0, 4, 0, 1862, 1, number])]));
            extensions.push(list(QC_STATEMENTS, &statements.concat()));
        }
        extensions
    }

    /// The `SAMLAuthContext` of RFC 7773.
    pub fn context(&self) -> String {
        let (
            Identity {
                assurance_level,
                provider,
                ..
            },
            instant,
        ) = (self, at(self.authenticated));
        let mappings = MAPPINGS.map(|mapping| {
            let (Mapping { name_type, reference, .. }, attribute) = (&mapping, mapping.to_attribute());
            format!("<AttributeMapping Ref=\"{reference}\" Type=\"{name_type}\">{attribute}</AttributeMapping>")
        });
        (self.edit_context)(&format!(
            "<SAMLAuthContext{}><AuthContextInfo AssertionRef=\"{ASSERTION_ID}\" AuthenticationInstant=\"{instant}\" \
             AuthnContextClassRef=\"{assurance_level}\" IdentityProvider=\"{provider}\"></AuthContextInfo>{}\
             </SAMLAuthContext>",
            Scope::new(&[("", CONTEXT_TYPE), SAML]).declarations(),
            element("IdAttributes", &mappings.concat()),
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
        let content =
            element("csig:ContextInfo", &context.concat()) + &statement(None) + &assertions;
        element("csig:SignerAssertionInfo", &content)
    }

    /// The signed assertion.
    pub fn assertion(&self, pki: &Pki, shown: Option<&str>) -> String {
        const SCOPE: Scope = Scope::new(&[DS, SAML]);
        let (instant, method) = (at(self.authenticated), Canonicalization::Exclusive);
        let written = (self.edit_assertion)(&format!(
            "<saml:Assertion ID=\"{ASSERTION_ID}\" IssueInstant=\"{instant}\" Version=\"2.0\">{}\
             <saml:AuthnStatement AuthnInstant=\"{instant}\">{}</saml:AuthnStatement>{}</saml:Assertion>",
            element("saml:Issuer", self.provider),
            nested(
                &["saml:AuthnContext", "saml:AuthnContextClassRef"],
                self.assurance_level
            ),
            statement(shown),
        ));
        let (canonical, id) = (
            SCOPE.canonical(&written, method),
            written.split('"').nth(1).unwrap_or_default(),
        );
        let transforms = transform(ENVELOPED) + &transform(method.uri());
        let reference = markup::reference(
            &format!("URI=\"#{id}\""),
            &transforms,
            Digest::Sha256,
            &Digest::Sha256.of(&canonical),
        );
        let signature = Signature {
            method,
            ..Signature::new(Signer::new(pki.identity_provider()))
        };
        let signature = signature
            .sign(SCOPE, &reference)
            .to_xml(&Scope::new(&[DS]).declarations(), "");
        (self.spoil_assertion)(&canonical.replacen(
            "</saml:Issuer>",
            &format!("</saml:Issuer>{signature}"),
            1,
        ))
    }
}

fn statement(shown: Option<&str>) -> String {
    let proof = shown.map(|message| {
        let digest = text::base64(&Digest::Sha256.of(message));
        attribute(
            "urn:oid:1.2.752.201.3.14",
            &format!("http://www.w3.org/2001/04/xmlenc#sha256;{digest}"),
        )
    });
    element(
        "saml:AttributeStatement",
        &MAPPINGS
            .iter()
            .map(Mapping::to_attribute)
            .chain(proof)
            .collect::<String>(),
    )
}

fn attribute(name: &str, value: &str) -> String {
    format!(
        "<saml:Attribute Name=\"{name}\">{}</saml:Attribute>",
        element("saml:AttributeValue", value)
    )
}
