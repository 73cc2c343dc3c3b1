//! Validation data: the certificates, OCSP responses and CRLs at hand for a signature.

use std::sync::Arc;

use crate::pki::{Crl, EncodedValidationData, OcspResponse, UnusableResponse};
use crate::report::{Code, Finding, Findings, Severity};
use crate::trust::{CachedCertificate, TrustIndex};

const REVOCATION_DATA: &str = "an item of revocation data";

/// None of it is trusted for being there.
#[derive(Default)]
pub(crate) struct ValidationData<'a> {
    pub(crate) certificates: Vec<Arc<CachedCertificate>>,
    pub(super) ocsp_responses: Vec<OcspResponse<'a>>,
    pub(super) crls: Vec<Crl>,
    /// What is wrong with each item that could not be decoded.
    faults: Vec<Finding>,
}

/// How much a [`ValidationData`] held at some point.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    certificates: usize,
    ocsp_responses: usize,
    crls: usize,
    faults: usize,
}

impl<'a> ValidationData<'a> {
    pub(crate) fn of_certificates(certificates: Vec<Arc<CachedCertificate>>) -> Self {
        ValidationData {
            certificates,
            ..ValidationData::default()
        }
    }

    pub(crate) fn parse(encoded: &EncodedValidationData<'a>, trust: &TrustIndex) -> Self {
        let mut data = ValidationData::default();
        data.add(encoded, trust);
        data
    }

    /// Parses more. An item that cannot be parsed is reported once it is known whether the
    /// signature can do without it.
    pub(crate) fn add(&mut self, encoded: &EncodedValidationData<'a>, trust: &TrustIndex) {
        let mut faults = Findings::default();
        for der in &encoded.certificates {
            self.certificates.extend(faults.note(trust.load(der)));
        }
        for der in &encoded.ocsp_responses {
            match OcspResponse::parse(der) {
                Ok(response) => self.ocsp_responses.push(response),
                // RFC 6960 section 2.3: such a reply is sound, and only says nothing.
                Err(reply @ UnusableResponse::ErrorReply { .. }) => {
                    faults.push(drop_evidence(REVOCATION_DATA, reply.into()));
                }
                Err(malformed) => faults.push(malformed.into()),
            }
        }
        for der in &encoded.crls {
            let crl = Crl::parse(der).ok_or_else(|| {
                Finding::new(Code::SignatureMalformed, "a carried CRL cannot be decoded")
            });
            self.crls.extend(faults.note(crl));
        }
        self.add_faults(faults);
    }

    /// Takes in what the format found wrong with items that it could not hand over.
    pub(crate) fn add_faults(&mut self, faults: Findings) {
        self.faults.extend(faults);
    }

    /// Reports the certificates that could not be decoded: as errors if they `are_missed`, and
    /// otherwise as dropped.
    pub(super) fn report_certificate_faults(&self, are_missed: bool, findings: &mut Findings) {
        let faults = self.faults.iter().filter(|fault| is_of_certificate(fault));
        report_faults("a certificate", faults, are_missed, findings);
    }

    /// The same for the OCSP responses and the CRLs.
    pub(super) fn report_revocation_faults(&self, are_missed: bool, findings: &mut Findings) {
        let faults = self.faults.iter().filter(|fault| !is_of_certificate(fault));
        report_faults(REVOCATION_DATA, faults, are_missed, findings);
    }

    pub(crate) fn has_revocation_data(&self) -> bool {
        !self.ocsp_responses.is_empty() || !self.crls.is_empty()
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            certificates: self.certificates.len(),
            ocsp_responses: self.ocsp_responses.len(),
            crls: self.crls.len(),
            faults: self.faults.len(),
        }
    }

    /// Drops what was added since `checkpoint`.
    pub(crate) fn restore(&mut self, checkpoint: Checkpoint) {
        self.certificates.truncate(checkpoint.certificates);
        self.ocsp_responses.truncate(checkpoint.ocsp_responses);
        self.crls.truncate(checkpoint.crls);
        self.faults.truncate(checkpoint.faults);
    }
}

fn is_of_certificate(fault: &Finding) -> bool {
    fault.code == Code::CertificateMalformed
}

fn report_faults<'f>(
    what: &str,
    faults: impl Iterator<Item = &'f Finding>,
    are_missed: bool,
    findings: &mut Findings,
) {
    let faults = faults.cloned();
    if are_missed {
        findings.extend(faults);
    } else {
        findings.extend(faults.map(|fault| drop_evidence(what, fault)));
    }
}

/// Turns a fault of evidence that the signature can do without into a warning (EN 319 102-1 clause
/// 5.5.4). The signer signed none of it, so anyone could have added it. A failure to read the file
/// is no fault of the evidence, and stays what it is.
pub(super) fn drop_evidence(what: &str, fault: Finding) -> Finding {
    let is_of_file = fault.code.is_unreadable() && fault.code != Code::LimitExceeded;
    if fault.severity == Severity::Warning || is_of_file {
        return fault;
    }
    let message = format!("{what} was not relied on ({}): {fault}", fault.code);
    Finding::new(Code::EvidenceDropped, message)
}
