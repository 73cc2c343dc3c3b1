//! The extensions by which a CA maps and restricts policies (RFC 5280, sections 4.2.1.5, 4.2.1.11
//! and 4.2.1.14).

use super::der;
use crate::oid::{self, Oid};

/// The encoded policyMappings. Each pair has a policy of the issuer's domain, and its
/// equivalent in the subject's.
pub fn mappings(pairs: &[[Oid; 2]]) -> Vec<u8> {
    let mapping = |pair: &[Oid; 2]| der::sequence(&[&pair.map(der::oid).concat()]);
    let mappings: Vec<_> = pairs.iter().flat_map(mapping).collect();
    der::extension(oid::POLICY_MAPPINGS, true, &der::sequence(&[&mappings]))
}

/// The encoded policyConstraints. Each number is how many certificates may follow before the
/// restriction starts.
pub fn constraints(require_explicit: Option<u8>, inhibit_mapping: Option<u8>) -> Vec<u8> {
    let field = |number, skipped: Option<u8>| {
        skipped.map_or_else(Vec::new, |skipped| der::primitive(number, &[skipped]))
    };
    let fields = der::sequence(&[&field(0, require_explicit), &field(1, inhibit_mapping)]);
    der::extension(oid::POLICY_CONSTRAINTS, true, &fields)
}

/// The encoded inhibitAnyPolicy.
pub fn inhibit_any_policy(skipped: u8) -> Vec<u8> {
    der::extension(oid::INHIBIT_ANY_POLICY, true, &der::unsigned(&[skipped]))
}
