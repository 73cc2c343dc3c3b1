//! The extensions by which a CA restricts the names and the policies below it (RFC 5280 sections
//! 4.2.1.4, 4.2.1.5, 4.2.1.10, 4.2.1.11 and 4.2.1.14).

use super::general_name::GeneralName;
use crate::asn1::{self, Fields, INTEGER, Oid, SEQUENCE, context, context_primitive, oid};

/// The subtrees in nameConstraints, encoded.
#[derive(Default)]
pub(crate) struct NameConstraints {
    permitted: Box<[u8]>,
    excluded: Box<[u8]>,
}

/// A GeneralSubtree.
#[derive(Clone, Copy)]
pub(crate) struct Subtree<'a> {
    pub(crate) base: GeneralName<'a>,
    /// Whether it has a minimum or a maximum, which the profile forbids.
    pub(crate) is_bounded: bool,
}

/// What a certificate says about policies. Each number is how many certificates may follow it on a
/// path before the restriction starts.
#[derive(Default)]
pub(crate) struct Policies {
    /// The encoded certificatePolicies, which few paths need.
    pub(super) encoded: Box<[u8]>,
    mappings: Vec<[Box<[u8]>; 2]>,
    pub(crate) require_explicit_policy: Option<usize>,
    pub(crate) inhibit_policy_mapping: Option<usize>,
    pub(crate) inhibit_any_policy: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct PolicyMapping<'a> {
    pub(crate) issuer_domain: Oid<'a>,
    pub(crate) subject_domain: Oid<'a>,
}

impl NameConstraints {
    const NAME: &str = "nameConstraints";

    pub(super) fn read(mut value: Fields<'_>) -> asn1::Result<NameConstraints> {
        let mut fields = value.sequence(Self::NAME)?;
        let mut subtrees = |number| -> asn1::Result<Box<[u8]>> {
            let list = fields.optional(context(number), Self::NAME)?;
            let encoded = list.map_or(&[][..], |list| list.content);
            read_subtrees(encoded).try_for_each(|subtree| subtree.map(drop))?;
            Ok(encoded.into())
        };
        let constraints = NameConstraints {
            permitted: subtrees(0)?,
            excluded: subtrees(1)?,
        };
        fields.end(Self::NAME)?;
        Ok(constraints)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.permitted.is_empty() && self.excluded.is_empty()
    }

    pub(crate) fn permitted(&self) -> Vec<Subtree<'_>> {
        read_subtrees(&self.permitted).flatten().collect()
    }

    pub(crate) fn excluded(&self) -> Vec<Subtree<'_>> {
        read_subtrees(&self.excluded).flatten().collect()
    }
}

fn read_subtrees(encoded: &[u8]) -> impl Iterator<Item = asn1::Result<Subtree<'_>>> {
    const NAME: &str = NameConstraints::NAME;
    Fields(encoded).values(NAME).map(|subtree| {
        let mut fields = Fields(subtree?.raw).sequence(NAME)?;
        let base = GeneralName::read(fields.any(NAME)?);
        let minimum = fields.optional(context_primitive(0), NAME)?;
        let has_minimum = minimum.is_some_and(|minimum| minimum.content != [0]);
        Ok(Subtree {
            base,
            is_bounded: has_minimum || !fields.is_empty(),
        })
    })
}

impl Policies {
    /// The identifiers in certificatePolicies. One that cannot be read is not asserted.
    pub(crate) fn asserted(&self) -> impl Iterator<Item = Oid<'_>> {
        const NAME: &str = "certificatePolicies";
        let policies = Fields(&self.encoded).sequence(NAME).unwrap_or_default();
        let policies = policies.values(NAME).flatten();
        policies.filter_map(|policy| policy.fields().oid(NAME).ok())
    }

    pub(crate) fn mappings(&self) -> impl Iterator<Item = PolicyMapping<'_>> {
        self.mappings.iter().map(|[issuer, subject]| PolicyMapping {
            issuer_domain: Oid(issuer),
            subject_domain: Oid(subject),
        })
    }

    /// Reads policyMappings, policyConstraints or inhibitAnyPolicy.
    pub(super) fn add_restriction(&mut self, name: Oid<'_>, value: Fields<'_>) -> asn1::Result<()> {
        match name {
            oid::POLICY_MAPPINGS => self.read_mappings(value),
            oid::POLICY_CONSTRAINTS => self.read_constraints(value),
            _ => self.read_inhibit_any_policy(value),
        }
    }

    fn read_mappings(&mut self, mut value: Fields<'_>) -> asn1::Result<()> {
        const NAME: &str = "policyMappings";
        for mapping in value.required(SEQUENCE, NAME)?.items()? {
            let mut fields = mapping.fields();
            let domains = [fields.oid(NAME)?, fields.oid(NAME)?];
            self.mappings.push(domains.map(|policy| policy.0.into()));
        }
        Ok(())
    }

    fn read_constraints(&mut self, mut value: Fields<'_>) -> asn1::Result<()> {
        const NAME: &str = "policyConstraints";
        let mut fields = value.sequence(NAME)?;
        let mut skip_certs = |number| -> asn1::Result<Option<usize>> {
            let count = fields.optional(context_primitive(number), NAME)?;
            Ok(count.map(|count| allowance(count.content)))
        };
        self.require_explicit_policy = skip_certs(0)?;
        self.inhibit_policy_mapping = skip_certs(1)?;
        fields.end(NAME)
    }

    fn read_inhibit_any_policy(&mut self, mut value: Fields<'_>) -> asn1::Result<()> {
        let count = value.required(INTEGER, "inhibitAnyPolicy")?;
        self.inhibit_any_policy = Some(allowance(count.content));
        Ok(())
    }
}

/// An INTEGER's content as a number of certificates that are allowed. A negative one allows none.
pub(super) fn allowance(integer: &[u8]) -> usize {
    if asn1::is_negative(integer) {
        0
    } else {
        asn1::small_number(integer)
    }
}
