//! An XML document with its signatures.

use super::markup::{self, DECLARATION, DS, ENVELOPED, FILTER, canonicalizing, transform};
use super::{Body, Canonicalization, Scope, Signature};
use crate::text;

const DEFAULT: (&str, &str) = ("", "urn:example:record");
const UNUSED: (&str, &str) = ("unused", "urn:example:unused");
/// The root element gives each canonicalisation method something else to hand down.
const IN_RECORD: Scope = Scope {
    namespaces: &[DEFAULT, DS, UNUSED],
    id: " xml:id=\"record\"",
    language: " xml:lang=\"et\"",
};
const ALONE: Scope = Scope::new(&[DS]);

const BASE64: &str = "http://www.w3.org/2000/09/xmldsig#base64";

/// The description of a document, from which its text follows.
#[derive(Clone, Debug)]
pub struct Document {
    /// Where the body stands in relation to the signatures.
    pub form: Form,
    /// What is signed.
    pub body: Body,
    /// The signatures. Only [`Form::Filtered`] and [`Form::Part`] can have several.
    pub signatures: Vec<Signature>,
}

/// How a signature refers to the body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// To the whole document, less itself.
    Enveloped,
    /// To the whole document, less all signatures.
    Filtered,
    /// To the element `part`, beside which stands an unsigned one.
    Part,
    /// To its own `Object`.
    Enveloping,
    /// To its own `Object`, which holds the body in base64.
    Base64,
    /// To a `Manifest`, which refers to an `Object`.
    Manifest,
    /// To a file of this name, which holds the body as written.
    Detached(String),
}

impl Document {
    /// The sample body with one signature.
    pub fn new(form: Form, signature: Signature) -> Document {
        Document {
            form,
            body: Body::sample(),
            signatures: vec![signature],
        }
    }

    /// The name and bytes of the file that belongs beside the document.
    pub fn detached_file(&self) -> Option<(String, Vec<u8>)> {
        let Form::Detached(name) = &self.form else {
            return None;
        };
        Some((name.clone(), self.body.written.clone().into()))
    }

    /// The document's text.
    pub fn build(&self) -> String {
        let signatures = self.signatures.iter().enumerate();
        let signatures: String = signatures
            .map(|(position, signature)| self.sign(position, signature))
            .collect();
        let root = root_tag(Canonicalization::Inclusive10);
        let body = &self.body.written;
        match self.form {
            Form::Enveloped | Form::Filtered => {
                format!("{DECLARATION}{root}{body}{signatures}</record>\n")
            }
            Form::Part => format!(
                "{DECLARATION}{root}<part Id=\"data\">{body}</part>\
                 <remark>Not signed.</remark>{signatures}</record>\n"
            ),
            _ => format!("{DECLARATION}{signatures}\n"),
        }
    }

    fn sign(&self, position: usize, signature: &Signature) -> String {
        let (scope, declarations) = match self.form {
            Form::Enveloped | Form::Filtered | Form::Part => (IN_RECORD, String::new()),
            _ => (ALONE, ALONE.declarations()),
        };
        let attributes = format!("{declarations} Id=\"S{position}\"");
        let parts = signature.sign(scope, &self.reference(signature));
        parts.to_xml(&attributes, &self.objects(signature))
    }

    /// The one reference of `SignedInfo`.
    fn reference(&self, signature: &Signature) -> String {
        let written = &self.body.written;
        match &self.form {
            Form::Enveloped => self.reference_to_whole(signature, &transform(ENVELOPED)),
            Form::Filtered => self.reference_to_whole(signature, FILTER),
            Form::Part => self.reference_by_id(signature, IN_RECORD, "part"),
            Form::Enveloping => self.reference_by_id(signature, ALONE, "ds:Object"),
            Form::Base64 => signature.reference("#data", &transform(BASE64), written),
            Form::Detached(name) => signature.reference(&text::percent_encode(name), "", written),
            Form::Manifest => {
                let attributes =
                    "Type=\"http://www.w3.org/2000/09/xmldsig#Manifest\" URI=\"#list\"";
                let method = signature.method;
                let digest = signature.signer.digest;
                let value = digest.of(ALONE.canonical(&self.manifest(signature), method));
                markup::reference(attributes, &canonicalizing(method), digest, &value)
            }
        }
    }

    /// `removal` is the transform that takes the signature out.
    fn reference_to_whole(&self, signature: &Signature, removal: &str) -> String {
        let transforms = removal.to_owned() + &canonicalizing(signature.method);
        let root = root_tag(signature.method);
        let canonical = format!("{root}{}</record>", self.body.canonical);
        signature.reference("", &transforms, canonical)
    }

    /// `name` is that of the element that holds the body.
    fn reference_by_id(&self, signature: &Signature, scope: Scope, name: &str) -> String {
        let start_tag = scope.canonical(&format!("<{name} Id=\"data\">"), signature.method);
        let canonical = format!("{start_tag}{}</{name}>", self.body.canonical);
        signature.reference("#data", &canonicalizing(signature.method), canonical)
    }

    fn manifest(&self, signature: &Signature) -> String {
        let reference = self.reference_by_id(signature, ALONE, "ds:Object");
        format!("<ds:Manifest Id=\"list\">{reference}</ds:Manifest>")
    }

    fn objects(&self, signature: &Signature) -> String {
        let written = &self.body.written;
        let data = |content: &str| format!("<ds:Object Id=\"data\">{content}</ds:Object>");
        match self.form {
            Form::Enveloping => data(written),
            Form::Base64 => data(&text::base64_lines(written.as_bytes())),
            Form::Manifest => {
                markup::element("ds:Object", &self.manifest(signature)) + &data(written)
            }
            Form::Enveloped | Form::Filtered | Form::Part | Form::Detached(_) => String::new(),
        }
    }
}

/// The root's start tag in canonical form.
fn root_tag(method: Canonicalization) -> String {
    let Scope {
        namespaces,
        id,
        language,
    } = IN_RECORD;
    Scope::new(namespaces).canonical(&format!("<record{id}{language}>"), method)
}
