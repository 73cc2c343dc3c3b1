//! The status of a certificate at one time, by all the CRLs together (RFC 5280 section 6.3.3).

use std::sync::Arc;

use super::applies;
use super::combination::{BelievedCrl, Combination};
use super::scope::Target;
use super::shortfall::CrlShortfall;
use super::signer::{CrlSigner, SearchBudget, SeparateSigner, SignerSearch};
use crate::pki::{Certificate, CrlEntry, Reasons};
use crate::report::Timestamp;
use crate::validation::path::Link;
use crate::validation::proofs::ValidationTime;
use crate::validation::revocation::failure::StatusFailure;
use crate::validation::revocation::sources::RevocationSources;
use crate::validation::revocation::status::RevocationStatus;

pub(crate) enum CrlStatus {
    Good {
        /// When the status was known. Lists from the time or after it are preferred, and of lists
        /// that each cover some reasons, the oldest counts.
        this_update: Timestamp,
    },
    /// Every entry that is in force.
    Revoked(Vec<CrlEntry>),
    /// With the reason, if some list came near to settling it.
    Undetermined(Option<StatusFailure>),
}

/// The status of the subject of `link` at `time`.
pub(crate) fn status(
    sources: RevocationSources<'_>,
    link: &Link,
    time: ValidationTime,
) -> CrlStatus {
    let mut inquiry = Inquiry {
        sources,
        budget: SearchBudget::default(),
        pending: Vec::new(),
    };
    inquiry.status(link, time)
}

/// One question about a certificate, with those about CRL signers that it leads to.
struct Inquiry<'a> {
    sources: RevocationSources<'a>,
    budget: SearchBudget,
    /// The certificates whose status waits for the answer, which therefore cannot rest on them.
    pending: Vec<Arc<Certificate>>,
}

struct Question<'a> {
    link: &'a Link,
    target: Target<'a>,
    time: ValidationTime,
}

