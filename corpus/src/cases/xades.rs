//! XAdES signatures in ASiC-E: their levels, properties and OCSP responses.

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::asic_e::document;
use super::edit::{flip_last_bit, remove, remove_last, repeat, replace, set_content, spoil};
use super::signers::{under, usual};
use super::{Case, Catalogue};
use crate::asic::{Extended, Ocsp, Xades};
use crate::cms::Stamp;
use crate::ddoc::Edit;
use crate::pki::ocsp::{Response, Status};
use crate::pki::{Credential, Profile, Purpose, Signer};
use crate::xmldsig::Canonicalization::{Exclusive, Inclusive10, Inclusive11};
use crate::{Pki, SIGNING_TIME, VALIDATION_TIME};

impl Catalogue<'_> {
    pub(super) fn add_xades(&mut self, expect: Expect, label: &str, xades: Xades) -> &mut Case {
        let extension = if xades.time_mark { "bdoc" } else { "asice" };
        self.add_bytes(
            expect,
            &format!("{extension}-{label}"),
            extension,
            Extended::new(document()).signature(xades).zip().build(),
        )
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_levels(cases);
    add_layouts(cases);
    add_signed_faults(cases);
    add_changes(cases);
    add_responses(cases);
    add_time_marks(cases);
}

fn signer(pki: &Pki) -> Signer {
    Signer::new(pki.modern_signer(0))
}

/// A response that still holds at the validation time, so that a fault which loses the proven time loses nothing else.
fn lasting(pki: &Pki) -> Ocsp {
    Ocsp {
        next_update: Some(VALIDATION_TIME + Duration::DAY),
        ..Ocsp::new(pki)
    }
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
    let mut renewed = Xades::archival(pki, signer(pki));
    renewed
        .archive_stamps
        .push(Stamp::new(pki).at(utc_datetime!(2023-01-01 0:00)));
    let mut other_imprint = Xades::archival(pki, signer(pki));
    other_imprint.archive_stamps[0].edit_imprint = flip_last_bit;
    let certified =
        |change: fn(&mut Profile)| Xades::long_term(pki, Signer::new(pki.signer_with(1, change)));
    for (expect, label, xades) in [
        (Valid, "lta-renewed", renewed),
        (
            Valid,
            "stamped-before-expiry",
            certified(|it| it.not_after = SIGNING_TIME + Duration::DAY),
        ),
        (
            Warning("time-not-proven"),
            "b-with-crl",
            Xades::basic(usual(pki)),
        ),
        (
            Warning("time-not-proven"),
            "b-with-ocsp",
            Xades {
                ocsp: Some(lasting(pki)),
                ..Xades::basic(signer(pki))
            },
        ),
        (
            Indeterminate("revocation-missing"),
            "b",
            Xades::basic(signer(pki)),
        ),
        (
            Invalid("timestamp-imprint-mismatch"),
            "archive",
            other_imprint,
        ),
        (
            Indeterminate("non-repudiation-missing"),
            "authentication-key",
            certified(|it| it.purpose = Purpose::Authentication),
        ),
    ] {
        cases.add_xades(expect, label, xades);
    }
}

/// What the standard allows, and Estonian software does not write.
fn add_layouts(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = || Xades::long_term(pki, signer(pki));
    cases.add_xades(
        Valid,
        "lta-default-transform",
        Xades {
            omits_transform: true,
            ..Xades::archival(pki, signer(pki))
        },
    );

    let countersigned = |by| Xades {
        countersignature: Some(Box::new(Xades::long_term(pki, Signer::new(by)))),
        ..sound()
    };
    let impostor = Credential {
        key: pki.spare_key(0),
        ..pki.modern_signer(1)
    };
    cases.add_xades(Valid, "countersigned", countersigned(pki.modern_signer(1)));
    cases.add_xades(
        Invalid("signature-value-mismatch"),
        "countersigned",
        countersigned(impostor),
    );

    let listed = Extended::new(document())
        .signature(Xades {
            has_manifest: true,
            ..sound()
        })
        .zip();
    cases.add_asic_e(Valid, "ds-manifest", listed.clone());
    cases.add_asic_e(
        Invalid("data-digest-mismatch"),
        "ds-manifest",
        listed.edit("document.txt", str::to_uppercase),
    );

    // A responder answers about a CA from a cache, so its response is older than the signature.
    let ca = pki.issuer().issue(
        Profile::modern("TEST INTERMEDIATE CA", Purpose::Authority),
        pki.spare_key(0),
    );
    let below = Signer {
        crls: Vec::new(),
        ..under(pki, &[ca])
    };
    for (expect, label, lasts) in [
        (Valid, "ca-cached", Duration::HOUR),
        (
            Indeterminate("revocation-missing"),
            "ca-lapsed",
            -Duration::HOUR,
        ),
    ] {
        let cached = Ocsp {
            time: SIGNING_TIME - Duration::DAY,
            next_update: Some(SIGNING_TIME + lasts),
            ..Ocsp::new(pki)
        };
        cases.add_xades(
            expect,
            label,
            Xades {
                ocsp_of_ca: Some(cached),
                ..Xades::long_term(pki, below.clone())
            },
        );
    }
}

