//! Faults of the signer's certificate and its issuer.

use time::Duration;
use time::macros::utc_datetime;

use super::{Catalogue, WRONG_DIGEST, with_signature};
use crate::cases::Expect::{Indeterminate, Invalid};
use crate::cases::edit::{flip_last_bit, set_content};
use crate::ddoc::Version::V1_2;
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
        cases.add_ddoc(
            Invalid("certificate-digest-mismatch"),
            &version.to_string(),
            with_signature(version, other_digest.clone()),
        );
    }
    let other_serial =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["IssuerSerial"], "12345"));
    cases.add_ddoc(
        Invalid("certificate-serial-mismatch"),
        "1.2",
        with_signature(V1_2, other_serial),
    );
    let other_serial =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["X509SerialNumber"], "12345"));
    cases.add_signature(Invalid("certificate-serial-mismatch"), "1.3", other_serial);
}

fn add_content_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut certify = |expect, label, change: fn(&mut Profile)| {
        cases.add_signature(expect, label, Signature::with(pki.signer_with(0, change)));
    };
    certify(
        Indeterminate("non-repudiation-missing"),
        "authentication-key",
        |profile| profile.purpose = Purpose::Authentication,
    );
    certify(
        Indeterminate("critical-extension-unknown"),
        "signer",
        |profile| profile.unknown_critical_extension = true,
    );
    certify(
        Indeterminate("certificate-expired"),
        "by-a-second",
        |profile| {
            profile.not_after = Signature::DEFAULT_TIME - Duration::SECOND;
        },
    );
    certify(
        Invalid("certificate-not-yet-valid"),
        "by-a-second",
        |profile| {
            profile.not_before = Signature::DEFAULT_TIME + Duration::SECOND;
        },
    );

    let expired = pki.signer_with(0, |profile| {
        profile.not_after = utc_datetime!(2009-01-01 0:00)
    });
    let backdated = Signature::with(expired)
        .edit_properties(|xml| set_content(xml, &["SigningTime"], "2008-01-01T00:00:00Z"));
    cases.add_signature(
        Indeterminate("certificate-expired"),
        "backdated-claim",
        backdated,
    );

    let mut truncated = pki.signer(0);
    truncated.certificate.der.truncate(300);
    cases.add_signature(
        Invalid("certificate-malformed"),
        "truncated",
        Signature::with(truncated),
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
    // It takes the trusted CA's key identifier as well as its name, so only the signature gives it
    // away.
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
        cases.add_signature(Indeterminate(code), label, Signature::with(signer));
    }
    let after_the_ca = Signature::by(0).at(utc_datetime!(2031-01-01 0:00));
    let case = cases.add_signature(
        Indeterminate("issuer-out-of-validity"),
        "expired",
        after_the_ca,
    );
    case.other_errors = &["algorithm-expired"];
}
