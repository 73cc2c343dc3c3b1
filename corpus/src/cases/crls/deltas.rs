//! A complete CRL with a delta CRL that updates it, or that only seems to.

use time::Duration;

use super::{MISSING, REVOKED, empty_at};
use crate::cases::Catalogue;
use crate::cases::Expect::Valid;
use crate::cases::signers::BEFORE_SIGNING;
use crate::oid;
use crate::pki::RevocationReason::{CertificateHold, KeyCompromise, RemoveFromCrl};
use crate::pki::distribution_point::{IssuingPoint, USUAL_POINT};
use crate::pki::{Crl, der};

pub(super) fn add(cases: &mut Catalogue) {
    add_updates(cases);
    add_removals(cases);
}

fn indicator(base: &Crl) -> Vec<u8> {
    der::extension(oid::DELTA_CRL_INDICATOR, true, &base.number())
}

/// The complete list has run out, so only a delta can make it reach the validation time.
fn add_updates(cases: &mut Catalogue) {
    let pki = cases.pki;
    let complete = Crl {
        next_update: BEFORE_SIGNING + Duration::WEEK,
        ..empty_at(BEFORE_SIGNING)
    };
    let mut add = |expect, label, delta: Crl, extensions: &[Vec<u8>]| {
        let delta = delta.sign_with(pki.issuer(), extensions, &[]);
        let complete = complete.sign(pki.issuer());
        cases.add_with_crls(expect, label, &pki.modern_signer(0), &[&complete, &delta]);
    };
    let older = empty_at(BEFORE_SIGNING - Duration::DAY);
    let newer = empty_at(BEFORE_SIGNING + Duration::DAY);
    let oldest = empty_at(BEFORE_SIGNING - Duration::WEEK);

    add(
        Valid,
        "delta-renews",
        Crl::default(),
        &[indicator(&complete)],
    );
    add(
        Valid,
        "delta-renews-later-list",
        Crl::default(),
        &[indicator(&older)],
    );
    add(
        MISSING,
        "delta-of-newer-base",
        Crl::default(),
        &[indicator(&newer)],
    );
    add(
        MISSING,
        "delta-older-than-list",
        older,
        &[indicator(&oldest)],
    );
    let scope = IssuingPoint::named(USUAL_POINT).to_extension();
    add(
        MISSING,
        "delta-of-other-scope",
        Crl::default(),
        &[indicator(&complete), scope],
    );
}

fn add_removals(cases: &mut Catalogue) {
    let pki = cases.pki;
    let signer = pki.modern_signer(0);
    let listing = |this_update, reason| Crl {
        this_update,
        reason: Some(reason),
        ..super::revoking(signer.certificate.serial)
    };
    let held = listing(BEFORE_SIGNING, CertificateHold);
    let compromised = listing(BEFORE_SIGNING, KeyCompromise);
    let missed = empty_at(BEFORE_SIGNING + Duration::DAY);
    let removal = listing(BEFORE_SIGNING + Duration::WEEK, RemoveFromCrl);
    let silent = empty_at(BEFORE_SIGNING + Duration::WEEK);

    for (expect, label, complete, delta, base) in [
        (Valid, "delta-lifts-hold", &held, &removal, &held),
        (REVOKED, "delta-leaves-hold", &held, &silent, &held),
        (
            REVOKED,
            "delta-lifts-hold-of-other-base",
            &held,
            &removal,
            &missed,
        ),
        (
            REVOKED,
            "delta-removes-compromise",
            &compromised,
            &removal,
            &compromised,
        ),
    ] {
        let delta = delta.sign_with(pki.issuer(), &[indicator(base)], &[]);
        cases.add_with_crls(
            expect,
            label,
            &signer,
            &[&complete.sign(pki.issuer()), &delta],
        );
    }
}
