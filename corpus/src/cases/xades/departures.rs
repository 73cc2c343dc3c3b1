//! Signatures as real software writes them, against the standard or beyond what is supported.

use super::signer;
use crate::Edit;
use crate::asic::Xades;
use crate::cases::Expect::{Indeterminate, Invalid, Warning};
use crate::cases::edit::{element, remove, replace};
use crate::cases::{Catalogue, varied};
use crate::pki::{Curve, Signer};

pub(super) fn add(cases: &mut Catalogue) {
    add_ecdsa_values(cases);
    add_references(cases);

    let sound = Xades::long_term(cases.pki, signer(cases.pki));
    cases.add_edited_xades(
        Warning("encoding-nonstandard"),
        "stamp-unnamed-exclusive",
        &sound,
        |xml| {
            let stamp = element(xml, "xades:SignatureTimeStamp");
            replace(xml, stamp, &remove(stamp, "ds:CanonicalizationMethod"))
        },
    );
}

/// Puts these bytes before r and before s.
fn pad(value: &mut Vec<u8>, before_r: &[u8], before_s: &[u8]) {
    let (r, s) = value.split_at(value.len() / 2);
    *value = [before_r, r, before_s, s].concat();
}

fn add_ecdsa_values(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, curve, edit_value| {
        let mut xades = Xades::long_term(pki, Signer::new(pki.ecdsa_signer(curve)));
        xades.signature.edit_value = edit_value;
        cases.add_xades(expect, label, xades);
    };
    let nonstandard = Warning("encoding-nonstandard");
    add(nonstandard, "ecdsa-padded", Curve::P256, |value| {
        pad(value, &[0], &[0])
    });
    add(nonstandard, "ecdsa-padded-r", Curve::P384, |value| {
        pad(value, &[0], &[])
    });
    add(nonstandard, "ecdsa-padded-s", Curve::P256, |value| {
        pad(value, &[], &[0])
    });
    let mismatch = Invalid("signature-value-mismatch");
    add(mismatch, "ecdsa-enlarged", Curve::P256, |value| {
        pad(value, &[1], &[0])
    });
}

fn add_references(cases: &mut Catalogue) {
    let sound = Xades::long_term(cases.pki, signer(cases.pki));
    let with_manifest = varied(&sound, |xades| xades.has_manifest = true);
    let mut add = |expect, label, xades: &Xades, edit: Edit| {
        let xades = varied(xades, |xades| xades.signature.edit_signed_info = edit);
        cases.add_xades(expect, label, xades).other_errors = match expect {
            Invalid(_) => &["data-file-unsigned"],
            _ => &[],
        };
    };
    let nonstandard = Warning("encoding-nonstandard");
    add(nonstandard, "uri-from-root", &sound, |xml| {
        replace(xml, "\"document", "\"/document")
    });
    add(nonstandard, "uri-from-dot", &sound, |xml| {
        replace(xml, "\"document", "\"./document")
    });
    add(
        Invalid("reference-unresolved"),
        "uri-of-host",
        &sound,
        |xml| replace(xml, "\"document", "\"//document"),
    );

    add(
        Indeterminate("feature-unsupported"),
        "uri-with-fragment",
        &sound,
        |xml| replace(xml, "document.txt", "document.txt#part"),
    );
    let unsupported = Indeterminate("algorithm-unsupported");
    add(unsupported, "xpointer", &sound, |xml| {
        replace(
            xml,
            "#S0-SignedProperties",
            "#xmlns(a=urn:a)%20xpointer(//a:b)",
        )
    });
    add(unsupported, "ds-manifest-by-md5", &with_manifest, |xml| {
        replace(xml, "xmlenc#sha256", "xmldsig-more#md5")
    });
}
