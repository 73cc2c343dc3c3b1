//! Every rule, against a generated container that breaks that rule alone.

use std::collections::BTreeSet;

use sigsweep_corpus::ddoc::{Container, Content, Place, Signature, Version};
use sigsweep_engine::{Code, Indication, Integrity, Severity, Verdict, Verifier, internals};

use crate::support::*;

#[test]
fn each_case_has_its_verdict_for_its_cause_alone() {
    let scratch = Scratch::new();
    let mut wrong = Vec::new();
    for case in CASES.iter() {
        let report = VERIFIER.verify_file(case.write_to(&scratch.path("")).unwrap());
        let is_error = |code: &&str| Code::from_name(code).unwrap().severity() == Severity::Error;
        let has_code = case.code.is_none_or(|code| {
            report
                .all_findings()
                .any(|finding| finding.code.as_str() == code)
        });
        let expected: BTreeSet<_> = case
            .code
            .filter(is_error)
            .into_iter()
            .chain(case.other_errors.iter().copied())
            .collect();
        if report.verdict.as_str() != case.verdict
            || !has_code
            || codes(&report, Severity::Error) != expected
        {
            wrong.push(format!(
                "{}: {} {:?}",
                case.name,
                report.verdict,
                errors(&report)
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_code_that_a_document_can_cause_has_a_case() {
    let without_case: Vec<_> = Code::ALL
        .iter()
        .filter(|code| CASES.iter().all(|case| case.code != Some(code.as_str())))
        .collect();
    // These come from storage, a bug, a flag or a trusted list, and have tests of their own.
    let others = [
        &Code::IoError,
        &Code::FolderUnreadable,
        &Code::BundleDamaged,
        &Code::InternalError,
        &Code::Sha1Collision,
        &Code::TrustedListExpired,
        &Code::CrlUnverifiable,
        &Code::TimeUnknown,
        &Code::EvidenceFromFuture,
        &Code::CsigRequestDiffers,
        &Code::HashcodeAccepted,
        &Code::RevocationWaived,
        &Code::ServiceWithdrawn,
    ];
    assert_eq!(without_case, others);
}

#[test]
fn no_cache_hasher_or_read_boundary_changes_a_report() {
    let uncached = internals::with_cache_bytes(builder(), 0).build(&TRUST);
    let cramped = internals::with_cache_bytes(builder(), 20_000).build(&TRUST);
    let detecting = builder().detect_collisions(true).build(&TRUST);
    for (seed, case) in CASES.iter().chain(CASES.iter().rev()).enumerate() {
        let expected = uncached.verify_bytes(&case.bytes);
        assert_eq!(
            VERIFIER.verify_bytes(&case.bytes),
            expected,
            "{}",
            case.name
        );
        assert_eq!(
            detecting.verify_bytes(&case.bytes),
            expected,
            "{}",
            case.name
        );
        assert_eq!(
            cramped.verify_reader(Trickle::new(&case.bytes, seed as u64)),
            expected,
            "{}",
            case.name
        );
    }
}

#[test]
fn a_report_says_what_was_signed_by_whom_and_when() {
    let place = Place {
        city: "Tartu".into(),
        state: "".into(),
        postal_code: "50090".into(),
        country: "Eesti".into(),
    };
    for version in Version::ALL {
        let signature = Signature::by(3)
            .name("TEST ÕIE")
            .role("Witness & clerk")
            .place(place.clone());
        let container = Container::new(version)
            .file("a&b.txt", Content::Base64(vec![7; 1000]))
            .signature(signature);
        let report = VERIFIER.verify_bytes(&container.build(&PKI));
        assert_eq!(report.verdict, Verdict::Valid);
        assert_eq!(
            (report.files[0].name.as_str(), report.files[0].size),
            ("a&b.txt", Some(1000))
        );
        let signature = &report.signatures[0];
        assert_eq!(
            (signature.indication, signature.integrity),
            (Indication::TotalPassed, Integrity::Intact)
        );
        assert_eq!(signature.signer.as_ref().unwrap().name, "TEST ÕIE");
        assert_eq!(
            signature.chain[1].identity.name,
            sigsweep_corpus::pki::ISSUER_NAME
        );
        assert_eq!(signature.roles, ["Witness & clerk"]);
        assert_eq!(signature.place.as_deref(), Some("Tartu, 50090, Eesti"));
        for time in [signature.claimed_time, signature.proven_time] {
            assert!(
                (time.unwrap().unix() - Signature::DEFAULT_TIME.unix_timestamp()).abs() < 60,
                "{version:?}"
            );
        }
    }
}

#[test]
fn without_trust_a_signature_is_intact_but_proves_no_time() {
    let report = Verifier::new(&Default::default()).verify_bytes(good().as_bytes());
    assert_eq!(errors(&report), ["issuer-unknown", "responder-untrusted"]);
    let signature = &report.signatures[0];
    assert_eq!(
        (report.verdict, signature.integrity, signature.proven_time),
        (Verdict::Indeterminate, Integrity::Intact, None)
    );
}

#[test]
fn the_library_reads_no_clock() {
    let report = Verifier::new(&TRUST).verify_bytes(&case("time-not-proven_cms-attached").bytes);
    assert_eq!(
        (report.verdict, errors(&report)),
        (Verdict::Indeterminate, vec!["time-unknown"])
    );
}

#[test]
fn a_thousand_signatures_are_within_the_limits() {
    let container = Container::new(Version::V1_3)
        .file("petition.txt", Content::Base64(vec![1; 99]))
        .signatures(1000);
    let report = VERIFIER.verify_bytes(&container.build(&PKI));
    assert_eq!(
        (report.verdict, report.signatures.len()),
        (Verdict::Valid, 1000)
    );
}

#[test]
fn an_embedded_digidoc_may_be_signed_with_or_without_its_repeated_namespace() {
    let written =
        r#"<SignedDoc xmlns="http://www.sk.ee/DigiDoc/v1.3.0#" version="1.3"></SignedDoc>"#;
    for canonical in [written, r#"<SignedDoc version="1.3"></SignedDoc>"#] {
        let xml = ddoc(
            Version::V1_3,
            "inner.ddoc",
            Content::EmbeddedAs {
                written: written.into(),
                canonical: canonical.into(),
            },
        );
        assert_eq!(
            VERIFIER.verify_bytes(xml.as_bytes()).verdict,
            Verdict::Valid
        );
    }
}
