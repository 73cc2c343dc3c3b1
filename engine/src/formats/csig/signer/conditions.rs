//! Whether the service could rely on an assertion when it did (SAML 2.0 core, sections 2.4.1 and
//! 2.5.1).

use crate::csig::{Assertion, Conditions, Period};
use crate::formats::csig::clock::is_clearly_before;
use crate::report::{Code, Finding, Findings, Quoted, Timestamp};

/// Who relied on the assertions, and when. The service received them at some moment between the two
/// times.
#[derive(Clone, Copy)]
pub(super) struct Reliance<'e> {
    /// The entity ID of the signing service, if the request is at hand to give it.
    pub(super) service: Option<&'e str>,
    pub(super) authenticated_at: Timestamp,
    pub(super) responded_at: Timestamp,
}

/// What a period limits.
#[derive(Clone, Copy)]
enum Limited {
    Assertion,
    SubjectConfirmation,
}

enum ConditionFailure<'a> {
    /// It was in force at no moment at which it could have been used.
    NotInForce(Limited, Period, Reliance<'a>),
    /// It ran out between the authentication and the response.
    RanOut {
        limited: Limited,
        end: Timestamp,
        responded_at: Timestamp,
    },
    OtherAudience {
        audience: &'a str,
        service: &'a str,
    },
    Unknown(&'a str),
}

impl<'e> Reliance<'e> {
    pub(super) fn check(self, assertion: &'e Assertion, findings: &mut Findings) {
        if let Some(conditions) = &assertion.conditions {
            findings.note_outcome(self.check_period(Limited::Assertion, conditions.period()));
            findings.note_outcome(self.check_audience(conditions));
            let unknown = conditions.first_unknown();
            findings.extend(unknown.map(|node| ConditionFailure::Unknown(&node.name)));
        }
        findings.note_outcome(self.check_confirmations(&assertion.confirmations));
    }

    /// Sections 2.4.1.2 and 2.5.1.2.
    fn check_period(self, limited: Limited, period: Period) -> Result<(), ConditionFailure<'e>> {
        let Period { start, end } = period;
        let is_empty = start.zip(end).is_some_and(|(start, end)| end <= start);
        let starts_late = start.is_some_and(|start| is_clearly_before(self.responded_at, start));
        let ends_before = |time| end.filter(|&end| is_clearly_before(end, time));
        if is_empty || starts_late || ends_before(self.authenticated_at).is_some() {
            return Err(ConditionFailure::NotInForce(limited, period, self));
        }
        // The service had to receive it in time, which only an earlier response can show.
        match ends_before(self.responded_at) {
            Some(end) => Err(ConditionFailure::RanOut {
                limited,
                end,
                responded_at: self.responded_at,
            }),
            None => Ok(()),
        }
    }

    /// Section 2.5.1.4: every restriction must name the service among its audiences. Without the
    /// request the response cannot pass anyway.
    fn check_audience(self, conditions: &'e Conditions) -> Result<(), ConditionFailure<'e>> {
        let Some(service) = self.service else {
            return Ok(());
        };
        let mut restrictions = conditions.audience_restrictions.iter();
        let unmet = restrictions.find(|audiences| !audiences.iter().any(|one| one == service));
        match unmet.and_then(|audiences| audiences.first()) {
            Some(audience) => Err(ConditionFailure::OtherAudience { audience, service }),
            None => Ok(()),
        }
    }

    /// Section 2.4.1: any one confirmation of the subject is enough, so the mildest outcome counts.
    fn check_confirmations(self, periods: &[Period]) -> Result<(), ConditionFailure<'e>> {
        let check = |&period| self.check_period(Limited::SubjectConfirmation, period);
        let mildest = periods
            .iter()
            .map(check)
            .min_by_key(|outcome| match outcome {
                Ok(()) => 0,
                Err(ConditionFailure::RanOut { .. }) => 1,
                Err(_) => 2,
            });
        mildest.unwrap_or(Ok(()))
    }
}

impl From<ConditionFailure<'_>> for Finding {
    fn from(failure: ConditionFailure<'_>) -> Finding {
        let subject = |limited| match limited {
            Limited::Assertion => "it",
            Limited::SubjectConfirmation => "its SubjectConfirmationData",
        };
        match failure {
            ConditionFailure::NotInForce(limited, Period { start, end }, reliance) => {
                let from = start.map_or(String::new(), |start| format!(" from {start}"));
                let until = end.map_or(String::new(), |end| format!(" until {end}"));
                let message = format!(
                    "{} is valid{from}{until}, but was used between {} and {}",
                    subject(limited),
                    reliance.authenticated_at,
                    reliance.responded_at
                );
                Finding::new(Code::CsigAssertionConditions, message)
            }
            ConditionFailure::RanOut {
                limited,
                end,
                responded_at,
            } => {
                let message = format!(
                    "{} is valid until {end}, and the response of {responded_at} does not show \
                     that it was used in time",
                    subject(limited)
                );
                Finding::new(Code::CsigAssertionUnchecked, message)
            }
            ConditionFailure::OtherAudience { audience, service } => {
                let message = format!(
                    "it is meant for {}, but the signing service is {}",
                    Quoted(audience),
                    Quoted(service)
                );
                Finding::new(Code::CsigAssertionConditions, message)
            }
            ConditionFailure::Unknown(name) => {
                let message = format!("its condition {} is not known", Quoted(name));
                Finding::new(Code::CsigAssertionUnchecked, message)
            }
        }
    }
}
