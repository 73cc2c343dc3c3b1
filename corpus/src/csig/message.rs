//! The request and the response.

use super::identity::{MAPPINGS, Mapping};
use super::{
    ASSURANCE_LEVEL, Ades, IDENTITY_PROVIDER, Identity, REQUEST_ID, RESPONDED, SAML, SIGN_MESSAGE,
    Task, at,
};
use crate::ddoc::Edit;
use crate::pki::Signer;
use crate::xmldsig::markup::{
    self, DECLARATION, DS, ENVELOPED, FILTER, canonicalizing, element, encoded, nested, transform,
};
use crate::xmldsig::{Canonicalization, Scope, Signature};
use crate::{Digest, Pki};

const SCOPE: Scope = Scope::new(&[
    ("csig", "http://id.elegnamnden.se/csig/1.1/dss-ext/ns"),
    DS,
    ("dss", "urn:oasis:names:tc:dss:1.0:core:schema"),
    SAML,
    ("xenc", "http://www.w3.org/2001/04/xmlenc#"),
]);
const PROFILE: &str = "http://id.elegnamnden.se/csig/1.1/dss-ext/profile";
const ENTITY: &str = "urn:oasis:names:tc:SAML:2.0:nameid-format:entity";

/// How the service answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With a signature for each task.
    Success,
    /// With an error, whose minor result ends in this word.
    Error(&'static str),
}

/// What the signer must be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignMessage {
    /// Nothing.
    Absent,
    /// A media type and a text.
    Plain(&'static str, &'static str),
    /// The layout of an encrypted message, with filler for its cipher text.
    Encrypted,
}

/// The description of an exchange, from which both messages follow.
#[derive(Clone, Debug)]
pub struct Exchange {
    /// The version of the extension.
    pub version: &'static str,
    /// What is to be signed. The tasks are called `task-1` and so on.
    pub tasks: Vec<Task>,
    /// What the signer must be shown.
    pub sign_message: SignMessage,
    /// Who signs the documents.
    pub identity: Identity,
    /// The hash function of the tasks' signatures.
    pub digest: Digest,
    /// Whether they use RSA-PSS.
    pub pss: bool,
    /// How the service answers.
    pub outcome: Outcome,
    /// Whether the response has the request in it.
    pub embeds_request: bool,
    /// Whether it has the identity provider's assertion.
    pub includes_assertion: bool,
    /// The signature on the request.
    pub requester: Option<Signature>,
    /// The signature on the response.
    pub service: Option<Signature>,
    /// Whether those leave out every signature by a filter, as well as their own.
    pub filters: bool,
    /// A change to the request before it is signed. It must leave attributes in canonical order.
    pub edit_request: Edit,
    /// A change to the request afterwards.
    pub spoil_request: Edit,
    /// A change to the response before it is signed, likewise.
    pub edit_response: Edit,
}

impl Exchange {
    /// A sound exchange of version 1.1 with one XAdES task.
    pub fn new(pki: &Pki) -> Exchange {
        let by = |sender| Signature {
            method: Canonicalization::Exclusive,
            ..Signature::new(Signer::new(sender))
        };
        Exchange {
            version: "1.1",
            tasks: vec![Task::new("XML", Ades::Bes)],
            sign_message: SignMessage::Plain("text", SIGN_MESSAGE),
            identity: Identity::new(pki),
            digest: Digest::Sha256,
            pss: false,
            outcome: Outcome::Success,
            embeds_request: true,
            includes_assertion: true,
            requester: Some(by(pki.requester())),
            service: Some(by(pki.signing_service())),
            filters: false,
            edit_request: str::to_owned,
            spoil_request: str::to_owned,
            edit_response: str::to_owned,
        }
    }

    /// Who signs the tasks, and how.
    pub fn signer(&self) -> Signer {
        Signer {
            digest: self.digest,
            pss: self.pss,
            ..Signer::new(self.identity.credential())
        }
    }

    /// The text of the request.
    pub fn request(&self) -> String {
        let signer = self.signer();
        let entity =
            |name: &str, id: &str| format!("<csig:{name} Format=\"{ENTITY}\">{id}</csig:{name}>");
        let audience = nested(
            &["saml:AudienceRestriction", "saml:Audience"],
            "https://requester.invalid/return",
        );
        let fields = [
            element("csig:RequestTime", &at(0)),
            format!(
                "<saml:Conditions NotBefore=\"{}\" NotOnOrAfter=\"{}\">{audience}</saml:Conditions>",
                at(-60),
                at(300)
            ),
            element("csig:Signer", &MAPPINGS[0].to_attribute()),
            entity("IdentityProvider", IDENTITY_PROVIDER),
            entity("SignRequester", "https://requester.invalid/metadata"),
            entity("SignService", "https://service.invalid/metadata"),
            element("csig:RequestedSignatureAlgorithm", &signer.uri()),
            certificate_properties(),
            self.sign_message.to_xml(),
        ];
        let content = element(
            "dss:OptionalInputs",
            &self.extension("SignRequestExtension", &fields),
        ) + &self.task_list("dss:InputDocuments", Task::to_request, &signer);
        let request = (self.edit_request)(&root("SignRequest", &content));
        (self.spoil_request)(&self.sign(&request, self.requester.as_ref(), "</dss:OptionalInputs>"))
    }

    /// The text of the response.
    pub fn response(&self, pki: &Pki) -> String {
        self.sign_response(&self.unsigned_response(pki))
    }

