//! The certificate chain of a response (section 3.2.2).

use std::sync::Arc;

use crate::formats::Context;
use crate::pki::Known;
use crate::report::{Code, Findings};

/// The signer's certificate first. Empty unless all could be decoded.
pub(super) type Chain = Vec<Arc<Known>>;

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
            .map(|der| context.policy.registry.load(der))
            .collect(),
    )?;
    for (subject, issuer) in chain.iter().zip(chain.iter().skip(1)) {
        if !findings.note(subject.is_issued_by(&issuer.certificate))? {
            let (subject, issuer) = (subject.certificate.label(), issuer.certificate.label());
            findings.add(
                Code::CsigChainOrder,
                format!("{subject} is followed by {issuer}, which did not issue it"),
            );
            return Some(());
        }
    }
    let last = chain.last()?;
    if !findings.note(last.is_issued_by(&last.certificate))? {
        let message = format!(
            "the chain ends in {}, which is not self-signed",
            last.certificate.label()
        );
        findings.add(Code::CsigChainRootMissing, message);
    }
    Some(())
}
