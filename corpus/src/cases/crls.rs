//! What CRLs say of a signer, the basic cases tried in XML, CMS and XAdES.

mod deltas;
mod scope;
mod separate_signers;

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::Catalogue;
use super::Expect::{self, Indeterminate, Invalid, Valid};
use super::signers::BEFORE_SIGNING;
use crate::pki::RevocationReason::{CertificateHold, KeyCompromise, RemoveFromCrl};
use crate::pki::{Credential, Crl, CrlEntry, Signer};

const REVOKED: Expect = Invalid("certificate-revoked");
const MISSING: Expect = Indeterminate("revocation-missing");

impl Catalogue<'_> {
    /// Adds the usual signer with `crls`, as `issuer` signs them.
    fn add_crls(&mut self, expect: Expect, label: &str, issuer: &Credential, crls: &[Crl]) {
        let signer = Signer {
            crls: crls.iter().map(|crl| crl.sign(issuer)).collect(),
            ..Signer::new(self.pki.modern_signer(0))
        };
        self.add_signer(expect, label, signer);
    }

    /// Adds a CMS signature by `credential` that carries the encoded `crls`.
    fn add_with_crls(&mut self, expect: Expect, label: &str, signer: &Credential, crls: &[&[u8]]) {
        let signer = Signer {
            crls: crls.iter().map(|crl| crl.to_vec()).collect(),
            ..Signer::new(signer.clone())
        };
        self.add_cms_signer(expect, label, signer);
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_revocations(cases);
    add_unusable(cases);
    add_serial_numbers(cases);
    deltas::add(cases);
    scope::add(cases);
    separate_signers::add(cases);
}

/// Lists `serial` after that of somebody else.
fn revoking(serial: u128) -> Crl {
    Crl {
        revoked: vec![(7, BEFORE_SIGNING), (serial, BEFORE_SIGNING)],
        ..Crl::default()
    }
}

fn empty_at(this_update: UtcDateTime) -> Crl {
    Crl {
        this_update,
        ..Crl::default()
    }
}

fn delta(crl: Crl) -> Crl {
    Crl {
        is_delta: true,
        ..crl
    }
}

fn add_revocations(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, crls: &[Crl]| cases.add_crls(expect, label, pki.issuer(), crls);
    let serial = pki.modern_signer(0).certificate.serial;
    let listed = |this_update, reason| Crl {
        this_update,
        reason: Some(reason),
        ..revoking(serial)
    };
    let first_day = BEFORE_SIGNING;
    let next_day = BEFORE_SIGNING + Duration::DAY;

    add(Valid, "others-revoked", &[revoking(8)]);
    add(REVOKED, "by-crl", &[revoking(serial)]);

    let crls = [listed(first_day, CertificateHold), empty_at(next_day)];
    add(Valid, "suspension-lifted", &crls);
    let crls = [empty_at(first_day), listed(next_day, CertificateHold)];
    add(REVOKED, "suspended", &crls);
    let crls = [listed(first_day, KeyCompromise), empty_at(next_day)];
    add(REVOKED, "dropped-from-crl", &crls);

    add(MISSING, "only-a-delta", &[delta(Crl::default())]);
    let crls = [empty_at(first_day), delta(revoking(serial))];
    add(REVOKED, "by-delta", &crls);
    let removal = Crl {
        reason: Some(RemoveFromCrl),
        ..revoking(serial)
    };
    let crls = [empty_at(next_day), delta(removal)];
    add(Valid, "delta-takes-back", &crls);
}

/// 255 and -1 differ only by a leading zero.
fn add_serial_numbers(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, [own, listed]: [(u128, bool); 2]| {
        let signer = pki.modern_signer_with(0, |profile| {
            (profile.serial, profile.negative_serial) = own;
        });
        let mut entry = CrlEntry::new(listed.0, BEFORE_SIGNING);
        entry.negative_serial = listed.1;
        let crl = Crl::default().sign_with(pki.issuer(), &[], &[entry]);
        cases.add_with_crls(expect, label, &signer, &[&crl]);
    };
    let positive = (0xff, false);
    let negative = (0xff, true);
    add(Valid, "negative-serial-listed", [positive, negative]);
    add(Valid, "own-serial-negative", [negative, positive]);
    add(REVOKED, "own-serial-negative", [negative, negative]);

    let long = (u128::MAX, false);
    add(Valid, "long-serial", [long, (u128::MAX - 1, false)]);
    add(REVOKED, "long-serial", [long, long]);
}

fn add_unusable(cases: &mut Catalogue) {
    let pki = cases.pki;
    let lapsed = Crl {
        next_update: BEFORE_SIGNING,
        ..empty_at(utc_datetime!(2018-12-01 0:00))
    };
    let forger = Credential {
        key: pki.spare_key(0),
        ..pki.issuer().clone()
    };
    cases.add_crls(MISSING, "no-evidence", pki.issuer(), &[]);
    cases.add_crls(MISSING, "crl-lapsed", pki.issuer(), &[lapsed]);
    cases.add_crls(MISSING, "crl-forged", &forger, &[Crl::default()]);
    cases.add_crls(MISSING, "crl-of-another-ca", pki.root(), &[Crl::default()]);
}
