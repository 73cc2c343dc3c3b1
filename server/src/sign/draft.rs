//! An XML signature on its way to being signed. The engine makes its digests where it will stand.

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_engine::service::{canonical_element, reference_digests};
use sigsweep_engine::{Code, Finding, Timestamp};

use crate::keys::{Hash, Key};
use crate::outcome::{Minor, Outcome, Result};
use crate::tree::{self, DSIG, Gap, attribute};

const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";

#[derive(Default)]
pub struct Reference<'a> {
    pub id: Option<&'a str>,
    pub uri: Option<String>,
    pub kind: Option<&'a str>,
    /// Transform elements.
    pub transforms: String,
    /// The data, if it is outside the document and still to be transformed.
    pub file: Option<&'a [u8]>,
    /// The digest, if the requester has done the transforms.
    pub digest: Option<(Hash, Vec<u8>)>,
}

impl<'a> Reference<'a> {
    pub fn exclusive() -> String {
        format!("<ds:Transform Algorithm=\"{EXCLUSIVE}\"/>")
    }

    /// To an element of the same document.
    pub fn to_element(id: &str, kind: Option<&'a str>) -> Reference<'a> {
        Reference {
            uri: Some(format!("#{id}")),
            kind,
            transforms: Reference::exclusive(),
            ..Reference::default()
        }
    }

    fn markup(&self, usual: Hash, made: Option<&[u8]>) -> String {
        let attributes = [
            ("Id", self.id),
            ("Type", self.kind),
            ("URI", self.uri.as_deref()),
        ];
        let attributes: String = attributes
            .map(|(name, value)| attribute(name, value))
            .concat();
        let transforms = match &*self.transforms {
            "" => String::new(),
            steps => format!("<ds:Transforms>{steps}</ds:Transforms>"),
        };
        let (hash, digest) = self
            .digest
            .as_ref()
            .map_or((usual, made), |(hash, given)| (*hash, Some(given)));
        // The engine wants some value, even to make the true one.
        let (method, value) = (hash.uri(), BASE64_STANDARD.encode(digest.unwrap_or(&[0])));
        format!(
            "<ds:Reference{attributes}>{transforms}<ds:DigestMethod Algorithm=\"{method}\"/>\
             <ds:DigestValue>{value}</ds:DigestValue></ds:Reference>"
        )
    }
}

pub struct Draft<'a> {
    pub id: String,
    pub key: &'a Key,
    pub hash: Hash,
    pub references: Vec<Reference<'a>>,
    /// Object elements.
    pub objects: String,
}

pub struct Signed {
    pub xml: String,
    /// The number of the Signature element in document order.
    pub number: u64,
    pub value: Vec<u8>,
}

impl Draft<'_> {
    pub fn sign(&self, gap: &Gap, now: Timestamp) -> Result<Signed> {
        let files: Vec<_> = self
            .references
            .iter()
            .map(|reference| reference.file)
            .collect();
        let blank = gap.fill(&self.markup(&vec![None; files.len()], &[]));
        let document = tree::parse_input(blank.as_bytes())?;
        let number = tree::with_id(document.root(), &self.id)
            .map(tree::number)
            .unwrap_or_default();
        let digests = reference_digests(blank.as_bytes(), number, &files).map_err(refusal)?;

        let unsigned = gap.fill(&self.markup(&digests, &[]));
        if reference_digests(unsigned.as_bytes(), number, &files).map_err(refusal)? != digests {
            return Err(Outcome::refusal(
                Minor::InvalidRefURI,
                "a reference covers the signature itself",
            ));
        }
        let signed_info = canonical_element(unsigned.as_bytes(), number + 1).map_err(refusal)?;
        let value = self.key.sign(self.hash, &signed_info, now)?;
        Ok(Signed {
            xml: gap.fill(&self.markup(&digests, &value)),
            number,
            value,
        })
    }

    fn markup(&self, digests: &[Option<Vec<u8>>], value: &[u8]) -> String {
        let Draft {
            id,
            key,
            hash,
            references,
            objects,
        } = self;
        let references: String = references
            .iter()
            .zip(digests)
            .map(|(it, made)| it.markup(*hash, made.as_deref()))
            .collect();
        let certificate = |der: &[u8]| {
            format!(
                "<ds:X509Certificate>{}</ds:X509Certificate>",
                BASE64_STANDARD.encode(der)
            )
        };
        let certificates: String = key.chain.iter().map(|der| certificate(der)).collect();
        let (method, value) = (key.algorithm_uri(*hash), BASE64_STANDARD.encode(value));
        format!(
            "<ds:Signature xmlns:ds=\"{DSIG}\" Id=\"{id}\"><ds:SignedInfo>\
             <ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE}\"/><ds:SignatureMethod Algorithm=\"{method}\"/>\
             {references}</ds:SignedInfo><ds:SignatureValue Id=\"{id}-value\">{value}</ds:SignatureValue>\
             <ds:KeyInfo><ds:X509Data>{certificates}</ds:X509Data></ds:KeyInfo>{objects}</ds:Signature>"
        )
    }
}

pub fn refusal(finding: Finding) -> Outcome {
    match finding.code {
        Code::ReferenceUnresolved | Code::DuplicateId => {
            Outcome::refusal(Minor::InvalidRefURI, finding.message)
        }
        Code::AlgorithmUnsupported | Code::LimitExceeded => {
            Outcome::refusal(Minor::NotSupported, finding.message)
        }
        _ => Outcome::bad_request(finding.message),
    }
}
