//! The generator against libdigidoc, the reference implementation in C.
//!
//! sigsweep is tested against the generator, so these tests show that the two do not merely share a
//! misreading. They need a C compiler and `libdigidoc-dev`, and fail without them:
//!
//! ```text
//! cargo test interop::libdigidoc -- --ignored
//! ```

use std::fs;
use std::sync::LazyLock;

use sigsweep_benches::{Libdigidoc, Outcome};
use sigsweep_corpus::{Case, DEFAULT_SEED, Pki, Workload, cases};

/// Valid cases that libdigidoc refuses: part of the name, its error code, and why.
const REFUSED: &[(&str, u32, &str)] = &[
    (
        "-embedded-",
        176,
        "no setting makes it allow an element inside a DataFile",
    ),
    (
        "valid_1.1-detached",
        174,
        "it refuses every Transform from 1.1 on",
    ),
    (
        "valid_1.2-detached",
        174,
        "it refuses every Transform from 1.1 on",
    ),
    (
        "valid_1.3-detached",
        174,
        "it refuses every Transform from 1.1 on",
    ),
    (
        "several-roles",
        167,
        "it allows one role, though the specification allows several",
    ),
    (
        "data-file-namespace-missing",
        169,
        "it returns this warning as an error code",
    ),
    (
        "issuer-serial-namespace-missing",
        170,
        "it returns this warning as an error code",
    ),
    (
        "responder-delegated-unlisted",
        126,
        "it trusts listed responders only",
    ),
    (
        "responder-is-the-ca",
        126,
        "it trusts listed responders only",
    ),
    (
        "response-with-unused-bits",
        35,
        "OpenSSL clears the bits declared unused, and here they are set",
    ),
    (
        "resaved-cdata",
        19,
        "it leaves CDATA sections out of the digest",
    ),
    ("resaved-utf16", 16, "it does not read UTF-16"),
];

/// Cases that are not valid and that libdigidoc accepts: part of the name, and why.
const ACCEPTED: &[(&str, &str)] = &[
    ("key-usage-forbids", "it does not read extKeyUsage"),
    ("algorithm-expired", "it accepts SHA-1 at any date"),
    ("xml-doctype", "it allows a DOCTYPE"),
    (
        "element-unexpected_unknown",
        "it passes over an unknown element after the last signature",
    ),
    (
        "data-file-missing",
        "it lets a signature cover no data file",
    ),
    (
        "version-mismatch",
        "it does not compare a signature's layout with the unsigned version attribute",
    ),
    (
        "data-file-malformed_content-type",
        "the setting that admits DETACHED admits any content type",
    ),
    (
        "content-absent",
        "with that setting it takes a HASHCODE's digest on trust",
    ),
    (
        "detached-file-missing_1.0",
        "the driver does not have it open external files",
    ),
    (
        "detached-digest-mismatch_1.0",
        "it passes a changed external file, even when told to open it",
    ),
    (
        "algorithm-unsupported_signature",
        "it ignores SignatureMethod, and the value is in truth RSA with SHA-1",
    ),
    (
        "signature-malformed_no-signature-method",
        "it ignores SignatureMethod",
    ),
    (
        "algorithm-unsupported_canonicalisation",
        "it ignores CanonicalizationMethod",
    ),
    (
        "reference-repeated",
        "it allows a second reference to a data file",
    ),
    (
        "critical-extension-unknown",
        "it ignores unknown critical extensions",
    ),
    ("ocsp-stale", "it ignores thisUpdate and nextUpdate"),
];

/// Faults for which libdigidoc has an error code of their own, from `DigiDocError.h`.
const CAUSES: &[(&str, u32)] = &[
    ("data-digest-mismatch", 21),
    ("mime-type-mismatch", 22),
    ("reference-unresolved", 44),
    ("properties-digest-mismatch", 19),
    ("data-file-id-invalid", 130),
    ("certificate-digest-mismatch", 37),
    ("certificate-expired", 24),
    ("certificate-signature-mismatch", 81),
    ("non-repudiation-missing", 162),
    ("ocsp-missing", 128),
    ("ocsp-signature-mismatch", 35),
    ("ocsp-time-mismatch", 107),
    ("certificate-revoked", 101),
    ("certificate-status-unknown", 102),
];

