//! The OCSP responses of a XAdES signature, their responders, and time-marks.

use time::Duration;

use super::{lasting, signer};
use crate::asic::{Ocsp, Xades};
use crate::cases::Expect::{Indeterminate, Invalid, Valid, Warning};
use crate::cases::edit::{flip_last_bit, replace, set_content};
use crate::cases::paths::{intermediate, signer_under};
use crate::cases::{Catalogue, varied};
use crate::cms::TimestampToken;
use crate::pki::ocsp::{Response, Status};
use crate::pki::{Credential, Profile, Purpose, Signer};
use crate::{Edit, Pki, SIGNING_TIME};

pub(super) fn add(cases: &mut Catalogue) {
    add_ca_responses(cases);
    add_responses(cases);
    add_responders(cases);
    add_time_marks(cases);
}

/// A responder that the issuing CA has certified, with the profile as `change` leaves it.
fn delegated_responder(pki: &Pki, change: fn(&mut Profile)) -> Credential {
    let mut profile = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    change(&mut profile);
    pki.issuer().issue(profile, pki.spare_key(0))
}

/// A responder answers about a CA from a cache, so its response is older than the signature.
fn add_ca_responses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut signer = signer_under(pki, &[intermediate(pki, |_| {})]);
    signer.crls.clear();
    let cached_until = |next_update| Xades {
        ocsp_of_ca: Some(Ocsp {
            time: SIGNING_TIME - Duration::DAY,
            next_update: Some(next_update),
            ..Ocsp::new(pki)
        }),
        ..Xades::long_term(pki, signer.clone())
    };
    let current = cached_until(SIGNING_TIME + Duration::HOUR);
    cases.add_xades(Valid, "ca-cached", current);
    let lapsed = cached_until(SIGNING_TIME - Duration::HOUR);
    cases.add_xades(Indeterminate("revocation-missing"), "ca-lapsed", lapsed);
}

fn with_ocsp(pki: &Pki, ocsp: Ocsp) -> Xades {
    Xades {
        ocsp: Some(ocsp),
        ..Xades::long_term(pki, signer(pki))
    }
}

fn add_responses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, ocsp| {
        cases.add_xades(expect, label, with_ocsp(pki, ocsp));
    };
    let sound = Ocsp::new(pki);
    let after = |delay| varied(&sound, |ocsp| ocsp.time = SIGNING_TIME + delay);
    let saying = |edit: fn(&mut Response)| varied(&sound, |ocsp| ocsp.edit_response = edit);
    let missing = Indeterminate("revocation-missing");

    add(Valid, "ocsp-in-the-same-second", after(Duration::ZERO));
    let responder = delegated_responder(pki, |_| {});
    let delegated = varied(&sound, |ocsp| ocsp.responder = responder);
    add(Valid, "delegated-responder", delegated);
    let late = after(Duration::minutes(15));
    add(Warning("ocsp-late"), "15-minutes", late);
    let early = after(-Duration::SECOND);
    add(Indeterminate("ocsp-before-timestamp"), "by-a-second", early);

    add(Invalid("certificate-revoked"), "by-ocsp", saying(revoke));
    let unknown = saying(|response| response.status = Status::Unknown);
    add(
        Indeterminate("certificate-status-unknown"),
        "by-ocsp",
        unknown,
    );

    let altered = varied(&sound, |ocsp| ocsp.edit_der = |der| flip_last_bit(der));
    add(Invalid("ocsp-signature-mismatch"), "altered", altered);
    let old = saying(|response| response.this_update -= Duration::WEEK);
    add(missing, "old-status", old);

    let xades = with_ocsp(pki, saying(|response| response.serial += 1));
    let case = cases.add_xades(Indeterminate("ocsp-certificate-mismatch"), "serial", xades);
    case.other_errors = &["revocation-missing"];
}

fn revoke(response: &mut Response) {
    response.status = Status::Revoked(SIGNING_TIME - Duration::DAY);
}

