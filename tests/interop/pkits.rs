//! The signed messages of NIST's Public Key Interoperability Test Suite (PKITS), under its default
//! policy settings. They come with the Python package `cryptography_vectors`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// The suite's certificates and CRLs are current from 2011 to 2030.
const TIME: &str = "2025-01-01T00:00:00Z";
const MESSAGES: usize = 224;

/// Those whose name gives no result, and that must fail under the default settings. In all but the
/// first, a CA requires a policy that the path does not have.
const ALSO_INVALID: [&str; 7] = [
    "MissingCRLTest1",
    "DifferentPoliciesTest4",
    "DifferentPoliciesTest5",
    "DifferentPoliciesTest7",
    "DifferentPoliciesTest8",
    "DifferentPoliciesTest9",
    "DifferentPoliciesTest12",
];

fn suite() -> PathBuf {
    let script = "import cryptography_vectors as package; print(package.__path__[0])";
    let run = Run::of(Command::new("python3").args(["-c", script])).exits(0);
    Path::new(run.stdout.trim()).join("x509/PKITS_data")
}

/// The signed part and the base64 signature of a multipart/signed message (RFC 1847 section 2.1).
fn split(message: &str) -> (&str, &str) {
    let (_, rest) = message.split_once("boundary=\"").unwrap();
    let (boundary, _) = rest.split_once('"').unwrap();
    let parts: Vec<_> = message.split(&format!("\n--{boundary}")).collect();
    let (_headers, signature) = parts[2].split_once("\n\n").unwrap();
    (parts[1].strip_prefix('\n').unwrap(), signature)
}

/// The codes of the errors in a record.
fn errors_in(record: &Value) -> Vec<&str> {
    let signatures = record["signatures"].as_array().into_iter().flatten();
    (signatures.chain([record]))
        .flat_map(|part| part["findings"].as_array().into_iter().flatten())
        .filter(|finding| finding["severity"] == "error")
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

/// The codes of which one must be the cause, for the test of this name. `None` if it is valid.
/// DSA is not supported, so its tests are refused whether they are valid or not.
fn causes(name: &str) -> Option<&'static [&'static str]> {
    const BY_TOPIC: [(&str, &[&str]); 12] = [
        ("DSA", &["algorithm-unsupported"]),
        ("SignatureTest2", &["certificate-signature-mismatch"]),
        ("SignatureTest3", &["issuer-unknown"]),
        ("NameChaining", &["issuer-unknown"]),
        ("CAnot", &["issuer-out-of-validity"]),
        (
            "EEnot",
            &["certificate-expired", "certificate-not-yet-valid"],
        ),
        ("Polic", &["certificate-policy-missing"]),
        ("Constraint", &["issuer-not-entitled"]),
        ("cAFalse", &["issuer-not-entitled"]),
        ("CRLSigningKeyTest8", &["issuer-not-entitled"]),
        ("keyCertSign", &["issuer-not-entitled"]),
        ("CertificateExtension", &["critical-extension-unknown"]),
    ];
    const BY_STATUS: &[&str] = &["certificate-revoked", "revocation-missing"];
    let is_refused =
        name.starts_with("Invalid") || ALSO_INVALID.contains(&name) || name.contains("DSA");
    let topic = BY_TOPIC.iter().find(|(topic, _)| name.contains(topic));
    is_refused.then(|| topic.map_or(BY_STATUS, |(_, codes)| codes))
}

/// Verifies every message, with the suite's CRLs in the store or with only those that it carries.
fn check_suite(gives_crls: bool) {
    let suite = suite();
    let scratch = Scratch::new();
    for entry in fs::read_dir(suite.join("smime")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let name = name.strip_prefix("Signed").unwrap();
        let message = fs::read_to_string(&path).unwrap();
        let (content, signature) = split(&message);
        let pem = format!(
            "-----BEGIN PKCS7-----\n{}\n-----END PKCS7-----\n",
            signature.trim()
        );
        scratch.write(format!("messages/{name}"), content);
        scratch.write(format!("messages/{name}.p7s"), pem);
    }

    let arguments = format!("verify messages --format jsonl --no-builtin-trust --at {TIME}");
    let mut command = scratch.command(&arguments);
    command.arg("--trust");
    command.arg(suite.join("certs/TrustAnchorRootCertificate.crt"));
    if gives_crls {
        command.arg("--crl").arg(suite.join("crls"));
    }
    let records = Run::of(&mut command).exits(1).records();
    assert_eq!(records.len(), MESSAGES);

    let mut wrong = Vec::new();
    for record in &records {
        let path = Path::new(record["path"].as_str().unwrap());
        let name = path.file_stem().unwrap().to_str().unwrap();
        let errors = errors_in(record);
        let is_valid = record["verdict"] == "valid";
        let holds = match causes(name) {
            None => is_valid,
            Some(causes) => !is_valid && causes.iter().any(|cause| errors.contains(cause)),
        };
        if !holds {
            wrong.push(format!("{name}: {} {errors:?}", record["verdict"]));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs the Python package cryptography_vectors"]
fn each_message_has_its_result_by_what_it_carries() {
    check_suite(false);
}

#[test]
#[ignore = "needs the Python package cryptography_vectors"]
fn each_message_has_the_same_result_among_all_the_crls() {
    check_suite(true);
}
