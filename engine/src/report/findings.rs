//! Collects findings while a container is checked.

use std::borrow::Cow;
use std::fmt;

use super::{Code, Finding};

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

    pub(crate) fn as_slice(&self) -> &[Finding] {
        &self.0
    }

    pub(super) fn into_vec(self) -> Vec<Finding> {
        self.0
    }
}
