//! Bytes with a signature over them, as in a certificate, a CRL or an OCSP response.

use super::algorithm;
use crate::asn1::{self, Fields, SEQUENCE};
use crate::crypto::{Digest, DigestAlgorithm, PublicKey, SignatureAlgorithm};
use crate::report::Finding;

#[derive(Clone, Copy)]
pub(super) struct Signed<'a> {
    pub(super) content: &'a [u8],
    /// The content of its AlgorithmIdentifier.
    pub(super) algorithm: &'a [u8],
    pub(super) signature: &'a [u8],
}

impl Signed<'_> {
    /// Splits the SIGNED wrapper of X.509.
    pub(super) fn parse(der: &[u8]) -> asn1::Result<Signed<'_>> {
        let mut fields = Fields(der).sequence("the outer sequence")?;
        Ok(Signed {
            content: fields.required(SEQUENCE, "the signed part")?.raw,
            algorithm: fields.required(SEQUENCE, "signatureAlgorithm")?.content,
            signature: fields.bit_string("signature")?,
        })
    }

    /// An error means that the algorithm, or else the key, cannot be used.
    pub(super) fn verifies_under(&self, key: Result<&PublicKey, Finding>) -> Result<bool, Finding> {
        let (algorithm, digest) = self.digest()?;
        Ok(key?.verifies(algorithm, &digest, self.signature))
    }

    /// `None` if its algorithm is not supported.
    pub(super) fn digest_algorithm(&self) -> Option<DigestAlgorithm> {
        let algorithm = algorithm::signature(self.algorithm, None).ok()?;
        Some(algorithm.digest_algorithm())
    }

    pub(super) fn digest(&self) -> Result<(SignatureAlgorithm, Digest), Finding> {
        let algorithm = algorithm::signature(self.algorithm, None)?;
        Ok((algorithm, algorithm.digest_algorithm().digest(self.content)))
    }
}
