//! Finds a way from a certificate to the trust store, through the certificates that a document carries.

use std::sync::Arc;

use super::validation::check_critical_extensions;
use super::{Certificate, Known};
use crate::report::{CertificateInfo, Code, Finding, Timestamp};

/// Each certificate below the anchor with its issuers, from the leaf up. A leaf that is itself trusted has none.
pub(crate) struct Path {
    pub(super) leaf: Arc<Certificate>,
    pub(super) links: Vec<Arc<Known>>,
}

impl Path {
    /// Real paths have at most three carried CAs.
    const LONGEST: usize = 8;
    /// Namesakes that certify each other could otherwise make the search exponential.
    const MOST_SIGNATURE_CHECKS: usize = 100;

    pub(crate) fn of_trusted(leaf: Arc<Certificate>) -> Path {
        Path {
            leaf,
            links: Vec::new(),
        }
    }

    /// RFC 5280 section 6.1, without policies. CAs that were valid at `time` are tried first.
    pub(super) fn find(
        leaf: &Arc<Known>,
        carried: &[Arc<Known>],
        time: Option<Timestamp>,
    ) -> Result<Path, Finding> {
        let mut carried: Vec<_> = carried.iter().collect();
        carried.sort_by_key(|known| time.is_some_and(|time| !known.certificate.is_valid_at(time)));
        let mut search = Search {
            carried,
            time,
            links: Vec::new(),
            checks_left: Self::MOST_SIGNATURE_CHECKS,
        };
        search.extend(leaf)?;
        Ok(Path {
            leaf: leaf.certificate.clone(),
            links: search.links,
        })
    }

    pub(crate) fn first_link(&self) -> Option<&Arc<Known>> {
        self.links.first()
    }

    /// The certificate at which trust starts.
    pub(crate) fn anchor(&self, time: Timestamp) -> &Arc<Certificate> {
        self.links
            .last()
            .and_then(|link| link.issuer_at(Some(time)))
            .unwrap_or(&self.leaf)
    }

    /// The leaf, then each issuer up to the anchor.
    pub(crate) fn chain(&self, time: Option<Timestamp>) -> Vec<Arc<CertificateInfo>> {
        let issuers = self.links.iter().filter_map(|link| link.issuer_at(time));
        [&self.leaf]
            .into_iter()
            .chain(issuers)
            .map(|certificate| certificate.info.clone())
            .collect()
    }
}

struct Search<'a> {
    carried: Vec<&'a Arc<Known>>,
    time: Option<Timestamp>,
    links: Vec<Arc<Known>>,
    checks_left: usize,
}

impl Search<'_> {
    /// Adds the links from `known` to an anchor, or leaves them as they were and says what stands in the way.
    fn extend(&mut self, known: &Arc<Known>) -> Result<(), Finding> {
        let check = |anchor: &Arc<Certificate>| self.check_constraints(anchor, &known.certificate);
        let anchored = known.issuers.as_ref().map_err(Finding::clone);
        if let Err(obstacle) = anchored.and_then(|anchors| {
            anchors
                .iter()
                .map(check)
                .reduce(Result::or)
                .unwrap_or(Ok(()))
        }) {
            return self.try_carried(known, obstacle);
        }
        // A CA whose certificate in the store has run out may have renewed it. One that a list withdrew stays so.
        let has_lapsed = |anchor: &Arc<Certificate>| {
            anchor.history.is_empty() && self.time.is_some_and(|time| !anchor.is_valid_at(time))
        };
        if !known.issuers().iter().all(has_lapsed)
            || self
                .try_carried(known, Finding::new(Code::IssuerUnknown, ""))
                .is_err()
        {
            self.links.push(known.clone());
        }
        Ok(())
    }

    /// Goes on through a carried issuer of `known`. `obstacle` is the error unless a nearer one is found.
    fn try_carried(&mut self, known: &Arc<Known>, mut obstacle: Finding) -> Result<(), Finding> {
        for index in 0..self.carried.len() {
            let (candidate, subject) = (self.carried[index], &known.certificate);
            let is_used =
                |link: &Arc<Known>| link.certificate.key_bits() == candidate.certificate.key_bits();
            if !subject.issuer().matches(candidate.certificate.subject())
                || self.links.iter().chain([known]).any(is_used)
                || self.links.len() >= Path::LONGEST
                || self.checks_left == 0
            {
                continue;
            }
            self.checks_left -= 1;
            match self.try_issuer(subject, candidate) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(finding) => obstacle = finding,
            }
        }
        Err(obstacle)
    }

    fn try_issuer(
        &mut self,
        subject: &Arc<Certificate>,
        candidate: &Arc<Known>,
    ) -> Result<bool, Finding> {
        let issuer = &candidate.certificate;
        if !subject.signed().is_by(issuer)? {
            return Ok(false);
        }
        if !issuer.usage.signs_certificates() {
            let message = format!(
                "{} issued a certificate, but is no CA or lacks keyCertSign",
                issuer.label()
            );
            return Err(Finding::new(Code::IssuerNotEntitled, message));
        }
        self.check_constraints(issuer, subject)?;
        check_critical_extensions(issuer)?;
        self.links.push(Arc::new(Known {
            certificate: subject.clone(),
            issuers: Ok(vec![issuer.clone()]),
        }));
        self.extend(candidate)
            .map(|()| true)
            .inspect_err(|_| drop(self.links.pop()))
    }

    /// Whether `issuer` allows the names and the number of the certificates from the leaf up to `subject`.
    fn check_constraints(
        &self,
        issuer: &Certificate,
        subject: &Certificate,
    ) -> Result<(), Finding> {
        let mut named = self
            .links
            .iter()
            .map(|link| &*link.certificate)
            .chain([subject]);
        if let Some(outsider) = named.find(|below| !issuer.usage.permits(below.subject())) {
            let message = format!(
                "the name constraints of {} do not allow {}",
                issuer.label(),
                outsider.label()
            );
            return Err(Finding::new(Code::IssuerNotEntitled, message));
        }
        // A CA that only renews its own key does not count.
        let below = self.links.iter().filter_map(|link| link.issuers().first());
        let count = below
            .filter(|ca| !ca.subject().matches(ca.issuer()))
            .count();
        issuer
            .usage
            .path_length
            .filter(|&most| count > most)
            .map_or(Ok(()), |most| {
                let message = format!(
                    "{} allows {most} CAs below it, but the path has {count}",
                    issuer.label()
                );
                Err(Finding::new(Code::IssuerNotEntitled, message))
            })
    }
}
