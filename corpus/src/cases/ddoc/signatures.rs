//! Faults of the references, the signed properties and the signature value.

use super::{Catalogue, plain, with_signature};
use crate::Edit;
use crate::cases::Expect::{Indeterminate, Invalid, Warning};
use crate::cases::edit::{remove, remove_last, repeat, replace, set_content};
use crate::ddoc::Version::V1_3;
use crate::ddoc::{Signature, Version};
use crate::pki::{Credential, DigestInfo};

const XSLT: &str = "<Transforms>\
    <Transform Algorithm=\"http://www.w3.org/TR/1999/REC-xslt-19991116\"></Transform>\
    </Transforms>";

pub(super) fn add(cases: &mut Catalogue) {
    add_signed_info_faults(cases);
    add_properties_faults(cases);
    add_value_faults(cases);
}

fn add_signed_info_faults(cases: &mut Catalogue) {
    let mut sign = |expect, label, edit: Edit| {
        cases.add_signature(expect, label, Signature::by(0).edit_signed_info(edit));
    };
    let unsupported = Indeterminate("algorithm-unsupported");
    sign(unsupported, "signature", |xml| {
        replace(
            xml,
            "2000/09/xmldsig#rsa-sha1",
            "2001/04/xmldsig-more#rsa-md5",
        )
    });
    sign(unsupported, "digest", |xml| {
        replace(xml, "2000/09/xmldsig#sha1", "2001/04/xmldsig-more#md5")
    });
    sign(unsupported, "canonicalisation", |xml| {
        replace(
            xml,
            "www.w3.org/TR/2001/REC-xml-c14n-20010315",
            "c14n.invalid",
        )
    });
    sign(unsupported, "transform", |xml| {
        replace(xml, "<DigestMethod", &format!("{XSLT}<DigestMethod"))
    });
    sign(Invalid("signature-malformed"), "digest-not-base64", |xml| {
        set_content(xml, &["DigestValue"], "?")
    });
    sign(
        Invalid("signature-malformed"),
        "no-signature-method",
        |xml| remove(xml, "SignatureMethod"),
    );
    sign(Invalid("reference-repeated"), "data-file", |xml| {
        repeat(xml, "Reference")
    });
    sign(Invalid("data-file-unsigned"), "never-referenced", |xml| {
        remove(xml, "Reference")
    });
    sign(Invalid("properties-unsigned"), "never-referenced", |xml| {
        remove_last(xml, "Reference")
    });
}

fn add_properties_faults(cases: &mut Catalogue) {
    for version in Version::ALL {
        let witness = with_signature(version, Signature::by(0).role("Witness"));
        cases
            .add_ddoc(
                Invalid("properties-digest-mismatch"),
                &format!("{version}-role"),
                witness,
            )
            .edit(|xml| replace(xml, "Witness", "Director"));
    }
    let not_a_date =
        Signature::by(0).edit_properties(|xml| set_content(xml, &["SigningTime"], "at noon"));
    cases.add_signature(Warning("claimed-time-malformed"), "not-a-date", not_a_date);
    let no_time = Signature::by(0).edit_properties(|xml| remove(xml, "SigningTime"));
    cases.add_signature(Warning("claimed-time-malformed"), "absent", no_time);
}

fn add_value_faults(cases: &mut Catalogue) {
    let mismatch = Invalid("signature-value-mismatch");
    let impostor = Signature::with(Credential {
        key: cases.pki.signer_key(2),
        ..cases.pki.signer(0)
    });
    for version in Version::ALL {
        cases.add_ddoc(
            mismatch,
            &format!("{version}-other-key"),
            with_signature(version, impostor.clone()),
        );
    }
    cases.add_ddoc(mismatch, "second-of-two", plain(V1_3).signature(impostor));
    cases.add_signature(
        mismatch,
        "bare-digest",
        Signature::by(0).digest_info(DigestInfo::Absent),
    );
    cases
        .add_ddoc(mismatch, "signed-info-changed", plain(V1_3))
        .edit(|xml| replace(xml, "</SignedInfo>", " </SignedInfo>"));

    let malformed = Invalid("signature-malformed");
    cases
        .add_ddoc(malformed, "no-value", plain(V1_3))
        .edit(|xml| remove(xml, "SignatureValue"));
    cases
        .add_ddoc(malformed, "value-not-base64", plain(V1_3))
        .edit(|xml| set_content(xml, &["SignatureValue"], "?"));
    cases
        .add_ddoc(malformed, "no-certificate", plain(V1_3))
        .edit(|xml| remove(xml, "X509Data"));
}
