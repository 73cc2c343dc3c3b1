//! Faults of the signer's certificate and its issuer.

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{Indeterminate, Invalid};
use super::edit::{flip_last_bit, set_content};
use super::{Catalogue, WRONG_DIGEST, signed};
use crate::ddoc::Version::{V1_2, V1_3};
use crate::ddoc::{Signature, Version};
use crate::pki::{Credential, Profile, Purpose};

pub(super) fn add(cases: &mut Catalogue) {
    add_reference_faults(cases);
    add_content_faults(cases);
    add_issuer_faults(cases);
}

fn add_reference_faults(cases: &mut Catalogue) {
    let other_digest =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["DigestValue"], WRONG_DIGEST));
    for version in Version::ALL {
        cases.add(
            Invalid("certificate-digest-mismatch"),
            &version.to_string(),
            signed(version, other_digest.clone()),
        );
    }
    let other_serial =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["IssuerSerial"], "12345"));
    cases.add(
        Invalid("certificate-serial-mismatch"),
        "1.2",
        signed(V1_2, other_serial),
    );
    let other_serial =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["X509SerialNumber"], "12345"));
    cases.add(
        Invalid("certificate-serial-mismatch"),
        "1.3",
        signed(V1_3, other_serial),
    );
}

fn add_content_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut certify = |expect, label, change: fn(&mut Profile)| {
        cases.add(
            expect,
            label,
            signed(V1_3, Signature::with(pki.signer_with(0, change))),
        );
    };
    certify(
        Indeterminate("non-repudiation-missing"),
        "authentication-key",
        |it| it.purpose = Purpose::Authentication,
    );
    certify(
        Indeterminate("critical-extension-unknown"),
        "signer",
        |it| it.unknown_critical_extension = true,
    );
    certify(Indeterminate("certificate-expired"), "by-a-second", |it| {
        it.not_after = Signature::DEFAULT_TIME - Duration::SECOND;
    });
    certify(Invalid("certificate-not-yet-valid"), "by-a-second", |it| {
        it.not_before = Signature::DEFAULT_TIME + Duration::SECOND;
    });

    let expired = pki.signer_with(0, |it| it.not_after = utc_datetime!(2009-01-01 0:00));
    let backdated = Signature::with(expired)
        .edit_properties(|xml| set_content(xml, &["SigningTime"], "2008-01-01T00:00:00Z"));
    cases.add(
        Indeterminate("certificate-expired"),
        "backdated-claim",
        signed(V1_3, backdated),
    );

    let mut truncated = pki.signer(0);
    truncated.certificate.der.truncate(300);
    cases.add(
        Invalid("certificate-malformed"),
        "truncated",
        signed(V1_3, Signature::with(truncated)),
    );
}

fn add_issuer_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let authority = |name| Profile::new(name, Purpose::Authority);
    let signer_under = |ca: &Credential| {
        ca.issue(
            Profile::new("TEST SIGNER 0", Purpose::Signing),
            pki.signer_key(0),
        )
    };

    let stranger = Credential::self_signed(authority("TEST UNKNOWN CA"), pki.spare_key(0));
    let sibling = pki
        .root()
        .issue(authority("TEST SIBLING CA"), pki.spare_key(0));
    let mut altered = pki.signer(0);
    flip_last_bit(&mut altered.certificate.der);
    // It takes the trusted CA's key identifier as well as its name, so only the signature gives it away.
    let forger = Credential {
        key: pki.spare_key(0),
        ..pki.issuer().clone()
    };

    let signers = [
        ("issuer-unknown", "other-pki", signer_under(&stranger)),
        ("issuer-unknown", "same-root", signer_under(&sibling)),
        (
            "issuer-unknown",
            "issued-by-responder",
            signer_under(pki.responder()),
        ),
        ("certificate-signature-mismatch", "altered", altered),
        (
            "certificate-signature-mismatch",
            "forged",
            signer_under(&forger),
        ),
    ];
    for (code, label, signer) in signers {
        cases.add(
            Indeterminate(code),
            label,
            signed(V1_3, Signature::with(signer)),
        );
    }
    let after_the_ca = Signature::by(0).at(utc_datetime!(2031-01-01 0:00));
    cases.add(
        Indeterminate("issuer-out-of-validity"),
        "expired",
        signed(V1_3, after_the_ca),
    );
}
