//! The validation process for signatures (EN 319 102-1 clauses 5.3 and 5.5): which building blocks
//! run, and in what order.

use std::borrow::Cow;
use std::sync::Arc;

use super::acceptance::check_signing_certificate;
use super::basic_signature::BasicSignature;
use super::data::ValidationData;
use super::evidence::SignatureEvidence;
use super::path::{self, CertificatePath, Link, PathCertificate, PathFailure};
use super::profile::{ClaimedTime, PathRule, Profile};
use super::proofs::{self, NoValidationTime, ProofsOfExistence, Scope, ValidationTime};
use super::revocation::RevocationChecker;
use super::signer::{self, Signer};
use super::time_mark::{TimeMark, TimeMarkValidator, ValidityConfirmation};
use super::timestamp::{TimestampData, TimestampValidator, ValidatedTimestamp};
use super::validity::{self, Holder};
use crate::report::{self, CertificateInfo, Check, Code, Judgement, Timestamp};
use crate::trust::TrustIndex;

/// Validates the signatures of one container under one profile.
#[derive(Clone, Copy)]
pub(crate) struct Validator<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) trust: &'a TrustIndex,
    /// What the time-stamps of the containers around this one prove.
    pub(crate) outer_proofs: &'a ProofsOfExistence,
    /// When a signature with no proven time is judged.
    pub(crate) given_time: Option<Timestamp>,
    pub(crate) allows_missing_revocation: bool,
}

/// Who signed and when, as far as validation could tell.
#[derive(Clone)]
pub(crate) struct CertificateValidation {
    chain: Vec<Arc<CertificateInfo>>,
    proven_time: Option<Timestamp>,
    responder: Option<Arc<CertificateInfo>>,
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

        self.validate_certificate(&signer, evidence, judgement)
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

    /// The last part of [`Self::validate`]: whether the signer's certificate was to be trusted at
    /// the best time that the evidence gives.
    pub(crate) fn validate_certificate(
        &self,
        signer: &Signer,
        mut evidence: SignatureEvidence<'_>,
        judgement: &mut Judgement,
    ) -> CertificateValidation {
        let timestamps = std::mem::take(&mut evidence.timestamps);
        let confirmation = evidence.confirmation.take();
        let has_signature_timestamp = timestamps
            .iter()
            .any(TimestampData::is_over_signature_value);
        let mut process = CertificateProcess {
            validator: self,
            signer,
            evidence: &evidence,
            judgement,
            proofs: self.outer_proofs.clone(),
            claimed_time: match self.profile.claimed_time {
                ClaimedTime::Ignored => None,
                _ => evidence.claimed_time,
            },
        };

        // Clause 5.4: each time-stamp that holds is a proof of existence.
        process.check_timestamps(timestamps);
        // Clause 5.2.6: a path leads from the certificate to a trust anchor.
        let path = process.find_path();
        let path = path.as_ref();
        // Where the profile allows, a time-mark stands in for a time-stamp.
        let time_mark = if has_signature_timestamp {
            None
        } else {
            process.check_time_mark(confirmation, path)
        };
        // Clause 5.5: the proofs decide the time at which the rest is judged.
        let time = process.validation_time();
        // Clause 5.2.6: at that time no certificate was revoked, and all were valid.
        let responder = process.check_revocation(path, time.ok(), time_mark);
        process.check_validity(path, time);

        let time = time.ok();
        CertificateValidation {
            chain: match path {
                Some(path) => path.describe(time.map(ValidationTime::instant)),
                None => {
                    Vec::from_iter(signer.certificate().map(|own| own.certificate.info.clone()))
                }
            },
            proven_time: time.and_then(ValidationTime::proven),
            responder,
        }
    }

    /// Validates time-stamps that are on no signature, such as those of an ASiC-S. Also gives what
    /// they prove.
    pub(crate) fn validate_timestamps(
        &self,
        timestamps: Vec<TimestampData<'_>>,
    ) -> (Vec<ValidatedTimestamp>, ProofsOfExistence) {
        let validator = TimestampValidator {
            profile: self.profile,
            trust: self.trust,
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
}

impl CertificateValidation {
    /// Fills in who signed and when.
    pub(crate) fn describe(self, signature: report::Signature) -> report::Signature {
        report::Signature {
            signer: self.chain.first().map(|signer| signer.identity.clone()),
            proven_time: self.proven_time,
            chain: self.chain,
            responder: self.responder,
            ..signature
        }
    }
}

/// The steps of [`Validator::validate_certificate`]. A step whose input is missing is recorded as
/// not made, which keeps the signature from passing.
struct CertificateProcess<'a> {
    validator: &'a Validator<'a>,
    signer: &'a Signer,
    evidence: &'a SignatureEvidence<'a>,
    judgement: &'a mut Judgement,
    proofs: ProofsOfExistence,
    /// The claimed time, while the profile accepts it.
    claimed_time: Option<Timestamp>,
}

impl CertificateProcess<'_> {
    fn check_timestamps(&mut self, timestamps: Vec<TimestampData<'_>>) {
        if timestamps.is_empty() {
            return;
        }
        let validator = TimestampValidator {
            profile: self.validator.profile,
            trust: self.validator.trust,
            data: self.evidence.data,
        };
        self.judgement.check(Check::Timestamps, |findings| {
            for timestamp in validator.validate_all(timestamps, &mut self.proofs) {
                timestamp.report_to(findings);
            }
            (!self.proofs.has_failed_signature_proof()).then_some(())
        });
    }

