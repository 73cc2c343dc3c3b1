//! CRLs that are not signed with the key that signed the certificate.

use time::Duration;

use super::scope::pointing_to;
use super::{MISSING, REVOKED, revoking};
use crate::asic::Ocsp;
use crate::cases::Expect::Valid;
use crate::cases::paths::{intermediate, signer_under};
use crate::cases::signers::BEFORE_SIGNING;
use crate::cases::{Catalogue, DOCUMENT};
use crate::cms::{Addition, SignedData, SignerInfo, TimestampToken, ValidationData};
use crate::pki::RevocationReason::{KeyCompromise, Superseded};
use crate::pki::distribution_point::{DistributionPoint, IssuingPoint, PointName};
use crate::pki::{Credential, Crl, CrlEntry, ISSUER_NAME, Name, Profile, Purpose, Signer};
use crate::{Pki, VALIDATION_TIME};

const CRL_ISSUER: &str = "TEST CRL ISSUER";

pub(super) fn add(cases: &mut Catalogue) {
    add_separate_keys(cases);
    add_status_by_ocsp(cases);
    add_key_that_vouches_for_itself(cases);
    add_indirect(cases);
    add_status_of_crl_issuer(cases);
}

/// A key that the issuing CA has certified for CRLs in this name.
fn crl_key(pki: &Pki, name: &str, change: impl FnOnce(&mut Profile)) -> Credential {
    let mut profile = Profile {
        serial: 2,
        is_authority: false,
        ..Profile::modern(name, Purpose::CrlSigning)
    };
    change(&mut profile);
    pki.issuer().issue(profile, pki.spare_key(1))
}

/// The intermediate CA has a second key for its CRLs.
fn add_separate_keys(cases: &mut Catalogue) {
    let pki = cases.pki;
    let ca = intermediate(pki, |_| {});
    let name = ca.certificate.subject.common_name.clone();
    let sound = signer_under(pki, std::slice::from_ref(&ca));
    let with = |key: &Credential, of_key: &Crl, of_issuing_ca: &Crl| {
        let mut signer = sound.clone();
        signer.intermediates.push(key.certificate.clone());
        signer.crls = vec![of_key.sign(key), of_issuing_ca.sign(pki.issuer())];
        signer
    };
    let key = crl_key(pki, &name, |_| {});
    let clean = Crl::default();
    let against_signer = revoking(sound.certificate().serial);
    let against_key = revoking(key.certificate.serial);
    let label = "intermediate-with-crl-key";
    cases.add_signer(Valid, label, with(&key, &clean, &clean));
    cases.add_signer(REVOKED, label, with(&key, &against_signer, &clean));

    let mut add = |expect, label, signer| cases.add_cms_signer(expect, label, signer);
    add(MISSING, "crl-key-revoked", with(&key, &clean, &against_key));
    let mut signer = with(&key, &against_signer, &against_key);
    signer.crls.push(clean.sign(&ca));
    add(Valid, "revoked-crl-key-revokes", signer);

    // Only a compromise reaches back to the lists from before it.
    for (expect, reason) in [(Valid, Superseded), (MISSING, KeyCompromise)] {
        let later = Crl {
            revoked: vec![(key.certificate.serial, VALIDATION_TIME + Duration::DAY)],
            reason: Some(reason),
            ..Crl::default()
        };
        add(expect, "crl-key-revoked-later", with(&key, &clean, &later));
    }

    let expired = crl_key(pki, &name, |key| key.not_after = BEFORE_SIGNING);
    add(MISSING, "crl-key-expired", with(&expired, &clean, &clean));
    let for_documents = crl_key(pki, &name, |key| key.purpose = Purpose::Signing);
    add(
        MISSING,
        "crl-key-not-for-crls",
        with(&for_documents, &clean, &clean),
    );
    let profile = Profile::modern(&name, Purpose::CrlSigning);
    let stranger = pki.root().issue(profile, pki.spare_key(1));
    add(
        MISSING,
        "crl-key-without-path",
        with(&stranger, &clean, &clean),
    );
}

