//! XAdES signatures in ASiC-E: their levels and properties.

mod archival;
mod countersignatures;
mod departures;
mod responses;
mod wrappers;

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::asic_e::document;
use super::edit::{
    corrupt, element, flip_last_bit, remove, remove_last, repeat, replace, set_content,
};
use super::signers::usual;
use super::{Case, Catalogue, varied};
use crate::Edit;
use crate::asic::{Extended, Ocsp, Xades};
use crate::cms::TimestampToken;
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
    add_signed_faults(cases);
    add_changes(cases);
    responses::add(cases);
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
