//! Runs the checks on one signature and draws its indication from them.

use super::code::{Code, Effect};
use super::verdict::vocabulary;
use super::{Finding, Findings, Indication, Integrity, Signature, SubIndication};

vocabulary! {
    /// One step in judging a signature, or a csig exchange.
    Check {
        /// The signature has the parts and layout that its format requires.
        Structure = "structure",
        /// It refers to every data file.
        Coverage = "coverage",
        /// The data files have their signed digests.
        DataDigests = "data digests",
        /// The signed properties have their signed digest.
        SignedProperties = "signed properties",
        /// The signature value verifies under the signer's key.
        SignatureValue = "signature value",
        /// The certificate is the one that was signed for, and is meant for signing.
        SigningCertificate = "signing certificate",
        /// Its time-stamps, or its time-mark, hold and are by a trusted service.
        Timestamps = "time-stamps",
        /// A trusted CA issued the certificate.
        Issuer = "trusted issuer",
        /// Trusted evidence shows that the certificate was not revoked.
        Revocation = "revocation status",
        /// The certificates were valid at the proven time.
        Validity = "validity period",
        /// No digest or key had expired by then.
        Algorithms = "algorithms",
        /// The signature of a csig message stands in its place, and covers all of it.
        WholeMessage = "whole message",
        /// It is by a certificate that is itself in the trust store.
        Sender = "trusted sender",
        /// A task's signature is over what was requested, and is of the kind requested.
        AsRequested = "as requested",
        /// A csig message keeps the rules that it can show by itself.
        MessageRules = "message rules",
        /// A response says that the documents were signed.
        Result = "result",
        /// Its request is at hand, and keeps its own rules.
        Request = "request",
        /// It has the ID of that request.
        RequestId = "request id",
        /// It has the version of that request.
        Version = "version",
        /// The authentication and the response fall within the time that the request allows.
        TimeWindow = "time window",
        /// The requested identity provider authenticated the signer.
        IdentityProvider = "identity provider",
        /// The authentication met a requested level of assurance.
        AssuranceLevel = "assurance level",
        /// The included assertions are whole, and say what the response says they do.
        Assertions = "assertions",
        /// The chain runs in order from the signer's certificate to a root.
        Chain = "certificate chain",
        /// The signer's certificate records that authentication.
        AuthContext = "auth context",
        /// The signer is the one that was requested.
        SignerAttributes = "signer attributes",
        /// The signer's certificate has the requested names.
        CertificateNames = "certificate names",
        /// A sign message that had to be shown was.
        SignMessage = "sign message",
        /// Each task has exactly one result.
        Tasks = "tasks",
    }
}

vocabulary! {
    /// How a [`Check`] ended.
    Outcome {
        /// It was made in full and found no error.
        Passed = "passed",
        /// It showed something wrong.
        Failed = "failed",
        /// It could not show things right.
        Undecided = "undecided",
        /// What it needs was missing, for a reason reported elsewhere.
        NotMade = "not made",
    }
}

/// A signature while it is being judged. It passes only if every check ran to its end.
#[derive(Clone)]
pub(crate) struct Judgement {
    findings: Findings,
    checks: Vec<(Check, Outcome)>,
    broken: bool,
}

impl Judgement {
    const INTEGRITY: [Check; 3] = [
        Check::DataDigests,
        Check::SignedProperties,
        Check::SignatureValue,
    ];

    pub(crate) fn new() -> Judgement {
        const USUAL_CHECKS: usize = 12;
        Judgement {
            findings: Findings::default(),
            checks: Vec::with_capacity(USUAL_CHECKS),
            broken: false,
        }
    }

    /// Runs one check. `rule` returns `None` if it could not be made in full.
    pub(crate) fn check<T>(
        &mut self,
        check: Check,
        rule: impl FnOnce(&mut Findings) -> Option<T>,
    ) -> Option<T> {
        let known = self.findings.as_slice().len();
        let result = rule(&mut self.findings);
        let raised = &mut self.findings.as_mut_slice()[known..];
        for finding in &mut *raised {
            finding.attribute_to(check, result.is_some());
        }
        let effect = Effect::gravest(&*raised);
        self.broken |= Self::INTEGRITY.contains(&check) && shows_tampering(effect);
        let outcome = match effect {
            Effect::Warns if result.is_none() => Outcome::NotMade,
            _ => effect.outcome(),
        };
        self.checks.push((check, outcome));
        result
    }

    /// Takes over checks that were made once for several signatures.
    pub(crate) fn include(&mut self, shared: Judgement) {
        self.findings.extend(shared.findings);
        self.checks.extend(shared.checks);
        self.broken |= shared.broken;
    }

    /// Whether there were checks, and every one passed.
    pub(crate) fn has_passed(&self) -> bool {
        !self.checks.is_empty() && self.checks.iter().all(has_passed)
    }

    pub(crate) fn is_intact(&self) -> bool {
        self.integrity(&ContainerState::default()) == Integrity::Intact
    }

    pub(crate) fn has_error(&self) -> bool {
        self.findings.has_error_after(0)
    }

