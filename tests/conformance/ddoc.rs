//! The public DigiDoc files: each has its verdict, for the cause that its row gives and no other.

use std::collections::BTreeSet;

use sigsweep_engine::{Indication, Report, Severity, TrustStore, Verdict, Verifier};

use super::{Row, folder, rows};
use crate::support::{codes, errors};

/// Words in a row's cause, and the error codes that they stand for.
const CAUSES: &[(&str, &[&str])] = &[
    ("DataFile Id is", &["data-file-id-invalid"]),
    ("sits outside SignedInfo", &["element-unexpected"]),
    ("two SignedInfo", &["element-repeated"]),
    (
        "skeleton signature",
        &["signature-malformed", "data-file-unsigned", "ocsp-missing"],
    ),
    (
        "empty Signature element",
        &["signature-malformed", "ocsp-missing"],
    ),
    (
        "CA signature on it fails",
        &["certificate-signature-mismatch"],
    ),
    ("no OCSP", &["ocsp-missing"]),
    ("blank", &["ocsp-missing"]),
    ("body emptied", &["data-digest-mismatch"]),
    ("foreign CA", &["issuer-unknown", "responder-untrusted"]),
    ("private test CA", &["issuer-unknown"]),
    ("status revoked", &["certificate-revoked"]),
    ("status unknown", &["certificate-status-unknown"]),
    (
        "DataFile, SignedProperties",
        &[
            "data-digest-mismatch",
            "properties-digest-mismatch",
            "signature-value-mismatch",
        ],
    ),
    ("ProducedAt", &["ocsp-time-mismatch"]),
    (
        "no digest matches",
        &[
            "data-digest-mismatch",
            "properties-digest-mismatch",
            "signature-value-mismatch",
        ],
    ),
    // That digest has a symbol too many, so it is not base64.
    ("OCSP digest also wrong", &["signature-malformed"]),
    (
        "SignedProperties also altered",
        &["properties-digest-mismatch"],
    ),
    ("is not referenced", &["data-file-unsigned"]),
    (
        "DataFile removed",
        &["reference-unresolved", "data-file-missing"],
    ),
    (
        "DigestValue differs from the Reference",
        &["data-digest-mismatch"],
    ),
    ("root element is", &["unknown-format"]),
    (
        "Reference digest edited",
        &["data-digest-mismatch", "signature-value-mismatch"],
    ),
    (
        "belongs to another signature",
        &[
            "ocsp-nonce-mismatch",
            "ocsp-digest-mismatch",
            "ocsp-time-mismatch",
        ],
    ),
    (
        "S1 data digest, S2 SignedProperties",
        &["data-digest-mismatch", "properties-digest-mismatch"],
    ),
    (
        "signature value and nonce",
        &["signature-value-mismatch", "ocsp-nonce-mismatch"],
    ),
    (
        "responder digest, S5 OCSP digest",
        &["responder-certificate-mismatch", "ocsp-digest-mismatch"],
    ),
    (
        "DataFile, responder and OCSP digests",
        &[
            "data-digest-mismatch",
            "responder-certificate-mismatch",
            "ocsp-digest-mismatch",
        ],
    ),
    ("lacks nonRepudiation", &["non-repudiation-missing"]),
    ("version 1.4", &["unsupported-version"]),
    ("DataFile digest differs", &["data-digest-mismatch"]),
];

const WARNINGS: &[(&str, &str)] = &[
    ("old format warning", "old-format"),
    ("DataFile has no xmlns", "data-file-namespace-missing"),
    (
        "X509IssuerName lacks xmlns",
        "issuer-serial-namespace-missing",
    ),
];

fn verify(row: &Row, with_test_trust: bool, allow_hashcode: bool) -> Report {
    let mut trust = TrustStore::builtin();
    if with_test_trust {
        trust.add_path(folder("ddoc").join("trust/test")).unwrap();
    }
    let verifier = Verifier::builder()
        .allow_hashcode(allow_hashcode)
        .build(&trust);
    verifier.verify_file(folder("ddoc").join("files").join(&row["file"]))
}

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    for row in rows("ddoc") {
        let file = &row["file"];
        let cause = &row["cause"];
        let strict = verify(&row, row["pki"] != "live", false);
        let report = verify(&row, row["pki"] != "live", true);
        let holds = match row["expect"].as_str() {
            "hashcode" => errors(&strict) == ["content-absent"] && report.verdict == Verdict::Valid,
            "not-valid" => matches!(strict.verdict, Verdict::Invalid | Verdict::Indeterminate),
            verdict => strict.verdict.as_str() == verdict,
        };
        assert!(holds, "{file}: {strict:#?}");

        let expected: BTreeSet<_> = CAUSES
            .iter()
            .filter(|(words, _)| cause.contains(words))
            .flat_map(|(_, codes)| *codes)
            .copied()
            .collect();
        assert_eq!(codes(&report, Severity::Error), expected, "{file}: {cause}");
        for (_, warning) in WARNINGS.iter().filter(|(words, _)| cause.contains(words)) {
            assert!(
                codes(&report, Severity::Warning).contains(warning),
                "{file} lacks {warning}"
            );
        }

        let passed = report
            .signatures
            .iter()
            .filter(|signature| signature.indication == Indication::TotalPassed);
        for (column, found) in [
            ("signatures", report.signatures.len()),
            ("accepted", passed.count()),
        ] {
            assert!(
                row[column] == "-" || row[column] == found.to_string(),
                "{file}: {found} {column}"
            );
        }
        if report.verdict != Verdict::Unreadable {
            assert_eq!(report.format.unwrap().as_str(), row["format"], "{file}");
        }
    }
}

#[test]
#[ignore = "needs the public cases"]
fn the_builtin_store_accepts_no_test_signature() {
    for row in rows("ddoc").iter().filter(|row| row["pki"] == "test") {
        assert_ne!(
            verify(row, false, true).verdict,
            Verdict::Valid,
            "{}",
            row["file"]
        );
    }
}
