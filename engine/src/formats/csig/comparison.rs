//! Compares a value that an exchange states in two places, and words the difference.

use super::clock::are_within_skew;
use crate::csig::DateTime;
use crate::report::{Code, Finding, Findings, Quoted};

/// Two places that must agree, such as "request" and "response", and the code for a difference.
/// Each method takes the two values in the order of the places.
pub(super) struct Comparison {
    pub(super) code: Code,
    pub(super) first_place: &'static str,
    pub(super) second_place: &'static str,
}

impl Comparison {
    /// Section 1.5.1: strings are compared exactly, without trimming or case folding.
    pub(super) fn check(&self, field: &str, first: &str, second: &str, findings: &mut Findings) {
        if first != second {
            findings.push(self.mismatch(field, first, second));
        }
    }

    /// The two authentication instants may come from different clocks.
    pub(super) fn check_instants(
        &self,
        first: DateTime,
        second: DateTime,
        findings: &mut Findings,
    ) {
        if !are_within_skew(first.instant, second.instant) {
            let first = first.instant.to_string();
            let second = second.instant.to_string();
            findings.push(self.mismatch("authentication instant", &first, &second));
        }
    }

    pub(super) fn mismatch(&self, field: &str, first: &str, second: &str) -> Finding {
        let message = format!(
            "the {field} is {} in the {}, but {} in the {}",
            Quoted(first),
            self.first_place,
            Quoted(second),
            self.second_place
        );
        Finding::new(self.code, message)
    }
}
