//! A CA that has changed its key, or has several certificates for one key.

use super::{changed_signer_under, intermediate, signer_under};
use crate::cases::Catalogue;
use crate::cases::Expect::{Indeterminate, Valid};
use crate::cases::signers::BEFORE_SIGNING;
use crate::pki::{Credential, Name, Profile, Purpose, policy};
use crate::{Pki, oid};

pub(super) fn add(cases: &mut Catalogue) {
    add_rollovers(cases);
    add_choices(cases);
}

/// The new key of the intermediate CA as its old key certifies it, and then the old key.
fn rolled_over(pki: &Pki, change: impl FnOnce(&mut Profile)) -> [Credential; 2] {
    let old = intermediate(pki, change);
    let profile = Profile {
        serial: 2,
        policies: vec![oid::ANY_POLICY],
        ..Profile::modern(&old.certificate.subject.common_name, Purpose::Authority)
    };
    [old.issue(profile, pki.spare_key(1)), old]
}

/// A self-issued certificate counts for no limit, unless it is the signer's.
fn add_rollovers(cases: &mut Catalogue) {
    let pki = cases.pki;
    let cas = rolled_over(pki, |ca| ca.path_length = Some(0));
    cases.add_cms_signer(Valid, "rollover-path-length", signer_under(pki, &cas));

    let cas = rolled_over(pki, |ca| {
        let explicit = policy::constraints(Some(0), None);
        ca.other_extensions = vec![explicit, policy::inhibit_any_policy(0)];
    });
    cases.add_cms_signer(Valid, "rollover-any-policy", signer_under(pki, &cas));

    let cas = rolled_over(pki, |ca| {
        ca.permitted_name = Some(Name::new("TEST SIGNER 1"))
    });
    cases.add_cms_signer(Valid, "rollover-name", signer_under(pki, &cas));
    let mut signer = signer_under(pki, &cas);
    signer.crls.remove(0);
    cases.add_cms_signer(Valid, "rollover-crl-by-old-key", signer);
    let name_of_ca = cas[0].certificate.subject.clone();
    let signer = changed_signer_under(pki, &cas[1..], |signer| signer.subject = name_of_ca);
    let refused = Indeterminate("issuer-not-entitled");
    cases.add_cms_signer(refused, "self-issued-signer", signer);
}

/// The lower CA is certified by two CAs, of which one has expired. Either may be tried first.
fn add_choices(cases: &mut Catalogue) {
    let pki = cases.pki;
    let current = intermediate(pki, |_| {});
    let expired = Profile {
        not_after: BEFORE_SIGNING,
        ..Profile::modern("TEST EXPIRED CA", Purpose::Authority)
    };
    let expired = pki.issuer().issue(expired, pki.spare_key(2));
    let lower = |upper: &Credential| {
        let profile = Profile::modern("TEST LOWER CA", Purpose::Authority);
        upper.issue(profile, pki.spare_key(1))
    };
    let cas = [lower(&expired), lower(&current), expired, current];
    cases.add_cms_signer(Valid, "expired-path-beside-good", signer_under(pki, &cas));
}