/// The issuing CA has no CRL here, so OCSP must give the status of both its certificates.
fn add_status_by_ocsp(cases: &mut Catalogue) {
    let pki = cases.pki;
    let ca = intermediate(pki, |_| {});
    let key = crl_key(pki, &ca.certificate.subject.common_name, |_| {});
    let crl = Crl::default();
    let mut signer = signer_under(pki, std::slice::from_ref(&ca));
    signer.intermediates.push(key.certificate.clone());
    signer.crls = vec![crl.sign(&key)];
    let ocsp = Ocsp {
        time: crl.this_update,
        ..Ocsp::new(pki)
    };
    for (expect, asked) in [(Valid, &[&ca, &key][..]), (MISSING, &[&ca])] {
        let responses = asked.iter().map(|owner| ocsp.about(&owner.certificate));
        let values = ValidationData {
            ocsp_responses: responses.collect(),
            ..ValidationData::default()
        };
        let info = SignerInfo {
            stamp: Some(TimestampToken::new(pki)),
            additions: vec![Addition::Values(values)],
            ..SignerInfo::new(signer.clone())
        };
        cases.add_cms(
            expect,
            "crl-key-status-by-ocsp",
            SignedData::new(DOCUMENT, info),
        );
    }
}

/// The issuing CA's own CRL key has nothing but its own list to show that it is good.
fn add_key_that_vouches_for_itself(cases: &mut Catalogue) {
    let pki = cases.pki;
    let key = crl_key(pki, ISSUER_NAME, |_| {});
    let signer = Signer {
        intermediates: vec![key.certificate.clone()],
        crls: vec![Crl::default().sign(&key)],
        ..Signer::new(pki.modern_signer(0))
    };
    cases.add_cms_signer(MISSING, "crl-key-vouches-for-itself", signer);
}

fn delegating() -> DistributionPoint {
    DistributionPoint {
        crl_issuer: Some(Name::new(CRL_ISSUER)),
        ..DistributionPoint::default()
    }
}

fn indirect_crl(issuer: &Credential, entries: &[CrlEntry]) -> Vec<u8> {
    let point = IssuingPoint {
        is_indirect: true,
        ..IssuingPoint::default()
    };
    Crl::default().sign_with(issuer, &[point.to_extension()], entries)
}

/// The CRL issuer's own status is on a list of the issuing CA that is about nobody else.
fn add_indirect(cases: &mut Catalogue) {
    let pki = cases.pki;
    let own_point = PointName::Relative("1");
    let issuer = crl_key(pki, CRL_ISSUER, |issuer| {
        issuer.distribution_points = vec![DistributionPoint::named(own_point.clone()).to_der()];
    });
    let own_point = [IssuingPoint::named(own_point).to_extension()];
    let about_issuer = Crl::default().sign_with(pki.issuer(), &own_point, &[]);
    let mut add = |expect, label, credential: &Credential, crl| {
        let signer = Signer {
            intermediates: vec![issuer.certificate.clone()],
            crls: vec![about_issuer.clone(), crl],
            ..Signer::new(credential.clone())
        };
        cases.add_cms_signer(expect, label, signer);
    };
    let signer = pointing_to(pki, &[delegating()]);
    let entry = |serial, ca: Option<&str>| CrlEntry {
        certificate_issuer: ca.map(Name::new),
        ..CrlEntry::new(serial, BEFORE_SIGNING)
    };
    let serial = signer.certificate.serial;

    add(Valid, "indirect-crl", &signer, indirect_crl(&issuer, &[]));
    // An entry is about the CA that was last named, or else about the list's own issuer.
    let entries = [entry(7, Some(ISSUER_NAME)), entry(serial, None)];
    add(
        REVOKED,
        "indirect-crl",
        &signer,
        indirect_crl(&issuer, &entries),
    );
    let entries = [
        entry(serial, None),
        entry(7, Some(ISSUER_NAME)),
        entry(serial, Some("TEST OTHER CA")),
    ];
    add(
        Valid,
        "indirect-crl-of-other-cas",
        &signer,
        indirect_crl(&issuer, &entries),
    );

    add(
        MISSING,
        "crl-not-indirect",
        &signer,
        Crl::default().sign(&issuer),
    );
    let undelegated = pki.modern_signer(0);
    add(
        MISSING,
        "crl-issuer-not-named",
        &undelegated,
        indirect_crl(&issuer, &[]),
    );
}

/// A CRL issuer needs a status, which its own list gives only if the CA has said so.
fn add_status_of_crl_issuer(cases: &mut Catalogue) {
    let pki = cases.pki;
    for (expect, points) in [(Valid, vec![delegating().to_der()]), (MISSING, Vec::new())] {
        let issuer = crl_key(pki, CRL_ISSUER, |issuer| {
            issuer.distribution_points = points
        });
        let signer = Signer {
            intermediates: vec![issuer.certificate.clone()],
            crls: vec![indirect_crl(&issuer, &[])],
            ..Signer::new(pointing_to(pki, &[delegating()]))
        };
        cases.add_cms_signer(expect, "crl-issuer-on-own-list", signer);
    }
}
