//! What is known of the signer.

use std::collections::{BTreeMap, BTreeSet};

use crate::csig::Attribute;

/// The signer's attributes, each from the best source that has it: the identity provider's assertion, another
/// assertion, the response's own statement, or the certificate.
#[derive(Default)]
pub(super) struct Facts<'a>(BTreeMap<&'a str, BTreeSet<&'a str>>);

impl<'a> Facts<'a> {
    /// Adds those of a source that is worse than all before it.
    pub(super) fn fill(&mut self, attributes: impl IntoIterator<Item = &'a Attribute>) {
        let mut fresh = BTreeMap::<_, BTreeSet<_>>::new();
        for Attribute { name, values, .. } in attributes {
            if !values.is_empty() && !self.0.contains_key(&**name) {
                fresh
                    .entry(&**name)
                    .or_default()
                    .extend(values.iter().flat_map(|value| spellings(value)));
            }
        }
        self.0.append(&mut fresh);
    }

    /// Never empty.
    pub(super) fn get(&self, name: &str) -> Option<&BTreeSet<&'a str>> {
        self.0.get(name)
    }

    pub(super) fn values(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.get(name).into_iter().flatten().copied()
    }

    pub(super) fn has_value(&self, value: &str) -> bool {
        self.0.values().any(|values| values.contains(value))
    }

    /// A value of `attribute` that is known to be otherwise, and a true one.
    pub(super) fn contradiction<'v>(&self, attribute: &'v Attribute) -> Option<(&'v str, &'a str)> {
        let known = self.get(&attribute.name)?;
        let is_known = |value: &String| spellings(value).any(|spelling| known.contains(spelling));
        Some((
            attribute.values.iter().find(|value| !is_known(value))?,
            known.first()?,
        ))
    }
}

/// One real service writes the certificate's form of a personal number into its copies of the attribute too.
fn spellings(value: &str) -> impl Iterator<Item = &str> {
    [value].into_iter().chain(without_identity_type(value))
}

/// A Swedish identifier without a prefix such as `PNOSE-` or `PI:SE-` (ETSI EN 319 412-1 section 5.1.3).
pub(super) fn without_identity_type(value: &str) -> Option<&str> {
    let (kind, rest) = value.split_at_checked(3)?;
    rest.strip_prefix("SE-").filter(|_| {
        kind.bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte == b':')
    })
}
