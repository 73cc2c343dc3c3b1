//! Whether the signer's certificate was to be trusted at the best time that the evidence gives (EN
//! 319 102-1 clauses 5.2.6, 5.5 and 5.6).

use std::borrow::Cow;
use std::sync::Arc;

use super::evidence::SignatureEvidence;
use super::path::{self, CertificatePath, Link, PathCertificate, PathFailure};
use super::profile::{ClaimedTime, PathRule};
use super::proofs::{self, NoValidationTime, ProofsOfExistence, Scope, ValidationTime};
use super::revocation::{RevocationChecker, RevocationSources};
use super::signer::Signer;
use super::time_mark::{TimeMark, TimeMarkValidator, ValidityConfirmation};
use super::timestamp::{TimestampValidator, ValidatedTimestamp};
use super::validator::Validator;
use super::validity::{self, Holder};
use crate::report::{self, CertificateInfo, Check, Code, Findings, Judgement, Timestamp};
use crate::trust::CachedCertificate;

/// Who signed and when, as far as validation could tell.
#[derive(Clone)]
pub(crate) struct CertificateValidation {
    /// Without a path to the trust store, it has only the signer's certificate.
    pub(super) path: Option<CertificatePath>,
    pub(super) time: Option<ValidationTime>,

    renew_by: Option<Timestamp>,
    responder: Option<Arc<CertificateInfo>>,
}

impl CertificateValidation {
    /// Fills in who signed and when.
    pub(crate) fn describe(&self, signature: report::Signature) -> report::Signature {
        let time = self.time.map(ValidationTime::instant);
        let path = self.path.as_ref();
        report::Signature {
            signer: path.map(|path| path.leaf.info.identity.clone()),
            proven_time: self.time.and_then(ValidationTime::proven),
            renew_by: self.renew_by,
            chain: path.map(|path| path.describe(time)).unwrap_or_default(),
            responder: self.responder.clone(),
            ..signature
        }
    }
}

pub(super) fn run(
    validator: &Validator<'_>,
    signer: &Signer,
    mut evidence: SignatureEvidence<'_>,
    judgement: &mut Judgement,
) -> CertificateValidation {
    // Clauses 5.4 and 5.6: each time-stamp that holds is a proof of existence.
    let mut proofs = validator.outer_proofs.clone();
    let tokens = std::mem::take(&mut evidence.timestamps);
    let data = evidence.data;
    let timestamps = TimestampValidator { validator, data }.validate_all(tokens, &mut proofs);

    let renew_by = timestamps
        .iter()
        .filter_map(ValidatedTimestamp::renew_by)
        .min();

    let confirmation = evidence.confirmation.take();
    let mut process = CertificateProcess {
        validator,
        signer,
        evidence: &evidence,
        judgement,
        proofs,
        has_failed_proof: false,
        first_token_time: timestamps
            .iter()
            .filter_map(ValidatedTimestamp::intact_time)
            .min(),
        accepted_claim: match validator.profile.claimed_time {
            ClaimedTime::Ignored => None,
            _ => evidence.claimed_time,
        },
    };
    // Clause 5.2.6: a path leads from the certificate to a trust anchor.
    let path = process.find_path();
    // Where the profile allows, a time-mark stands in for a signature time-stamp.
    let time_mark = process.check_time_mark(confirmation, path.as_ref(), !timestamps.is_empty());
    // Clause 5.5.4: a time-stamp that fails is dropped, if the signature can do without it.
    process.report_timestamps(timestamps);
    // Clause 5.5: the proofs decide the time at which the rest is judged.
    let time = process.validation_time();
    // Clause 5.2.6: at that time no certificate was revoked, and all were valid.
    let mark_responder = time_mark.as_ref().and_then(|mark| mark.responder.clone());
    let responder = process.check_revocation(path.as_ref(), time.ok(), time_mark);
    process.check_validity(path.as_ref(), time);

    let certificate_alone = || {
        let certificate = signer.certificate()?.certificate.clone();
        Some(CertificatePath {
            leaf: PathCertificate::Carried(certificate),
            links: Vec::new(),
        })
    };
    CertificateValidation {
        path: path.or_else(certificate_alone),
        time: time.ok(),
        renew_by,
        responder: responder.or(mark_responder),
    }
}

