//! Faults of the container and its data files.

use super::Expect::{Indeterminate, Invalid, Warning};
use super::edit::{
    element, flip_last_bit, remove_attribute, remove_last, repeat, replace, set_content,
};
use super::{Catalogue, DOCUMENT, detached, document, holding, plain, signed};
use crate::ddoc::Version::{V1_0, V1_1, V1_2, V1_3};
use crate::ddoc::{Container, Content, DataFile, Signature, Version};

pub(super) fn add(cases: &mut Catalogue) {
    add_container_faults(cases);
    add_attribute_faults(cases);
    for version in Version::ALL {
        add_changed_content(cases, version);
        add_absent_content(cases, version);
    }
}

fn add_container_faults(cases: &mut Catalogue) {
    cases
        .add(Invalid("duplicate-id"), "data-file", plain(V1_3))
        .then(|xml| repeat(xml, "DataFile"));
    cases
        .add(Invalid("duplicate-id"), "signature", plain(V1_3))
        .then(|xml| repeat(xml, "Signature"));
    cases.add(
        Invalid("data-file-missing"),
        "1.3",
        Container::new(V1_3).signatures(1),
    );

    for (made, declared) in [(V1_1, V1_2), (V1_2, V1_1)] {
        cases
            .add(
                Invalid("version-mismatch"),
                &format!("{made}-as-{declared}"),
                plain(made),
            )
            .then(|xml| {
                replace(
                    xml,
                    &format!("version=\"{made}\""),
                    &format!("version=\"{declared}\""),
                )
            });
    }
    let bare_serial = Signature::by(0).edit_properties(|xml| {
        let serial = element(xml, "X509SerialNumber")
            .split(['<', '>'])
            .nth(2)
            .expect("the element has text");
        set_content(xml, &["IssuerSerial"], serial)
    });
    cases.add(
        Invalid("version-mismatch"),
        "1.3-with-bare-serial",
        signed(V1_3, bare_serial),
    );
}

fn add_attribute_faults(cases: &mut Catalogue) {
    let named = |name| DataFile::new(name, Content::Base64(DOCUMENT.to_vec()));
    let files = [
        ("data-file-id-invalid", "letters", document().id("DX")),
        (
            "data-file-id-invalid",
            "letter-after-digit",
            document().id("D1X"),
        ),
        ("data-file-id-invalid", "null", document().id("null")),
        (
            "data-file-malformed",
            "no-name",
            document().edit_start_tag(|tag| remove_attribute(tag, "Filename")),
        ),
        (
            "data-file-malformed",
            "no-mime-type",
            document().edit_start_tag(|tag| remove_attribute(tag, "MimeType")),
        ),
        (
            "data-file-malformed",
            "content-type",
            document().edit_start_tag(|tag| replace(tag, "BASE64", "BASE32")),
        ),
        (
            "data-file-malformed",
            "no-digest",
            detached("no-digest").edit_start_tag(|tag| remove_attribute(tag, "DigestValue")),
        ),
        ("filename-has-path", "slash", named("../document.txt")),
        (
            "filename-has-path",
            "backslash",
            named("folder\\document.txt"),
        ),
        (
            "unexpected-body",
            "detached",
            detached("with-body").edit_start_tag(|tag| format!("{tag}b3RoZXI=")),
        ),
    ];
    for (code, label, file) in files {
        cases.add(Invalid(code), label, holding(V1_3, file));
    }
    let stray = document().edit_start_tag(|tag| format!("{tag}*!*"));
    cases.add(
        Warning("content-not-base64"),
        "punctuation",
        holding(V1_3, stray),
    );

    let retype = |xml: &str| replace(xml, "text/plain", "text/html");
    cases
        .add(Invalid("mime-type-mismatch"), "1.0", plain(V1_0))
        .then(retype);
    cases
        .add(Invalid("data-digest-mismatch"), "mime-type", plain(V1_3))
        .then(retype);
    cases
        .add(Invalid("data-digest-mismatch"), "name", plain(V1_3))
        .then(|xml| replace(xml, "document.txt", "other.txt"));
    cases
        .add(
            Invalid("data-digest-mismatch"),
            "carriage-return",
            plain(V1_3),
        )
        .then(|xml| replace(xml, "</DataFile>", "&#13;</DataFile>"));
}

fn add_changed_content(cases: &mut Catalogue, version: Version) {
    cases
        .add(
            Invalid("data-digest-mismatch"),
            &format!("{version}-base64"),
            plain(version),
        )
        .then(|xml| set_content(xml, &["DataFile"], "b3RoZXI=\n"));
    let price = DataFile::new("price.xml", Content::Embedded("<price>10</price>".into()));
    cases
        .add(
            Invalid("data-digest-mismatch"),
            &format!("{version}-embedded"),
            holding(version, price),
        )
        .then(|xml| set_content(xml, &["price"], "99"));
    let changed = holding(version, detached(&format!("{version}-changed")));
    flip_last_bit(
        &mut cases
            .add(
                Invalid("detached-digest-mismatch"),
                &version.to_string(),
                changed,
            )
            .beside[0]
            .1,
    );

    cases
        .add(
            Invalid("data-file-unsigned"),
            &format!("{version}-added"),
            plain(version),
        )
        .then(|xml| {
            let original = element(xml, "DataFile");
            let added = replace(
                &replace(original, "\"D0\"", "\"D1\""),
                "document.txt",
                "added.txt",
            );
            replace(xml, original, &format!("{original}\n{added}"))
        });
    let with_annex = plain(version).file("annex.txt", Content::Base64(DOCUMENT.to_vec()));
    cases
        .add(
            Invalid("reference-unresolved"),
            &format!("{version}-removed"),
            with_annex,
        )
        .then(|xml| remove_last(xml, "DataFile"));
}

fn add_absent_content(cases: &mut Catalogue, version: Version) {
    let hashcode = DataFile::new("document.txt", Content::Hashcode(DOCUMENT.to_vec()));
    cases.add(
        Indeterminate("content-absent"),
        &format!("{version}-hashcode"),
        holding(version, hashcode),
    );
    let lost = holding(version, detached(&format!("{version}-lost")));
    cases
        .add(
            Indeterminate("detached-file-missing"),
            &version.to_string(),
            lost,
        )
        .beside
        .clear();
}