    fn find_path(&mut self) -> Option<CertificatePath> {
        let profile = self.validator.profile;
        let check = match profile.path {
            PathRule::AnyPath | PathRule::DirectIssuer => Check::Issuer,
            PathRule::PinnedKey => Check::Sender,
        };
        let outcome = self.search_path();
        self.judgement.check(check, |findings| {
            let path = findings.note_outcome(outcome?)?;
            let not_before = path.leaf.info.not_before;
            if profile.claimed_time == ClaimedTime::UnlessBeforeCertificate
                && let Some(claimed) = self.claimed_time.take_if(|claimed| *claimed < not_before)
            {
                let message =
                    format!("it is dated {claimed}, but the certificate is from {not_before}");
                findings.add(Code::CsigTimeBeforeCertificate, message);
            }
            Some(path)
        })
    }

    /// `None` if there is no certificate to start from.
    fn search_path(&self) -> Option<Result<CertificatePath, PathFailure>> {
        let Validator { profile, trust, .. } = self.validator;
        if let (PathRule::PinnedKey, Signer::BareKey) = (profile.path, self.signer) {
            return Some(Err(PathFailure::BareKey));
        }
        let signer = self.signer.certificate()?;
        Some(match profile.path {
            PathRule::AnyPath => {
                let time = self.likely_time();
                path::find(signer, &self.evidence.data.certificates, time, trust)
                    .and_then(|path| path::refuse_sender(path, self.evidence.senders, time))
            }
            PathRule::DirectIssuer => path::build(signer, &[], None),
            PathRule::PinnedKey => path::find_pinned(&signer.certificate, self.claimed_time, trust),
        })
    }

    /// A guess at the validation time, by which to choose among a CA's certificates. A time-mark
    /// cannot be validated until the path is known, so its time is taken on trust here.
    fn likely_time(&self) -> Option<Timestamp> {
        let first_response = self.evidence.data.ocsp_responses.first();
        let time_mark = first_response.filter(|_| self.validator.profile.time_mark.is_some());
        (self.proofs.of_signature())
            .or(time_mark.map(|response| response.produced_at))
            .or(self.claimed_time)
            .or(self.proofs.of_container())
            .or(self.validator.given_time)
    }

    fn check_time_mark(
        &mut self,
        confirmation: Option<ValidityConfirmation<'_>>,
        path: Option<&CertificatePath>,
    ) -> Option<TimeMark> {
        let rules = self.validator.profile.time_mark?;
        // Without a path the response is still checked, against whatever issuers are known.
        let signer = match path.and_then(|path| path.links.first()) {
            Some(link) => Some(Cow::Borrowed(link)),
            None => (self.signer.certificate())
                .map(|signer| Cow::Owned(Link::to_trusted_issuers(signer))),
        };
        let validator = TimeMarkValidator {
            rules,
            signature_value: self.evidence.signature_value,
            signer: signer.as_deref(),
            trust: self.validator.trust,
        };
        let check = if rules.is_only_revocation_data {
            Check::Revocation
        } else {
            Check::Timestamps
        };
        let time_mark = self.judgement.check(check, |findings| {
            validator.validate(confirmation, self.evidence.data, findings)
        });
        let time = time_mark.as_ref().map(|mark| mark.time);
        self.proofs.add(Scope::SignatureValue, time);
        time_mark
    }

    fn validation_time(&self) -> Result<ValidationTime, NoValidationTime> {
        let mut claimed = self.claimed_time;
        if let ClaimedTime::WithClockSkew { seconds } = self.validator.profile.claimed_time
            && let (Some(time), Some(signer)) = (claimed, self.signer.certificate())
            && let issued = signer.certificate.info.not_before
            && (0..=seconds).contains(&(issued.unix() - time.unix()))
        {
            claimed = Some(issued);
        }
        self.proofs
            .validation_time(claimed, self.validator.given_time)
    }

    /// Gives the responder that vouched for the signer, if one did.
    fn check_revocation(
        &mut self,
        path: Option<&CertificatePath>,
        time: Option<ValidationTime>,
        time_mark: Option<TimeMark>,
    ) -> Option<Arc<CertificateInfo>> {
        let mark_responder = time_mark.map(|mark| mark.responder);
        let rules = self.validator.profile.time_mark;
        if rules.is_some_and(|rules| rules.is_only_revocation_data) {
            return mark_responder;
        }
        // A time-mark has given the status of the signer, whose link is the first.
        let already_checked = usize::from(mark_responder.is_some());
        let allows_missing = self.validator.allows_missing_revocation;
        let responder = self.judgement.check(Check::Revocation, |findings| {
            let checker = RevocationChecker {
                data: self.evidence.data,
                trust: self.validator.trust,
                time: time?,
            };
            Some(checker.check_path(path?, already_checked, allows_missing, findings))
        });
        mark_responder.or(responder.flatten())
    }

    fn check_validity(
        &mut self,
        path: Option<&CertificatePath>,
        time: Result<ValidationTime, NoValidationTime>,
    ) {
        self.judgement.check(Check::Validity, |findings| {
            let signer = self.signer.certificate()?;
            findings.extend(proofs::unproven_time_finding(time));
            let time = time.ok()?;
            let Some(path) = path else {
                let signer = PathCertificate::Carried(signer.certificate.clone());
                findings.note_outcome(validity::check(&signer, Holder::Signer, time));
                return None;
            };
            findings.note_outcome(validity::check(&path.leaf, Holder::Signer, time));
            findings.extend(validity::check_issuers(path, time));
            let anchor = path.anchor(Some(time.instant()));
            findings.extend(validity::overruled_withdrawal(anchor, time.instant()));
            Some(())
        });
    }
}
