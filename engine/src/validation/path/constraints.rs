//! What a certificate's extensions demand of the path below it (RFC 5280 section 6.1).

use super::failure::{PathFailure, UnknownCriticalExtension};
use super::name_constraints::{self, ComparisonBudget};
use super::policies;
use crate::pki::Certificate;

/// What the certificate at the foot of a path is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leaf {
    EndEntity,
    /// The work of a CA. If it is self-issued, it is exempt from the same rules as higher up.
    Authority,
}

/// Checks the rules that span several certificates. `path` runs from the one that `anchor` issued
/// down to the leaf. The anchor's own constraints count like those of any CA.
pub(super) fn check_path(
    anchor: &Certificate,
    path: &[&Certificate],
    leaf: Leaf,
    comparisons: &mut ComparisonBudget,
) -> Result<(), PathFailure> {
    let is_leaf_exempt =
        leaf == Leaf::Authority && path.last().is_some_and(|leaf| leaf.is_self_issued());
    let mut issuer = anchor;
    for (position, &subject) in path.iter().enumerate() {
        // Section 6.1.4 (k): only an anchor can be a CA without saying so.
        if position > 0 && !issuer.extensions.is_ca {
            return Err(PathFailure::NotCa(issuer.info.clone()));
        }
        let below = &path[position..];
        check_names(issuer, below, is_leaf_exempt, comparisons)?;
        check_path_length(issuer, below)?;
        issuer = subject;
    }
    policies::check(anchor, path, is_leaf_exempt).map_err(PathFailure::Policy)
}

/// Section 6.1.3 (b) and (c).
fn check_names(
    issuer: &Certificate,
    below: &[&Certificate],
    is_leaf_exempt: bool,
    comparisons: &mut ComparisonBudget,
) -> Result<(), PathFailure> {
    if issuer.extensions.name_constraints.is_empty() {
        return Ok(());
    }
    let leaf = below.last().copied().filter(|_| !is_leaf_exempt);
    for subject in counted_cas(below).chain(leaf) {
        name_constraints::check(issuer, subject, comparisons).map_err(|cause| {
            PathFailure::NameConstraints {
                issuer: issuer.info.clone(),
                subject: subject.info.clone(),
                cause,
            }
        })?;
    }
    Ok(())
}

/// Section 6.1.4 (l) and (m).
fn check_path_length(issuer: &Certificate, below: &[&Certificate]) -> Result<(), PathFailure> {
    let Some(allowed) = issuer.extensions.path_length else {
        return Ok(());
    };
    let found = counted_cas(below).count();
    if found > allowed {
        return Err(PathFailure::PathLength {
            issuer: issuer.info.clone(),
            allowed,
            found,
        });
    }
    Ok(())
}

/// The certificates above the leaf, except those by which a CA only changes its key.
fn counted_cas<'p>(path: &[&'p Certificate]) -> impl Iterator<Item = &'p Certificate> {
    let cas = path.split_last().map_or(&[][..], |(_leaf, cas)| cas);
    cas.iter().copied().filter(|ca| !ca.is_self_issued())
}

/// Section 4.2: a critical extension that is not understood forbids any use of the certificate, and
/// so does an extension that is there twice.
pub(crate) fn check_critical_extensions(
    certificate: &Certificate,
) -> Result<(), UnknownCriticalExtension> {
    match &certificate.extensions.fault {
        Some(fault) => Err(UnknownCriticalExtension {
            certificate: certificate.info.clone(),
            fault: fault.clone(),
        }),
        None => Ok(()),
    }
}
