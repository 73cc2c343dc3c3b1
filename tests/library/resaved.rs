//! A file that is saved again without a change to its canonical form keeps its report.

use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_engine::{Verdict, internals};

use crate::support::*;

fn forms(xml: &str) -> Vec<(&'static str, Vec<u8>)> {
    let declared = |encoding| edit(xml, "UTF-8", encoding);
    let data_file = element(xml, "DataFile");
    let marked = format!("\u{feff}{xml}");
    let body = &data_file[data_file.find('>').unwrap() + 1..data_file.rfind('<').unwrap()];
    let mut forms = vec![
        ("byte order marks", ("\u{feff}".repeat(19) + xml).into()),
        ("CRLF", xml.replace('\n', "\r\n").into()),
        ("CR", xml.replace('\n', "\r").into()),
        (
            "UTF-16LE, still declared UTF-8",
            utf16(&marked, u16::to_le_bytes),
        ),
        (
            "UTF-16BE",
            utf16(&edit(&marked, "UTF-8", "UTF-16"), u16::to_be_bytes),
        ),
        (
            "UTF-16LE without a mark",
            utf16(&declared("UTF-16LE"), u16::to_le_bytes),
        ),
        (
            "ISO-8859-1",
            declared("ISO-8859-1").chars().map(|c| c as u8).collect(),
        ),
        (
            "Windows-1257",
            encoding_rs::WINDOWS_1257
                .encode(&declared("windows-1257"))
                .0
                .into(),
        ),
        (
            "no declaration",
            xml[xml.find("<SignedDoc").unwrap()..].into(),
        ),
        ("single quotes", xml.replace('"', "'").into()),
        (
            "attribute order",
            edit(
                &edit(xml, " Id=\"D0\"", ""),
                "<DataFile",
                "<DataFile\n\tId = 'D0'",
            )
            .into(),
        ),
        (
            "comments",
            xml.replace("</", "<!-- c --></")
                .replace("<SigningTime>2", "<SigningTime>2<!---->")
                .into(),
        ),
        (
            "character references",
            xml.replace('õ', "&#xF5;")
                .replace("<SigningTime>2", "<SigningTime>&#50;")
                .into(),
        ),
    ];
    if !body.contains('<') {
        forms.push((
            "CDATA",
            edit(xml, body, &format!("<![CDATA[{body}]]>")).into(),
        ));
        let references: String = body.chars().map(|c| format!("&#{};", c as u32)).collect();
        forms.push(("a body of references", edit(xml, body, &references).into()));
    }
    forms
}

#[test]
fn every_form_of_every_version_gives_the_same_report() {
    for version in Version::ALL {
        let embedded = ddoc(
            version,
            "õ.xml",
            Content::Embedded("<a b=\"c\">\nõ\n</a>".into()),
        );
        for xml in [good_of(version), embedded] {
            let expected = VERIFIER.verify_bytes(xml.as_bytes());
            assert_eq!(expected.verdict, Verdict::Valid);
            for (form, bytes) in forms(&xml) {
                assert_eq!(
                    VERIFIER.verify_bytes(&bytes),
                    expected,
                    "{version:?} with {form}"
                );
                assert_eq!(
                    VERIFIER.verify_reader(Trickle::new(&bytes, 1)),
                    expected,
                    "{version:?} with {form}"
                );
            }
        }
    }
}

#[test]
fn the_canonical_form_itself_is_valid() {
    for version in Version::ALL {
        let canonical = internals::canonicalize(good_of(version).as_bytes()).unwrap();
        assert_eq!(
            VERIFIER.verify_bytes(&canonical).verdict,
            Verdict::Valid,
            "{version:?}"
        );
    }
}

#[test]
fn a_body_longer_than_any_buffer_may_be_resaved_too() {
    for version in [Version::V1_0, Version::V1_3] {
        let xml = ddoc(
            version,
            "long.bin",
            Content::Random {
                size: 300_000,
                seed: 1,
            },
        );
        for (form, bytes) in forms(&xml) {
            let report = VERIFIER.verify_bytes(&bytes);
            assert_eq!(
                (report.verdict, report.files[0].size),
                (Verdict::Valid, Some(300_000)),
                "{form}"
            );
        }
    }
}

#[test]
fn a_change_to_the_canonical_form_is_caught() {
    let xml = good();
    for changed in [
        xml.replace('\n', "\r\r\n"),
        edit(&xml, "</DataFile>", "&#13;</DataFile>"),
        edit(&xml, "</DataFile>", "<?pi?></DataFile>"),
    ] {
        assert!(
            errors(&VERIFIER.verify_bytes(changed.as_bytes())).contains(&"data-digest-mismatch")
        );
    }
}
