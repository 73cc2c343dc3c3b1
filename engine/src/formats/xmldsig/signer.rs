//! Finds the key under which a signature's value verifies.

use std::cmp::Reverse;
use std::sync::Arc;

use super::model::{Properties, Signature};
use super::rules::{Verification, signed_info};
use crate::crypto::{Digest, PublicKey};
use crate::pki::{Evidence, Known, Role};
use crate::report::{Code, Finding, Findings};

impl Verification<'_> {
    /// A check of keys against the signature value.
    pub(crate) fn value_check<'s>(
        &self,
        signature: &'s Signature,
    ) -> Result<impl Fn(&PublicKey) -> bool + use<'s>, Finding> {
        let (recipe, algorithm) = signed_info(signature)?;
        let (digest, _): (Digest, _) =
            self.products.digest(recipe, algorithm.digest_algorithm())?;
        let value = signature.value.get("SignatureValue")?;
        Ok(move |key: &PublicKey| key.verifies(algorithm, &digest, value))
    }

    /// Sets `signer` to the certificate under which the value verifies, or else to the likeliest one.
    /// It stays `None` if only a bare key verifies it.
    pub(super) fn find_signer(
        &self,
        signature: &Signature,
        properties: &Properties,
        evidence: &Evidence<'_>,
        signer: &mut Option<Arc<Known>>,
        findings: &mut Findings,
    ) -> Option<()> {
        let registry = &self.context.policy.registry;
        let is_signed_for = |known: &Known| {
            properties
                .certificates
                .iter()
                .any(|reference| reference.fits(&known.certificate))
        };
        let is_leaf = |known: &Known| {
            !evidence
                .certificates
                .iter()
                .any(|other| known.certificate.is_named_as_issuer_by(&other.certificate))
        };
        let carried = evidence.certificates.iter().enumerate();
        let mut candidates: Vec<_> = carried
            .filter(|(index, known)| {
                *index < signature.key_info_certificates
                    || signature.key_info_certificates == 0
                    || is_signed_for(known)
            })
            .collect();
        if candidates.len() > 1 {
            candidates
                .sort_by_cached_key(|(_, known)| Reverse((is_leaf(known), is_signed_for(known))));
        }
        *signer = candidates.first().map(|(_, known)| Arc::clone(known));

        let verifies = findings.note(self.value_check(signature))?;
        // A store may have hundreds of CAs, which are tried only for want of any certificate.
        let issuers = registry
            .listed(Role::Issuer)
            .take_while(|_| candidates.is_empty());
        let listed = registry
            .listed(Role::Other)
            .chain(issuers)
            .filter(|listed| listed.key().is_ok_and(&verifies));
        let found = candidates
            .iter()
            .map(|(_, known)| Arc::clone(known))
            .find(|known| known.certificate.key().is_ok_and(&verifies));
        if let Some(found) = found.or_else(|| {
            listed
                .filter_map(|listed| registry.load(listed.der()).ok())
                .next()
        }) {
            *signer = Some(found);
            return Some(());
        }
        let bare = signature
            .key_value
            .as_ref()
            .map(|key| key.as_ref().map_err(Finding::clone));
        if bare
            .as_ref()
            .is_some_and(|key| key.as_ref().is_ok_and(|key| verifies(key)))
        {
            *signer = None;
            return Some(());
        }
        let missing = || {
            Finding::new(
                Code::SignerKeyMissing,
                "the signature carries no certificate or key, and none in the trust store fits",
            )
        };
        findings.note(
            signer
                .as_ref()
                .map(|signer| signer.certificate.key())
                .or(bare)
                .unwrap_or_else(|| Err(missing())),
        )?;
        let holder = signer.as_ref().map_or("its KeyValue".to_owned(), |signer| {
            format!("the key of {}", signer.certificate.label())
        });
        findings.add(
            Code::SignatureValueMismatch,
            format!("SignatureValue is not a signature over SignedInfo by {holder}"),
        );
        None
    }
}
