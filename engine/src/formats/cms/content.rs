//! What a SignedData signs.

use super::encoding::EncodedSignedData;
use crate::crypto::DigestAlgorithm;
use crate::input::Blob;
use crate::pki::SignedData;
use crate::report::{DataFile, Finding};
use crate::resolve::{DetachedResolver, FileDigest};

/// The SignedData's own content, a detached file, or a part of a document around it.
pub(crate) trait SignedContent {
    /// `expected` is the digest that the signer claims, or is empty. It helps to choose among
    /// several files. The file that is chosen first stays the content.
    fn digest(
        &mut self,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding>;

    /// Hands over its bytes, piece by piece.
    fn read(&mut self, sink: &mut dyn FnMut(&[u8])) -> Result<(), Finding>;

    /// The stored encapContentInfo, if the SignedData was parsed with only the start of it.
    fn long_encapsulation(&self) -> Option<Blob<'_>> {
        None
    }
}

/// The content that a file signs, which is attached to it or is another file.
pub(super) struct FileContent<'c, 'd> {
    pub(super) encoded: &'c EncodedSignedData<'c>,
    pub(super) signed_data: &'c SignedData<'c>,
    pub(super) detached: &'c mut DetachedResolver<'d>,
    pub(super) name: &'c str,
    /// Each digest so far. Signers that use the same algorithm share one pass over the content.
    pub(super) digests: Vec<FileDigest>,
}

impl FileContent<'_, '_> {
    /// The digest of the detached file.
    pub(super) fn detached_digest(
        &mut self,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        let file = self
            .detached
            .digest_content(self.name, algorithm, expected)?;
        self.digests = vec![file];
        Ok(file)
    }

    fn attached_digest(&mut self, algorithm: DigestAlgorithm) -> Result<FileDigest, Finding> {
        let mut known = self.digests.iter();
        if let Some(content) = known.find(|content| content.digest.algorithm() == algorithm) {
            return Ok(*content);
        }
        let content = FileDigest::of_pieces(algorithm, |sink| self.read(sink))?.relied_on();
        self.digests.push(content);
        Ok(content)
    }

    /// A digest of the attached content by any algorithm, with no further pass if there is one.
    pub(super) fn any_attached_digest(&mut self) -> Result<FileDigest, Finding> {
        match self.digests.first() {
            Some(content) => Ok(*content),
            None => self.attached_digest(DigestAlgorithm::Sha256),
        }
    }

    pub(super) fn describe(&self) -> DataFile {
        DataFile {
            name: self.name.to_owned(),
            mime_type: None,
            size: self.digests.first().map(|content| content.size),
        }
    }
}

impl SignedContent for FileContent<'_, '_> {
    fn digest(
        &mut self,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        if self.signed_data.is_detached() {
            self.detached_digest(algorithm, expected)
        } else {
            self.attached_digest(algorithm)
        }
    }

    fn read(&mut self, sink: &mut dyn FnMut(&[u8])) -> Result<(), Finding> {
        if !self.signed_data.is_detached() {
            return self.encoded.read_content(self.signed_data, sink);
        }
        let file = self.detached.open_content(self.name)?;
        Ok(file.cursor().drain(sink)?)
    }

    fn long_encapsulation(&self) -> Option<Blob<'_>> {
        self.encoded.long_encapsulation()
    }
}
