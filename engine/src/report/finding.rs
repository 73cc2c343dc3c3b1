//! One thing found wrong, or worth a warning.

use std::borrow::Cow;
use std::cmp::{self, Reverse};
use std::{error, fmt, io};

use serde::{Deserialize, Serialize};

use super::code::{Code, Effect};
use super::excerpt::Base64;
use super::judgement::Check;
use super::policy::reason_when_denied;
use super::remedy::Remedy;
use super::verdict::vocabulary;

vocabulary! {
    /// Whether a finding counts against the verdict.
    Severity {
        /// It keeps the container from being `valid`.
        Error = "error",
        /// It leaves the verdict as it is.
        Warning = "warning",
    }
}

impl Code {
    /// The severity of a finding with this code, unless a [`Policy`](crate::Policy) changes it.
    pub fn severity(self) -> Severity {
        if self.effect() == Effect::Warns {
            Severity::Warning
        } else {
            Severity::Error
        }
    }

    /// Whether a finding with this code means that the container could not be read to its end.
    pub(crate) fn is_unreadable(self) -> bool {
        self.effect() == Effect::Unreadable
    }
}

impl Effect {
    /// The effect that decides the outcome for all of `findings`.
    pub(super) fn gravest<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Effect {
        let effects = findings.into_iter().map(Finding::effect);
        effects.fold(Effect::Warns, Effect::or_graver)
    }

    pub(super) fn or_graver(self, other: Effect) -> Effect {
        // Of two reasons, the one that comes first in `SubIndication` is the graver.
        cmp::max_by_key(self, other, |effect| match *effect {
            Effect::Warns => (0, None),
            Effect::Undecided(reason) => (1, Some(Reverse(reason))),
            Effect::Fails(reason) => (2, Some(Reverse(reason))),
            Effect::Unreadable => (3, None),
        })
    }
}

/// One thing found wrong, or worth a warning.
///
/// Two findings are equal if they are written as the same record, whatever their
/// [remedies](Self::remedy).
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The cause. Programs should go by this.
    pub code: Code,
    /// Whether it counts against the verdict. Under a policy, this may not be its code's severity.
    pub severity: Severity,
    /// What was expected, what was found and where, for a person. The wording may change.
    pub message: Cow<'static, str>,
    /// Boxed, as every fallible step returns room for a finding.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    untrusted: Option<Box<Untrusted>>,
    /// One byte, which fits in the padding beside the code.
    #[serde(skip)]
    remedy: Option<Remedy>,
    /// The check that raised it, if one did. This and the next fit there too.
    #[serde(skip)]
    check: Option<Check>,
    #[serde(skip)]
    has_cut_check_short: bool,
}

/// What a record does not hold is left out, so that a finding equals itself when it is read back.
impl PartialEq for Finding {
    fn eq(&self, other: &Finding) -> bool {
        let Finding {
            code,
            severity,
            message,
            untrusted,
            remedy: _,
            check: _,
            has_cut_check_short: _,
        } = self;
        *code == other.code
            && *severity == other.severity
            && *message == other.message
            && *untrusted == other.untrusted
    }
}

/// The name of whoever the trust store lacks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Untrusted(String);

impl Finding {
    pub(crate) fn new(code: Code, message: impl Into<Cow<'static, str>>) -> Finding {
        Finding {
            code,
            severity: code.severity(),
            message: message.into(),
            untrusted: None,
            remedy: None,
            check: None,
            has_cut_check_short: false,
        }
    }

    /// What it does to the verdict: what its code does, unless a policy has changed its severity.
    pub(super) fn effect(&self) -> Effect {
        match (self.severity, self.code.effect()) {
            (Severity::Warning, _) => Effect::Warns,
            (Severity::Error, Effect::Warns) => Effect::Undecided(reason_when_denied(self.code)),
            (Severity::Error, effect) => effect,
        }
    }

