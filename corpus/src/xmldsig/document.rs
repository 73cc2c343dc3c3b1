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
        let (root, body) = (root_tag(Canonicalization::Inclusive10), &self.body.written);
        match self.form {
            Form::Enveloped | Form::Filtered => {
                format!("{DECLARATION}{root}{body}{signatures}</record>\n")
            }
            Form::Part => format!(
                "{DECLARATION}{root}<part Id=\"data\">{body}</part><remark>Not signed.</remark>{signatures}</record>\n"
            ),
            _ => format!("{DECLARATION}{signatures}\n"),
        }
    }

    fn sign(&self, position: usize, signature: &Signature) -> String {
        let (method, digest, Body { written, canonical }) =
            (signature.method, signature.signer.digest, &self.body);
        let refer = |uri: &str, transforms: &str, covered: &str| {
            markup::reference(
                &format!("URI=\"{uri}\""),
                transforms,
                digest,
                &digest.of(covered),
            )
        };
        let whole = |removal: &str| {
            refer(
                "",
                &(removal.to_owned() + &canonicalizing(method)),
                &format!("{}{canonical}</record>", root_tag(method)),
            )
        };
        let by_id = |scope: Scope, name: &str| {
            let start_tag = scope.canonical(&format!("<{name} Id=\"data\">"), method);
            refer(
                "#data",
                &canonicalizing(method),
                &format!("{start_tag}{canonical}</{name}>"),
            )
        };
        let object = |content: &str| format!("<ds:Object Id=\"data\">{content}</ds:Object>");
        let (references, objects) = match &self.form {
            Form::Enveloped => (whole(&transform(ENVELOPED)), String::new()),
            Form::Filtered => (whole(FILTER), String::new()),
            Form::Part => (by_id(IN_RECORD, "part"), String::new()),
            Form::Enveloping => (by_id(ALONE, "ds:Object"), object(written)),
            Form::Base64 => (
                refer("#data", &transform(BASE64), written),
                object(&text::base64_lines(written.as_bytes())),
            ),
            Form::Detached(name) => (
                refer(&text::percent_encode(name), "", written),
                String::new(),
            ),
            Form::Manifest => {
                let manifest = format!(
                    "<ds:Manifest Id=\"list\">{}</ds:Manifest>",
                    by_id(ALONE, "ds:Object")
                );
                let attributes =
                    "Type=\"http://www.w3.org/2000/09/xmldsig#Manifest\" URI=\"#list\"";
                let value = digest.of(ALONE.canonical(&manifest, method));
                let reference =
                    markup::reference(attributes, &canonicalizing(method), digest, &value);
                (
                    reference,
                    markup::element("ds:Object", &manifest) + &object(written),
                )
            }
        };
        let (scope, declarations) = match self.form {
            Form::Enveloped | Form::Filtered | Form::Part => (IN_RECORD, String::new()),
            _ => (ALONE, ALONE.declarations()),
        };
        signature
            .sign(scope, &references)
            .to_xml(&format!("{declarations} Id=\"S{position}\""), &objects)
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
