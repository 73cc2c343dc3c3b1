//! The validation process for signatures (EN 319 102-1 clauses 5.3 and 5.5): which building blocks
//! run, and in what order.

use super::acceptance::check_signing_certificate;
use super::algorithms::{AlgorithmChecker, AlgorithmTable};
use super::basic_signature::BasicSignature;
use super::certificate_process::{self, CertificateValidation};
use super::data::ValidationData;
use super::evidence::SignatureEvidence;
use super::present::Present;
use super::profile::Profile;
use super::proofs::{ProofsOfExistence, ValidationTime};
use super::signer::{self, Signer};
use super::timestamp::{TimestampData, TimestampValidator, ValidatedTimestamp};
use crate::crypto::{DigestAlgorithm, DigestSet};
use crate::report::{Check, Code, Judgement};
use crate::trust::TrustIndex;

/// Validates the signatures of one container under one profile.
#[derive(Clone, Copy)]
pub(crate) struct Validator<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) trust: &'a TrustIndex,
    pub(crate) algorithms: &'a AlgorithmTable,
    /// What the time-stamps of the containers around this one prove.
    pub(crate) outer_proofs: &'a ProofsOfExistence,
    pub(crate) present: Present,
    pub(crate) allows_missing_revocation: bool,
}

impl Validator<'_> {
    /// Runs every building block on a signature, and records each in `judgement`.
    pub(crate) fn validate(
        &self,
        signature: &BasicSignature<'_>,
        evidence: SignatureEvidence<'_>,
        judgement: &mut Judgement,
    ) -> CertificateValidation {
        // Clauses 5.2.3 and 5.2.7: find the certificate under which the value verifies.
        let signer = self.identify_signer(signature, evidence.data, judgement);

        // Clauses 5.2.6 and 5.2.8: it is meant for signing, and is the one that was signed for.
        judgement.check(Check::SigningCertificate, |findings| {
            if let Signer::BareKey = signer {
                findings.add(
                    Code::KeyUncertified,
                    "the signature verifies under its bare KeyValue, which nothing vouches for",
                );
            }
            let certificate = &signer.certificate()?.certificate;
            check_signing_certificate(self.profile, certificate, &signature.references, findings);
            Some(())
        });

        // Clauses 5.2.6, 5.4, 5.5 and 5.6: it was to be trusted at the time that the evidence
        // gives.
        let digests = signature.digests().union(evidence.data_digests);
        let validation = self.validate_certificate(&signer, evidence, judgement);

        // Clause 5.2.8: no digest or key had expired by then.
        self.check_algorithms(digests, &validation, judgement);
        validation
    }

    /// The first part of [`Self::validate`], for a format that has checks of its own to make before
    /// the rest, or that asks only whether a signature is intact.
    pub(crate) fn identify_signer(
        &self,
        signature: &BasicSignature<'_>,
        data: &ValidationData<'_>,
        judgement: &mut Judgement,
    ) -> Signer {
        signer::check(signature, data, self.trust, judgement)
    }

    /// The middle part of [`Self::validate`].
    pub(crate) fn validate_certificate(
        &self,
        signer: &Signer,
        evidence: SignatureEvidence<'_>,
        judgement: &mut Judgement,
    ) -> CertificateValidation {
        certificate_process::run(self, signer, evidence, judgement)
    }

    /// The last part of [`Self::validate`]. `digests` are all that the signature relies on.
    pub(crate) fn check_algorithms(
        &self,
        digests: DigestSet,
        validation: &CertificateValidation,
        judgement: &mut Judgement,
    ) {
        judgement.check(Check::Algorithms, |findings| {
            if self.profile.warns_of_sha1 && digests.contains(DigestAlgorithm::Sha1) {
                let message = "the signature or a digest of its data uses SHA-1";
                findings.add(Code::Sha1Used, message);
            }
            let algorithms = self.algorithms_at(validation.time?);
            findings.note_outcome(algorithms.check_digests("the signature", digests));
            findings.note_outcome(algorithms.check_path(validation.path.as_ref()?))
        });
    }

    /// Validates time-stamps that are on no signature, such as those of an ASiC-S. Also gives what
    /// they prove.
    pub(crate) fn validate_timestamps(
        &self,
        timestamps: Vec<TimestampData<'_>>,
    ) -> (Vec<ValidatedTimestamp>, ProofsOfExistence) {
        let validator = TimestampValidator {
            validator: self,
            data: &ValidationData::default(),
        };
        let mut proofs = self.outer_proofs.clone();
        let validated = validator.validate_all(timestamps, &mut proofs);
        (validated, proofs)
    }

    /// As [`Self::validate_timestamps`], for a single one.
    pub(crate) fn validate_timestamp(&self, timestamp: TimestampData<'_>) -> ValidatedTimestamp {
        let (mut validated, _) = self.validate_timestamps(vec![timestamp]);
        validated.remove(0)
    }

    pub(super) fn algorithms_at(&self, time: ValidationTime) -> AlgorithmChecker<'_> {
        AlgorithmChecker {
            table: self.algorithms,
            time,
        }
    }
}
