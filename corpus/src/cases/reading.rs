//! Faults of the XML and its structure.

use super::Expect::{Unreadable, Warning};
use super::edit::{element, repeat, replace};
use super::{Catalogue, holding, plain};
use crate::ddoc::Version::V1_3;
use crate::ddoc::{Content, DataFile};

/// More than the 256 levels that a verifier has to read.
const EXCESSIVE_DEPTH: usize = 300;

pub(super) fn add(cases: &mut Catalogue) {
    let mut spoil = |code, label, edit: fn(&str) -> String| {
        cases.add(Unreadable(code), label, plain(V1_3)).then(edit)
    };

    spoil("unknown-format", "empty", |_| String::new());
    spoil("unknown-format", "plain-text", |_| {
        "Nothing here is signed.\n".into()
    });
    spoil("unknown-format", "other-root", |xml| {
        xml.replace("SignedDoc", "OtherDoc")
    });
    spoil("unsupported-version", "1.4", |xml| {
        replace(xml, r#"version="1.3""#, r#"version="1.4""#)
    });

    spoil("xml-malformed", "truncated", |xml| {
        xml[..xml.len() / 2].to_owned()
    });
    spoil("xml-malformed", "root-left-open", |xml| {
        replace(xml, "</SignedDoc>", "")
    });
    spoil("xml-malformed", "wrong-end-tag", |xml| {
        replace(xml, "</KeyInfo>", "</KeyData>")
    });
    spoil("xml-malformed", "text-after-root", |xml| {
        format!("{xml}more")
    });
    spoil("xml-malformed", "second-root", |xml| {
        repeat(xml, "SignedDoc")
    });
    spoil("xml-malformed", "attribute-twice", |xml| {
        replace(xml, r#" Id="D0""#, r#" Id="D0" Id="D1""#)
    });
    spoil("xml-malformed", "undefined-entity", |xml| {
        replace(xml, "</DataFile>", "&nothing;</DataFile>")
    });
    spoil("xml-malformed", "control-character", |xml| {
        replace(xml, "</DataFile>", "\u{1}</DataFile>")
    });
    spoil("xml-encoding", "unknown", |xml| {
        replace(xml, "UTF-8", "X-NO-SUCH-ENCODING")
    });
    spoil("xml-doctype", "entity", |xml| {
        replace(
            xml,
            "<SignedDoc",
            "<!DOCTYPE SignedDoc [<!ENTITY a \"b\">]>\n<SignedDoc",
        )
    });

    spoil("element-unexpected", "unknown", |xml| {
        replace(xml, "</SignedDoc>", "<Remark></Remark></SignedDoc>")
    });
    spoil(
        "element-unexpected",
        "reference-outside-signed-info",
        |xml| {
            replace(
                xml,
                "</SignedInfo>",
                &format!("</SignedInfo>{}", element(xml, "Reference")),
            )
        },
    );
    spoil("element-unexpected", "data-file-in-object", |xml| {
        replace(
            xml,
            "</Object>",
            &format!(
                "{}</Object>",
                replace(element(xml, "DataFile"), "\"D0\"", "\"D1\"")
            ),
        )
    });
    spoil("element-repeated", "signed-info", |xml| {
        repeat(xml, "SignedInfo")
    });
    spoil("element-repeated", "certificate", |xml| {
        repeat(xml, "X509Certificate")
    });
    spoil("element-repeated", "signing-time", |xml| {
        repeat(xml, "SigningTime")
    });

    cases
        .add(Unreadable("xml-encoding"), "not-utf8", plain(V1_3))
        .then_encode(|xml| {
            let (before, after) = xml.split_once("document.txt").expect("the file is named");
            [before.as_bytes(), b"\xf5un.txt", after.as_bytes()].concat()
        });
    let deep = Content::Embedded("<a>".repeat(EXCESSIVE_DEPTH) + &"</a>".repeat(EXCESSIVE_DEPTH));
    cases.add(
        Unreadable("limit-exceeded"),
        "nesting",
        holding(V1_3, DataFile::new("deep.xml", deep)),
    );
    cases
        .add(Warning("stray-text"), "in-root", plain(V1_3))
        .then(|xml| replace(xml, "<DataFile", "A note.<DataFile"));
    cases
        .add(Warning("leading-bytes"), "mail-header", plain(V1_3))
        .then(|xml| format!("Subject: signed\n\n{xml}"));
}
