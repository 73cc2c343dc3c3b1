//! Validation data: the certificates, OCSP responses and CRLs at hand for a signature.

use std::sync::Arc;

use crate::pki::{Crl, EncodedValidationData, OcspResponse};
use crate::report::{Code, Finding, Findings};
use crate::trust::{CachedCertificate, TrustIndex};

/// None of it is trusted for being there.
#[derive(Default)]
pub(crate) struct ValidationData<'a> {
    pub(crate) certificates: Vec<Arc<CachedCertificate>>,
    pub(super) ocsp_responses: Vec<OcspResponse<'a>>,
    pub(super) crls: Vec<Crl>,
}

/// How much a [`ValidationData`] held at some point.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    certificates: usize,
    ocsp_responses: usize,
    crls: usize,
}

impl<'a> ValidationData<'a> {
    pub(crate) fn of_certificates(certificates: Vec<Arc<CachedCertificate>>) -> Self {
        ValidationData {
            certificates,
            ..ValidationData::default()
        }
    }

    pub(crate) fn parse(
        encoded: &EncodedValidationData<'a>,
        trust: &TrustIndex,
        findings: &mut Findings,
    ) -> Self {
        let mut data = ValidationData::default();
        data.add(encoded, trust, findings);
        data
    }

    /// Parses more. An item that cannot be parsed is a finding, though it might not be needed.
    pub(crate) fn add(
        &mut self,
        encoded: &EncodedValidationData<'a>,
        trust: &TrustIndex,
        findings: &mut Findings,
    ) {
        for der in &encoded.certificates {
            self.certificates.extend(findings.note(trust.load(der)));
        }
        for der in &encoded.ocsp_responses {
            let response = findings.note(OcspResponse::parse(der));
            self.ocsp_responses.extend(response);
        }
        for der in &encoded.crls {
            let crl = Crl::parse(der).ok_or_else(|| {
                Finding::new(Code::SignatureMalformed, "a carried CRL cannot be decoded")
            });
            self.crls.extend(findings.note(crl));
        }
    }

    pub(crate) fn has_revocation_data(&self) -> bool {
        !self.ocsp_responses.is_empty() || !self.crls.is_empty()
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            certificates: self.certificates.len(),
            ocsp_responses: self.ocsp_responses.len(),
            crls: self.crls.len(),
        }
    }

    /// Drops what was added since `checkpoint`.
    pub(crate) fn restore(&mut self, checkpoint: Checkpoint) {
        self.certificates.truncate(checkpoint.certificates);
        self.ocsp_responses.truncate(checkpoint.ocsp_responses);
        self.crls.truncate(checkpoint.crls);
    }
}
