//! Faults of the OCSP response, its responder and the references to them.

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{Indeterminate, Invalid, Warning};
use super::edit::{flip_last_bit, replace, set_content};
use super::{Catalogue, WRONG_DIGEST, plain, signed};
use crate::Digest;
use crate::ddoc::Version::{V1_1, V1_2, V1_3};
use crate::ddoc::{Confirmation, Container, Signature, Version};
use crate::pki::ocsp::{self, Response, Status};
use crate::pki::{Certificate, Credential, Name, Profile, Purpose, RESPONDER_NAME};

pub(super) fn add(cases: &mut Catalogue) {
    add_encoding_faults(cases);
    add_response_faults(cases);
    add_responder_faults(cases);
    add_reference_faults(cases);
}

fn confirmed(confirmation: Confirmation) -> Container {
    signed(V1_3, Signature::by(0).confirmation(confirmation))
}

fn add_encoding_faults(cases: &mut Catalogue) {
    cases.add(
        Indeterminate("ocsp-missing"),
        "never-confirmed",
        signed(V1_3, Signature::by(0).unconfirmed()),
    );
    let mut spoil = |code, label, edit: fn(&mut Vec<u8>)| {
        cases.add(
            Invalid(code),
            label,
            confirmed(Confirmation::default().edit_der(edit)),
        );
    };
    spoil("ocsp-malformed", "truncated", |der| der.truncate(100));
    spoil("ocsp-malformed", "error-reply", |der| {
        *der = ocsp::try_later()
    });
    spoil("ocsp-signature-mismatch", "altered", |der| {
        flip_last_bit(der)
    });
}

fn add_response_faults(cases: &mut Catalogue) {
    let mut answer = |expect, label, edit: fn(&mut Response, &Certificate)| {
        cases.add(
            expect,
            label,
            confirmed(Confirmation::default().edit_response(edit)),
        );
    };
    let other_certificate = Invalid("ocsp-certificate-mismatch");
    answer(other_certificate, "serial", |it, _| it.serial += 1);
    answer(other_certificate, "name-hash", |it, _| {
        flip_last_bit(&mut it.issuer_name_hash)
    });
    answer(other_certificate, "key-hash", |it, _| {
        flip_last_bit(&mut it.issuer_key_hash)
    });
    answer(Invalid("certificate-revoked"), "day-before", |it, _| {
        it.status = Status::Revoked(it.produced_at - Duration::DAY)
    });
    answer(
        Indeterminate("certificate-status-unknown"),
        "1.3",
        |it, _| it.status = Status::Unknown,
    );
    answer(Indeterminate("ocsp-stale"), "this-update-ahead", |it, _| {
        it.this_update += Duration::HOUR
    });
    answer(Indeterminate("ocsp-stale"), "next-update-past", |it, _| {
        it.this_update -= Duration::WEEK;
        it.next_update = Some(it.produced_at - Duration::DAY);
    });
    answer(Invalid("ocsp-nonce-mismatch"), "absent", |it, _| {
        it.nonce = None
    });
    answer(Invalid("ocsp-nonce-mismatch"), "other-value", |it, _| {
        it.nonce = Some(Digest::Sha1.of("another signature"))
    });
}

fn add_responder_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let key = pki.spare_key(0);
    let responder = |name| Profile::new(name, Purpose::OcspSigning);
    let other_ca = Credential::self_signed(
        Profile::new("TEST UNKNOWN CA", Purpose::Authority),
        pki.spare_key(1),
    );
    let forger = Credential {
        key: pki.spare_key(1),
        ..pki.issuer().clone()
    };

    let untrusted = [
        (
            "without-ocsp-purpose",
            pki.issuer().issue(
                Profile::new("TEST SERVER", Purpose::Authentication),
                key.clone(),
            ),
        ),
        ("the-signer", pki.signer(0)),
        (
            "other-ca",
            other_ca.issue(responder("TEST FOREIGN RESPONDER"), key.clone()),
        ),
        (
            "unlisted-under-root",
            pki.root()
                .issue(responder("TEST UNLISTED RESPONDER"), key.clone()),
        ),
        (
            "forged-delegation",
            forger.issue(responder("TEST DELEGATED RESPONDER"), key.clone()),
        ),
        (
            "namesake-of-listed",
            Credential::self_signed(responder(RESPONDER_NAME), key.clone()),
        ),
    ];
    for (label, responder) in untrusted {
        cases.add(
            Indeterminate("responder-untrusted"),
            label,
            confirmed(Confirmation::by(responder)),
        );
    }

    let out_of_validity = Indeterminate("responder-out-of-validity");
    cases.add(
        out_of_validity,
        "listed-not-yet-valid",
        signed(V1_3, Signature::by(0).at(utc_datetime!(2001-06-01 0:00))),
    );
    let expired = Profile {
        not_after: Signature::DEFAULT_TIME - Duration::DAY,
        ..responder("TEST DELEGATED RESPONDER")
    };
    cases.add(
        out_of_validity,
        "delegate-expired",
        confirmed(Confirmation::by(pki.issuer().issue(expired, key.clone()))),
    );

    let other_key = Credential {
        key: key.clone(),
        ..pki.responder().clone()
    };
    cases.add(
        Invalid("ocsp-signature-mismatch"),
        "other-key",
        confirmed(Confirmation::by(other_key)),
    );

    // The listed responder answers, but the signature carries and refers to a certificate of somebody else.
    let bystander = pki
        .issuer()
        .issue(responder("TEST DELEGATED RESPONDER"), key)
        .certificate;
    let misattributed = Confirmation::by(Credential {
        certificate: bystander,
        ..pki.responder().clone()
    })
    .edit_response(|it, _| it.responder_name = Name::new(RESPONDER_NAME));
    cases.add(
        Invalid("responder-certificate-mismatch"),
        "not-the-responder",
        confirmed(misattributed),
    );
}

fn add_reference_faults(cases: &mut Catalogue) {
    cases
        .add(
            Invalid("responder-certificate-mismatch"),
            "digest",
            plain(V1_3),
        )
        .then(|xml| {
            set_content(
                xml,
                &["CompleteCertificateRefs", "DigestValue"],
                WRONG_DIGEST,
            )
        });

    let inexact = Warning("ocsp-reference-inexact");
    for version in Version::ALL {
        let expect = if version >= V1_2 {
            Invalid("ocsp-digest-mismatch")
        } else {
            inexact
        };
        cases
            .add(expect, &format!("{version}-digest"), plain(version))
            .then(|xml| set_content(xml, &["OCSPRef", "DigestValue"], WRONG_DIGEST));
        let expect = if version >= V1_1 {
            Invalid("ocsp-time-mismatch")
        } else {
            inexact
        };
        cases
            .add(expect, &format!("{version}-time"), plain(version))
            .then(|xml| replace(xml, "<ProducedAt>2010", "<ProducedAt>2009"));
    }
}
