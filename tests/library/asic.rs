//! What the record says of ASiC containers that depart from the standard or from what is read.

use sigsweep_engine::{Check, CodePage, Outcome, Verdict};

use crate::support::*;

#[test]
fn what_is_not_supported_is_named() {
    for (name, words) in [
        ("feature-unsupported_asice-adoc", "ADOC 1.0"),
        ("feature-unsupported_asice-opendocument", "OpenDocument"),
        (
            "feature-unsupported_asice-no-mimetype",
            "without a mimetype",
        ),
        ("feature-unsupported_asice-manifest-doctype", "DOCTYPE"),
        ("feature-unsupported_asice-encrypted", "encrypted"),
        (
            "feature-unsupported_asice-backslash-in-metadata",
            "backslash",
        ),
        ("algorithm-unsupported_asice-xpointer", "XPointer"),
        ("algorithm-unsupported_asics-xml-record", "evidence record"),
        ("property-unchecked_asice-asn1-record", "evidence record"),
        (
            "property-unchecked_xades-sealed-by-record",
            "evidence record",
        ),
    ] {
        let report = VERIFIER.verify_bytes(&case(name).bytes);
        let mut findings = report.all_findings();
        let finding = findings.find(|finding| name.starts_with(finding.code.as_str()));
        assert!(finding.unwrap().message.contains(words), "{report:#?}");
    }
}

#[test]
fn a_rule_that_may_be_allowed_cuts_no_other_check_short() {
    let checks = |name| {
        let mut report = VERIFIER.verify_bytes(&case(name).bytes);
        let mut checks = report.signatures.remove(0).checks;
        // These two raise the rules.
        checks.retain(|(check, _)| ![Check::Structure, Check::Timestamps].contains(check));
        checks
    };
    let sound = checks("valid_asice-lt-exclusive");
    assert!(sound.iter().all(|(_, outcome)| *outcome == Outcome::Passed));
    assert_eq!(checks("manifest-missing_asice-removed"), sound);
    assert_eq!(checks("policy-violated_bdoc-with-time-stamp"), sound);
}

#[test]
fn a_legacy_name_is_read_in_the_code_page_that_is_given() {
    let baltic = builder().zip_code_page(CodePage::from_number(775).unwrap());
    let bytes = &case("feature-unsupported_asice-name-in-cp775").bytes;
    let report = baltic.build(&TRUST).verify_bytes(bytes);
    assert_eq!(report.verdict, Verdict::Valid);
    assert_eq!(report.files[0].name, "õun.txt");
}

#[test]
fn a_legacy_name_is_extracted_whole() {
    let scratch = Scratch::new();
    scratch.write(
        "a.asice",
        &case("encoding-nonstandard_asice-name-in-cp437").bytes,
    );
    scratch.run("extract a.asice --to out").exits(0);
    assert!(scratch.read("out/müük.txt").contains("undersigned"));
}
