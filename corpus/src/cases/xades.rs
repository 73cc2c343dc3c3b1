//! XAdES signatures in ASiC-E: their levels, properties and OCSP responses.

mod archival;
mod countersignatures;
mod departures;
mod wrappers;

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::asic_e::document;
use super::edit::{
    corrupt, element, flip_last_bit, remove, remove_last, repeat, replace, set_content,
};
use super::paths::{intermediate, signer_under};
use super::signers::usual;
use super::{Case, Catalogue, varied};
use crate::Edit;
use crate::asic::{Extended, Ocsp, Xades};
use crate::cms::TimestampToken;
use crate::pki::ocsp::{Response, Status};
use crate::pki::{Credential, Profile, Purpose, Signer};
use crate::xmldsig::Canonicalization::{Exclusive, Inclusive10, Inclusive11};
use crate::xmldsig::KeyInfo;
use crate::{Pki, SIGNING_TIME, VALIDATION_TIME};

pub(super) const SIGNATURE_FILE: &str = "META-INF/signatures0.xml";

impl Catalogue<'_> {
    pub(super) fn add_xades(&mut self, expect: Expect, label: &str, xades: Xades) -> &mut Case {
        let extension = if xades.time_mark { "bdoc" } else { "asice" };
        let zip = Extended::new(document()).signature(xades).zip();
        let label = format!("{extension}-{label}");
        self.add_bytes(expect, &label, extension, zip.build())
    }

    /// Adds the signature as a document that stands by itself.
    pub(super) fn add_plain_xades(
        &mut self,
        expect: Expect,
        label: &str,
        xades: Xades,
    ) -> &mut Case {
        let xml = xades.enveloping("The total is 12.50.");
        self.add_bytes(expect, &format!("xades-{label}"), "xades", xml.into())
    }

    /// Adds the signature in ASiC-E and by itself, each with the same change after signing.
    fn add_edited_xades(&mut self, expect: Expect, label: &str, xades: &Xades, edit: Edit) {
        let zip = Extended::new(document()).signature(xades.clone()).zip();
        self.add_asic_e(expect, label, zip.edit(SIGNATURE_FILE, edit));
        self.add_plain_xades(expect, label, xades.clone())
            .edit(edit);
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_levels(cases);
    add_layouts(cases);
    add_ca_responses(cases);
    add_signed_faults(cases);
    add_changes(cases);
    add_responses(cases);
    add_responders(cases);
    add_time_marks(cases);
    archival::add(cases);
    countersignatures::add(cases);
    departures::add(cases);
    wrappers::add(cases);
}

fn signer(pki: &Pki) -> Signer {
    Signer::new(pki.modern_signer(0))
}

/// Level B with its CRL in `KeyInfo`, so that it stays valid without its unsigned properties.
fn self_contained(pki: &Pki) -> Xades {
    let mut xades = Xades::basic(usual(pki));
    xades.signature.key_info = KeyInfo::Evidence;
    xades
}

/// Takes away the tags of the first element of this name, and leaves its content.
fn unwrap(xml: &str, name: &str) -> String {
    let whole = element(xml, name);
    let (_, rest) = whole.split_once('>').expect("a start tag ends");
    let (content, _) = rest.rsplit_once('<').expect("an element ends");
    replace(xml, whole, content)
}

/// A response that still holds at the validation time, so that a fault which loses the proven time
/// loses nothing else.
fn lasting(pki: &Pki) -> Ocsp {
    Ocsp {
        next_update: Some(VALIDATION_TIME + Duration::DAY),
        ..Ocsp::new(pki)
    }
}

/// A responder that the issuing CA has certified, with the profile as `change` leaves it.
fn delegated_responder(pki: &Pki, change: fn(&mut Profile)) -> Credential {
    let mut profile = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    change(&mut profile);
    pki.issuer().issue(profile, pki.spare_key(0))
}

fn add_levels(cases: &mut Catalogue) {
    let pki = cases.pki;
    for (name, method) in [
        ("c14n10", Inclusive10),
        ("c14n11", Inclusive11),
        ("exclusive", Exclusive),
    ] {
        for (level, mut xades) in [
            ("lt", Xades::long_term(pki, signer(pki))),
            ("lta", Xades::archival(pki, signer(pki))),
            ("time-mark", Xades::time_marked(pki, signer(pki))),
        ] {
            xades.signature.method = method;
            cases.add_xades(Valid, &format!("{level}-{name}"), xades);
        }
    }
    let certified =
        |change: fn(&mut Profile)| Xades::long_term(pki, Signer::new(pki.signer_with(1, change)));

    let mut xades = Xades::archival(pki, signer(pki));
    let renewal = TimestampToken::new(pki).at(utc_datetime!(2023-01-01 0:00));
    xades.archive_stamps.push(renewal);
    cases.add_xades(Valid, "lta-renewed", xades.clone());
    cases.add_plain_xades(Valid, "lta-renewed", xades);

    let xades = certified(|profile| profile.not_after = SIGNING_TIME + Duration::DAY);
    cases.add_xades(Valid, "stamped-before-expiry", xades);

    let not_proven = Warning("time-not-proven");
    let basic = Xades::basic(signer(pki));
    cases.add_xades(not_proven, "b-with-crl", Xades::basic(usual(pki)));
    let xades = varied(&basic, |xades| xades.ocsp = Some(lasting(pki)));
    cases.add_xades(not_proven, "b-with-ocsp", xades);
    cases.add_xades(Indeterminate("revocation-missing"), "b", basic);

    let mut xades = Xades::archival(pki, signer(pki));
    xades.archive_stamps[0].edit_imprint = flip_last_bit;
    cases.add_xades(Warning("evidence-dropped"), "archive", xades);

    let xades = certified(|profile| profile.purpose = Purpose::Authentication);
    cases.add_xades(
        Indeterminate("non-repudiation-missing"),
        "authentication-key",
        xades,
    );
}

