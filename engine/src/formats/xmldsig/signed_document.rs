//! A document after both passes: its signatures, and every digest that they need.

use super::model::{Document, Signature};
use super::outputs::TransformOutputs;
use super::references::ReferenceValidator;
use super::resolver::{NoOtherFiles, UriResolver};
use super::timestamps;
use super::transforms::{ReferenceTarget, TransformChain};
use crate::crypto::SignatureAlgorithm;
use crate::formats::signature_parts::{CertId, Reference, absent};
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Finding, Findings};
use crate::validation::{BasicSignature, SignatureValue, SignerIdentifier, Syntax};

pub(crate) struct SignedDocument<'d> {
    pub(super) document: &'d Document,
    pub(super) outputs: TransformOutputs,
}

impl<'d> SignedDocument<'d> {
    /// Asks for every digest that a check could need, and computes them all in one pass. What
    /// cannot be asked for is reported later, by the check that needs it.
    pub(crate) fn prepare(
        document: &'d Document,
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Finding> {
        let mut outputs = TransformOutputs::default();
        for signature in document.all_signatures() {
            let owner = signature.span.start;
            request_references(&signature.references, owner, &mut outputs, budget)?;
        }
        for manifest in &document.manifests {
            let owner = document.owner_of(manifest);
            request_references(&manifest.references, owner, &mut outputs, budget)?;
        }
        for signature in document.all_signatures() {
            if let Ok((chain, algorithm)) = signed_info(signature) {
                outputs.request_digest(chain, algorithm.digest_algorithm());
            }
            timestamps::request_stamped_bytes(signature, &mut outputs, budget)?;
        }
        outputs.compute(xml.cursor(), limits, budget)?;
        outputs.look_for_other_ids(xml.cursor(), limits)?;
        Ok(SignedDocument { document, outputs })
    }

    pub(super) fn reference_validator<'r>(
        &'d self,
        resolver: &'r mut dyn UriResolver,
        limits: &'d Limits,
    ) -> ReferenceValidator<'d, 'r> {
        ReferenceValidator::new(self.document, &self.outputs, resolver, limits)
    }

    /// What the validator needs to find the signer.
    pub(super) fn basic_signature<'s>(&self, signature: &'s Signature) -> BasicSignature<'s> {
        BasicSignature {
            syntax: Syntax::XmlSignature,
            signer: SignerIdentifier::KeyInfo {
                certificates: signature.key_info_certificates,
                key_value: signature.key_value.as_ref(),
            },
            references: CertId::references(&signature.properties().certificates),
            value: self.signature_value(signature).map_err(|cause| vec![cause]),
        }
    }

    /// XML Signature section 3.2.2: the value is over the canonical form of SignedInfo.
    pub(crate) fn signature_value<'s>(
        &self,
        signature: &'s Signature,
    ) -> Result<SignatureValue<'s>, Finding> {
        let (chain, algorithm) = signed_info(signature)?;
        let (digest, _) = self.outputs.digest(chain, algorithm.digest_algorithm())?;
        let bytes = signature.value.get("SignatureValue")?;
        Ok(SignatureValue::new(algorithm, digest, bytes))
    }

    /// The signature's references must hold, and must cover the whole document but the signature.
    pub(crate) fn require_whole_coverage(
        &self,
        signature: &Signature,
        limits: &Limits,
    ) -> Result<(), Finding> {
        let mut findings = Findings::default();
        let coverage = self
            .reference_validator(&mut NoOtherFiles, limits)
            .check(signature, &mut findings);
        coverage.check(signature, &mut findings);
        match findings.into_iter().next() {
            Some(first) => Err(first),
            None => coverage.properties.unwrap_or(Ok(())),
        }
    }
}

/// `owner` is the number of the Signature element that the references belong to.
fn request_references(
    references: &[Reference],
    owner: u64,
    outputs: &mut TransformOutputs,
    budget: &mut Budget<'_>,
) -> Result<(), Finding> {
    for reference in references {
        if let Ok(ReferenceTarget::SameDocument(chain)) = ReferenceTarget::of(reference, owner)
            && let Ok((algorithm, _)) = reference.digest.get("a Reference")
        {
            budget.spend_item()?;
            outputs.request_digest(chain, algorithm);
        }
    }
    Ok(())
}

/// How SignedInfo becomes bytes, and the algorithm with which those are signed.
fn signed_info(signature: &Signature) -> Result<(TransformChain, SignatureAlgorithm), Finding> {
    let element = signature.signed_info.ok_or_else(|| absent("SignedInfo"))?;
    let method = signature.canonicalization.as_ref();
    let method = method.ok_or_else(|| absent("CanonicalizationMethod"))?;
    let chain = TransformChain::of_element(element, Some(method))?;
    Ok((chain, signature.method.get("SignatureMethod")?))
}
