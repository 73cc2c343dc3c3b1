//! The public BDOC and ASiC files: each has its verdict, for the cause that its row gives.

use sigsweep_engine::{Indication, TrustStore, Verdict, Verifier};

use super::{folder, rows};
use crate::support::{builder, errors};

/// Words in a row's cause, and an error code that they stand for. The first to match counts.
const CAUSES: &[(&str, &str)] = &[
    ("two of five signatures altered", "signature-value-mismatch"),
    ("untrusted OCSP responder", "responder-untrusted"),
    ("untrusted signer CA", "issuer-unknown"),
    ("disagree on media type", "mime-type-mismatch"),
    ("value does not verify", "signature-value-mismatch"),
    ("nonce", "ocsp-nonce-mismatch"),
    ("data file changed", "data-digest-mismatch"),
    ("OCSP time outside", "certificate-expired"),
    ("no reference to SignedProperties", "properties-unsigned"),
    ("says revoked", "certificate-revoked"),
    ("says unknown", "certificate-status-unknown"),
    ("policy but no OCSP", "ocsp-missing"),
    ("signed file missing", "reference-unresolved"),
    ("extended to LTA", "policy-violated"),
    ("policy OID", "policy-violated"),
    ("implied policy beside", "policy-violated"),
    ("policy qualifier", "policy-violated"),
    ("policy URI", "policy-violated"),
    ("corrupt base64", "ocsp-malformed"),
    ("unsigned file", "data-file-unsigned"),
    ("no manifest", "manifest-missing"),
    ("imprint", "timestamp-imprint-mismatch"),
    ("signature values altered", "signature-value-mismatch"),
    ("lacks non-repudiation", "non-repudiation-missing"),
    ("untrusted TSA", "timestamp-authority-untrusted"),
    ("level B", "revocation-missing"),
    ("level T", "revocation-missing"),
    ("expired before signing", "certificate-expired"),
    (
        "responder certificate had expired",
        "responder-out-of-validity",
    ),
    ("used for a space", "reference-unresolved"),
    ("names another file", "manifest-mismatch"),
    ("signed properties altered", "properties-digest-mismatch"),
    ("token signature altered", "timestamp-signature-mismatch"),
    ("later two do not match", "data-digest-mismatch"),
    ("for other data", "timestamp-imprint-mismatch"),
    ("BDOC 1.0", "unsupported-version"),
    ("cannot be parsed", "cms-malformed"),
    ("no data file", "layout-invalid"),
    ("two manifests", "zip-malformed"),
    ("share a name", "zip-malformed"),
    ("two data files", "layout-invalid"),
];

fn verifier(sets: &[&str]) -> Verifier {
    let mut trust = TrustStore::default();
    sets.iter().for_each(|set| {
        trust
            .add_path(folder("asic").join("trust").join(set))
            .unwrap()
    });
    builder().build(&trust)
}

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    let verifier = verifier(&["live", "test"]);
    let mut wrong = Vec::new();
    for row in rows("asic") {
        let report = verifier.verify_file(folder("asic").join("files").join(&row["file"]));
        let has_verdict = match row["expect"].as_str() {
            "not-valid" => matches!(report.verdict, Verdict::Invalid | Verdict::Indeterminate),
            "unreadable" => matches!(report.verdict, Verdict::Unreadable | Verdict::Invalid),
            verdict => report.verdict.as_str() == verdict,
        };
        let cause = CAUSES
            .iter()
            .find(|(words, _)| row["cause"].contains(words));
        let has_cause = matches!(report.verdict, Verdict::Valid | Verdict::Unsigned)
            || cause.is_some_and(|(_, code)| errors(&report).contains(code));
        let passed = report
            .signatures
            .iter()
            .filter(|signature| signature.indication == Indication::TotalPassed);
        let counts = [
            ("signatures", report.signatures.len()),
            ("accepted", passed.count()),
        ];
        let has_counts = counts
            .iter()
            .all(|&(column, found)| row[column] == "-" || row[column] == found.to_string());
        if !(has_verdict && has_cause && has_counts) {
            wrong.push(format!(
                "{}: {} {counts:?} {:?}",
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
fn live_trust_accepts_no_test_signature() {
    let verifier = verifier(&["live"]);
    for row in rows("asic").iter().filter(|row| row["pki"] == "test") {
        let report = verifier.verify_file(folder("asic").join("files").join(&row["file"]));
        assert_ne!(report.verdict, Verdict::Valid, "{}", row["file"]);
    }
}