/// Faults that the signer signed.
fn add_signed_faults(cases: &mut Catalogue) {
    let sound = Xades::long_term(cases.pki, signer(cases.pki));
    let mut properties = |expect, label, edit_properties: Edit| {
        cases.add_xades(
            expect,
            label,
            Xades {
                edit_properties,
                ..sound.clone()
            },
        );
    };
    properties(Invalid("certificate-digest-mismatch"), "other", |xml| {
        spoil(xml, "ds:DigestValue")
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
        let mut xades = sound.clone();
        xades.signature.edit_signed_info = edit;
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
    let (long_term, archival) = (
        Xades::long_term(pki, signer(pki)),
        Xades::archival(pki, signer(pki)),
    );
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
        Invalid("timestamp-imprint-mismatch"),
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

fn add_responses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let usual = || Ocsp::new(pki);
    let after = |delay| Ocsp {
        time: SIGNING_TIME + delay,
        ..usual()
    };
    let saying = |edit_response: fn(&mut Response)| Ocsp {
        edit_response,
        ..usual()
    };
    let profile = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    let expired = Profile {
        not_after: SIGNING_TIME - Duration::DAY,
        ..profile.clone()
    };
    let delegate = |profile| Ocsp {
        responder: pki.issuer().issue(profile, pki.spare_key(0)),
        ..usual()
    };
    let stranger = Ocsp {
        responder: Credential::self_signed(profile.clone(), pki.spare_key(0)),
        ..usual()
    };
    for (expect, label, ocsp) in [
        (Valid, "ocsp-in-the-same-second", after(Duration::ZERO)),
        (Valid, "delegated-responder", delegate(profile)),
        (
            Warning("ocsp-late"),
            "15-minutes",
            after(Duration::minutes(15)),
        ),
        (
            Indeterminate("ocsp-before-timestamp"),
            "by-a-second",
            after(-Duration::SECOND),
        ),
        (
            Invalid("certificate-revoked"),
            "by-ocsp",
            saying(|it| it.status = Status::Revoked(SIGNING_TIME - Duration::DAY)),
        ),
        (
            Indeterminate("certificate-status-unknown"),
            "by-ocsp",
            saying(|it| it.status = Status::Unknown),
        ),
        (
            Indeterminate("revocation-missing"),
            "ocsp-about-another",
            saying(|it| it.serial += 1),
        ),
        (
            Invalid("ocsp-signature-mismatch"),
            "altered",
            Ocsp {
                edit_der: |der| flip_last_bit(der),
                ..usual()
            },
        ),
        (
            Indeterminate("revocation-missing"),
            "old-status",
            saying(|it| it.this_update -= Duration::WEEK),
        ),
        (
            Indeterminate("responder-untrusted"),
            "self-signed",
            stranger,
        ),
        (
            Indeterminate("responder-out-of-validity"),
            "expired",
            delegate(expired),
        ),
    ] {
        cases.add_xades(
            expect,
            label,
            Xades {
                ocsp: Some(ocsp),
                ..Xades::long_term(pki, signer(pki))
            },
        );
    }
    let ocsp = Some(Ocsp {
        edit_der: |der| der.truncate(100),
        ..usual()
    });
    cases
        .add_xades(
            Invalid("ocsp-malformed"),
            "truncated",
            Xades {
                ocsp,
                ..Xades::long_term(pki, signer(pki))
            },
        )
        .also = &["revocation-missing"];
    let brief = delegate(Profile {
        not_after: SIGNING_TIME + Duration::DAY,
        ..Profile::modern("TEST BRIEF RESPONDER", Purpose::OcspSigning)
    });
    let ocsp = Some(Ocsp {
        responder: brief.responder,
        ..lasting(pki)
    });
    cases.add_xades(
        Indeterminate("revocation-missing"),
        "responder-lapsed",
        Xades {
            ocsp,
            ..Xades::basic(signer(pki))
        },
    );
}

fn add_time_marks(cases: &mut Catalogue) {
    let pki = cases.pki;
    let with = |ocsp| Xades {
        ocsp,
        ..Xades::time_marked(pki, signer(pki))
    };
    let saying = |edit_response: fn(&mut Response)| {
        with(Some(Ocsp {
            edit_response,
            ..lasting(pki)
        }))
    };
    let policy = |edit_properties: Edit| Xades {
        edit_properties,
        ..with(Some(lasting(pki)))
    };
    let delegate = pki.issuer().issue(
        Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning),
        pki.spare_key(0),
    );
    let expired = Signer::new(pki.signer_with(1, |it| it.not_after = SIGNING_TIME));
    let (violated, unbound) = (
        Indeterminate("policy-violated"),
        Invalid("ocsp-nonce-mismatch"),
    );
    for (expect, label, xades) in [
        (Indeterminate("ocsp-missing"), "none", with(None)),
        (unbound, "absent", saying(|it| it.nonce = None)),
        (
            unbound,
            "other",
            saying(|it| it.nonce.iter_mut().for_each(|nonce| flip_last_bit(nonce))),
        ),
        (
            Invalid("ocsp-certificate-mismatch"),
            "serial",
            saying(|it| it.serial += 1),
        ),
        (
            Invalid("certificate-revoked"),
            "by-ocsp",
            saying(|it| it.status = Status::Revoked(SIGNING_TIME - Duration::DAY)),
        ),
        (
            Indeterminate("certificate-expired"),
            "by-a-second",
            Xades::time_marked(pki, expired),
        ),
        (
            Indeterminate("responder-untrusted"),
            "unlisted",
            with(Some(Ocsp {
                responder: delegate,
                ..lasting(pki)
            })),
        ),
        (
            violated,
            "qualifier",
            policy(|xml| replace(xml, "OIDAsURN", "OIDAsURI")),
        ),
        (
            violated,
            "empty-uri",
            policy(|xml| set_content(xml, &["xades:SPURI"], "")),
        ),
        (
            violated,
            "with-time-stamp",
            Xades {
                stamp: Some(Stamp::new(pki)),
                ..with(Some(lasting(pki)))
            },
        ),
    ] {
        cases.add_xades(expect, label, xades);
    }
}
