//! The certificate chain of a response (section 3.2.2).

use std::sync::Arc;

use crate::formats::context::Context;
use crate::report::{Code, Findings};
use crate::trust::CachedCertificate;
use crate::validation::is_issued_by;

/// The signer's certificate first. Empty unless all could be decoded.
pub(super) type Chain = Vec<Arc<CachedCertificate>>;

/// Whether the chain is trusted is for each task's signature to say.
pub(super) fn check(
    encoded: &[Vec<u8>],
    context: Context<'_>,
    chain: &mut Chain,
    findings: &mut Findings,
) -> Option<()> {
    *chain = findings.note(
        encoded
            .iter()
            .map(|der| context.settings.trust.load(der))
            .collect(),
    )?;
    for (subject, issuer) in chain.iter().zip(chain.iter().skip(1)) {
        if !findings.note(is_issued_by(subject, &issuer.certificate))? {
            let (subject, issuer) = (subject.certificate.label(), issuer.certificate.label());
            findings.add(
                Code::CsigChainOrder,
                format!("{subject} is followed by {issuer}, which did not issue it"),
            );
            return Some(());
        }
    }
    let last = chain.last()?;
    if !findings.note(is_issued_by(last, &last.certificate))? {
        let message = format!(
            "the chain ends in {}, which is not self-signed",
            last.certificate.label()
        );
        findings.add(Code::CsigChainRootMissing, message);
    }
    Some(())
}
