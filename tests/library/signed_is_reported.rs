//! Documents that show one thing while their signature covers another.

use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_engine::{Integrity, Verdict, Verifier};

use crate::support::*;

#[track_caller]
fn assert_refused(xml: &str, code: &str) {
    let report = Verifier::builder()
        .allow_hashcode(true)
        .build(&TRUST)
        .verify_bytes(xml.as_bytes());
    assert!(
        matches!(report.verdict, Verdict::Invalid | Verdict::Unreadable),
        "{report:#?}"
    );
    assert!(errors(&report).contains(&code), "{:?}", errors(&report));
}

#[test]
fn a_wrapped_original_does_not_cover_its_replacement() {
    let xml = good();
    let forged = forged();
    let original = element(&xml, "DataFile");
    let replacement = element(&forged, "DataFile");
    assert_refused(
        &edit(&xml, original, &format!("{original}{replacement}")),
        "duplicate-id",
    );
    assert_refused(
        &edit(&xml, original, &format!("{replacement}{original}")),
        "duplicate-id",
    );
    assert_refused(
        &edit(&forged, "</Object>", &format!("{original}</Object>")),
        "element-unexpected",
    );
    assert_refused(
        &edit(&forged, "</DataFile>", &format!("{original}</DataFile>")),
        "element-unexpected",
    );
    assert_refused(
        &edit(&xml, "</SignedDoc>", &format!("{replacement}</SignedDoc>")),
        "element-unexpected",
    );
    let attributes = r#"ContentType="EMBEDDED" Filename="x" Id="D0" MimeType="text/xml""#;
    let wrapper = format!("<DataFile {attributes}>{original}</DataFile>");
    assert_refused(&edit(&xml, original, &wrapper), "data-digest-mismatch");
}

#[test]
fn wrapped_properties_do_not_cover_their_replacement() {
    let xml = good();
    let original = element(&xml, "SignedProperties");
    let replacement = edit(original, "<SigningTime>2", "<SigningTime>1");
    assert_refused(
        &edit(&xml, original, &format!("{original}{replacement}")),
        "element-repeated",
    );
    let hidden = edit(
        &replacement,
        "</SignedDataObjectProperties>",
        &format!("{original}</SignedDataObjectProperties>"),
    );
    assert_refused(&edit(&xml, original, &hidden), "properties-digest-mismatch");
}

#[test]
fn parts_out_of_order_are_refused() {
    let xml = good();
    let value = element(&xml, "SignatureValue");
    assert_refused(
        &edit(
            &edit(&xml, value, ""),
            "<SignedInfo",
            &format!("{value}<SignedInfo"),
        ),
        "element-unexpected",
    );
}

#[test]
fn a_signature_cannot_be_renamed_or_counted_twice() {
    let xml = good();
    let signature = element(&xml, "Signature");
    assert_refused(
        &edit(&xml, r#"Id="S0""#, r#"Id="S7""#),
        "signature-malformed",
    );
    assert_refused(&edit(&xml, signature, &signature.repeat(2)), "duplicate-id");
}

#[test]
fn a_hashcode_with_a_body_is_refused_even_when_hashcodes_are_allowed() {
    for version in Version::ALL {
        let xml = ddoc(version, "a.txt", Content::Hashcode(b"signed".to_vec()));
        assert_eq!(
            VERIFIER.verify_bytes(xml.as_bytes()).signatures[0].integrity,
            Integrity::Unchecked
        );
        for body in ["Zm9yZ2Vk", "<a/>", "<![CDATA[?]]>", "====", "<?pi?>"] {
            assert_refused(
                &edit(&xml, "</DataFile>", &format!("{body}</DataFile>")),
                "unexpected-body",
            );
        }
    }
}

#[test]
fn no_version_passes_for_another() {
    let declaration = |xml: &str| {
        element(xml, "SignedDoc")
            .split_inclusive('>')
            .next()
            .unwrap()
            .to_owned()
    };
    for version in Version::ALL {
        for other in Version::ALL.into_iter().filter(|other| *other != version) {
            let xml = good_of(version);
            let relabelled = edit(&xml, &declaration(&xml), &declaration(&good_of(other)));
            assert_eq!(
                VERIFIER.verify_bytes(relabelled.as_bytes()).verdict,
                Verdict::Invalid,
                "{version:?} as {other:?}"
            );
        }
    }
}

#[test]
fn a_prefix_bound_outside_the_signed_element_is_not_taken_on_trust() {
    let xml = ddoc(
        Version::V1_3,
        "a.xml",
        Content::Embedded("<p:a></p:a>".into()),
    );
    assert_refused(
        &edit(&xml, "<SignedDoc", "<SignedDoc xmlns:p=\"urn:anything\""),
        "data-digest-mismatch",
    );
}

#[test]
fn the_unsigned_attributes_of_the_first_version_are_not_believed() {
    let xml = good_of(Version::V1_0);
    assert_refused(&edit(&xml, "VGhlIHBh", "VGhlIHBi"), "data-digest-mismatch");
    assert_refused(&edit(&xml, "VGhlIHBh", "VGhl*IHBh"), "data-file-malformed");
    let resized = VERIFIER.verify_bytes(edit(&xml, "Size=\"", "Size=\"9").as_bytes());
    assert_eq!(resized, VERIFIER.verify_bytes(xml.as_bytes()));
}
