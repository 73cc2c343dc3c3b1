//! Certificate policies (RFC 5280 sections 6.1.2 to 6.1.5). Any policy is acceptable, and nothing
//! is required or inhibited until a CA says so.
//!
//! The standard's valid_policy_tree can grow exponentially. RFC 9618 replaces it by a graph with
//! one node for each policy at each depth. With any policy acceptable it matters only whether the
//! deepest level is empty, so only that level is kept.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::asn1::Oid;
use crate::asn1::oid::ANY_POLICY;
use crate::pki::{Certificate, Policies};
use crate::report::{CertificateInfo, Code, Finding};

pub(crate) enum PolicyFailure {
    NoneHolds {
        required_by: Arc<CertificateInfo>,
        /// The certificate at which the last policy was lost.
        lost_at: Arc<CertificateInfo>,
    },
    MapsAnyPolicy(Arc<CertificateInfo>),
}

/// `path` runs from the certificate that `anchor` issued down to the leaf, which is exempt from
/// inhibitAnyPolicy only if it stands for a self-issued CA.
pub(super) fn check(
    anchor: &Certificate,
    path: &[&Certificate],
    is_leaf_exempt: bool,
) -> Result<(), PolicyFailure> {
    let Some((&leaf, cas)) = path.split_last() else {
        return Ok(());
    };
    for ca in cas {
        refuse_mapping_of_any_policy(ca)?;
    }
    // Section 6.1.5: unless a policy is required, the path holds without one.
    let Some(requirer) = find_requirer(anchor, cas, leaf) else {
        return Ok(());
    };
    match find_loss(anchor, cas, leaf, is_leaf_exempt) {
        None => Ok(()),
        Some(certificate) => Err(PolicyFailure::NoneHolds {
            required_by: requirer.info.clone(),
            lost_at: certificate.info.clone(),
        }),
    }
}

/// Section 6.1.4 (a).
fn refuse_mapping_of_any_policy(ca: &Certificate) -> Result<(), PolicyFailure> {
    for mapping in ca.extensions.policies.mappings() {
        if mapping.issuer_domain == ANY_POLICY || mapping.subject_domain == ANY_POLICY {
            return Err(PolicyFailure::MapsAnyPolicy(ca.info.clone()));
        }
    }
    Ok(())
}

/// The certificate whose requireExplicitPolicy brings explicit_policy down to 0, if one does
/// (sections 6.1.4 (h) and (i), and 6.1.5 (a) and (b)).
fn find_requirer<'p>(
    anchor: &'p Certificate,
    cas: &[&'p Certificate],
    leaf: &'p Certificate,
) -> Option<&'p Certificate> {
    let requires = |certificate: &Certificate, cas_below: &[&Certificate]| {
        let skipped = certificate.extensions.policies.require_explicit_policy;
        // The leaf always counts, and a self-issued CA never.
        let counted = || 1 + cas_below.iter().filter(|ca| !ca.is_self_issued()).count();
        skipped.is_some_and(|skipped| skipped <= counted())
    };
    let issuers = [anchor].into_iter().chain(cas.iter().copied());
    for (position, issuer) in issuers.enumerate() {
        if requires(issuer, &cas[position..]) {
            return Some(issuer);
        }
    }
    (leaf.extensions.policies.require_explicit_policy == Some(0)).then_some(leaf)
}

/// The certificate after which no policy is valid, if there is one.
fn find_loss<'p>(
    anchor: &'p Certificate,
    cas: &[&'p Certificate],
    leaf: &'p Certificate,
    is_leaf_exempt: bool,
) -> Option<&'p Certificate> {
    let mut state = PolicyState {
        expected: BTreeSet::from([ANY_POLICY]),
        policy_mapping: usize::MAX,
        inhibit_any_policy: usize::MAX,
    };
    state.tighten(&anchor.extensions.policies);
    for &ca in cas {
        let policies = &ca.extensions.policies;
        let is_self_issued = ca.is_self_issued();
        state.keep_asserted(policies, is_self_issued);
        state.map(policies);
        if state.expected.is_empty() {
            return Some(ca);
        }
        if !is_self_issued {
            state.count_certificate();
        }
        state.tighten(policies);
    }
    state.keep_asserted(&leaf.extensions.policies, is_leaf_exempt);
    state.expected.is_empty().then_some(leaf)
}

/// The variables of section 6.1.2.
struct PolicyState<'p> {
    /// The union of the expected_policy_sets at the deepest level.
    expected: BTreeSet<Oid<'p>>,
    policy_mapping: usize,
    inhibit_any_policy: usize,
}

impl<'p> PolicyState<'p> {
    /// Section 6.1.3 (d) and (e).
    fn keep_asserted(&mut self, policies: &'p Policies, is_self_issued_ca: bool) {
        let mut valid = BTreeSet::new();
        let mut asserts_any_policy = false;
        for policy in policies.asserted() {
            if policy == ANY_POLICY {
                asserts_any_policy = true;
            } else if self.expects(policy) {
                valid.insert(policy);
            }
        }
        if asserts_any_policy && (self.inhibit_any_policy > 0 || is_self_issued_ca) {
            valid.append(&mut self.expected);
        }
        self.expected = valid;
    }

    /// Section 6.1.4 (b): a mapped policy gives way to its equivalents, or to nothing if mapping is
    /// inhibited.
    fn map(&mut self, policies: &'p Policies) {
        let equivalents: Vec<_> = (policies.mappings())
            .filter(|mapping| self.policy_mapping > 0 && self.expects(mapping.issuer_domain))
            .map(|mapping| mapping.subject_domain)
            .collect();
        for mapping in policies.mappings() {
            self.expected.remove(&mapping.issuer_domain);
        }
        self.expected.extend(equivalents);
    }

    /// Section 6.1.4 (h).
    fn count_certificate(&mut self) {
        self.policy_mapping = self.policy_mapping.saturating_sub(1);
        self.inhibit_any_policy = self.inhibit_any_policy.saturating_sub(1);
    }

    /// Section 6.1.4 (i) and (j).
    fn tighten(&mut self, policies: &Policies) {
        if let Some(skipped) = policies.inhibit_policy_mapping {
            self.policy_mapping = self.policy_mapping.min(skipped);
        }
        if let Some(skipped) = policies.inhibit_any_policy {
            self.inhibit_any_policy = self.inhibit_any_policy.min(skipped);
        }
    }

    fn expects(&self, policy: Oid<'p>) -> bool {
        self.expected.contains(&policy) || self.expected.contains(&ANY_POLICY)
    }
}

impl From<PolicyFailure> for Finding {
    fn from(failure: PolicyFailure) -> Finding {
        match failure {
            PolicyFailure::NoneHolds {
                required_by,
                lost_at,
            } => {
                let message = format!(
                    "{} requires a certificate policy along the whole path, but none holds down \
                     to {}",
                    required_by.label(),
                    lost_at.label()
                );
                Finding::new(Code::CertificatePolicyMissing, message)
            }
            PolicyFailure::MapsAnyPolicy(ca) => {
                let message = format!("{} maps anyPolicy, which no CA may do", ca.label());
                Finding::new(Code::CertificatePolicyMissing, message)
            }
        }
    }
}
