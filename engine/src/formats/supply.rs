//! The documents and evidence that come with a signature in a request, in place of files.

use std::cell::{Cell, RefCell};
use std::io;

use super::evidence::Reference;
use super::{Measured, Neighbours, uri};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::input::{Blob, Content};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted, Timestamp};

/// What comes with a signature.
pub struct Request<'a> {
    /// When a signature with no proven time is judged.
    pub at: Timestamp,
    /// The data that it may refer to.
    pub inputs: Vec<Input<'a>>,
    /// The number in document order, from 1, of the only Signature element to judge.
    pub signature: Option<u64>,
    /// Whether the references of signed manifests get results of their own, rather than count against a signature.
    pub reports_manifests: bool,
    /// Further certificates, which gain no trust by being here.
    pub certificates: Vec<&'a [u8]>,
    /// Further CRLs.
    pub crls: Vec<&'a [u8]>,
    /// Further OCSP responses.
    pub responses: Vec<&'a [u8]>,
}

impl Request<'_> {
    /// With nothing but the time.
    pub fn at(at: Timestamp) -> Self {
        let (inputs, certificates, crls, responses) = Default::default();
        Request {
            at,
            inputs,
            signature: None,
            reports_manifests: false,
            certificates,
            crls,
            responses,
        }
    }
}

/// Signed data, and how a reference knows it.
pub struct Input<'a> {
    /// The reference's URI.
    pub uri: Option<&'a str>,
    /// The reference's Type.
    pub kind: Option<&'a str>,
    /// The reference's place in SignedInfo, from 0.
    pub position: Option<usize>,
    /// The data.
    pub data: Data<'a>,
}

/// How far the requester has processed some data.
pub enum Data<'a> {
    /// Not at all.
    Document(&'a [u8]),
    /// Through a reference's transforms.
    Transformed(&'a [u8]),
    /// To digests, each with the URI of its algorithm.
    Digests(Vec<(&'a str, &'a [u8])>),
}

/// The result for one reference of a manifest.
pub struct ManifestResult {
    /// The number of the Manifest element in document order, from 1.
    pub manifest: u64,
    /// The reference's place in it, from 0.
    pub position: usize,
    /// Whether its data is at hand and has its digest.
    pub holds: bool,
}

pub(crate) struct Supply<'a> {
    pub(super) request: &'a Request<'a>,
    /// How often each input was referred to.
    uses: Vec<Cell<usize>>,
    pub(crate) lacks_digest: Cell<bool>,
    pub(crate) manifests: RefCell<Vec<ManifestResult>>,
}

impl<'a> Supply<'a> {
    pub(crate) fn new(request: &'a Request<'a>) -> Supply<'a> {
        let uses = vec![Cell::new(0); request.inputs.len()];
        Supply {
            request,
            uses,
            lacks_digest: Cell::new(false),
            manifests: RefCell::default(),
        }
    }

    pub(crate) fn uses_all_inputs(&self) -> bool {
        self.uses.iter().all(|uses| uses.get() > 0)
    }

    /// DSS 2.0 section 6.1.2. Of several namesakes none may be a whole document, and one must claim this position.
    pub(super) fn find(
        &self,
        reference: &Reference,
        position: Option<usize>,
        limits: &Limits,
    ) -> Result<&'a Data<'a>, Finding> {
        let (inputs, uri) = (&self.request.inputs, reference.uri.as_deref());
        let is_named = |&index: &usize| {
            inputs[index].uri == uri && inputs[index].kind == reference.kind.as_deref()
        };
        let mut found: Vec<_> = (0..inputs.len()).filter(is_named).collect();
        if found.len() > 1
            && !found
                .iter()
                .any(|&index| matches!(inputs[index].data, Data::Document(_)))
        {
            found.retain(|&index| position.is_some() && inputs[index].position == position);
        }
        let [index] = found[..] else {
            let message = format!(
                "there is not exactly one input for the reference {}",
                Quoted(uri.unwrap_or_default())
            );
            return Err(Finding::new(Code::DetachedFileMissing, message));
        };
        self.uses[index].update(|uses| uses + 1);
        limits
            .check(Limit::Overlap, self.uses[index].get())
            .map(|()| &inputs[index].data)
    }

    pub(super) fn digest_of(
        &self,
        data: &Data<'_>,
        algorithm: DigestAlgorithm,
    ) -> Result<Digest, Finding> {
        let digests = match data {
            Data::Document(bytes) | Data::Transformed(bytes) => return Ok(algorithm.digest(bytes)),
            Data::Digests(digests) => digests,
        };
        let given = digests
            .iter()
            .find(|(name, _)| uri::digest_algorithm(name) == Some(algorithm));
        given
            .and_then(|(_, value)| Digest::given(algorithm, value))
            .ok_or_else(|| {
                self.lacks_digest.set(true);
                Finding::new(
                    Code::DetachedFileMissing,
                    "no digest was given with the algorithm that was signed",
                )
            })
    }

    /// The input that goes by `name`, or else the only one.
    fn named(&self, name: &str) -> Option<&Data<'_>> {
        let inputs = &self.request.inputs;
        let index = inputs
            .iter()
            .position(|input| input.uri == Some(name))
            .or((inputs.len() == 1).then_some(0))?;
        self.uses[index].update(|uses| uses + 1);
        Some(&inputs[index].data)
    }
}

impl Neighbours for Supply<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        Ok(self.named(name).and_then(|data| match data {
            Data::Document(bytes) => Some(Blob::owned(bytes.to_vec())),
            Data::Transformed(_) | Data::Digests(_) => None,
        }))
    }

    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>> {
        let measure = |data: &Data<'_>| match data {
            Data::Document(bytes) => Measured::of(Content::Blob(Blob::borrowed(bytes)), algorithm),
            _ => Ok(Measured::given(self.digest_of(data, algorithm)?)),
        };
        self.named(name).map(measure).transpose()
    }
}
