//! Collects findings while a container is checked.

use std::borrow::Cow;
use std::fmt;

use super::{Code, Finding, Severity};

/// The findings collected so far about one container or signature.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings(Vec<Finding>);

impl Findings {
    pub(crate) fn add(&mut self, code: Code, message: impl Into<Cow<'static, str>>) {
        self.push(Finding::new(code, message));
    }

    pub(crate) fn push(&mut self, finding: Finding) {
        self.0.push(finding);
    }

    /// The value, or `None` after noting why there is none.
    pub(crate) fn note<T>(&mut self, result: Result<T, Finding>) -> Option<T> {
        result.map_err(|finding| self.push(finding)).ok()
    }

    /// As [`Self::note`], for the typed outcome of a validation step.
    pub(crate) fn note_outcome<T>(&mut self, outcome: Result<T, impl Into<Finding>>) -> Option<T> {
        self.note(outcome.map_err(Into::into))
    }

    pub(crate) fn extend(&mut self, more: impl IntoIterator<Item = impl Into<Finding>>) {
        self.0.extend(more.into_iter().map(Into::into));
    }

    /// Collects what `rule` finds, and says where.
    pub(crate) fn within<T>(
        &mut self,
        place: impl fmt::Display,
        rule: impl FnOnce(&mut Findings) -> T,
    ) -> T {
        let mut found = Findings::default();
        let value = rule(&mut found);
        for finding in found.0 {
            self.push(finding.within(&place));
        }
        value
    }

    /// Whether there is an error besides the first `known` findings.
    pub(crate) fn has_error_after(&self, known: usize) -> bool {
        let mut added = self.0[known..].iter();
        added.any(|finding| finding.severity == Severity::Error)
    }

    pub(crate) fn as_slice(&self) -> &[Finding] {
        &self.0
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [Finding] {
        &mut self.0
    }

    pub(super) fn into_vec(self) -> Vec<Finding> {
        self.0
    }
}

impl IntoIterator for Findings {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
