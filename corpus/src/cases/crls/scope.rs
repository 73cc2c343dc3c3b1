//! CRLs that are about some certificates or some reasons only.

use time::{Duration, UtcDateTime};

use super::{MISSING, REVOKED};
use crate::cases::Expect::Valid;
use crate::cases::signers::BEFORE_SIGNING;
use crate::cases::{Catalogue, DOCUMENT};
use crate::cms::{SignedData, SignerInfo, TimestampToken};
use crate::pki::distribution_point::PointName::{Full, Relative};
use crate::pki::distribution_point::Reasons::{Compromises, Others};
use crate::pki::distribution_point::{DistributionPoint, IssuingPoint, USUAL_POINT};
use crate::pki::general_name::GeneralName;
use crate::pki::{Credential, Crl, CrlEntry, ISSUER_NAME, Name, Signer, der};
use crate::{Pki, SIGNING_TIME, oid};

pub(super) fn add(cases: &mut Catalogue) {
    add_point_names(cases);
    add_kinds(cases);
    add_reasons(cases);
    add_extensions(cases);
    add_expired(cases);
}

/// A signer whose certificate has these distribution points.
pub(super) fn pointing_to(pki: &Pki, points: &[DistributionPoint]) -> Credential {
    pki.modern_signer_with(0, |profile| {
        profile.distribution_points = points.iter().map(DistributionPoint::to_der).collect();
    })
}

/// An empty CRL of the issuing CA.
fn scoped(pki: &Pki, point: &IssuingPoint) -> Vec<u8> {
    Crl::default().sign_with(pki.issuer(), &[point.to_extension()], &[])
}

fn add_point_names(cases: &mut Catalogue) {
    let pki = cases.pki;
    let uri = |uri| Full(GeneralName::Uri(uri));
    let first_in_full = Full(GeneralName::Directory(Name {
        id_code: Some("1".into()),
        ..Name::new(ISSUER_NAME)
    }));
    let issuer = Full(GeneralName::directory(ISSUER_NAME));
    for (expect, label, of_signer, of_crl) in [
        (
            Valid,
            "same",
            USUAL_POINT,
            uri("HTTP://PKI.invalid/revoked.crl"),
        ),
        (
            MISSING,
            "other",
            USUAL_POINT,
            uri("http://pki.invalid/REVOKED.crl"),
        ),
        (Valid, "relative", Relative("1"), first_in_full.clone()),
        (Valid, "relative-on-crl", first_in_full, Relative("1")),
        (MISSING, "other-relative", Relative("1"), Relative("2")),
        (Valid, "named-as-issuer", USUAL_POINT, issuer),
    ] {
        let signer = pointing_to(pki, &[DistributionPoint::named(of_signer)]);
        let crl = scoped(pki, &IssuingPoint::named(of_crl));
        cases.add_with_crls(expect, &format!("crl-point-{label}"), &signer, &[&crl]);
    }

    // A list for another point cannot show a good status, but its entries are the CA's word.
    let signer = pki.modern_signer(0);
    let other_point = [IssuingPoint::named(Relative("2")).to_extension()];
    let revoking = super::revoking(signer.certificate.serial);
    let revoking = revoking.sign_with(pki.issuer(), &other_point, &[]);
    let clean = Crl::default().sign(pki.issuer());
    cases.add_with_crls(REVOKED, "crl-point-other", &signer, &[&clean, &revoking]);
}

fn add_kinds(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, change: fn(&mut IssuingPoint)| {
        let mut point = IssuingPoint::default();
        change(&mut point);
        let crl = scoped(pki, &point);
        cases.add_with_crls(expect, label, &pki.modern_signer(0), &[&crl]);
    };
    add(Valid, "crl-of-users", |point| point.only_users = true);
    add(MISSING, "crl-of-cas", |point| point.only_cas = true);
    add(MISSING, "crl-of-attribute-certificates", |point| {
        point.only_attribute_certificates = true;
    });
}

fn add_reasons(cases: &mut Catalogue) {
    let pki = cases.pki;
    let signer = pki.modern_signer(0);
    let [compromises, others] = [Compromises, Others].map(|reasons| {
        let point = IssuingPoint {
            reasons: Some(reasons),
            ..IssuingPoint::default()
        };
        scoped(pki, &point)
    });
    cases.add_with_crls(Valid, "crls-by-reason", &signer, &[&compromises, &others]);
    cases.add_with_crls(MISSING, "crl-of-compromises", &signer, &[&compromises]);
    cases.add_with_crls(MISSING, "crl-of-other-reasons", &signer, &[&others]);

    // Here the certificate says which reasons each point has.
    let points = [("1", Compromises), ("2", Others)].map(|(name, reasons)| DistributionPoint {
        reasons: Some(reasons),
        ..DistributionPoint::named(Relative(name))
    });
    let signer = pointing_to(pki, &points);
    let [first, second] = ["1", "2"].map(|name| scoped(pki, &IssuingPoint::named(Relative(name))));
    cases.add_with_crls(Valid, "crl-points-by-reason", &signer, &[&first, &second]);
    cases.add_with_crls(MISSING, "crl-point-of-compromises", &signer, &[&first]);
}

fn add_extensions(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, extensions: &[Vec<u8>], entries: &[CrlEntry]| {
        let crl = Crl::default().sign_with(pki.issuer(), extensions, entries);
        cases.add_with_crls(expect, label, &pki.modern_signer(0), &[&crl]);
    };
    for (expect, critical) in [(Valid, false), (MISSING, true)] {
        let unknown = der::extension(oid::UNKNOWN_EXTENSION, critical, der::NULL);
        add(expect, "crl-extension-unknown", &[unknown], &[]);
    }
    let entry = CrlEntry {
        unknown_critical_extension: true,
        ..CrlEntry::new(7, BEFORE_SIGNING)
    };
    add(MISSING, "crl-entry-extension-unknown", &[], &[entry]);

    let points = [Relative("2"), USUAL_POINT].map(|name| IssuingPoint::named(name).to_extension());
    add(MISSING, "crl-extension-twice", &points, &[]);
}

/// The signer's certificate expired after the time-stamp, and long before the only CRL.
fn add_expired(cases: &mut Catalogue) {
    let pki = cases.pki;
    let expiry = SIGNING_TIME + Duration::DAY;
    let mut add = |expect, label, kept_since: Option<UtcDateTime>| {
        let keeps = kept_since.map(|since| {
            der::extension(
                oid::EXPIRED_CERTS_ON_CRL,
                false,
                &der::generalized_time(since),
            )
        });
        let crl = super::empty_at(expiry + Duration::WEEK);
        let signer = Signer {
            crls: vec![crl.sign_with(pki.issuer(), keeps.as_slice(), &[])],
            ..Signer::new(pki.modern_signer_with(0, |profile| profile.not_after = expiry))
        };
        let info = SignerInfo {
            stamp: Some(TimestampToken::new(pki)),
            ..SignerInfo::new(signer)
        };
        let label = format!("stamped-before-expiry-{label}");
        cases.add_cms(expect, &label, SignedData::new(DOCUMENT, info));
    };
    add(Valid, "kept-on-crl", Some(expiry));
    add(MISSING, "too-old-to-keep", Some(expiry + Duration::SECOND));
    add(MISSING, "not-kept-on-crl", None);
}