/// The steps of [`run`]. A step whose input is missing is recorded as not made, which keeps the
/// signature from passing.
struct CertificateProcess<'a> {
    validator: &'a Validator<'a>,
    signer: &'a Signer,
    evidence: &'a SignatureEvidence<'a>,
    judgement: &'a mut Judgement,
    proofs: ProofsOfExistence,
    /// Whether what should date the signature did not hold, which has been reported as an error.
    has_failed_proof: bool,
    /// The earliest time of a token that is intact, whether or not it holds.
    first_token_time: Option<Timestamp>,
    /// The claimed time, while the profile accepts it.
    accepted_claim: Option<Timestamp>,
}

impl CertificateProcess<'_> {
    fn find_path(&mut self) -> Option<CertificatePath> {
        let profile = self.validator.profile;
        let check = match profile.path {
            PathRule::AnyPath | PathRule::DirectIssuer => Check::Issuer,
            PathRule::PinnedKey => Check::Sender,
        };
        let outcome = self.search_path();
        self.judgement.check(check, |findings| {
            let has_path = matches!(outcome, Some(Ok(_)));
            let data = self.evidence.data;
            data.report_certificate_faults(!has_path, findings);

            let path = findings.note_outcome(outcome?)?;
            let not_before = path.leaf.info.not_before;
            if profile.claimed_time == ClaimedTime::UnlessBeforeCertificate
                && let Some(claimed) = self.accepted_claim.take_if(|claimed| *claimed < not_before)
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
                    .map(|path| self.avoid_retired_cas(path, signer, time))
                    .and_then(|path| path::refuse_sender(path, self.evidence.senders, time))
            }
            PathRule::DirectIssuer => path::build(signer, &[], None),
            PathRule::PinnedKey => {
                path::find_pinned(&signer.certificate, self.accepted_claim, trust)
            }
        })
    }

    /// Anyone can add an old certificate of a CA that has since been given another for the same
    /// key.
    fn avoid_retired_cas(
        &self,
        path: CertificatePath,
        signer: &CachedCertificate,
        time: Option<Timestamp>,
    ) -> CertificatePath {
        let data = self.evidence.data;
        let sources = RevocationSources {
            validator: self.validator,
            data,
            proofs: &self.proofs,
        };
        let is_retired = |link: &&Link| {
            let revocations = sources.revocations(link);
            revocations
                .iter()
                .any(|revoked| time.is_some_and(|time| revoked.since <= time))
                && !revocations.iter().any(|revoked| revoked.is_compromise())
        };
        let retired: Vec<_> = path.links.iter().skip(1).filter(is_retired).collect();
        if retired.is_empty() {
            return path;
        }
        let mut others = data.certificates.clone();
        others.retain(|other| {
            retired
                .iter()
                .all(|link| link.subject.der() != other.certificate.der())
        });
        let was_valid = |other: &CertificatePath| {
            time.is_some_and(|time| other.issuers(Some(time)).all(|ca| ca.is_valid_at(time)))
        };
        path::build(signer, &others, time)
            .ok()
            .filter(was_valid)
            .unwrap_or(path)
    }

    /// A guess at the validation time, by which to choose among a CA's certificates. A time-mark
    /// cannot be validated until the path is known, so its time is taken on trust here.
    fn likely_time(&self) -> Option<Timestamp> {
        let first_response = self.evidence.data.ocsp_responses.first();
        let time_mark = first_response.filter(|_| self.validator.profile.time_mark.is_some());
        (self.proofs.of_signature_value())
            .or(time_mark.map(|response| response.produced_at))
            .or(self.proofs.of_signature())
            .or(self.accepted_claim)
            .or(self.validator.present.given_time)
    }

    fn check_time_mark(
        &mut self,
        confirmation: Option<ValidityConfirmation<'_>>,
        path: Option<&CertificatePath>,
        has_timestamps: bool,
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
            sources: RevocationSources {
                validator: self.validator,
                data: self.evidence.data,
                proofs: &self.proofs,
            },
        };
        // Some signers name the time-mark policy and then use time-stamps. If those fail, the lack
        // of a time-mark is no further fault.
        if has_timestamps && !validator.is_marked() {
            return None;
        }
        let mut own = Findings::default();
        let mark = validator.validate(confirmation, &mut own);
        if self.proofs.of_signature_value().is_some() && own.has_error_after(0) {
            return None;
        }
        self.judgement.check(Check::Timestamps, |findings| {
            findings.extend(own);
            mark.time
        });
        match mark.time {
            Some(time) => self.proofs.add(Scope::SignatureValue, time),
            None => self.has_failed_proof = true,
        }
        Some(mark)
    }

    fn report_timestamps(&mut self, timestamps: Vec<ValidatedTimestamp>) {
        if timestamps.is_empty() {
            return;
        }
        let is_dated = self.proofs.of_signature().is_some();
        self.judgement.check(Check::Timestamps, |findings| {
            let has_time_mark_policy = self.validator.profile.time_mark.is_some();
            if has_time_mark_policy && timestamps.iter().any(ValidatedTimestamp::holds) {
                let message = "the time-mark policy allows no time-stamps";
                findings.add(Code::PolicyViolated, message);
            }
            for timestamp in timestamps {
                self.has_failed_proof |= !is_dated && timestamp.has_error();
                timestamp.report_to(is_dated, findings);
            }
            Some(())
        });
    }

    /// Chooses the best time there is, from a proof down to the caller's time.
    fn validation_time(&self) -> Result<ValidationTime, NoValidationTime> {
        if self.has_failed_proof {
            Err(NoValidationTime::ProofFailed)
        } else if let Some(time) = self.proofs.of_signature() {
            Ok(ValidationTime::Proven(time))
        } else if let Some(time) = self.accepted_claim {
            Ok(ValidationTime::Claimed(self.allow_for_skew(time)))
        } else {
            let time = self.validator.present.given_time;
            time.map(ValidationTime::Given)
                .ok_or(NoValidationTime::Unknown)
        }
    }

    fn allow_for_skew(&self, claimed: Timestamp) -> Timestamp {
        if let ClaimedTime::WithClockSkew { seconds } = self.validator.profile.claimed_time
            && let Some(signer) = self.signer.certificate()
            && let issued = signer.certificate.info.not_before
            && (0..=seconds).contains(&(issued.unix() - claimed.unix()))
        {
            return issued;
        }
        claimed
    }

    /// Gives the responder that vouched for the signer, if one did.
    fn check_revocation(
        &mut self,
        path: Option<&CertificatePath>,
        time: Option<ValidationTime>,
        time_mark: Option<TimeMark>,
    ) -> Option<Arc<CertificateInfo>> {
        let data = self.evidence.data;
        let sources = RevocationSources {
            validator: self.validator,
            data,
            proofs: &self.proofs,
        };
        let signing_time = match time {
            Some(ValidationTime::Claimed(time)) => Some(time),
            _ => match self.proofs.of_signature_value() {
                // A token that was dropped may yet be true, if its authority is only unknown here.
                Some(proven) => Some(
                    self.first_token_time
                        .map_or(proven, |first| first.min(proven)),
                ),
                None => self.evidence.claimed_time,
            },
        };
        let check_path = |findings: &mut Findings| {
            let marked = match time_mark {
                Some(mark) => Some(findings.note_outcome(mark.status?)?),
                None => None,
            };
            let checker = RevocationChecker {
                sources,
                time: time?,
                signing_time,
            };
            Some(checker.check_path(path?, marked, findings))
        };
        self.judgement.check(Check::Revocation, |findings| {
            let known = findings.as_slice().len();
            let responder = check_path(findings);
            let has_passed = responder.is_some() && !findings.has_error_after(known);
            data.report_revocation_faults(!has_passed, findings);
            responder
        })?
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
