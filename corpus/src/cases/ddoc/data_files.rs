//! Faults of the container and its data files.

use super::{Catalogue, DOCUMENT, detached, document, plain, with_file};
use crate::cases::Expect::{Indeterminate, Invalid, Warning};
use crate::cases::edit::{
    element, flip_last_bit, remove_attribute, remove_last, repeat, replace, set_content,
};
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
        .add_ddoc(Invalid("duplicate-id"), "data-file", plain(V1_3))
        .edit(|xml| repeat(xml, "DataFile"));
    cases
        .add_ddoc(Invalid("duplicate-id"), "signature", plain(V1_3))
        .edit(|xml| repeat(xml, "Signature"));
    cases.add_ddoc(
        Invalid("data-file-missing"),
        "1.3",
        Container::new(V1_3).signatures(1),
    );

    for (made, declared) in [(V1_1, V1_2), (V1_2, V1_1)] {
        let label = format!("{made}-as-{declared}");
        let attribute = |version| format!("version=\"{version}\"");
        cases
            .add_ddoc(Invalid("version-mismatch"), &label, plain(made))
            .edit(|xml| replace(xml, &attribute(made), &attribute(declared)));
    }
    let bare_serial = Signature::by(0).edit_properties(|xml| {
        let serial = element(xml, "X509SerialNumber")
            .split(['<', '>'])
            .nth(2)
            .expect("the element has text");
        set_content(xml, &["IssuerSerial"], serial)
    });
    cases.add_signature(
        Invalid("version-mismatch"),
        "1.3-with-bare-serial",
        bare_serial,
    );
}

fn add_attribute_faults(cases: &mut Catalogue) {
    let named = |name| DataFile::new(name, Content::Base64(DOCUMENT.to_vec()));
    let mut invalid = |code, label, file| {
        cases.add_file(Invalid(code), label, file);
    };
    for (label, id) in [
        ("letters", "DX"),
        ("letter-after-digit", "D1X"),
        ("null", "null"),
    ] {
        invalid("data-file-id-invalid", label, document().id(id));
    }

    let file = document().edit_start_tag(|tag| remove_attribute(tag, "Filename"));
    invalid("data-file-malformed", "no-name", file);
    let file = document().edit_start_tag(|tag| remove_attribute(tag, "MimeType"));
    invalid("data-file-malformed", "no-mime-type", file);
    let file = document().edit_start_tag(|tag| replace(tag, "BASE64", "BASE32"));
    invalid("data-file-malformed", "content-type", file);
    let file = detached("no-digest").edit_start_tag(|tag| remove_attribute(tag, "DigestValue"));
    invalid("data-file-malformed", "no-digest", file);

    let file = named("../document.txt");
    invalid("filename-has-path", "slash", file);
    let file = named("folder\\document.txt");
    invalid("filename-has-path", "backslash", file);

    let file = detached("with-body").edit_start_tag(|tag| format!("{tag}b3RoZXI="));
    invalid("unexpected-body", "detached", file);
    let stray = document().edit_start_tag(|tag| format!("{tag}*!*"));
    cases.add_file(Warning("content-not-base64"), "punctuation", stray);

    let retype = |xml: &str| replace(xml, "text/plain", "text/html");
    cases
        .add_ddoc(Invalid("mime-type-mismatch"), "1.0", plain(V1_0))
        .edit(retype);
    cases
        .add_ddoc(Invalid("data-digest-mismatch"), "mime-type", plain(V1_3))
        .edit(retype);
    cases
        .add_ddoc(Invalid("data-digest-mismatch"), "name", plain(V1_3))
        .edit(|xml| replace(xml, "document.txt", "other.txt"));
    cases
        .add_ddoc(
            Invalid("data-digest-mismatch"),
            "carriage-return",
            plain(V1_3),
        )
        .edit(|xml| replace(xml, "</DataFile>", "&#13;</DataFile>"));
}

fn add_changed_content(cases: &mut Catalogue, version: Version) {
    cases
        .add_ddoc(
            Invalid("data-digest-mismatch"),
            &format!("{version}-base64"),
            plain(version),
        )
        .edit(|xml| set_content(xml, &["DataFile"], "b3RoZXI=\n"));
    let price = DataFile::new("price.xml", Content::Embedded("<price>10</price>".into()));
    cases
        .add_ddoc(
            Invalid("data-digest-mismatch"),
            &format!("{version}-embedded"),
            with_file(version, price),
        )
        .edit(|xml| set_content(xml, &["price"], "99"));
    let changed = with_file(version, detached(&format!("{version}-changed")));
    let mismatch = Invalid("detached-digest-mismatch");
    let case = cases.add_ddoc(mismatch, &version.to_string(), changed);
    flip_last_bit(&mut case.beside[0].1);

    cases
        .add_ddoc(
            Invalid("data-file-unsigned"),
            &format!("{version}-added"),
            plain(version),
        )
        .edit(|xml| {
            let original = element(xml, "DataFile");
            let renumbered = replace(original, "\"D0\"", "\"D1\"");
            let added = replace(&renumbered, "document.txt", "added.txt");
            replace(xml, original, &format!("{original}\n{added}"))
        });
    let with_annex = plain(version).file("annex.txt", Content::Base64(DOCUMENT.to_vec()));
    cases
        .add_ddoc(
            Invalid("reference-unresolved"),
            &format!("{version}-removed"),
            with_annex,
        )
        .edit(|xml| remove_last(xml, "DataFile"));
}

fn add_absent_content(cases: &mut Catalogue, version: Version) {
    let hashcode = DataFile::new("document.txt", Content::Hashcode(DOCUMENT.to_vec()));
    cases.add_ddoc(
        Indeterminate("content-absent"),
        &format!("{version}-hashcode"),
        with_file(version, hashcode),
    );
    let lost = with_file(version, detached(&format!("{version}-lost")));
    let missing = Indeterminate("detached-file-missing");
    let case = cases.add_ddoc(missing, &version.to_string(), lost);
    case.beside.clear();
}
