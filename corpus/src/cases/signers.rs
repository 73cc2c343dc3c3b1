//! Algorithms, paths, CRLs and time-stamps, each tried in every format that can have it.

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::edit::flip_last_bit;
use super::{Catalogue, DOCUMENT, asic_e};
use crate::asic::{Simple, Xades};
use crate::cms::{SignedData, SignerInfo, Stamp};
use crate::pki::{Credential, Crl, Curve, Name, Profile, Purpose, Signer, TSA_NAME};
use crate::xmldsig::{Document, Form, Signature};
use crate::{Digest, Pki};

/// Before any signature is made or judged.
const EARLIER: UtcDateTime = utc_datetime!(2019-01-01 0:00);
/// After that.
const LATER: UtcDateTime = utc_datetime!(2026-01-01 0:00);

type Rows<T> = Vec<(Expect, &'static str, T)>;

pub(super) fn add(cases: &mut Catalogue) {
    let pki = cases.pki;
    for (expect, label, signer) in [algorithms, certificates, paths, crls]
        .into_iter()
        .flat_map(|rows| rows(pki))
    {
        cases.add_xml(
            expect,
            label,
            Document::new(Form::Enveloped, Signature::new(signer.clone())),
        );
        cases.add_cms(
            expect,
            label,
            SignedData::new(DOCUMENT, SignerInfo::new(signer.clone())),
        );
        cases.add_xades(expect, label, Xades::timestamped(pki, signer));
    }
    for (expect, label, stamp) in stamps(pki) {
        let stamped = SignerInfo {
            stamp: Some(stamp.clone()),
            ..SignerInfo::new(usual(pki))
        };
        cases.add_cms(expect, label, SignedData::new(DOCUMENT, stamped));
        cases.add_xades(
            expect,
            label,
            Xades {
                stamp: Some(stamp.clone()),
                ..Xades::timestamped(pki, usual(pki))
            },
        );
        let stamped = Simple::new(asic_e::document()).stamp(stamp.clone()).zip();
        // By itself, a token that cannot be decoded is not known to be one.
        if matches!(expect, Invalid("timestamp-malformed")) {
            cases.add_asic_s(Unreadable("cms-malformed"), label, stamped);
        } else {
            cases.add_asic_s(expect, label, stamped);
            cases.add_token(expect, label, &stamp).accompany(DOCUMENT);
        }
    }
}

/// A signer whose CRL holds whether or not a time is proven.
pub(super) fn usual(pki: &Pki) -> Signer {
    Signer::in_force(pki, pki.modern_signer(0))
}

fn algorithms(pki: &Pki) -> Rows<Signer> {
    let rsa = |digest, pss| Signer {
        digest,
        pss,
        ..usual(pki)
    };
    let ecdsa = |curve, digest| Signer {
        digest,
        ..Signer::in_force(pki, pki.ecdsa_signer(curve))
    };
    vec![
        (Warning("sha1-used"), "rsa-sha1", rsa(Digest::Sha1, false)),
        (Valid, "rsa-sha224", rsa(Digest::Sha224, false)),
        (Valid, "rsa-sha384", rsa(Digest::Sha384, false)),
        (Valid, "rsa-sha512", rsa(Digest::Sha512, false)),
        (Valid, "rsa-1024", Signer::in_force(pki, pki.signer(0))),
        (Valid, "pss-sha256", rsa(Digest::Sha256, true)),
        (Valid, "pss-sha512", rsa(Digest::Sha512, true)),
        (Valid, "p256-sha256", ecdsa(Curve::P256, Digest::Sha256)),
        (Valid, "p384-sha256", ecdsa(Curve::P384, Digest::Sha256)),
        (Valid, "p384-sha512", ecdsa(Curve::P384, Digest::Sha512)),
        (Valid, "p521-sha512", ecdsa(Curve::P521, Digest::Sha512)),
    ]
}

fn certificates(pki: &Pki) -> Rows<Signer> {
    let certified = |change: fn(&mut Profile)| Signer::in_force(pki, pki.signer_with(1, change));
    let with_key = |key, owner| Signer::in_force(pki, Credential { key, ..owner });
    let other_rsa_key = with_key(pki.signer_key(3), pki.modern_signer(0));
    let other_ecdsa_key = with_key(pki.ecdsa_key(Curve::P256, 1), pki.ecdsa_signer(Curve::P256));
    let mut altered = usual(pki);
    flip_last_bit(&mut altered.credential.certificate.der);
    vec![
        (
            Invalid("signature-value-mismatch"),
            "other-pss-key",
            Signer {
                pss: true,
                ..other_rsa_key.clone()
            },
        ),
        (
            Invalid("signature-value-mismatch"),
            "other-rsa-key",
            other_rsa_key,
        ),
        (
            Invalid("signature-value-mismatch"),
            "other-ecdsa-key",
            other_ecdsa_key,
        ),
        (
            Indeterminate("certificate-expired"),
            "signer",
            with_early_crl(pki, certified(|it| it.not_after = EARLIER)),
        ),
        (
            Invalid("certificate-not-yet-valid"),
            "signer",
            certified(|it| it.not_before = LATER),
        ),
        (
            Indeterminate("critical-extension-unknown"),
            "signer",
            certified(|it| it.unknown_critical_extension = true),
        ),
        (
            Indeterminate("certificate-signature-mismatch"),
            "signer",
            altered,
        ),
    ]
}

/// Adds a CRL from before [`EARLIER`]. A later one may have dropped a certificate that expired then.
fn with_early_crl(pki: &Pki, mut signer: Signer) -> Signer {
    signer.crls.push(
        Crl {
            this_update: EARLIER - Duration::DAY,
            ..Crl::default()
        }
        .sign(pki.issuer()),
    );
    signer
}

fn paths(pki: &Pki) -> Rows<Signer> {
    let authority = |name| Profile::modern(name, Purpose::Authority);
    let intermediate = |change: fn(&mut Profile)| {
        let mut profile = authority("TEST INTERMEDIATE CA");
        change(&mut profile);
        pki.issuer().issue(profile, pki.spare_key(0))
    };
    let through = |change| under(pki, &[intermediate(change)]);
    let through_two = |change| {
        let upper = intermediate(change);
        under(
            pki,
            &[
                upper.issue(authority("TEST LOWER CA"), pki.ecdsa_key(Curve::P384, 1)),
                upper,
            ],
        )
    };
    let (sound, its_crl) = (through(|_| {}), Crl::default().sign(&intermediate(|_| {})));
    let revoking = Crl {
        revoked: vec![(sound.intermediates[0].serial, EARLIER)],
        ..Crl::default()
    }
    .sign(pki.issuer());
    let stranger = Credential::self_signed(authority("TEST UNKNOWN CA"), pki.spare_key(0));
    vec![
        (
            Valid,
            "intermediate",
            through(|it| it.path_length = Some(0)),
        ),
        (
            Valid,
            "two-intermediates",
            through_two(|it| it.path_length = Some(1)),
        ),
        (
            Indeterminate("issuer-not-entitled"),
            "path-too-long",
            through_two(|it| it.path_length = Some(0)),
        ),
        (
            Valid,
            "name-permitted",
            through(|it| {
                it.name_constraints =
                    ["TEST SIGNER 1", "TEST SIGNER 2"].map(|name| Some(Name::new(name)))
            }),
        ),
        (
            Indeterminate("issuer-not-entitled"),
            "name-not-permitted",
            through(|it| it.name_constraints[0] = Some(Name::new("TEST SIGNER 2"))),
        ),
        (
            Indeterminate("issuer-not-entitled"),
            "name-excluded",
            through(|it| it.name_constraints[1] = Some(Name::new("TEST SIGNER 1"))),
        ),
        (
            Indeterminate("issuer-not-entitled"),
            "not-a-ca",
            through(|it| it.is_authority = false),
        ),
        (
            Indeterminate("issuer-not-entitled"),
            "signs-only-crls",
            through(|it| it.purpose = Purpose::CrlSigning),
        ),
        (
            Indeterminate("issuer-out-of-validity"),
            "intermediate",
            with_early_crl(pki, through(|it| it.not_after = EARLIER)),
        ),
        (
            Indeterminate("critical-extension-unknown"),
            "intermediate",
            through(|it| it.unknown_critical_extension = true),
        ),
        (
            Indeterminate("issuer-unknown"),
            "own-root-enclosed",
            under(pki, &[stranger]),
        ),
        (
            Indeterminate("issuer-unknown"),
            "intermediate-left-out",
            Signer {
                intermediates: Vec::new(),
                ..sound.clone()
            },
        ),
        (
            Indeterminate("revocation-missing"),
            "intermediate",
            Signer {
                crls: vec![its_crl.clone()],
                ..sound.clone()
            },
        ),
        (
            Invalid("certificate-revoked"),
            "intermediate",
            Signer {
                crls: vec![its_crl, revoking],
                ..sound
            },
        ),
    ]
}

/// A signer under the first of `authorities`, who encloses them all with a CRL of each and of the issuing CA.
pub(super) fn under(pki: &Pki, authorities: &[Credential]) -> Signer {
    let credential = authorities[0].issue(
        Profile::modern("TEST SIGNER 1", Purpose::Signing),
        pki.signer_key(1),
    );
    Signer {
        intermediates: authorities
            .iter()
            .map(|authority| authority.certificate.clone())
            .collect(),
        crls: authorities
            .iter()
            .chain([pki.issuer()])
            .map(|authority| Crl::default().sign(authority))
            .collect(),
        ..Signer::new(credential)
    }
}

fn crls(pki: &Pki) -> Rows<Signer> {
    let signer = pki.modern_signer(0);
    let listed = |crl: Crl, issuer: &Credential| Signer {
        crls: vec![crl.sign(issuer)],
        ..Signer::new(signer.clone())
    };
    let revoking = |serial| Crl {
        revoked: vec![(7, EARLIER), (serial, EARLIER)],
        ..Crl::default()
    };
    let lapsed = Crl {
        this_update: utc_datetime!(2018-12-01 0:00),
        next_update: EARLIER,
        ..Crl::default()
    };
    let forger = Credential {
        key: pki.spare_key(0),
        ..pki.issuer().clone()
    };
    let missing = Indeterminate("revocation-missing");
    let since = |this_update, reason| {
        Crl {
            this_update,
            reason,
            ..revoking(signer.certificate.serial)
        }
        .sign(pki.issuer())
    };
    let clean = |this_update| {
        Crl {
            this_update,
            ..Crl::default()
        }
        .sign(pki.issuer())
    };
    let carrying = |crls| Signer {
        crls,
        ..Signer::new(signer.clone())
    };
    let delta = |crl| {
        Crl {
            is_delta: true,
            ..crl
        }
        .sign(pki.issuer())
    };
    let (compromised, on_hold, taken_back, next_day) =
        (Some(1), Some(6), Some(8), EARLIER + Duration::DAY);
    vec![
        (Valid, "others-revoked", listed(revoking(8), pki.issuer())),
        (
            Invalid("certificate-revoked"),
            "by-crl",
            listed(revoking(signer.certificate.serial), pki.issuer()),
        ),
        (
            Valid,
            "suspension-lifted",
            carrying(vec![since(EARLIER, on_hold), clean(next_day)]),
        ),
        (
            Invalid("certificate-revoked"),
            "suspended",
            carrying(vec![clean(EARLIER), since(next_day, on_hold)]),
        ),
        (
            Invalid("certificate-revoked"),
            "dropped-from-crl",
            carrying(vec![since(EARLIER, compromised), clean(next_day)]),
        ),
        (
            missing,
            "only-a-delta",
            carrying(vec![delta(Crl::default())]),
        ),
        (
            Invalid("certificate-revoked"),
            "by-delta",
            carrying(vec![
                clean(EARLIER),
                delta(revoking(signer.certificate.serial)),
            ]),
        ),
        (
            Valid,
            "delta-takes-back",
            carrying(vec![
                clean(next_day),
                delta(Crl {
                    reason: taken_back,
                    ..revoking(signer.certificate.serial)
                }),
            ]),
        ),
        (missing, "no-evidence", Signer::new(signer.clone())),
        (missing, "crl-lapsed", listed(lapsed, pki.issuer())),
        (missing, "crl-forged", listed(Crl::default(), &forger)),
        (
            missing,
            "crl-of-another-ca",
            listed(Crl::default(), pki.root()),
        ),
    ]
}

fn stamps(pki: &Pki) -> Rows<Stamp> {
    let usual = || Stamp::new(pki);
    let by = |credential| Stamp {
        authority: Signer::in_force(pki, credential),
        ..usual()
    };
    let certified = |purpose| {
        by(pki.issuer().issue(
            Profile::modern("TEST UNLISTED TSA", purpose),
            pki.ecdsa_key(Curve::P256, 2),
        ))
    };
    let namesake = Credential::self_signed(
        Profile::modern(TSA_NAME, Purpose::TimeStamping),
        pki.spare_key(0),
    );
    let impostor = Credential {
        key: pki.spare_key(0),
        ..pki.tsa().clone()
    };
    let (mismatch, untrusted) = (
        Invalid("timestamp-signature-mismatch"),
        Indeterminate("timestamp-authority-untrusted"),
    );
    vec![
        (Valid, "stamp", usual()),
        (
            Valid,
            "stamp-ber-sha512",
            Stamp {
                ber: true,
                digest: Digest::Sha512,
                ..usual()
            },
        ),
        (
            Valid,
            "stamp-without-certificate",
            Stamp {
                carries_certificate: false,
                ..usual()
            },
        ),
        (
            Valid,
            "stamp-by-certified-tsa",
            certified(Purpose::TimeStamping),
        ),
        (
            Invalid("timestamp-malformed"),
            "empty-sequence",
            Stamp {
                edit_token: |token| *token = vec![0x30, 0],
                ..usual()
            },
        ),
        (
            Invalid("timestamp-imprint-mismatch"),
            "other-imprint",
            Stamp {
                edit_imprint: flip_last_bit,
                ..usual()
            },
        ),
        (
            mismatch,
            "altered-value",
            Stamp {
                edit_token: |token| flip_last_bit(token),
                ..usual()
            },
        ),
        (
            mismatch,
            "backdated",
            Stamp {
                edit_token: |token| backdate(token),
                ..usual()
            },
        ),
        (mismatch, "other-key", by(impostor)),
        (untrusted, "namesake", by(namesake)),
        (
            untrusted,
            "without-purpose",
            certified(Purpose::SigningAndAuthentication),
        ),
        (
            Indeterminate("timestamp-authority-out-of-validity"),
            "too-early",
            usual().at(utc_datetime!(2004-01-01 0:00)),
        ),
    ]
}

/// Moves the time in a finished token a day back.
fn backdate(token: &mut [u8]) {
    super::edit::spoil_part(token, b"20200615");
}
