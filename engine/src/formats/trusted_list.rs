//! Checks the signature of a trusted list (ETSI TS 119 612 section 5.7), before
//! [`crate::trust::list`] reads its services.

use super::xmldsig::{Document, SignedDocument};
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Remedy};
use crate::trust::{TrustStore, list};

/// Adds the services of a list that one of the store's list signers has signed.
pub(crate) fn add(store: &mut TrustStore, xml: &[u8], source: &str) -> Result<(), Finding> {
    let xml = Blob::borrowed(xml);
    check_signature(&xml, store)?;
    list::add_services(store, &xml, source)
}

/// The user has pinned the signers' keys, so there is no path to build.
fn check_signature(xml: &Blob<'_>, store: &TrustStore) -> Result<(), Finding> {
    let refusal = |message: &'static str| Finding::new(Code::UnknownFormat, message);
    if store.list_signers.is_empty() {
        let message = "it is a trusted list; name the certificate that signs it";
        return Err(refusal(message).with_remedy(Remedy::NameListSigner));
    }
    let limits = Limits::default();
    let mut budget = Budget::new(&limits);
    let document = Document::read(xml, &limits, &mut budget)?;
    let [signature] = &document.signatures[..] else {
        return Err(refusal("a trusted list must have exactly one signature"));
    };
    let signed = SignedDocument::prepare(&document, xml, &limits, &mut budget)?;
    signed
        .require_whole_coverage(signature, &limits)
        .map_err(|cause| cause.within("the list's signature does not hold"))?;

    let value = signed.signature_value(signature)?;
    let mut keys = store.list_signers.iter().flat_map(|signer| signer.key());
    if !keys.any(|key| value.verifies_under(key)) {
        return Err(refusal(
            "the list's signature is not by any signer that was named",
        ));
    }
    Ok(())
}