/// What the standard allows, and Estonian software does not write.
fn add_layouts(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = Xades::long_term(pki, signer(pki));

    let mut xades = Xades::archival(pki, signer(pki));
    xades.omits_transform = true;
    cases.add_xades(Valid, "lta-default-transform", xades);

    let countersigned = |by| Xades {
        countersignature: Some(Box::new(Xades::long_term(pki, Signer::new(by)))),
        ..sound.clone()
    };
    let impostor = Credential {
        key: pki.spare_key(0),
        ..pki.modern_signer(1)
    };
    let mismatch = Invalid("signature-value-mismatch");
    cases.add_xades(Valid, "countersigned", countersigned(pki.modern_signer(1)));
    cases.add_xades(mismatch, "countersigned", countersigned(impostor));

    let with_manifest = varied(&sound, |xades| xades.has_manifest = true);
    let zip = Extended::new(document()).signature(with_manifest).zip();
    cases.add_asic_e(Valid, "ds-manifest", zip.clone());
    let changed = zip.edit("document.txt", str::to_uppercase);
    cases.add_asic_e(Invalid("data-digest-mismatch"), "ds-manifest", changed);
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

/// Faults that the signer signed.
fn add_signed_faults(cases: &mut Catalogue) {
    let sound = Xades::long_term(cases.pki, signer(cases.pki));
    let mut properties = |expect, label, edit: Edit| {
        let xades = varied(&sound, |xades| xades.edit_properties = edit);
        cases.add_xades(expect, label, xades);
    };
    properties(Invalid("certificate-digest-mismatch"), "other", |xml| {
        corrupt(xml, "ds:DigestValue")
    });
    properties(Invalid("certificate-serial-mismatch"), "other", |xml| {
        set_content(xml, &["ds:X509SerialNumber"], "12345")
    });
    properties(Warning("claimed-time-malformed"), "words", |xml| {
        set_content(xml, &["xades:SigningTime"], "at noon")
    });
    properties(Valid, "signing-certificate-v2", |xml| {
        remove(xml, "xades:IssuerSerial").replace("SigningCertificate>", "SigningCertificateV2>")
    });
    let mut signed_info = |expect, label, edit: Edit| {
        let xades = varied(&sound, |xades| xades.signature.edit_signed_info = edit);
        cases.add_xades(expect, label, xades);
    };
    signed_info(Invalid("properties-unsigned"), "no-reference", |xml| {
        remove_last(xml, "ds:Reference")
    });
    signed_info(Valid, "reference-repeated", |xml| {
        replace(&repeat(xml, "ds:Reference"), "S0-R0", "S0-R1")
    });
    signed_info(Valid, "no-uri", |xml| {
        replace(xml, " URI=\"document.txt\"", "")
    });
    signed_info(Indeterminate("algorithm-unsupported"), "all-md5", |xml| {
        xml.replace("xmlenc#sha256", "xmldsig-more#md5")
    });
    signed_info(Indeterminate("algorithm-unsupported"), "md5", |xml| {
        replace(xml, "xmlenc#sha256", "xmldsig-more#md5")
    });
}

/// Changes to the signature file after signing.
fn add_changes(cases: &mut Catalogue) {
    let pki = cases.pki;
    let long_term = Xades::long_term(pki, signer(pki));
    let archival = Xades::archival(pki, signer(pki));
    let mut change = |expect, label, xades: &Xades, edit: Edit| {
        let zip = Extended::new(document()).signature(xades.clone()).zip();
        cases.add_asic_e(expect, label, zip.edit("META-INF/signatures0.xml", edit));
    };
    change(
        Invalid("properties-digest-mismatch"),
        "time",
        &long_term,
        |xml| replace(xml, "2020-06-15T", "2020-06-14T"),
    );
    change(Invalid("duplicate-id"), "properties", &long_term, |xml| {
        replace(
            xml,
            "<ds:KeyInfo>",
            "<ds:KeyInfo Id=\"S0-SignedProperties\">",
        )
    });
    change(
        Warning("evidence-dropped"),
        "archived-evidence-removed",
        &archival,
        |xml| remove(xml, "xades:CertificateValues"),
    );
    change(
        Unreadable("element-repeated"),
        "signed-info",
        &long_term,
        |xml| repeat(xml, "ds:SignedInfo"),
    );
    change(
        Unreadable("xml-malformed"),
        "signature",
        &long_term,
        |xml| replace(xml, "</ds:Object>", ""),
    );
    change(Unreadable("xml-doctype"), "signature", &long_term, |xml| {
        replace(xml, "<asic:", "<!DOCTYPE a><asic:")
    });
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
