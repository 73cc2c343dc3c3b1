//! Builds a path by a depth-first search through the certificates that a document carries.

use std::sync::Arc;

use super::constraints::{check_constraints, check_critical_extensions};
use super::failure::PathFailure;
use super::links::{CertificatePath, Link, PathCertificate};
use crate::pki::Certificate;
use crate::report::Timestamp;
use crate::trust::{CachedCertificate, TrustAnchor};

/// Real paths have at most three carried CAs.
const MOST_CARRIED_CAS: usize = 8;
/// CAs of one name that certify each other could otherwise make the search exponential.
const MOST_SIGNATURE_CHECKS: usize = 100;

/// Finds a way from `leaf` to a trusted CA. CAs that were valid at `time` are tried first.
pub(crate) fn build(
    leaf: &CachedCertificate,
    carried: &[Arc<CachedCertificate>],
    time: Option<Timestamp>,
) -> Result<CertificatePath, PathFailure> {
    let mut candidates: Vec<_> = carried.iter().map(Arc::as_ref).collect();
    if let Some(time) = time {
        candidates.sort_by_key(|candidate| !candidate.certificate.is_within_validity(time));
    }
    let mut builder = PathBuilder {
        candidates: &candidates,
        time,
        links: Vec::new(),
        signature_checks_left: MOST_SIGNATURE_CHECKS,
    };
    builder.extend(leaf)?;
    Ok(CertificatePath {
        leaf: PathCertificate::Carried(leaf.certificate.clone()),
        links: builder.links,
    })
}

struct PathBuilder<'a> {
    candidates: &'a [&'a CachedCertificate],
    time: Option<Timestamp>,
    /// The path so far, from the leaf up.
    links: Vec<Link>,
    signature_checks_left: usize,
}

impl PathBuilder<'_> {
    /// Adds the links from `subject` up to an anchor. On failure the links are as they were.
    fn extend(&mut self, subject: &CachedCertificate) -> Result<(), PathFailure> {
        let anchors = match self.permitting_anchors(subject) {
            Ok(anchors) => anchors,
            Err(at_anchor) => {
                let through_carried = self.extend_through_carried(&subject.certificate);
                return through_carried.map_err(|nearer| nearer.unwrap_or(at_anchor));
            }
        };
        // A CA whose certificate in the store has run out may have had it renewed by its own CA.
        let all_have_lapsed = anchors.iter().all(|anchor| self.has_lapsed(anchor));
        if all_have_lapsed && self.extend_through_carried(&subject.certificate).is_ok() {
            return Ok(());
        }
        self.links.push(Link::to_trusted_issuers(subject));
        Ok(())
    }

    /// The trusted issuers of `subject`, if the constraints of at least one allow the path so far.
    fn permitting_anchors<'s>(
        &self,
        subject: &'s CachedCertificate,
    ) -> Result<&'s [Arc<TrustAnchor>], PathFailure> {
        let anchors =
            subject
                .trusted_issuers
                .as_ref()
                .map_err(|cause| PathFailure::NoTrustedIssuer {
                    subject: subject.certificate.info.clone(),
                    cause: cause.clone(),
                })?;
        let mut outcome = Ok(());
        for anchor in anchors {
            outcome = check_constraints(&anchor.certificate, &self.links, &subject.certificate);
            if outcome.is_ok() {
                break;
            }
        }
        outcome.map(|()| &anchors[..])
    }

    /// An anchor from a trusted list never counts as lapsed, so that no other path can undo the
    /// list's withdrawal of it.
    fn has_lapsed(&self, anchor: &TrustAnchor) -> bool {
        !anchor.is_from_trusted_list() && self.time.is_some_and(|time| !anchor.is_valid_at(time))
    }

    /// Goes on through a carried issuer of `subject`. The error is that of the last issuer that led
    /// nowhere, or `None` if no issuer was found.
    fn extend_through_carried(
        &mut self,
        subject: &Arc<Certificate>,
    ) -> Result<(), Option<PathFailure>> {
        let mut last_failure = None;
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
            match outcome {
                Ok(()) => return Ok(()),
                Err(failure) => last_failure = Some(failure),
            }
        }
        Err(last_failure)
    }

    /// Whether `candidate` has the right name, would close no loop, and is within the budgets.
    fn is_worth_trying(&self, subject: &Certificate, candidate: &Certificate) -> bool {
        let mut on_path = self
            .links
            .iter()
            .map(|link| &*link.subject)
            .chain([subject]);
        subject.issuer().matches(candidate.subject())
            && !on_path.any(|certificate| certificate.has_same_key(candidate))
            && self.links.len() < MOST_CARRIED_CAS
            && self.signature_checks_left > 0
    }

    /// RFC 5280 section 6.1.4, for a carried `issuer` whose key signed `subject`.
    fn extend_through(
        &mut self,
        subject: &Arc<Certificate>,
        issuer: &CachedCertificate,
    ) -> Result<(), PathFailure> {
        let ca = &issuer.certificate;
        if !ca.extensions.can_issue_certificates() {
            return Err(PathFailure::NotCa(ca.info.clone()));
        }
        check_constraints(ca, &self.links, subject)?;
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