    /// Notes which check raised it. A check around that one, such as of a token, has the last word.
    pub(super) fn attribute_to(&mut self, check: Check, was_made_in_full: bool) {
        self.check = Some(check);
        self.has_cut_check_short |= !was_made_in_full;
    }

    pub(super) fn check(&self) -> Option<Check> {
        self.check
    }

    pub(super) fn has_cut_check_short(&self) -> bool {
        self.has_cut_check_short
    }

    /// What the caller could supply or change to get past this finding, if anything.
    /// A finding that was read back from a record has none.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    /// Says what would help. A finding that quotes another passes on that one's `remedy()`.
    pub(crate) fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Finding {
        Finding {
            remedy: remedy.into(),
            ..self
        }
    }

    /// The name of the CA, responder, authority or sender that the trust store lacks, if that is
    /// the cause. It comes from the document, and proves nothing.
    pub fn untrusted(&self) -> Option<&str> {
        self.untrusted
            .as_deref()
            .map(|Untrusted(name)| name.as_str())
    }

    /// Says whose certificate the trust store lacks.
    pub(crate) fn lacking(self, name: &str) -> Finding {
        const LONGEST: usize = 200;
        Finding {
            untrusted: Some(Box::new(Untrusted(name.chars().take(LONGEST).collect()))),
            ..self
        }
    }

    /// `what` has the digest `found`, where another was `signed`.
    pub(crate) fn mismatch(
        code: Code,
        what: impl fmt::Display,
        found: &[u8],
        signed: &[u8],
    ) -> Finding {
        let found = Base64(found);
        let signed = Base64(signed);
        let message = format!("{what} has the digest {found}, but {signed} was signed");
        Finding::new(code, message)
    }

    /// The same fault, where it means something else.
    pub(crate) fn recoded(self, code: Code) -> Finding {
        Finding::new(code, self.message).with_remedy(self.remedy)
    }

    /// As [`Self::recoded`], but input past a limit is not shown wrong, and stays what it is.
    pub(crate) fn recoded_within_limits(self, code: Code) -> Finding {
        if self.code == Code::LimitExceeded {
            self
        } else {
            self.recoded(code)
        }
    }

    /// Says where it was found.
    pub(crate) fn within(self, place: impl fmt::Display) -> Finding {
        Finding {
            message: format!("{place}: {}", self.message).into(),
            ..self
        }
    }

    /// The finding that a reader passed up inside `error`, or else one with the given code.
    pub(crate) fn from_io(error: &io::Error, code: Code) -> Finding {
        let inner = error.get_ref().and_then(|inner| inner.downcast_ref());
        if let Some(finding) = inner {
            return Finding::clone(finding);
        }
        // A failure of the system says nothing about the document.
        let is_from_system = error.raw_os_error().is_some();
        let code = if is_from_system { Code::IoError } else { code };
        Finding::new(code, error.to_string())
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl error::Error for Finding {}

impl From<io::Error> for Finding {
    fn from(error: io::Error) -> Finding {
        Finding::from_io(&error, Code::IoError)
    }
}

impl From<Finding> for io::Error {
    fn from(finding: Finding) -> io::Error {
        io::Error::other(finding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_a_remedy() -> Finding {
        Finding::new(Code::RevocationMissing, "no status").with_remedy(Remedy::GiveCrl)
    }

    #[test]
    fn a_remedy_survives_a_new_place_a_new_code_and_a_reader() {
        let moved = with_a_remedy()
            .within("S0")
            .recoded(Code::CsigRequestMalformed);
        assert_eq!(
            Finding::from(io::Error::from(moved)).remedy(),
            Some(Remedy::GiveCrl)
        );
    }

    #[test]
    fn a_finding_takes_five_words() {
        assert_eq!(size_of::<Result<(), Finding>>(), 5 * size_of::<usize>());
    }

    #[test]
    fn a_finding_survives_a_trip_through_a_reader() {
        let finding = Finding::new(Code::BundleDamaged, "cut short");
        assert_eq!(Finding::from(io::Error::from(finding.clone())), finding);
    }
}