/// Responses that cannot be believed.
fn add_responders(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = Ocsp::new(pki);
    let answered_by = |responder| with_ocsp(pki, varied(&sound, |ocsp| ocsp.responder = responder));

    let profile = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    let xades = answered_by(Credential::self_signed(profile, pki.spare_key(0)));
    cases.add_xades(Indeterminate("responder-untrusted"), "self-signed", xades);

    let xades = answered_by(delegated_responder(pki, |profile| {
        profile.not_after = SIGNING_TIME - Duration::DAY;
    }));
    cases.add_xades(Indeterminate("responder-out-of-validity"), "expired", xades);

    let truncated = varied(&sound, |ocsp| ocsp.edit_der = |der| der.truncate(100));
    let xades = with_ocsp(pki, truncated);
    let case = cases.add_xades(Invalid("ocsp-malformed"), "truncated", xades);
    case.other_errors = &["revocation-missing"];

    let profile = Profile {
        not_after: SIGNING_TIME + Duration::DAY,
        ..Profile::modern("TEST BRIEF RESPONDER", Purpose::OcspSigning)
    };
    let mut xades = Xades::basic(signer(pki));
    xades.ocsp = Some(Ocsp {
        responder: pki.issuer().issue(profile, pki.spare_key(0)),
        ..lasting(pki)
    });
    cases.add_xades(
        Indeterminate("revocation-missing"),
        "responder-lapsed",
        xades,
    );
}

fn add_time_marks(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, xades| {
        cases.add_xades(expect, label, xades);
    };
    let with = |ocsp| Xades {
        ocsp,
        ..Xades::time_marked(pki, signer(pki))
    };
    let with_changed = |change: &dyn Fn(&mut Ocsp)| with(Some(varied(&lasting(pki), change)));
    let saying = |edit: fn(&mut Response)| with_changed(&|ocsp| ocsp.edit_response = edit);

    add(Indeterminate("ocsp-missing"), "none", with(None));
    let unbound = Invalid("ocsp-nonce-mismatch");
    add(unbound, "absent", saying(|response| response.nonce = None));
    let xades = saying(|response| flip_last_bit(response.nonce.as_mut().expect("it has a nonce")));
    add(unbound, "other", xades);
    let xades = saying(|response| response.serial += 1);
    add(Indeterminate("ocsp-certificate-mismatch"), "serial", xades);
    add(Invalid("certificate-revoked"), "by-ocsp", saying(revoke));

    let expired = pki.signer_with(1, |profile| profile.not_after = SIGNING_TIME);
    let xades = Xades::time_marked(pki, Signer::new(expired));
    add(Indeterminate("certificate-expired"), "by-a-second", xades);
    let xades = with_changed(&|ocsp| ocsp.responder = delegated_responder(pki, |_| {}));
    add(Indeterminate("responder-untrusted"), "unlisted", xades);

    let violated = Indeterminate("policy-violated");
    let sound = with(Some(lasting(pki)));
    let policy = |edit: Edit| varied(&sound, |xades| xades.edit_properties = edit);
    let xades = policy(|xml| replace(xml, "OIDAsURN", "OIDAsURI"));
    add(violated, "qualifier", xades);
    let xades = policy(|xml| set_content(xml, &["xades:SPURI"], ""));
    add(violated, "empty-uri", xades);
    let xades = varied(&sound, |xades| xades.stamp = Some(TimestampToken::new(pki)));
    add(violated, "with-time-stamp", xades);
    let xades = policy(|xml| replace(xml, "1000.3.2.1", "1000.3.4.3"));
    add(violated, "unknown-version", xades);
    let xades = policy(|xml| replace(xml, "1000.3.2.1", "1000.3.1.1"));
    add(Indeterminate("feature-unsupported"), "version-2.0", xades);
    // Its nonce is that of a time-mark, but only the BDOC policy makes it one.
    let xades = policy(|xml| replace(xml, "1.3.6.1.4.1.10015.1000.3.2.1", "1.2.3.4"));
    add(Warning("time-not-proven"), "other-policy", xades);
}
