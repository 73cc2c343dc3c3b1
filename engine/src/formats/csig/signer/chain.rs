//! The certificate chain of a response (section 3.2.2). Only its order is checked here. Whether it
//! is trusted is part of the validation of each task's signature.

use std::sync::Arc;

use crate::report::{Code, Finding, Findings};
use crate::trust::{CachedCertificate, TrustIndex};
use crate::validation::is_issued_by;

/// The certificates as the response lists them, with the signer's first.
pub(crate) type CertificateChain = Vec<Arc<CachedCertificate>>;

pub(super) fn decode(encoded: &[Vec<u8>], trust: &TrustIndex) -> Result<CertificateChain, Finding> {
    encoded.iter().map(|der| trust.load(der)).collect()
}

/// Section 3.2.2: each certificate is followed by its issuer, and the last one is self-signed.
pub(super) fn check_order(chain: &CertificateChain, findings: &mut Findings) -> Option<()> {
    for (subject, next) in chain.iter().zip(chain.iter().skip(1)) {
        let is_in_order = findings.note(is_issued_by(subject, &next.certificate))?;
        if !is_in_order {
            let subject = subject.certificate.label();
            let next = next.certificate.label();
            let message = format!("{subject} is followed by {next}, which did not issue it");
            findings.add(Code::CsigChainOrder, message);
            return Some(());
        }
    }
    let last = chain.last()?;
    let is_self_signed = findings.note(is_issued_by(last, &last.certificate))?;
    if !is_self_signed {
        let last = last.certificate.label();
        let message = format!("the chain ends in {last}, which is not self-signed");
        findings.add(Code::CsigChainRootMissing, message);
    }
    Some(())
}
