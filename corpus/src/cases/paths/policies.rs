//! Certificate policies, on a path with two carried CAs.

use super::{changed_signer_under, intermediate};
use crate::Pki;
use crate::cases::Catalogue;
use crate::cases::Expect::{self, Indeterminate, Valid};
use crate::oid::{
    ANY_POLICY as ANY, OTHER_CERTIFICATE_POLICY as OTHER, Oid, TEST_CERTIFICATE_POLICY as USUAL,
};
use crate::pki::policy::{constraints, inhibit_any_policy, mappings};
use crate::pki::{Profile, Purpose, Signer};

const MISSING: Expect = Indeterminate("certificate-policy-missing");

/// What a path says about policies. The upper CA has the usual one.
struct Path {
    upper_extensions: Vec<Vec<u8>>,
    lower_policy: Oid,
    lower_extensions: Vec<Vec<u8>>,
    signer_policy: Option<Oid>,
}

impl Path {
    /// The upper CA requires a policy at once.
    fn requiring(lower_policy: Oid, signer_policy: Oid) -> Path {
        Path {
            upper_extensions: vec![constraints(Some(0), None)],
            lower_policy,
            lower_extensions: Vec::new(),
            signer_policy: Some(signer_policy),
        }
    }

    /// The lower CA also maps the usual policy to the other.
    fn mapping(signer_policy: Oid) -> Path {
        Path {
            lower_extensions: vec![mappings(&[[USUAL, OTHER]])],
            ..Path::requiring(USUAL, signer_policy)
        }
    }

    fn signer(self, pki: &Pki) -> Signer {
        let upper = intermediate(pki, |ca| ca.other_extensions = self.upper_extensions);
        let lower = Profile {
            policies: vec![self.lower_policy],
            other_extensions: self.lower_extensions,
            ..Profile::modern("TEST LOWER CA", Purpose::Authority)
        };
        let cas = [upper.issue(lower, pki.spare_key(1)), upper];
        changed_signer_under(pki, &cas, |signer| {
            signer.policies = Vec::from_iter(self.signer_policy);
        })
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    let pki = cases.pki;
    for (expect, policy) in [(Valid, USUAL), (MISSING, OTHER)] {
        let signer = Path::requiring(USUAL, policy).signer(pki);
        cases.add_signer(expect, "intermediate-requires-policy", signer);
    }
    let mut add = |expect, label, path: Path| cases.add_cms_signer(expect, label, path.signer(pki));

    let mut path = Path::requiring(OTHER, USUAL);
    path.upper_extensions.clear();
    add(Valid, "no-policy-required", path);
    add(MISSING, "policy-lost-at-ca", Path::requiring(OTHER, OTHER));
    for (expect, skipped) in [(Valid, 3), (MISSING, 2)] {
        let mut path = Path::requiring(USUAL, USUAL);
        path.upper_extensions = vec![constraints(Some(skipped), None)];
        path.signer_policy = None;
        add(expect, "policy-required-further-down", path);
    }

    add(Valid, "policy-mapped", Path::mapping(OTHER));
    add(MISSING, "policy-mapped-away", Path::mapping(USUAL));
    for (expect, skipped) in [(Valid, 1), (MISSING, 0)] {
        let mut path = Path::mapping(OTHER);
        path.upper_extensions = vec![constraints(Some(0), Some(skipped))];
        add(expect, "policy-mapping-inhibited", path);
    }
    for (label, pair) in [
        ("from-any-policy", [ANY, USUAL]),
        ("to-any-policy", [USUAL, ANY]),
    ] {
        let mut path = Path::requiring(USUAL, USUAL);
        path.upper_extensions = vec![mappings(&[pair])];
        add(MISSING, label, path);
    }

    add(Valid, "any-policy", Path::requiring(ANY, USUAL));
    add(MISSING, "any-policy-adds-none", Path::requiring(ANY, OTHER));
    for (expect, skipped) in [(Valid, 1), (MISSING, 0)] {
        let mut path = Path::requiring(ANY, USUAL);
        path.upper_extensions.push(inhibit_any_policy(skipped));
        add(expect, "any-policy-inhibited", path);
    }
}
