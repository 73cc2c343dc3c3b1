//! Core validation (XML Signature section 3.2): the references, then the signature value. Trust plays no part.

use std::sync::Arc;

use super::coverage::Coverage;
use super::model::Signature;
use super::plan::Omit;
use super::references::{Follower, Nothing};
use super::rules::{Packaging, Verification, carried};
use super::time_mark;
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::formats::evidence::absent;
use crate::formats::standing;
use crate::pki::{Evidence, Known};
use crate::report::{Check, Code, Finding, Findings, Judgement, Quoted, Timestamp};

/// A signature after core validation.
pub(crate) struct Validated<'s> {
    pub(crate) judgement: Judgement,
    pub(crate) evidence: Evidence<'s>,
    /// The certificate under which its value verifies, or else the likeliest one.
    pub(crate) signer: Option<Arc<Known>>,
    pub(crate) is_verified: bool,
    /// For the record.
    pub(crate) covers: Vec<String>,
    pub(super) claimed_time: Option<Timestamp>,
    whole: Option<Omit>,
    is_incomplete: bool,
}

impl Validated<'_> {
    /// Whether it covers all of its document but itself. `None` if a reference could not be followed.
    pub(crate) fn covers_document(&self, has_other_signatures: bool) -> Option<bool> {
        let is_whole = self
            .whole
            .is_some_and(|omit| omit != Omit::AllSignatures || !has_other_signatures);
        (is_whole || !self.is_incomplete).then_some(is_whole)
    }
}

impl<'v> Verification<'v> {
    /// For a signature that may refer to nothing outside its document.
    pub(crate) fn validate_within(&self, signature: &'v Signature) -> Validated<'v> {
        let (limits, outside) = (&self.context.policy.limits, &mut Nothing);
        self.validate(
            signature,
            &mut Follower::new(self.document, &self.products, outside, None, limits),
            None,
        )
    }

    pub(super) fn validate<'f>(
        &self,
        signature: &'v Signature,
        follower: &mut Follower<'f>,
        packaging: Option<Packaging<'_>>,
    ) -> Validated<'v>
    where
        'v: 'f,
    {
        let (context, properties) = (self.context, signature.properties());
        let mut judgement = Judgement::new();
        let (mut evidence, mut claimed_time) = (Evidence::default(), None);
        judgement.check(Check::Structure, |findings| {
            let carried = context.add_supplied(carried(signature, findings));
            evidence = standing::gather(&carried, &context.policy.registry, findings);
            claimed_time = check_layout(signature, packaging.is_some(), findings);
            if packaging.is_some() && time_mark::is_claimed(signature) {
                time_mark::check_policy(properties, findings);
            }
            Some(())
        });

        let mut coverage = Coverage::default();
        judgement.check(Check::DataDigests, |findings| {
            coverage = follower.check(signature, findings);
            let method = signature
                .method
                .get("")
                .map(SignatureAlgorithm::digest_algorithm);
            if coverage.uses_sha1 || method == Ok(DigestAlgorithm::Sha1) {
                findings.add(
                    Code::Sha1Used,
                    "the signature or one of its references uses SHA-1",
                );
            }
            (!signature.references.is_empty()).then_some(())
        });
        let is_countersignature = || {
            self.document
                .signature_around(signature.span.start)
                .is_some_and(|outer| coverage.countersigns(outer))
        };
        judgement.check(Check::Coverage, |findings| match packaging {
            Some(_) if is_countersignature() => Some(()),
            Some(check) => {
                check(&coverage.signed_files(signature), findings);
                Some(())
            }
            None => coverage.check(signature, findings),
        });
        if properties.signed.is_some() {
            judgement.check(Check::SignedProperties, |findings| {
                let unsigned = || (!coverage.is_incomplete).then(|| Err(properties_unsigned()));
                findings.note(coverage.properties.take().or_else(unsigned)?)
            });
        }

        let mut signer = None;
        let find_signer = |findings: &mut _| {
            self.find_signer(signature, properties, &evidence, &mut signer, findings)
        };
        let is_verified = judgement
            .check(Check::SignatureValue, find_signer)
            .is_some();
        let Coverage {
            parts: covers,
            whole,
            is_incomplete,
            ..
        } = coverage;
        Validated {
            judgement,
            evidence,
            signer,
            is_verified,
            covers,
            claimed_time,
            whole,
            is_incomplete,
        }
    }
}

pub(super) fn properties_unsigned() -> Finding {
    Finding::new(
        Code::PropertiesUnsigned,
        "no Reference points to the signature's SignedProperties",
    )
}

/// Gives the claimed time. ASiC requires the XAdES properties that name the signer's certificate.
fn check_layout(
    signature: &Signature,
    is_packaged: bool,
    findings: &mut Findings,
) -> Option<Timestamp> {
    let properties = signature.properties();
    if signature.references.is_empty() {
        findings.push(absent("Reference"));
    }
    if is_packaged && properties.certificates.is_empty() {
        findings.push(absent("SignedProperties or its SigningCertificate"));
    }
    if let Some(name) = &properties.unchecked {
        findings.add(
            Code::PropertyUnchecked,
            format!("its {} is not checked", Quoted(name)),
        );
    }
    let text = properties.signing_time.as_deref()?;
    Timestamp::parse(text).or_else(|| {
        findings.add(
            Code::ClaimedTimeMalformed,
            format!(
                "expected a time with a zone in SigningTime, found {}",
                Quoted(text)
            ),
        );
        None
    })
}
