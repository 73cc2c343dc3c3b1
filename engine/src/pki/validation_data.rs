//! The certificates and revocation data that travel with a signature.

/// Validation data as a document or a request carries it, still encoded.
#[derive(Clone, Default)]
pub(crate) struct EncodedValidationData<'a> {
    pub(crate) certificates: Vec<&'a [u8]>,
    pub(crate) crls: Vec<&'a [u8]>,
    /// Whole OCSP responses, or only their BasicOCSPResponse.
    pub(crate) ocsp_responses: Vec<&'a [u8]>,
}

impl<'a> EncodedValidationData<'a> {
    pub(crate) fn count(&self) -> usize {
        self.certificates.len() + self.crls.len() + self.ocsp_responses.len()
    }

    /// The CRLs and the OCSP responses.
    pub(crate) fn revocation_data(&self) -> impl Iterator<Item = &'a [u8]> {
        self.crls.iter().chain(&self.ocsp_responses).copied()
    }

    pub(crate) fn extend(&mut self, other: &EncodedValidationData<'a>) {
        self.certificates.extend(&other.certificates);
        self.crls.extend(&other.crls);
        self.ocsp_responses.extend(&other.ocsp_responses);
    }
}
