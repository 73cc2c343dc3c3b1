//! Public csig messages, and the generator's against the official schemas.

use std::process::Command;

use sigsweep_corpus::csig::{Ades, Exchange, Outcome as Answer, SignMessage, Task};
use sigsweep_engine::internals::csig::Message;
use sigsweep_engine::{Format, Indication, Integrity, Outcome, Report, TrustStore, Verdict};

use super::{folder, rows};
use crate::support::*;

fn verify(bytes: &[u8]) -> Report {
    let mut trust = TrustStore::default();
    trust.add_path(folder("csig").join("trust")).unwrap();
    builder().build(&trust).verify_bytes(bytes)
}

fn read(file: &str) -> String {
    std::fs::read_to_string(folder("csig").join("files").join(file)).unwrap()
}

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    let mut wrong = Vec::new();
    for row in rows("csig") {
        let xml = read(&row["file"]);
        let cause = &row["cause"];
        let report = verify(xml.as_bytes());
        let format = if row["kind"] == "SignRequest" {
            Format::CsigRequest
        } else {
            Format::CsigResponse
        };
        let own = report.signatures.first();
        let has_verdict = match row["expect"].as_str() {
            "not-valid" => {
                report.verdict == Verdict::Invalid && own.unwrap().integrity == Integrity::Broken
            }
            verdict => report.verdict.as_str() == verdict,
        };
        let has_cause = cause.contains("reference digest mismatch")
            == errors(&report).contains(&"data-digest-mismatch");
        let has_intact_task = report
            .signatures
            .get(2)
            .is_some_and(|task| task.integrity == Integrity::Intact);
        if !(has_verdict && has_cause && report.format == Some(format))
            || cause.contains("verifies over ToBeSignedBytes") != has_intact_task
            || cause.contains("schema-invalid") != Message::parse(xml.as_bytes()).is_err()
        {
            wrong.push(format!(
                "{}: {} {:?}",
                row["file"],
                report.verdict,
                errors(&report)
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs the public cases"]
fn the_real_exchange_passes_every_check() {
    let report = verify(read("sc-schemas-signResponse.xml").as_bytes());
    assert_eq!(report.verdict, Verdict::Valid);
    let checks = &report.exchange.as_ref().unwrap().checks;
    assert_eq!(
        checks
            .iter()
            .filter(|(_, outcome)| *outcome == Outcome::Passed)
            .count(),
        15,
        "{checks:?}"
    );
    let results: Vec<_> = report
        .signatures
        .iter()
        .map(|one| (one.indication, one.proven_time))
        .collect();
    assert_eq!(results, [(Indication::TotalPassed, None); 3]);
}

/// Another vendor's service, with PAdES and ECDSA. Its test identity provider did not meet the
/// requested level.
#[test]
#[ignore = "needs the public cases"]
fn the_other_real_exchange_has_one_fault_without_its_indentation() {
    let xml: String = read("webcert-signResponse-earlier.xml")
        .split_inclusive('>')
        .map(unindented)
        .collect();
    let report = verify(xml.as_bytes());
    assert_eq!(errors(&report), ["csig-assurance-mismatch"]);
    assert!(
        report
            .signatures
            .iter()
            .all(|signature| signature.integrity == Integrity::Intact)
    );
}

fn unindented(piece: &str) -> &str {
    Some(piece.trim_start())
        .filter(|rest| rest.starts_with('<'))
        .unwrap_or(piece)
}

#[test]
#[ignore = "needs the official schemas and xmllint"]
fn generated_messages_follow_the_official_schemas() {
    let scratch = Scratch::new();
    let schemas = folder("../specs/schemas/csig").canonicalize().unwrap();
    let validate = |schema: &str, xml: &[u8]| {
        let mut xmllint = Command::new("xmllint");
        xmllint
            .env("XML_CATALOG_FILES", schemas.join("catalog.xml"))
            .args(["--nonet", "--noout", "--schema"]);
        Run::of(
            xmllint
                .arg(schemas.join(schema))
                .arg(scratch.write("a.xml", xml).path("a.xml")),
        )
    };
    for case in CASES
        .iter()
        .filter(|case| case.extension == "csig.xml" && case.verdict == "valid")
    {
        validate("all-1.1.3.xsd", &case.bytes).exits(0);
        if let Ok(Message::Response(response)) = Message::parse(&case.bytes) {
            let request = response
                .extension
                .unwrap()
                .request
                .unwrap_or_else(|| case.beside[0].1.clone());
            validate("all-1.1.3.xsd", &request).exits(0);
        }
    }
    let tasks = vec![Task::new("XML", Ades::Epes), Task::new("PDF", Ades::Bes)];
    let exchange = Exchange {
        tasks,
        sign_message: SignMessage::Encrypted,
        ..Exchange::new(&PKI)
    };
    let cancelled = Exchange {
        outcome: Answer::Error("user-cancel"),
        ..exchange.clone()
    };
    for message in [
        exchange.request(),
        exchange.response(&PKI),
        cancelled.response(&PKI),
    ] {
        validate("all-1.1.xsd", message.as_bytes()).exits(0);
    }
    validate(
        "saml-schema-assertion-2.0.xsd",
        exchange.identity.assertion(&PKI, Some("text")).as_bytes(),
    )
    .exits(0);
    validate(
        "CertAuthContextExtension-SAML-1.0.xsd",
        exchange.identity.context().as_bytes(),
    )
    .exits(0);
    validate(
        "XAdES01903v132-201601.xsd",
        exchange.tasks[0].assemble(&exchange.signer()).as_bytes(),
    )
    .exits(0);
    validate(
        "all-1.1.3.xsd",
        &case("csig-malformed_csig-no-result").bytes,
    )
    .exits(3);
}