    /// Declares the namespaces of a response, and signs it.
    pub fn sign_response(&self, response: &str) -> String {
        self.sign(response, self.service.as_ref(), "</dss:OptionalOutputs>")
    }

    /// What [`Exchange::sign_response`] makes the response of.
    pub fn unsigned_response(&self, pki: &Pki) -> String {
        let mut fields = vec![element("csig:ResponseTime", &at(RESPONDED))];
        fields.extend(
            self.embeds_request
                .then(|| encoded("csig:Request", self.request().as_bytes())),
        );
        let major = |word| {
            element(
                "dss:ResultMajor",
                &format!("urn:oasis:names:tc:dss:1.0:resultmajor:{word}"),
            )
        };
        let (result, tasks) = match self.outcome {
            Outcome::Success => {
                let signer = self.signer();
                let chain = [&signer.credential]
                    .into_iter()
                    .chain(&self.identity.issuers);
                let chain: String = chain
                    .map(|link| encoded("csig:X509Certificate", &link.certificate.der))
                    .collect();
                fields.push(self.identity.to_info(
                    pki,
                    self.sign_message.shown(),
                    self.includes_assertion,
                ));
                fields.push(element("csig:SignatureCertificateChain", &chain));
                (
                    major("Success"),
                    self.task_list("dss:SignatureObject", Task::to_result, &signer),
                )
            }
            Outcome::Error(word) => {
                let minor = element(
                    "dss:ResultMinor",
                    &format!("http://id.elegnamnden.se/sig-status/1.0/{word}"),
                );
                let message =
                    "<dss:ResultMessage xml:lang=\"en\">Nothing was signed.</dss:ResultMessage>";
                (major("ResponderError") + &minor + message, String::new())
            }
        };
        let outputs = element(
            "dss:OptionalOutputs",
            &self.extension("SignResponseExtension", &fields),
        );
        (self.edit_response)(&root(
            "SignResponse",
            &(element("dss:Result", &result) + &outputs + &tasks),
        ))
    }

    fn extension(&self, name: &str, fields: &[String]) -> String {
        format!(
            "<csig:{name} Version=\"{}\">\n{}\n</csig:{name}>",
            self.version,
            fields.join("\n")
        )
    }

    fn task_list(
        &self,
        holder: &str,
        write: fn(&Task, &str, &Signer) -> String,
        signer: &Signer,
    ) -> String {
        let tasks = self
            .tasks
            .iter()
            .zip(1..)
            .map(|(task, number)| write(task, &format!("task-{number}"), signer));
        nested(
            &[holder, "dss:Other", "csig:SignTasks"],
            &tasks.collect::<String>(),
        )
    }

    /// Puts an enveloped signature before `end_tag`.
    fn sign(&self, message: &str, signature: Option<&Signature>, end_tag: &str) -> String {
        let written = DECLARATION.to_owned()
            + &SCOPE.canonical(message, Canonicalization::Inclusive10)
            + "\n";
        let Some(signature) = signature else {
            return written;
        };
        let (method, digest) = (signature.method, signature.signer.digest);
        let transforms =
            transform(ENVELOPED) + &canonicalizing(method) + if self.filters { FILTER } else { "" };
        let reference = markup::reference(
            "URI=\"\"",
            &transforms,
            digest,
            &digest.of(SCOPE.canonical(message, method)),
        );
        written.replacen(
            end_tag,
            &(signature.sign(SCOPE, &reference).to_xml("", "") + end_tag),
            1,
        )
    }
}

impl SignMessage {
    fn shown(self) -> Option<&'static str> {
        match self {
            SignMessage::Absent => None,
            SignMessage::Plain(_, text) => Some(text),
            SignMessage::Encrypted => Some(SIGN_MESSAGE),
        }
    }

    fn to_xml(self) -> String {
        let cipher = |bytes| element("xenc:CipherData", &encoded("xenc:CipherValue", bytes));
        let (media_type, content) = match self {
            SignMessage::Absent => return String::new(),
            SignMessage::Plain(media_type, text) => {
                (media_type, encoded("csig:Message", text.as_bytes()))
            }
            SignMessage::Encrypted => (
                "text",
                nested(
                    &["csig:EncryptedMessage", "xenc:EncryptedData"],
                    &cipher(&[7; 96]),
                ),
            ),
        };
        format!(
            "<csig:SignMessage DisplayEntity=\"{IDENTITY_PROVIDER}\" MimeType=\"{media_type}\" MustShow=\"true\">\
             {content}</csig:SignMessage>"
        )
    }
}

fn root(name: &str, content: &str) -> String {
    format!("<dss:{name} Profile=\"{PROFILE}\" RequestID=\"{REQUEST_ID}\">{content}</dss:{name}>")
}

fn certificate_properties() -> String {
    let attributes = MAPPINGS.map(|Mapping { name_type, reference, attribute, .. }| {
        format!(
            "<csig:RequestedCertAttribute CertAttributeRef=\"{reference}\" CertNameType=\"{name_type}\" \
             Required=\"true\">{}</csig:RequestedCertAttribute>",
            element("csig:SamlAttributeName", attribute)
        )
    });
    format!(
        "<csig:CertRequestProperties CertType=\"PKC\">{}{}</csig:CertRequestProperties>",
        element("saml:AuthnContextClassRef", ASSURANCE_LEVEL),
        element("csig:RequestedCertAttributes", &attributes.concat()),
    )
}
