//! What the record says of XAdES signatures, beyond the verdict.

use sigsweep_corpus::asic::Xades;
use sigsweep_corpus::pki::Signer;
use sigsweep_engine::{Code, Indication, Integrity, Level, Limit, Limits, Report, Verdict};

use crate::support::*;

fn report_on(name: &str) -> Report {
    VERIFIER.verify_bytes(&case(name).bytes)
}

#[test]
fn archive_time_stamps_of_both_versions_hold_without_a_warning() {
    for name in [
        "valid_asice-lta-1.3.2",
        "valid_asice-lta-both-versions",
        "valid_asice-lta-ds-manifest",
        "valid_xades-lta-1.3.2",
        "valid_xades-lta-both-versions",
        "valid_xades-lta-renewed",
    ] {
        let report = report_on(name);
        assert_eq!(report.all_findings().next(), None, "{name}");
        assert_eq!(report.signatures[0].level, Some(Level::Archival), "{name}");
    }
}

#[test]
fn an_archive_time_stamp_covers_objects_as_its_own_version_says() {
    let xml = String::from_utf8(case("valid_xades-lta-1.3.2").bytes.clone()).unwrap();
    for changed in [
        xml.replace("xades:ArchiveTimeStamp", "xades141:ArchiveTimeStamp"),
        edit(
            &xml,
            "</ds:Signature>",
            "<ds:Object></ds:Object></ds:Signature>",
        ),
    ] {
        let report = VERIFIER.verify_bytes(changed.as_bytes());
        let mut messages = report.all_findings().map(|finding| &finding.message);
        assert!(
            messages.any(|message| message.contains("the signature with its data has the digest")),
            "{report:#?}"
        );
    }
}

#[test]
fn an_archive_time_stamp_over_too_much_to_hold_is_named_and_sinks_nothing() {
    let xades = Xades::archival(&PKI, Signer::new(PKI.modern_signer(0)));
    let xml = xades.enveloping(&"data ".repeat(100_000));
    assert_eq!(
        VERIFIER.verify_bytes(xml.as_bytes()).all_findings().next(),
        None
    );

    let mut limits = Limits::default();
    limits.set(Limit::BufferedBytes, 200_000);
    let report = builder()
        .limits(limits)
        .build(&TRUST)
        .verify_bytes(xml.as_bytes());
    assert_eq!(report.verdict, Verdict::Valid, "{report:#?}");
    let finding = report.all_findings().next().unwrap();
    assert_eq!(finding.code, Code::PropertyUnchecked);
    assert!(finding.message.contains("buffered-bytes"));
}

#[test]
fn displaced_properties_are_still_reported() {
    let signature = &report_on("valid_xades-unwrapped").signatures[0];
    assert!(signature.claimed_time.is_some() && signature.level.is_some());
}

#[test]
fn a_countersignature_covers_the_document_through_its_parent() {
    let report = report_on("valid_xades-countersigned");
    assert_eq!(
        report.signatures[1].covers,
        ["/ds:Signature/ds:SignatureValue#S0-value"]
    );
    assert!(
        report
            .all_findings()
            .all(|finding| finding.code != Code::PartlySigned)
    );
}

#[test]
fn an_unbound_countersignature_leaves_its_parent_as_it_was() {
    let report = report_on("countersignature-unbound_asice-transplanted");
    let results: Vec<_> = (report.signatures.iter())
        .map(|signature| (signature.indication, signature.integrity))
        .collect();
    assert_eq!(
        results,
        [
            (Indication::TotalPassed, Integrity::Intact),
            (Indication::TotalFailed, Integrity::Broken)
        ]
    );
}
