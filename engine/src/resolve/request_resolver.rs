//! Finds signed data among the documents of a request, and keeps count of what was used.

use std::io;

use super::file_digest::FileDigest;
use super::named_files::NamedFileUsage;
use super::request::{DocumentContent, InputDocument, ManifestResult};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::input::{Blob, Content};
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted};

/// What a verification made of the documents in a request, and of the files that the user named.
#[derive(Default)]
pub(crate) struct DocumentUsage {
    /// How many of the documents something referred to.
    pub(crate) documents_used: usize,
    /// Whether a document had digests, but none by the algorithm that was signed.
    pub(crate) lacks_digest: bool,
    pub(crate) manifest_results: Vec<ManifestResult>,
    pub(crate) named_files: NamedFileUsage,
}

/// What an XML signature's reference asks for.
#[derive(Clone, Copy)]
pub(crate) struct DocumentQuery<'q> {
    pub(crate) uri: Option<&'q str>,
    pub(crate) reference_type: Option<&'q str>,
    /// Its place in SignedInfo, unless it stands in a Manifest.
    pub(crate) position: Option<usize>,
    pub(crate) algorithm: DigestAlgorithm,
}

pub(crate) enum ResolvedDocument<'a> {
    /// The reference's transforms are still to be applied.
    Whole(&'a [u8]),
    Digest(Digest),
}

pub(super) struct RequestResolver<'a> {
    documents: &'a [InputDocument<'a>],
    /// How often each document was referred to.
    uses: Vec<usize>,
    lacks_digest: bool,
}

impl<'a> RequestResolver<'a> {
    pub(super) fn new(documents: &'a [InputDocument<'a>]) -> RequestResolver<'a> {
        RequestResolver {
            documents,
            uses: vec![0; documents.len()],
            lacks_digest: false,
        }
    }

    pub(super) fn into_usage(self) -> DocumentUsage {
        DocumentUsage {
            documents_used: self.uses.iter().filter(|&&uses| uses > 0).count(),
            lacks_digest: self.lacks_digest,
            ..DocumentUsage::default()
        }
    }

    pub(super) fn resolve(
        &mut self,
        query: DocumentQuery<'_>,
        limits: &Limits,
    ) -> Result<ResolvedDocument<'a>, Finding> {
        let Some(index) = self.find(query) else {
            let uri = Quoted(query.uri.unwrap_or_default());
            let message = format!("there is not exactly one input for the reference {uri}");
            return Err(Finding::new(Code::DetachedFileMissing, message));
        };
        self.uses[index] += 1;
        limits.check(Limit::Overlap, self.uses[index])?;
        Ok(match &self.documents[index].content {
            DocumentContent::Whole(bytes) => ResolvedDocument::Whole(bytes),
            processed => ResolvedDocument::Digest(self.digest_of(processed, query.algorithm)?),
        })
    }

    /// The whole document called `name`.
    pub(super) fn open(&mut self, name: &str) -> Option<Blob<'static>> {
        match self.take_named(name)? {
            DocumentContent::Whole(bytes) => Some(Blob::owned(bytes.to_vec())),
            DocumentContent::Transformed(_) | DocumentContent::Digests(_) => None,
        }
    }

    /// The digest of the document called `name`.
    pub(super) fn digest(
        &mut self,
        name: &str,
        algorithm: DigestAlgorithm,
    ) -> io::Result<Option<FileDigest>> {
        Ok(Some(match self.take_named(name) {
            None => return Ok(None),
            Some(DocumentContent::Whole(bytes) | DocumentContent::Transformed(bytes)) => {
                FileDigest::of(Content::Blob(Blob::borrowed(bytes)), algorithm)?
            }
            Some(processed) => FileDigest::without_content(self.digest_of(processed, algorithm)?),
        }))
    }

    /// DSS 2.0 section 6.1.2: exactly one document must fit. Several may have the same URI and type
    /// only if none of them is whole, and then the reference's position decides.
    fn find(&self, query: DocumentQuery<'_>) -> Option<usize> {
        let mut fitting: Vec<_> = self.documents.iter().enumerate().collect();
        fitting.retain(|(_, document)| {
            document.uri == query.uri && document.reference_type == query.reference_type
        });
        let has_whole = fitting
            .iter()
            .any(|(_, document)| matches!(document.content, DocumentContent::Whole(_)));
        if fitting.len() > 1 && !has_whole {
            let position = query.position?;
            fitting.retain(|(_, document)| document.position == Some(position));
        }
        match fitting[..] {
            [(index, _)] => Some(index),
            _ => None,
        }
    }

    /// As [`Self::digest`], for a document that is only compared with attached content. It stays
    /// unused, since DSS 2.0 section 6.2.1 allows no document beside such a signature.
    pub(super) fn digest_without_use(
        &self,
        name: &str,
        algorithm: DigestAlgorithm,
    ) -> Option<Digest> {
        digest_by(&self.documents[self.index_of(name)?].content, algorithm)
    }

    /// The place of the document whose URI is `name`, or else of the only document.
    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        let mut documents = self.documents.iter();
        let named = documents.position(|document| document.uri == Some(name));
        named.or((self.documents.len() == 1).then_some(0))
    }

    fn take_named(&mut self, name: &str) -> Option<&'a DocumentContent<'a>> {
        let index = self.index_of(name)?;
        self.uses[index] += 1;
        Some(&self.documents[index].content)
    }

    fn digest_of(
        &mut self,
        content: &DocumentContent<'_>,
        algorithm: DigestAlgorithm,
    ) -> Result<Digest, Finding> {
        digest_by(content, algorithm).ok_or_else(|| {
            self.lacks_digest = true;
            let message = "no digest was given with the algorithm that was signed";
            Finding::new(Code::DetachedFileMissing, message)
        })
    }
}

fn digest_by(content: &DocumentContent<'_>, algorithm: DigestAlgorithm) -> Option<Digest> {
    match content {
        DocumentContent::Whole(bytes) | DocumentContent::Transformed(bytes) => {
            Some(algorithm.digest(bytes))
        }
        DocumentContent::Digests(digests) => digests
            .iter()
            .find(|(uri, _)| DigestAlgorithm::from_uri(uri) == Some(algorithm))
            .and_then(|(_, value)| Digest::given(algorithm, value)),
    }
}
