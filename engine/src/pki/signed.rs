//! Bytes with a signature over them, as in a certificate, a CRL or an OCSP response.

use super::{Certificate, algorithm};
use crate::crypto::{Digest, SignatureAlgorithm};
use crate::report::Finding;

#[derive(Clone, Copy)]
pub(super) struct Signed<'a> {
    pub(super) content: &'a [u8],
    /// The content of its AlgorithmIdentifier.
    pub(super) algorithm: &'a [u8],
    pub(super) signature: &'a [u8],
}

impl Signed<'_> {
    /// An error means that the question cannot be answered.
    pub(super) fn is_by(&self, signer: &Certificate) -> Result<bool, Finding> {
        let (algorithm, digest) = self.digest()?;
        Ok(signer.key()?.verifies(algorithm, &digest, self.signature))
    }

    pub(super) fn digest(&self) -> Result<(SignatureAlgorithm, Digest), Finding> {
        let algorithm = algorithm::signature(self.algorithm, None)?;
        Ok((algorithm, algorithm.digest_algorithm().digest(self.content)))
    }

    /// Splits the SIGNED wrapper of X.509.
    pub(super) fn parse(der: &[u8]) -> super::asn1::Result<Signed<'_>> {
        use super::asn1::{Fields, SEQUENCE};
        let mut fields = Fields(der).sequence("the outer sequence")?;
        Ok(Signed {
            content: fields.required(SEQUENCE, "the signed part")?.raw,
            algorithm: fields.required(SEQUENCE, "signatureAlgorithm")?.content,
            signature: fields.bit_string("signature")?,
        })
    }
}
