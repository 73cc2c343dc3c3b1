//! Faults of the OCSP response, its responder and the references to them.

use time::Duration;
use time::macros::utc_datetime;

use super::{Catalogue, WRONG_DIGEST, plain, with_signature};
use crate::Digest;
use crate::cases::Expect::{Indeterminate, Invalid, Warning};
use crate::cases::edit::{flip_last_bit, replace, set_content};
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
    with_signature(V1_3, Signature::by(0).confirmation(confirmation))
}

fn add_encoding_faults(cases: &mut Catalogue) {
    cases.add_signature(
        Indeterminate("ocsp-missing"),
        "never-confirmed",
        Signature::by(0).unconfirmed(),
    );
    let mut invalid = |code, label, edit: fn(&mut Vec<u8>)| {
        cases.add_ddoc(
            Invalid(code),
            label,
            confirmed(Confirmation::default().edit_der(edit)),
        );
    };
    invalid("ocsp-malformed", "truncated", |der| der.truncate(100));
    invalid("ocsp-malformed", "error-reply", |der| {
        *der = ocsp::try_later()
    });
    invalid("ocsp-signature-mismatch", "altered", |der| {
        flip_last_bit(der)
    });
}

fn add_response_faults(cases: &mut Catalogue) {
    let mut answer = |expect, label, edit: fn(&mut Response, &Certificate)| {
        cases.add_ddoc(
            expect,
            label,
            confirmed(Confirmation::default().edit_response(edit)),
        );
    };
    let other_certificate = Indeterminate("ocsp-certificate-mismatch");
    answer(other_certificate, "serial", |response, _| {
        response.serial += 1
    });
    answer(other_certificate, "name-hash", |response, _| {
        flip_last_bit(&mut response.issuer_name_hash)
    });
    answer(other_certificate, "key-hash", |response, _| {
        flip_last_bit(&mut response.issuer_key_hash)
    });
    answer(
        Invalid("certificate-revoked"),
        "day-before",
        |response, _| response.status = Status::Revoked(response.produced_at - Duration::DAY),
    );
    answer(
        Indeterminate("certificate-status-unknown"),
        "1.3",
        |response, _| response.status = Status::Unknown,
    );
    answer(
        Indeterminate("ocsp-stale"),
        "this-update-ahead",
        |response, _| response.this_update += Duration::HOUR,
    );
    answer(
        Indeterminate("ocsp-stale"),
        "next-update-past",
        |response, _| {
            response.this_update -= Duration::WEEK;
            response.next_update = Some(response.produced_at - Duration::DAY);
        },
    );
    answer(Invalid("ocsp-nonce-mismatch"), "absent", |response, _| {
        response.nonce = None
    });
    answer(
        Invalid("ocsp-nonce-mismatch"),
        "other-value",
        |response, _| response.nonce = Some(Digest::Sha1.of("another signature")),
    );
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

    let mut untrusted = |label, responder| {
        let container = confirmed(Confirmation::by(responder));
        cases.add_ddoc(Indeterminate("responder-untrusted"), label, container);
    };
    let issued_by = |ca: &Credential, name| ca.issue(responder(name), key.clone());
    let server = Profile::new("TEST SERVER", Purpose::Authentication);
    let server = pki.issuer().issue(server, key.clone());
    untrusted("without-ocsp-purpose", server);
    untrusted("the-signer", pki.signer(0));
    untrusted("other-ca", issued_by(&other_ca, "TEST FOREIGN RESPONDER"));
    let unlisted = issued_by(pki.root(), "TEST UNLISTED RESPONDER");
    untrusted("unlisted-under-root", unlisted);
    let forged = issued_by(&forger, "TEST DELEGATED RESPONDER");
    untrusted("forged-delegation", forged);
    let namesake = Credential::self_signed(responder(RESPONDER_NAME), key.clone());
    untrusted("namesake-of-listed", namesake);

    let out_of_validity = Indeterminate("responder-out-of-validity");
    cases.add_signature(
        out_of_validity,
        "listed-not-yet-valid",
        Signature::by(0).at(utc_datetime!(2001-06-01 0:00)),
    );
    let expired = Profile {
        not_after: Signature::DEFAULT_TIME - Duration::DAY,
        ..responder("TEST DELEGATED RESPONDER")
    };
    cases.add_ddoc(
        out_of_validity,
        "delegate-expired",
        confirmed(Confirmation::by(pki.issuer().issue(expired, key.clone()))),
    );

    let other_key = Credential {
        key: key.clone(),
        ..pki.responder().clone()
    };
    cases.add_ddoc(
        Invalid("ocsp-signature-mismatch"),
        "other-key",
        confirmed(Confirmation::by(other_key)),
    );

    // The listed responder answers, but the signature carries and refers to a certificate of
    // somebody else.
    let bystander = pki
        .issuer()
        .issue(responder("TEST DELEGATED RESPONDER"), key)
        .certificate;
    let misattributed = Confirmation::by(Credential {
        certificate: bystander,
        ..pki.responder().clone()
    })
    .edit_response(|response, _| response.responder_name = Name::new(RESPONDER_NAME));
    cases.add_ddoc(
        Invalid("responder-certificate-mismatch"),
        "not-the-responder",
        confirmed(misattributed),
    );
}

fn add_reference_faults(cases: &mut Catalogue) {
    cases
        .add_ddoc(
            Invalid("responder-certificate-mismatch"),
            "digest",
            plain(V1_3),
        )
        .edit(|xml| {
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
            .add_ddoc(expect, &format!("{version}-digest"), plain(version))
            .edit(|xml| set_content(xml, &["OCSPRef", "DigestValue"], WRONG_DIGEST));
        let expect = if version >= V1_1 {
            Invalid("ocsp-time-mismatch")
        } else {
            inexact
        };
        cases
            .add_ddoc(expect, &format!("{version}-time"), plain(version))
            .edit(|xml| replace(xml, "<ProducedAt>2010", "<ProducedAt>2009"));
    }
}
