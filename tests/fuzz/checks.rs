//! What must hold for any bytes at all. The fuzz targets call these, and so do the plain tests.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_engine::{
    Code, Indication, Severity, Timestamp, TrustStore, Verdict, Verifier, internals,
};

static VERIFIER: LazyLock<Verifier> = LazyLock::new(|| {
    let mut trust = TrustStore::default();
    trust
        .add_bytes(include_bytes!("../../corpus/samples/trust.pem"), "samples")
        .unwrap();
    Verifier::builder()
        .at(Timestamp::parse("2025-01-01T00:00:00Z").unwrap())
        .build(&trust)
});

/// The reader's short cuts accept just what its long way does, and give the same events.
pub fn xml(bytes: &[u8]) {
    assert_eq!(
        internals::canonicalize(bytes).ok(),
        internals::canonicalize_stream(bytes).ok()
    );
}

/// A canonical form is well-formed, and is its own canonical form.
pub fn canonical(bytes: &[u8]) {
    if let Ok(canonical) = internals::canonicalize(bytes) {
        assert_eq!(
            internals::canonical_sha1(bytes).unwrap(),
            internals::sha1(&canonical)
        );
        assert_eq!(internals::canonicalize(&canonical).unwrap(), canonical);
    }
}

/// No key verifies a signature that is only a piece of its own certificate.
pub fn certificate(bytes: &[u8]) {
    if let Ok(verifies) = internals::rsa_sha1_check(bytes) {
        for length in [128, 256] {
            assert!(!verifies(
                b"message",
                &bytes[bytes.len().saturating_sub(length)..]
            ));
        }
    }
    let _ = TrustStore::default().add_bytes(bytes, "fuzz");
}

pub fn ocsp(bytes: &[u8]) {
    if let Err(finding) = internals::parse_ocsp(bytes) {
        assert_eq!(finding.code, Code::OcspMalformed);
    }
}

/// A CRL that is cut short is none.
pub fn crl(bytes: &[u8]) {
    assert!(!(internals::is_crl(bytes) && internals::is_crl(&bytes[..bytes.len() - 1])));
}

/// No list counts without a named signer, and one that can be read has a service.
pub fn trusted_list(bytes: &[u8]) {
    if let Ok(store) = internals::read_trusted_list(bytes) {
        assert!(!store.entries().is_empty());
        assert!(
            bytes.windows(5).any(|word| word == b"BEGIN")
                || TrustStore::default().add_bytes(bytes, "").is_err()
        );
    }
}

/// A bundle without damage has the same members whether it is read in place or as a stream.
pub fn bundle(bytes: &[u8]) {
    if let ((in_place, None), (streamed, None)) = (
        internals::read_bundle(bytes, false),
        internals::read_bundle(bytes, true),
    ) {
        assert_eq!(in_place, streamed);
    }
}

/// Nothing panics, every refusal has a reason, and only the generator's signers can be valid.
pub fn container(bytes: &[u8]) {
    let report = VERIFIER.verify_bytes(bytes);
    assert!(
        report
            .all_findings()
            .all(|finding| finding.code != Code::InternalError),
        "{report:#?}"
    );
    let has_error = report
        .all_findings()
        .any(|finding| finding.severity == Severity::Error);
    assert_eq!(
        has_error,
        !matches!(report.verdict, Verdict::Valid | Verdict::Unsigned)
    );
    for signature in report
        .signatures_and_timestamps()
        .filter(|signature| signature.indication == Indication::TotalPassed)
    {
        let mut codes = signature.findings.iter().map(|finding| finding.code);
        let is_undated =
            codes.any(|code| matches!(code, Code::TimeNotProven | Code::TimeOnlyClaimed));
        assert!(signature.proven_time.is_some() || is_undated);
        assert!(
            signature
                .signer
                .as_ref()
                .is_none_or(|signer| signer.name.starts_with("TEST"))
        );
    }
}

/// As [`container`], with all but the first byte in the base64 element of a response that the first
/// one chooses. A response is audited in full even though its signature then fails.
pub fn csig_part(bytes: &[u8]) {
    const RESPONSE: &str = include_str!("../../corpus/samples/sign-response.xml");
    const PARTS: [&str; 5] = [
        "Request",
        "Assertion",
        "X509Certificate",
        "ToBeSignedBytes",
        "AdESObjectBytes",
    ];
    let Some((&choice, part)) = bytes.split_first() else {
        return;
    };
    let start_tag = format!("<csig:{}>", PARTS[usize::from(choice) % PARTS.len()]);
    let (before, rest) = RESPONSE.split_once(&start_tag).unwrap();
    let response = [
        before,
        &start_tag,
        &BASE64_STANDARD.encode(part),
        &rest[rest.find('<').unwrap()..],
    ]
    .concat();
    // Unlike XML, this type takes signed attributes too.
    container(
        response
            .replace(
                "SigType=\"XML\"",
                if part.starts_with(b"1") {
                    "SigType=\"ASiC\""
                } else {
                    "SigType=\"XML\""
                },
            )
            .as_bytes(),
    );
}

/// Nothing may follow a request in JSON.
#[cfg(feature = "serve")]
pub fn dss_json(bytes: &[u8]) {
    assert!(
        !sigsweep_server::reads_as_request(bytes, true) || bytes.trim_ascii_end().ends_with(b"}")
    );
}

/// A request that is read as XML is well-formed to the engine too.
#[cfg(feature = "serve")]
pub fn dss_xml(bytes: &[u8]) {
    assert!(
        !sigsweep_server::reads_as_request(bytes, false) || internals::canonicalize(bytes).is_ok()
    );
}
