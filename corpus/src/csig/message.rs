//! The request and the response.

use super::identity::MAPPINGS;
use super::{
    ASSURANCE_LEVEL, Ades, IDENTITY_PROVIDER, Identity, REQUEST_ID, RESPONDED, SAML, SIGN_MESSAGE,
    Task, at,
};
use crate::Edit;
use crate::pki::Signer;
use crate::xmldsig::markup::{
    DECLARATION, DS, ENVELOPED, FILTER, canonicalizing, element, encoded, nested, transform,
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
    pub tamper_with_request: Edit,
    /// A change to the response before it is signed, likewise.
    pub edit_response: Edit,
}

impl Exchange {
    /// A sound exchange of version 1.1 with one XAdES task.
    pub fn new(pki: &Pki) -> Exchange {
        let by = |sender| Signature::exclusive(Signer::new(sender));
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
            tamper_with_request: str::to_owned,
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
        let fields = [
            element("csig:RequestTime", &at(0)),
            conditions(),
            element("csig:Signer", &MAPPINGS[0].to_attribute()),
            entity("IdentityProvider", IDENTITY_PROVIDER),
            entity("SignRequester", "https://requester.invalid/metadata"),
            entity("SignService", super::SERVICE),
            element("csig:RequestedSignatureAlgorithm", &signer.method_uri()),
            certificate_properties(),
            self.sign_message.to_xml(),
        ];
        let extension = self.extension("SignRequestExtension", &fields);
        let inputs = element("dss:OptionalInputs", &extension);
        let tasks = self.task_list("dss:InputDocuments", Task::to_request, &signer);
        let request = (self.edit_request)(&root("SignRequest", &(inputs + &tasks)));
        let signed = self.sign(&request, self.requester.as_ref(), "</dss:OptionalInputs>");
        (self.tamper_with_request)(&signed)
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
        if self.embeds_request {
            fields.push(encoded("csig:Request", self.request().as_bytes()));
        }
        let mut tasks = String::new();
        if self.outcome == Outcome::Success {
            let signer = self.signer();
            let shown = self.sign_message.shown();
            fields.push(self.identity.to_info(pki, shown, self.includes_assertion));
            fields.push(self.certificate_chain(&signer));
            tasks = self.task_list("dss:SignatureObject", Task::to_result, &signer);
        }
        let extension = self.extension("SignResponseExtension", &fields);
        let content = self.outcome.to_xml() + &element("dss:OptionalOutputs", &extension) + &tasks;
        (self.edit_response)(&root("SignResponse", &content))
    }

    fn certificate_chain(&self, signer: &Signer) -> String {
        let mut chain = encoded("csig:X509Certificate", &signer.certificate().der);
        for issuer in &self.identity.issuers {
            chain += &encoded("csig:X509Certificate", &issuer.certificate.der);
        }
        element("csig:SignatureCertificateChain", &chain)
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
        parent: &str,
        write: fn(&Task, &str, &Signer) -> String,
        signer: &Signer,
    ) -> String {
        let mut tasks = String::new();
        for (number, task) in (1..).zip(&self.tasks) {
            tasks += &write(task, &format!("task-{number}"), signer);
        }
        nested(&[parent, "dss:Other", "csig:SignTasks"], &tasks)
    }

    /// Puts an enveloped signature before `end_tag`.
    fn sign(&self, message: &str, signature: Option<&Signature>, end_tag: &str) -> String {
        let declared = SCOPE.canonical(message, Canonicalization::Inclusive10);
        let written = format!("{DECLARATION}{declared}\n");
        let Some(signature) = signature else {
            return written;
        };
        let mut transforms = transform(ENVELOPED) + &canonicalizing(signature.method);
        if self.filters {
            transforms += FILTER;
        }
        let canonical = SCOPE.canonical(message, signature.method);
        let reference = signature.reference("", &transforms, canonical);
        let signature = signature.sign(SCOPE, &reference).to_xml("", "");
        written.replacen(end_tag, &(signature + end_tag), 1)
    }
}

impl Outcome {
    fn to_xml(self) -> String {
        let major = |name| {
            let uri = format!("urn:oasis:names:tc:dss:1.0:resultmajor:{name}");
            element("dss:ResultMajor", &uri)
        };
        let content = match self {
            Outcome::Success => major("Success"),
            Outcome::Error(name) => {
                let minor = format!("http://id.elegnamnden.se/sig-status/1.0/{name}");
                let message =
                    "<dss:ResultMessage xml:lang=\"en\">Nothing was signed.</dss:ResultMessage>";
                major("ResponderError") + &element("dss:ResultMinor", &minor) + message
            }
        };
        element("dss:Result", &content)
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
            "<csig:SignMessage DisplayEntity=\"{IDENTITY_PROVIDER}\" MimeType=\"{media_type}\" \
             MustShow=\"true\">{content}</csig:SignMessage>"
        )
    }
}

fn root(name: &str, content: &str) -> String {
    format!("<dss:{name} Profile=\"{PROFILE}\" RequestID=\"{REQUEST_ID}\">{content}</dss:{name}>")
}

fn conditions() -> String {
    let audience = element("saml:Audience", "https://requester.invalid/return");
    format!(
        "<saml:Conditions NotBefore=\"{}\" NotOnOrAfter=\"{}\">{}</saml:Conditions>",
        at(-60),
        at(300),
        element("saml:AudienceRestriction", &audience)
    )
}

fn certificate_properties() -> String {
    let attributes = MAPPINGS.map(|mapping| mapping.to_requested_attribute());
    format!(
        "<csig:CertRequestProperties CertType=\"PKC\">{}{}</csig:CertRequestProperties>",
        element("saml:AuthnContextClassRef", ASSURANCE_LEVEL),
        element("csig:RequestedCertAttributes", &attributes.concat()),
    )
}