    /// Ends the judging of something that is not a signature.
    pub(crate) fn into_parts(mut self) -> (Findings, Vec<(Check, Outcome)>) {
        self.settle(None);
        (self.findings, self.checks)
    }

    /// The gravest effect, which is never mild if a check was left out.
    fn settle(&mut self, from_outside: Option<&Finding>) -> Effect {
        let effect = Effect::gravest(self.findings.as_slice().iter().chain(from_outside));
        if effect == Effect::Warns && !self.has_passed() {
            self.findings
                .add(Code::InternalError, "a check was left out without a reason");
            return Effect::Unreadable;
        }
        effect
    }

    /// What the digests and the signature value show, trust aside.
    fn integrity(&self, container: &ContainerState) -> Integrity {
        if self.broken || container.tampered {
            return Integrity::Broken;
        }
        let is_verified = self
            .checks
            .contains(&(Check::SignatureValue, Outcome::Passed));
        let all_checks = self.checks.iter();
        let mut of_integrity = all_checks.filter(|(check, _)| Self::INTEGRITY.contains(check));
        if is_verified && of_integrity.all(has_passed) {
            Integrity::Intact
        } else {
            Integrity::Unchecked
        }
    }

    /// Concludes, counting the container's findings too. The caller fills in who signed and when.
    pub(crate) fn conclude(mut self, id: String, container: &ContainerState) -> Signature {
        let (indication, sub_indication) = self.settle(container.gravest.as_ref()).indication();
        Signature {
            id,
            indication,
            sub_indication,
            integrity: self.integrity(container),
            signer: None,
            claimed_time: None,
            proven_time: None,
            renew_by: None,
            roles: Vec::new(),
            place: None,
            level: None,
            covers: Vec::new(),
            findings: self.findings.into_vec(),
            chain: Vec::new(),
            responder: None,
            checks: self.checks,
        }
    }
}

impl Effect {
    /// How a check ends that was made in full, and whose gravest finding has this effect.
    pub(super) fn outcome(self) -> Outcome {
        match self {
            Effect::Warns => Outcome::Passed,
            Effect::Fails(_) => Outcome::Failed,
            Effect::Undecided(_) | Effect::Unreadable => Outcome::Undecided,
        }
    }

    /// The same for a signature.
    pub(super) fn indication(self) -> (Indication, Option<SubIndication>) {
        match self {
            Effect::Warns => (Indication::TotalPassed, None),
            Effect::Fails(reason) => (Indication::TotalFailed, Some(reason)),
            Effect::Undecided(reason) => (Indication::Indeterminate, Some(reason)),
            Effect::Unreadable => (
                Indication::Indeterminate,
                Some(SubIndication::FormatFailure),
            ),
        }
    }
}

/// What a container's own findings mean for each signature in it, worked out once.
#[derive(Default)]
pub(crate) struct ContainerState {
    gravest: Option<Finding>,
    tampered: bool,
}

impl Findings {
    pub(crate) fn container_state(&self) -> ContainerState {
        let tampered = shows_tampering(Effect::gravest(self.as_slice()));
        ContainerState {
            tampered,
            ..ContainerState::resting_on(self.as_slice().iter())
        }
    }
}

impl ContainerState {
    /// For a signature that means nothing unless `grounds` are sound, but whose integrity is its
    /// own.
    pub(crate) fn resting_on<'a>(
        grounds: impl Iterator<Item = &'a Finding> + Clone,
    ) -> ContainerState {
        let effect = Effect::gravest(grounds.clone());
        let gravest = grounds
            .into_iter()
            .find(|finding| effect != Effect::Warns && finding.effect() == effect);
        ContainerState {
            gravest: gravest.cloned(),
            tampered: false,
        }
    }
}

fn has_passed(&(_, outcome): &(Check, Outcome)) -> bool {
    outcome == Outcome::Passed
}

fn shows_tampering(effect: Effect) -> bool {
    matches!(
        effect,
        Effect::Fails(SubIndication::HashFailure | SubIndication::SigCryptoFailure)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn conclude(judgement: Judgement) -> Signature {
        judgement.conclude("S0".into(), &ContainerState::default())
    }

    #[test]
    fn a_check_that_was_not_made_never_passes() {
        let mut judgement = Judgement::new();
        judgement.check(Check::SignatureValue, |_| Some(()));
        judgement.check(Check::Revocation, |_| None::<()>);
        assert_eq!(conclude(judgement).indication, Indication::Indeterminate);
        assert_eq!(
            conclude(Judgement::new()).indication,
            Indication::Indeterminate
        );
    }

    #[test]
    fn a_failure_outweighs_a_doubt() {
        let mut judgement = Judgement::new();
        judgement.check(Check::Issuer, |findings| {
            findings.note::<()>(Err(Finding::new(Code::IssuerUnknown, "")))
        });
        judgement.check(Check::DataDigests, |findings| {
            findings.note::<()>(Err(Finding::new(Code::DataDigestMismatch, "")))
        });
        let signature = conclude(judgement);
        assert_eq!(signature.indication, Indication::TotalFailed);
        assert_eq!(signature.sub_indication, Some(SubIndication::HashFailure));
        assert_eq!(signature.integrity, Integrity::Broken);
    }
}