static JUDGED: LazyLock<Vec<(Case, Outcome)>> = LazyLock::new(|| {
    let pki = Pki::new(DEFAULT_SEED);
    let folder = tempfile::tempdir().unwrap();
    let cases: Vec<_> = cases(&pki)
        .into_iter()
        .filter(|case| case.extension == "ddoc")
        .collect();
    let paths: Vec<_> = cases
        .iter()
        .map(|case| case.write_to(folder.path()).unwrap())
        .collect();
    let outcomes = Libdigidoc::install(&pki, folder.path())
        .unwrap()
        .verify(&paths)
        .unwrap();
    assert!(
        outcomes.iter().map(|outcome| &outcome.path).eq(&paths),
        "each container must have its outcome"
    );
    cases.into_iter().zip(outcomes).collect()
});

fn judged(valid: bool) -> impl Iterator<Item = &'static (Case, Outcome)> {
    JUDGED
        .iter()
        .filter(move |(case, _)| (case.verdict == "valid") == valid)
}

#[test]
#[ignore = "needs libdigidoc-dev"]
fn valid_containers_are_accepted() {
    for (case, outcome) in judged(true) {
        match REFUSED.iter().find(|(part, ..)| case.name.contains(part)) {
            Some(&(_, error, why)) => assert_eq!(
                outcome.first_error, error,
                "{} is listed because {why}",
                case.name
            ),
            None => assert!(outcome.is_accepted(), "{outcome:?}"),
        }
    }
}

#[test]
#[ignore = "needs libdigidoc-dev"]
fn faulty_containers_are_rejected() {
    for (case, outcome) in judged(false) {
        match ACCEPTED.iter().find(|(part, _)| case.name.contains(part)) {
            Some((_, why)) => assert!(
                outcome.is_accepted(),
                "{} is listed because {why}",
                case.name
            ),
            None => assert!(!outcome.is_accepted(), "{outcome:?}"),
        }
    }
}

#[test]
#[ignore = "needs libdigidoc-dev"]
fn faulty_containers_are_rejected_for_their_fault() {
    // It refuses EMBEDDED content before it looks for any fault.
    let read = || judged(false).filter(|(case, _)| !case.name.ends_with("-embedded"));
    for &(code, error) in CAUSES {
        let errors: Vec<_> = read()
            .filter(|(case, _)| case.code == Some(code))
            .map(|(_, outcome)| outcome.first_error)
            .collect();
        assert!(
            !errors.is_empty() && errors.iter().all(|&found| found == error),
            "{code} gave {errors:?}"
        );
    }
}

#[test]
#[ignore = "needs libdigidoc-dev"]
fn every_exception_names_a_case() {
    let refused = REFUSED.iter().map(|&(part, ..)| (part, true));
    for (part, valid) in refused.chain(ACCEPTED.iter().map(|&(part, _)| (part, false))) {
        assert!(
            judged(valid).any(|(case, _)| case.name.contains(part)),
            "no case is named like {part}"
        );
    }
}

#[test]
#[ignore = "needs libdigidoc-dev"]
fn a_workload_is_accepted() {
    let pki = Pki::new(DEFAULT_SEED);
    let folder = tempfile::tempdir().unwrap();
    Workload {
        containers: 20,
        ..Workload::TYPICAL
    }
    .write_to(&pki, folder.path())
    .unwrap();
    let entries = fs::read_dir(folder.path().join("containers/000")).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    let outcomes = Libdigidoc::install(&pki, folder.path())
        .unwrap()
        .verify(&paths)
        .unwrap();
    assert_eq!(
        outcomes
            .iter()
            .map(|outcome| outcome.accepted)
            .collect::<Vec<_>>(),
        [2; 20]
    );
}