impl Inquiry<'_> {
    fn status(&mut self, link: &Link, time: ValidationTime) -> CrlStatus {
        let sources = self.sources;
        let checker = sources.crls();
        let Some(target) = checker.target(&link.subject) else {
            return CrlStatus::Undetermined(None);
        };

        // Steps (f) to (h).
        let mut signers = SignerSearch::new(checker, link, &mut self.budget);
        let mut believed = Vec::new();
        let mut unbelieved = None;
        for crl in checker.crls().filter(|crl| target.may_be_on(crl)) {
            match signers.signer_of(crl) {
                Some(signer) => believed.push(BelievedCrl { crl, signer }),
                None => unbelieved = Some(crl),
            }
        }

        let question = Question { link, target, time };
        self.pending.push(link.subject.clone());
        let status = self.weigh(&believed, &question);
        self.pending.pop();

        let CrlStatus::Undetermined(None) = status else {
            return status;
        };
        let cause = CrlShortfall::of_believed(&believed)
            .or_else(|| unbelieved.map(CrlShortfall::of_unbelieved));
        CrlStatus::Undetermined(cause.map(|cause| question.falls_short(cause)))
    }

    /// Steps (i) to (k). A suspension has ended if lists that were issued after it, and by the
    /// time, no longer have the certificate. No other entry ever ends.
    fn weigh(&mut self, believed: &[BelievedCrl<'_>], question: &Question<'_>) -> CrlStatus {
        let Question { target, time, .. } = question;
        let combinations = Combination::all(believed, target, *time);
        let mut in_force = Vec::new();
        for list in believed {
            let entries = target.revocations(list.crl);
            in_force.extend(
                entries
                    .filter(|entry| applies(entry, *time))
                    .map(|entry| (list, entry)),
            );
        }

        if in_force.iter().any(|(_, entry)| entry.is_hold()) {
            let latest = (combinations.iter())
                .filter(|lists| lists.can_lift_holds_by(time.instant()))
                .find(|lists| self.check_signer(lists, question).is_ok());
            if let Some(latest) = latest {
                in_force.retain(|(list, entry)| !(entry.is_hold() && latest.follows(list.crl)));
            }
        }
        if in_force.is_empty() {
            self.find_good_status(&combinations, question)
        } else {
            CrlStatus::Revoked(in_force.into_iter().map(|(_, entry)| entry).collect())
        }
    }

    /// Steps (e) and (l): takes the best lists until they cover every reason.
    fn find_good_status(
        &mut self,
        combinations: &[Combination<'_>],
        question: &Question<'_>,
    ) -> CrlStatus {
        let mut covered = Reasons::NONE;
        let mut dates = Vec::new();
        let mut first_failure = None;
        for lists in combinations {
            if !lists.reaches(question.time.instant()) || covered.includes(lists.reasons) {
                continue;
            }
            match self.check_signer(lists, question) {
                Ok(()) => {
                    covered = covered | lists.reasons;
                    dates.push(lists.newest().this_update);
                }
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        match dates.into_iter().min() {
            Some(this_update) if covered == Reasons::ALL => CrlStatus::Good { this_update },
            Some(_) if first_failure.is_none() => {
                CrlStatus::Undetermined(Some(question.falls_short(CrlShortfall::SomeReasonsOnly)))
            }
            _ => CrlStatus::Undetermined(first_failure),
        }
    }

    /// Whether the signatures on these lists are enough to show a good status.
    fn check_signer(
        &mut self,
        lists: &Combination<'_>,
        question: &Question<'_>,
    ) -> Result<(), StatusFailure> {
        let Question { link, time, .. } = *question;
        let newest = lists.newest();
        let (certificate, is_good) = match lists.signer() {
            // The CA is on the target's own path, and is checked there.
            CrlSigner::Issuer(issuer) => (issuer, true),
            // Whoever stole a key would vouch for it, so its CA must have chosen that risk.
            CrlSigner::Subject => (&link.subject, question.target.names_as_crl_issuer(newest)),
            CrlSigner::Separate(signer) => {
                let algorithms = self.sources.validator.algorithms_at(time);
                algorithms.check_path(&signer.path)?;
                let time = time.or_later(newest.this_update);
                (&*signer.path.leaf, self.was_good(signer, time))
            }
        };
        if !is_good {
            return Err(question.falls_short(CrlShortfall::of_signer_without_status(newest)));
        }
        let mut lists = lists.lists();
        lists.try_for_each(|crl| self.sources.check_crl(crl, certificate, time))
    }

    /// Step (f): the path of a separate signer needs a status like any other.
    fn was_good(&mut self, signer: &SeparateSigner, time: ValidationTime) -> bool {
        let links = &signer.path.links;
        let is_circular = links.iter().any(|link| {
            let mut pending = self.pending.iter();
            pending.any(|certificate| certificate.der() == link.subject.der())
        });
        !is_circular
            && !signer.is_compromised
            && signer.was_in_force_at(time.instant())
            && self.budget.spend()
            && links.iter().all(|link| self.is_link_good(link, time))
    }

    fn is_link_good(&mut self, link: &Link, time: ValidationTime) -> bool {
        let by_ocsp = self.sources.ocsp_statuses(link, time);
        let says_good = |status: &RevocationStatus| status.good_at().is_some();
        by_ocsp.iter().all(|status| status.revoked().is_none())
            && match self.status(link, time) {
                CrlStatus::Good { .. } => true,
                CrlStatus::Revoked(_) => false,
                CrlStatus::Undetermined(_) => by_ocsp.iter().any(says_good),
            }
    }
}

impl Question<'_> {
    fn falls_short(&self, cause: CrlShortfall) -> StatusFailure {
        StatusFailure::CrlsFallShort {
            certificate: self.link.subject.info.clone(),
            time: self.time,
            cause,
        }
    }
}
