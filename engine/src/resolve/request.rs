//! What comes with a signature in a request to a validation service, in place of files.

use crate::pki::EncodedValidationData;
use crate::report::Timestamp;

/// The documents and the validation data that come with a signature, for
/// [`Verifier::verify_request`](crate::Verifier::verify_request).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RequestInputs<'a> {
    /// When a signature with no proven time is judged.
    pub at: Timestamp,
    /// The data that the signature may refer to.
    pub documents: Vec<InputDocument<'a>>,
    /// The only XML signature to judge, by its number among all the elements of its document,
    /// counted from 1. The default is to judge them all.
    pub signature: Option<u64>,
    /// Whether each reference of a signed `ds:Manifest` gets a [`ManifestResult`]. By default such
    /// references count against the signature instead.
    pub reports_manifests: bool,
    /// Further certificates in DER, which gain no trust by being here.
    pub certificates: Vec<&'a [u8]>,
    /// Further CRLs in DER.
    pub crls: Vec<&'a [u8]>,
    /// Further OCSP responses in DER.
    pub ocsp_responses: Vec<&'a [u8]>,
}

impl<'a> RequestInputs<'a> {
    /// A request with nothing but its time.
    pub fn at(time: Timestamp) -> Self {
        RequestInputs {
            at: time,
            documents: Vec::new(),
            signature: None,
            reports_manifests: false,
            certificates: Vec::new(),
            crls: Vec::new(),
            ocsp_responses: Vec::new(),
        }
    }

    pub(crate) fn validation_data(&self) -> EncodedValidationData<'a> {
        EncodedValidationData {
            certificates: self.certificates.clone(),
            crls: self.crls.clone(),
            ocsp_responses: self.ocsp_responses.clone(),
        }
    }
}

/// Signed data, and how a signature refers to it.
///
/// An XML signature's reference takes the document with its URI and its type. Any other signature
/// takes the document whose URI is the name that it gives, or else the only document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InputDocument<'a> {
    /// The `URI` of the reference.
    pub uri: Option<&'a str>,
    /// The `Type` of the reference.
    pub reference_type: Option<&'a str>,
    /// The place of the reference in `SignedInfo`, from 0. It tells apart transformed documents and
    /// digests that have the same URI.
    pub position: Option<usize>,
    /// The data.
    pub content: DocumentContent<'a>,
}

impl<'a> InputDocument<'a> {
    /// A document with no URI, type or position.
    pub fn new(content: DocumentContent<'a>) -> Self {
        InputDocument {
            uri: None,
            reference_type: None,
            position: None,
            content,
        }
    }
}

/// How far the requester has processed a document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DocumentContent<'a> {
    /// The document as it is.
    Whole(&'a [u8]),
    /// The output of a reference's transforms.
    Transformed(&'a [u8]),
    /// Its digests, each after the URI that XML Signature has for its algorithm.
    Digests(Vec<(&'a str, &'a [u8])>),
}

/// The result for one reference of a `ds:Manifest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ManifestResult {
    /// The number of the `Manifest` among all the elements of its document, counted from 1.
    pub manifest: u64,
    /// The place of the reference in the manifest, from 0.
    pub position: usize,
    /// Whether its data is at hand and has its digest.
    pub holds: bool,
}
