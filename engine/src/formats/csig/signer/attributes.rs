//! The signer's SAML attributes, gathered from all the places that state them.

use std::collections::{BTreeMap, BTreeSet};

use crate::csig::Attribute;

/// The values of each attribute, by its name, from the best source that has it.
///
/// From best to worst, the sources are the identity provider's assertion, any other assertion, the
/// response's own statement, and the certificate.
#[derive(Default)]
pub(crate) struct SignerAttributes<'a>(BTreeMap<&'a str, BTreeSet<&'a str>>);

/// A value that is claimed for an attribute, and one that the signer is known to have instead.
pub(crate) struct Conflict<'a> {
    pub(crate) claimed: &'a str,
    pub(crate) known: &'a str,
}

impl<'a> SignerAttributes<'a> {
    /// Takes the attributes of a single source.
    pub(crate) fn of(source: impl IntoIterator<Item = &'a Attribute>) -> Self {
        let mut attributes = SignerAttributes::default();
        attributes.add_source(source);
        attributes
    }

    /// Adds those attributes of `source` that no earlier, and so better, source has.
    pub(super) fn add_source(&mut self, source: impl IntoIterator<Item = &'a Attribute>) {
        // A source may repeat an attribute, so its values are gathered before they are added.
        let mut added = BTreeMap::<_, BTreeSet<_>>::new();
        for attribute in source {
            let name = attribute.name.as_str();
            if self.0.contains_key(name) {
                continue;
            }
            for value in &attribute.values {
                added.entry(name).or_default().extend(spellings(value));
            }
        }
        self.0.append(&mut added);
    }

    /// The values of an attribute. The set is never empty.
    pub(crate) fn get(&self, name: &str) -> Option<&BTreeSet<&'a str>> {
        self.0.get(name)
    }

    pub(crate) fn values(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.get(name).into_iter().flatten().copied()
    }

    /// Whether any attribute has this value.
    pub(super) fn has_value(&self, value: &str) -> bool {
        self.0.values().any(|values| values.contains(value))
    }

    /// Finds a value of `claim` that the signer does not have. An attribute that is not known at
    /// all gives no conflict.
    pub(crate) fn find_conflict<'c>(&'c self, claim: &'c Attribute) -> Option<Conflict<'c>> {
        let known = self.get(&claim.name)?;
        let is_known = |value: &str| spellings(value).any(|spelling| known.contains(spelling));
        Some(Conflict {
            claimed: claim.values.iter().find(|value| !is_known(value))?,
            known: known.first()?,
        })
    }
}

/// The value, with and without any identity type. One real service writes the certificate's form of
/// a personal number into its copies of the attribute too.
fn spellings(value: &str) -> impl Iterator<Item = &str> {
    std::iter::once(value).chain(strip_identity_type(value))
}

/// Gives a Swedish identifier without its prefix, such as `PNOSE-` or `PI:SE-`, if it has one.
pub(super) fn strip_identity_type(value: &str) -> Option<&str> {
    let (identity_type, rest) = value.split_at_checked(3)?;
    let identifier = rest.strip_prefix("SE-")?;
    let is_allowed = |byte: u8| byte.is_ascii_uppercase() || byte == b':';
    identity_type.bytes().all(is_allowed).then_some(identifier)
}
