//! A complete CRL, alone or brought up to date by a delta CRL (RFC 5280 sections 5.2.4 and 6.3.3).

use std::cmp::Reverse;

use num_bigint::BigUint;

use super::applies;
use super::scope::Target;
use super::signer::CrlSigner;
use crate::pki::{Crl, CrlEntry, Reasons};
use crate::report::Timestamp;
use crate::validation::proofs::ValidationTime;

/// A list that was signed by someone who may revoke the target.
pub(super) struct BelievedCrl<'a> {
    pub(super) crl: &'a Crl,
    pub(super) signer: CrlSigner,
}

/// Lists that would have the target if it had been revoked for one of some reasons, and do not.
pub(super) struct Combination<'a> {
    complete: &'a BelievedCrl<'a>,
    delta: Option<&'a Crl>,
    pub(super) reasons: Reasons,
}

impl<'a> Combination<'a> {
    /// The combinations in which nothing counts against `target` at `time`, the best first. One
    /// from that time or just after it shows the most. Of earlier ones, the latest does.
    pub(super) fn all(
        believed: &'a [BelievedCrl<'a>],
        target: &Target<'_>,
        time: ValidationTime,
    ) -> Vec<Combination<'a>> {
        let (deltas, mut completes): (Vec<_>, Vec<_>) = (believed.iter())
            .filter(|list| target.reasons_covered_by(list.crl) != Reasons::NONE)
            .partition(|list| list.crl.is_delta());
        completes.sort_by_key(|list| Reverse(&list.crl.number));

        let mut combinations = Vec::new();
        let mut add = |complete: &'a BelievedCrl<'a>, delta| {
            combinations.push(Combination {
                complete,
                delta,
                reasons: target.reasons_covered_by(complete.crl),
            });
        };
        for &complete in &completes {
            add(complete, None);
        }
        // Every list that a delta can update gives the same result, so the latest will do.
        for delta in deltas {
            if let Some(complete) = completes.iter().find(|complete| delta.updates(complete)) {
                add(complete, Some(delta.crl));
            }
        }

        combinations.retain(|lists| !lists.counts_against(target, time));
        combinations.sort_by_key(|lists| {
            let newest = lists.newest();
            let seconds_after = newest.this_update.unix() - time.instant().unix();
            (
                seconds_after < 0,
                seconds_after.abs(),
                Reverse(&newest.number),
            )
        });
        combinations
    }

    /// The list whose dates the combination has.
    pub(super) fn newest(&self) -> &'a Crl {
        self.delta.unwrap_or(self.complete.crl)
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = &'a Crl> {
        [self.complete.crl].into_iter().chain(self.delta)
    }

    pub(super) fn signer(&self) -> &'a CrlSigner {
        &self.complete.signer
    }

    /// Whether it was issued after `time`, or was still in force then.
    pub(super) fn reaches(&self, time: Timestamp) -> bool {
        let newest = self.newest();
        newest.this_update >= time || newest.next_update.is_some_and(|next| next >= time)
    }

    /// Whether it shows that the target was not suspended at some moment up to `time`.
    pub(super) fn can_lift_holds_by(&self, time: Timestamp) -> bool {
        self.reasons.includes(Reasons::CERTIFICATE_HOLD) && self.newest().this_update <= time
    }

    pub(super) fn follows(&self, other: &Crl) -> bool {
        order_of_issue(other) < order_of_issue(self.newest())
    }

    /// Steps (i) to (k): an entry on the delta takes the place of that on the complete list.
    fn counts_against(&self, target: &Target<'_>, time: ValidationTime) -> bool {
        let is_removed =
            (self.delta).is_some_and(|delta| target.entries(delta).any(|entry| entry.is_removal()));
        let stands = |entry: &CrlEntry| !(is_removed && entry.is_hold());
        let of_complete = target.revocations(self.complete.crl).filter(stands);
        let of_delta = self.delta.iter().flat_map(|crl| target.revocations(crl));
        let mut entries = of_complete.chain(of_delta);
        entries.any(|entry| applies(&entry, time))
    }
}

impl BelievedCrl<'_> {
    /// Section 5.2.4, and steps (c) and (h): this delta has the issuer, the scope and the key of
    /// `complete`, which is no older than its base and is older than itself.
    pub(super) fn updates(&self, complete: &BelievedCrl<'_>) -> bool {
        let delta = self.crl;
        let (Some(base_number), Some(delta_number), Some(number)) =
            (&delta.base_number, &delta.number, &complete.crl.number)
        else {
            return false;
        };
        !complete.crl.is_delta()
            && (base_number..delta_number).contains(&number)
            && delta.normalized_issuer == complete.crl.normalized_issuer
            && delta.scope == complete.crl.scope
            && self.signer.has_same_key(&complete.signer)
    }
}

/// The numbers tell apart lists that were issued in the same second.
fn order_of_issue(crl: &Crl) -> (Timestamp, Option<&BigUint>) {
    (crl.this_update, crl.number.as_ref())
}
