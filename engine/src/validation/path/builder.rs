//! Builds a path by a depth-first search through the certificates that a document carries.

use std::sync::Arc;

use super::constraints::{Leaf, check_critical_extensions, check_path};
use super::failure::PathFailure;
use super::links::{CertificatePath, Link, PathCertificate};
use super::name_constraints::ComparisonBudget;
use crate::pki::Certificate;
use crate::report::Timestamp;
use crate::trust::{CachedCertificate, Disapproval};

/// Real paths have at most three carried CAs.
const MOST_CARRIED_CAS: usize = 8;
/// CAs of one name that certify each other could otherwise make the search exponential.
const MOST_SIGNATURE_CHECKS: usize = 100;

/// Finds a way from `leaf` to a trusted CA. One on which every carried CA was valid at `time` is
/// preferred.
pub(crate) fn build(
    leaf: &CachedCertificate,
    carried: &[Arc<CachedCertificate>],
    time: Option<Timestamp>,
) -> Result<CertificatePath, PathFailure> {
    build_for(Leaf::EndEntity, leaf, carried, time)
}

pub(super) fn build_for(
    role: Leaf,
    leaf: &CachedCertificate,
    carried: &[Arc<CachedCertificate>],
    time: Option<Timestamp>,
) -> Result<CertificatePath, PathFailure> {
    let was_valid = |candidate: &&CachedCertificate| {
        time.is_none_or(|time| candidate.certificate.is_within_validity(time))
    };
    let mut candidates: Vec<_> = carried.iter().map(Arc::as_ref).collect();
    candidates.sort_by_key(|candidate| !was_valid(candidate));
    let valid = &candidates[..candidates.partition_point(was_valid)];

    let mut builder = PathBuilder {
        candidates: valid,
        role,
        time,
        links: Vec::new(),
        signature_checks_left: MOST_SIGNATURE_CHECKS,
        comparisons: ComparisonBudget::default(),
    };
    let mut outcome = builder.extend(leaf);
    if outcome.is_err() && valid.len() < candidates.len() {
        builder.candidates = &candidates;
        outcome = builder.extend(leaf);
    }
    outcome?;
    Ok(CertificatePath {
        leaf: PathCertificate::Carried(leaf.certificate.clone()),
        links: builder.links,
    })
}

struct PathBuilder<'a> {
    candidates: &'a [&'a CachedCertificate],
    role: Leaf,
    time: Option<Timestamp>,
    /// The path so far, from the leaf up.
    links: Vec<Link>,
    signature_checks_left: usize,
    comparisons: ComparisonBudget,
}

impl PathBuilder<'_> {
    /// Adds the links from `subject` up to an anchor. On failure the links are as they were.
    fn extend(&mut self, subject: &CachedCertificate) -> Result<(), PathFailure> {
        let anchors = match self.permitting_anchors(subject) {
            Ok(anchors) => anchors,
            Err(at_anchor) => {
                let through_carried = self.extend_through_carried(&subject.certificate);
                return through_carried.map_err(|nearer| match nearer {
                    Some(nearer) => at_anchor.or_later(nearer),
                    None => at_anchor,
                });
            }
        };
        // A CA whose certificate in the store has run out may have had it renewed by its own CA.
        let all_have_lapsed = anchors.iter().all(|anchor| self.has_lapsed(anchor));
        if all_have_lapsed && self.extend_through_carried(&subject.certificate).is_ok() {
            return Ok(());
        }
        self.links.push(Link {
            subject: subject.certificate.clone(),
            issuers: anchors,
        });
        Ok(())
    }

    /// The trusted issuers of `subject` under which the path so far holds, if there is one.
    fn permitting_anchors(
        &mut self,
        subject: &CachedCertificate,
    ) -> Result<Vec<PathCertificate>, PathFailure> {
        let anchors =
            subject
                .trusted_issuers
                .as_ref()
                .map_err(|cause| PathFailure::NoTrustedIssuer {
                    subject: subject.certificate.info.clone(),
                    cause: cause.clone(),
                })?;
        let below = self.links.iter().rev().map(|link| &*link.subject);
        let path: Vec<_> = [&*subject.certificate].into_iter().chain(below).collect();

        let mut permitting = Vec::new();
        let mut refusal = None;
        for anchor in anchors {
            match check_path(&anchor.certificate, &path, self.role, &mut self.comparisons) {
                Ok(()) => permitting.push(PathCertificate::Anchor(anchor.clone())),
                Err(failure) => refusal = Some(failure),
            }
        }
        match refusal {
            Some(failure) if permitting.is_empty() => Err(failure),
            _ => Ok(permitting),
        }
    }

    /// An anchor from a trusted list lapses only when the list runs out, so that no other path can
    /// undo the list's withdrawal of it.
    fn has_lapsed(&self, issuer: &PathCertificate) -> bool {
        let (PathCertificate::Anchor(anchor), Some(time)) = (issuer, self.time) else {
            return false;
        };
        if anchor.is_from_trusted_list() {
            matches!(anchor.approval_at(time), Err(Disapproval::ListRanOut(_)))
        } else {
            !anchor.is_valid_at(time)
        }
    }

    /// Goes on through a carried issuer of `subject`. The error is `None` if no issuer was found.
    fn extend_through_carried(
        &mut self,
        subject: &Arc<Certificate>,
    ) -> Result<(), Option<PathFailure>> {
        let mut reported: Option<PathFailure> = None;
        for candidate in self.candidates {
            if !self.is_worth_trying(subject, &candidate.certificate) {
                continue;
            }
            self.signature_checks_left -= 1;
            let outcome = match subject.is_signed_by(&candidate.certificate) {
                Ok(true) => self.extend_through(subject, candidate),
                Ok(false) => continue,
                Err(cause) => Err(PathFailure::Unverifiable(cause)),
            };
            let Err(failure) = outcome else {
                return Ok(());
            };
            reported = Some(match reported {
                Some(earlier) => earlier.or_later(failure),
                None => failure,
            });
        }
        Err(reported)
    }

    /// Whether `candidate` has the right name, would close no loop, and is within the budgets.
    fn is_worth_trying(&self, subject: &Certificate, candidate: &Certificate) -> bool {
        let mut on_path = self
            .links
            .iter()
            .map(|link| &*link.subject)
            .chain([subject]);
        candidate.is_named_as_issuer_by(subject)
            && !on_path.any(|certificate| certificate.has_same_name_and_key(candidate))
            && self.links.len() < MOST_CARRIED_CAS
            && self.signature_checks_left > 0
    }

    /// RFC 5280 section 6.1.4 (k), (n) and (o), for a carried `issuer` whose key signed `subject`.
    /// The rules that span several certificates wait until an anchor is reached.
    fn extend_through(
        &mut self,
        subject: &Arc<Certificate>,
        issuer: &CachedCertificate,
    ) -> Result<(), PathFailure> {
        let ca = &issuer.certificate;
        if !ca.extensions.can_issue_certificates() {
            return Err(PathFailure::NotCa(ca.info.clone()));
        }
        check_critical_extensions(ca).map_err(PathFailure::CriticalExtension)?;

        self.links.push(Link {
            subject: subject.clone(),
            issuers: vec![PathCertificate::Carried(ca.clone())],
        });
        let outcome = self.extend(issuer);
        if outcome.is_err() {
            self.links.pop();
        }
        outcome
    }
}
