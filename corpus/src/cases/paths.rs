//! Paths through carried CAs, most of them tried in XML, CMS and XAdES.

mod names;
mod policies;
mod self_issued;

use super::Expect::{Indeterminate, Invalid, Valid};
use super::signers::{BEFORE_SIGNING, with_early_crl};
use super::{Catalogue, varied};
use crate::Pki;
use crate::pki::general_name::{GeneralName, name_constraints};
use crate::pki::{Credential, Crl, Curve, Name, Profile, Purpose, Signer};

pub(super) fn add(cases: &mut Catalogue) {
    add_constraints(cases);
    add_intermediate_faults(cases);
    add_gaps(cases);
    names::add(cases);
    policies::add(cases);
    self_issued::add(cases);
}

/// A CA under the issuing CA, certified with the profile as `change` leaves it.
pub(super) fn intermediate(pki: &Pki, change: impl FnOnce(&mut Profile)) -> Credential {
    let mut profile = Profile::modern("TEST INTERMEDIATE CA", Purpose::Authority);
    change(&mut profile);
    pki.issuer().issue(profile, pki.spare_key(0))
}

/// A signer under the first of `cas`, who carries them all with a CRL of each and of the issuing
/// CA.
pub(super) fn signer_under(pki: &Pki, cas: &[Credential]) -> Signer {
    changed_signer_under(pki, cas, |_| {})
}

/// The same, certified with the profile as `change` leaves it.
pub(super) fn changed_signer_under(
    pki: &Pki,
    cas: &[Credential],
    change: impl FnOnce(&mut Profile),
) -> Signer {
    let mut profile = Profile::modern("TEST SIGNER 1", Purpose::Signing);
    change(&mut profile);
    let crl_issuers = cas.iter().chain([pki.issuer()]);
    Signer {
        intermediates: cas.iter().map(|ca| ca.certificate.clone()).collect(),
        crls: crl_issuers.map(|ca| Crl::default().sign(ca)).collect(),
        ..Signer::new(cas[0].issue(profile, pki.signer_key(1)))
    }
}

fn add_constraints(cases: &mut Catalogue) {
    let pki = cases.pki;
    let under_one = |change: fn(&mut Profile)| signer_under(pki, &[intermediate(pki, change)]);
    let under_two = |change: fn(&mut Profile)| {
        let upper = intermediate(pki, change);
        let profile = Profile::modern("TEST LOWER CA", Purpose::Authority);
        let lower = upper.issue(profile, pki.ecdsa_key(Curve::P384, 1));
        signer_under(pki, &[lower, upper])
    };
    let not_entitled = Indeterminate("issuer-not-entitled");

    let signer = under_one(|ca| ca.path_length = Some(0));
    cases.add_signer(Valid, "intermediate", signer);
    let signer = under_two(|ca| ca.path_length = Some(1));
    cases.add_signer(Valid, "two-intermediates", signer);
    let signer = under_two(|ca| ca.path_length = Some(0));
    cases.add_signer(not_entitled, "path-too-long", signer);

    let signer = under_one(|ca| {
        ca.permitted_name = Some(Name::new("TEST SIGNER 1"));
        ca.excluded_name = Some(Name::new("TEST SIGNER 2"));
    });
    cases.add_signer(Valid, "name-permitted", signer);
    let signer = under_one(|ca| ca.permitted_name = Some(Name::new("TEST SIGNER 2")));
    cases.add_signer(not_entitled, "name-not-permitted", signer);
    let signer = under_one(|ca| ca.excluded_name = Some(Name::new("TEST SIGNER 1")));
    cases.add_signer(not_entitled, "name-excluded", signer);
}

fn add_intermediate_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |code, label, signer| cases.add_signer(Indeterminate(code), label, signer);
    let under_one = |change: fn(&mut Profile)| signer_under(pki, &[intermediate(pki, change)]);

    let signer = under_one(|ca| ca.is_authority = false);
    add("issuer-not-entitled", "not-a-ca", signer);
    let signer = under_one(|ca| ca.purpose = Purpose::CrlSigning);
    add("issuer-not-entitled", "signs-only-crls", signer);
    let signer = with_early_crl(pki, under_one(|ca| ca.not_after = BEFORE_SIGNING));
    add("issuer-out-of-validity", "intermediate", signer);
    let signer = under_one(|ca| ca.unknown_critical_extension = true);
    add("critical-extension-unknown", "intermediate", signer);

    // The first would forbid the signer's name, and the second would not.
    let signer = under_one(|ca| {
        ca.excluded_name = Some(Name::new("TEST SIGNER 1"));
        let other = GeneralName::directory("TEST SIGNER 2");
        ca.other_extensions = vec![name_constraints(&[], &[other])];
    });
    add("critical-extension-unknown", "extension-twice", signer);
}

/// Paths that do not reach the trust store, or that lack a good status for the intermediate CA.
fn add_gaps(cases: &mut Catalogue) {
    let pki = cases.pki;
    let unknown = Indeterminate("issuer-unknown");
    let profile = Profile::modern("TEST UNKNOWN CA", Purpose::Authority);
    let own_root = Credential::self_signed(profile, pki.spare_key(0));
    cases.add_signer(unknown, "own-root-enclosed", signer_under(pki, &[own_root]));

    let ca = intermediate(pki, |_| {});
    let crl_of_ca = Crl::default().sign(&ca);
    let revoking = Crl {
        revoked: vec![(ca.certificate.serial, BEFORE_SIGNING)],
        ..Crl::default()
    };
    let mut signer = signer_under(pki, &[ca]);
    let without_ca = varied(&signer, |signer| signer.intermediates.clear());
    cases.add_signer(unknown, "intermediate-left-out", without_ca);

    signer.crls = vec![crl_of_ca];
    cases.add_signer(
        Indeterminate("revocation-missing"),
        "intermediate",
        signer.clone(),
    );
    signer.crls.push(revoking.sign(pki.issuer()));
    cases.add_signer(Invalid("certificate-revoked"), "intermediate", signer);
}
