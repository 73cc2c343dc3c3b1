//! Applies a [`Policy`] to a finished report. No format and no rule knows of the policy, so it
//! reaches all of them alike.

use super::code::Effect;
use super::{Check, Finding, Indication, Outcome, Policy, Report, Signature, Verdict};

impl Report {
    /// Gives each finding the severity that `policy` asks for, and concludes again from that.
    pub(crate) fn under(self, policy: &Policy) -> Report {
        let is_affected = |finding: &Finding| policy.severity_of(finding) != finding.severity;
        if !self.all_findings().any(is_affected) {
            return self;
        }
        let regraded = self.clone().regraded(policy);
        // An error may be the reason why some other check was not made. Then it cannot be allowed.
        if regraded.verdict == Verdict::Unreadable || regraded.hides_a_check_not_made() {
            return self.regraded(&policy.denials_only());
        }
        regraded
    }

    fn regraded(mut self, policy: &Policy) -> Report {
        let exchange_checks = match &mut self.exchange {
            Some(exchange) => &mut exchange.checks[..],
            None => &mut [],
        };
        let mut shared = regrade(&mut self.findings, exchange_checks, policy);

        // The csig messages come first. Each stands alone, and the tasks rest on them.
        for signature in &mut self.signatures {
            if signature.is_of_csig_message() {
                let own = signature.regrade(policy, Grounds::default());
                shared = shared.and(own);
            } else {
                signature.regrade(policy, shared);
            }
        }
        for timestamp in &mut self.timestamps {
            timestamp.regrade(policy, Grounds::default());
        }
        match self.verdict {
            Verdict::Unreadable => self,
            _ => self.decided(),
        }
    }

    /// Whether something passes although one of its checks was not made.
    fn hides_a_check_not_made(&self) -> bool {
        let lacks_one = |checks: &[(Check, Outcome)]| {
            (checks.iter()).any(|&(_, outcome)| outcome == Outcome::NotMade)
        };
        let mut passed = (self.signatures_and_timestamps())
            .filter(|signature| signature.indication == Indication::TotalPassed);
        let exchange = self.exchange.as_ref();
        passed.any(|signature| lacks_one(&signature.checks))
            || Effect::gravest(&self.findings) == Effect::Warns
                && exchange.is_some_and(|exchange| lacks_one(&exchange.checks))
    }
}

/// What some findings mean for a signature under the policy.
#[derive(Clone, Copy, Default)]
struct Grounds {
    effect: Effect,
    /// Whether the policy has changed any of them.
    has_changed: bool,
}

impl Grounds {
    fn and(self, other: Grounds) -> Grounds {
        Grounds {
            effect: self.effect.or_graver(other.effect),
            has_changed: self.has_changed || other.has_changed,
        }
    }
}

impl Signature {
    /// `shared` counts against it too. Gives all that it then rests on.
    fn regrade(&mut self, policy: &Policy, shared: Grounds) -> Grounds {
        let grounds = regrade(&mut self.findings, &mut self.checks, policy).and(shared);
        if grounds.has_changed {
            (self.indication, self.sub_indication) = grounds.effect.indication();
        }
        grounds
    }

    fn is_of_csig_message(&self) -> bool {
        (self.checks.iter()).any(|&(check, _)| check == Check::WholeMessage)
    }
}

/// Changes the severity of `findings`, and the outcome of the `checks` that raised them.
fn regrade(findings: &mut [Finding], checks: &mut [(Check, Outcome)], policy: &Policy) -> Grounds {
    let mut changed_checks = Vec::new();
    for finding in &mut *findings {
        let severity = policy.severity_of(finding);
        if severity != finding.severity {
            finding.severity = severity;
            changed_checks.push(finding.check());
        }
    }
    for (check, outcome) in checks {
        if *outcome != Outcome::NotMade && changed_checks.contains(&Some(*check)) {
            let raised = (findings.iter()).filter(|finding| finding.check() == Some(*check));
            *outcome = Effect::gravest(raised).outcome();
        }
    }
    Grounds {
        effect: Effect::gravest(&*findings),
        has_changed: !changed_checks.is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::{Code, Findings, Format, Judgement, Severity};

    /// A signature breaks an allowed rule in one check, and has a second check.
    fn under_allowance(first: Option<()>, second: Option<()>) -> Report {
        let mut judgement = Judgement::new();
        judgement.check(Check::Structure, |findings| {
            findings.add(Code::PolicyViolated, "");
            first
        });
        judgement.check(Check::Revocation, |_| second);
        let container = Findings::default();
        let signature = judgement.conclude("S0".into(), &container.container_state());
        let mut policy = Policy::default();
        policy.allow(Code::PolicyViolated).unwrap();
        Report::new(Format::AsicE, container, Vec::new(), vec![signature]).under(&policy)
    }

    #[test]
    fn an_error_is_allowed_only_if_every_check_was_made() {
        assert_eq!(under_allowance(Some(()), Some(())).verdict, Verdict::Valid);
        for (first, second) in [(None, Some(())), (Some(()), None)] {
            let report = under_allowance(first, second);
            let signature = &report.signatures[0];
            assert_eq!(report.verdict, Verdict::Indeterminate);
            assert_eq!(signature.indication, Indication::Indeterminate);
            assert_eq!(signature.findings[0].severity, Severity::Error);
        }
    }
}
