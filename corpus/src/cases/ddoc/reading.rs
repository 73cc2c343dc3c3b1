//! Faults of the XML and its structure.

use super::{Catalogue, plain};
use crate::cases::Expect::{Unreadable, Warning};
use crate::cases::edit::{element, insert_before, repeat, replace};
use crate::ddoc::Version::V1_3;
use crate::ddoc::{Content, DataFile};

/// More than the 256 levels that a verifier has to read.
const EXCESSIVE_DEPTH: usize = 300;

pub(super) fn add(cases: &mut Catalogue) {
    let mut unreadable = |code, label, edit: fn(&str) -> String| {
        cases
            .add_ddoc(Unreadable(code), label, plain(V1_3))
            .edit(edit)
    };

    unreadable("unknown-format", "empty", |_| String::new());
    unreadable("unknown-format", "plain-text", |_| {
        "Nothing here is signed.\n".into()
    });
    unreadable("unknown-format", "other-root", |xml| {
        xml.replace("SignedDoc", "OtherDoc")
    });
    unreadable("unsupported-version", "1.4", |xml| {
        replace(xml, r#"version="1.3""#, r#"version="1.4""#)
    });

    unreadable("xml-malformed", "truncated", |xml| {
        xml[..xml.len() / 2].to_owned()
    });
    unreadable("xml-malformed", "root-left-open", |xml| {
        replace(xml, "</SignedDoc>", "")
    });
    unreadable("xml-malformed", "wrong-end-tag", |xml| {
        replace(xml, "</KeyInfo>", "</KeyData>")
    });
    unreadable("xml-malformed", "text-after-root", |xml| {
        format!("{xml}more")
    });
    unreadable("xml-malformed", "second-root", |xml| {
        repeat(xml, "SignedDoc")
    });
    unreadable("xml-malformed", "attribute-twice", |xml| {
        replace(xml, r#" Id="D0""#, r#" Id="D0" Id="D1""#)
    });
    unreadable("xml-malformed", "undefined-entity", |xml| {
        replace(xml, "</DataFile>", "&nothing;</DataFile>")
    });
    unreadable("xml-malformed", "control-character", |xml| {
        replace(xml, "</DataFile>", "\u{1}</DataFile>")
    });
    unreadable("xml-encoding", "unknown", |xml| {
        replace(xml, "UTF-8", "X-NO-SUCH-ENCODING")
    });
    unreadable("xml-doctype", "entity", |xml| {
        let doctype = "<!DOCTYPE SignedDoc [<!ENTITY a \"b\">]>\n";
        insert_before(xml, "<SignedDoc", doctype)
    });

    unreadable("element-unexpected", "unknown", |xml| {
        replace(xml, "</SignedDoc>", "<Remark></Remark></SignedDoc>")
    });
    unreadable(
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
    unreadable("element-unexpected", "data-file-in-object", |xml| {
        let copy = replace(element(xml, "DataFile"), "\"D0\"", "\"D1\"");
        insert_before(xml, "</Object>", &copy)
    });
    unreadable("element-repeated", "signed-info", |xml| {
        repeat(xml, "SignedInfo")
    });
    unreadable("element-repeated", "certificate", |xml| {
        repeat(xml, "X509Certificate")
    });
    unreadable("element-repeated", "signing-time", |xml| {
        repeat(xml, "SigningTime")
    });

    cases
        .add_ddoc(Unreadable("xml-encoding"), "not-utf8", plain(V1_3))
        .edit_into_bytes(|xml| {
            let (before, after) = xml.split_once("document.txt").expect("the file is named");
            [before.as_bytes(), b"\xf5un.txt", after.as_bytes()].concat()
        });
    let deep = Content::Embedded("<a>".repeat(EXCESSIVE_DEPTH) + &"</a>".repeat(EXCESSIVE_DEPTH));
    cases.add_file(
        Unreadable("limit-exceeded"),
        "nesting",
        DataFile::new("deep.xml", deep),
    );
    cases
        .add_ddoc(Warning("stray-text"), "in-root", plain(V1_3))
        .edit(|xml| replace(xml, "<DataFile", "A note.<DataFile"));
    cases
        .add_ddoc(Warning("leading-bytes"), "mail-header", plain(V1_3))
        .edit(|xml| format!("Subject: signed\n\n{xml}"));
}
