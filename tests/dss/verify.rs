//! Section 6.

use serde_json::{Value, json};
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose};

use super::client::*;
use crate::support::*;

fn then() -> Value {
    json!({"useVerificationTime": {"specTime": "2025-01-01T00:00:00Z"}})
}

#[test]
fn no_case_is_good_but_the_valid_ones() {
    let server = Server::open("");
    for case in CASES
        .iter()
        .filter(|case| case.beside.is_empty() && !case.name.contains("_csig-"))
    {
        let result = &server.verify(container(&case.bytes, then()))["result"];
        let minor = result["min"].as_str().unwrap_or_default();
        let is_good = minor.contains(":valid:") || minor.ends_with("ValidMultiSignatures");
        assert_eq!(
            (is_good, minor.ends_with("IncorrectSignature")),
            (case.verdict == "valid", case.verdict == "invalid"),
            "{}: {result}",
            case.name
        );
    }
}

#[test]
fn each_kind_of_result_has_its_code() {
    let server = Server::open("");
    for (name, codes) in [
        ("valid_asice-zip64", "Success OnAllDocuments"),
        // The question is about the XML signature, and not about the exchange that it is on.
        ("csig-version-mismatch_csig-1.4", "Success OnAllDocuments"),
        (
            "data-digest-mismatch_csig-response",
            "Success IncorrectSignature",
        ),
        ("valid_cms-two-signers", "Success ValidMultiSignatures"),
        ("valid_xml-two-signatures", "Success ValidMultiSignatures"),
        (
            "partly-signed_xml-part-c14n10",
            "Success NotAllDocumentsReferenced",
        ),
        (
            "timestamp-imprint-mismatch_cms-other-imprint",
            "Success IncorrectSignature",
        ),
        (
            "timestamp-imprint-mismatch_asice-other-imprint",
            "Success IncorrectSignature",
        ),
        (
            "detached-file-missing_xml-detached",
            "RequesterError ReferencedDocumentNotPresent",
        ),
        (
            "signer-key-missing_xml-no-key-info",
            "RequesterError KeyInfoNotProvided",
        ),
        (
            "algorithm-unsupported_xml-xslt",
            "RequesterError NotSupported",
        ),
        ("unsigned_cms-no-signers", "RequesterError signature"),
        (
            "issuer-unknown_cms-own-root-enclosed",
            "InsufficientInformation CertificateChainNotComplete",
        ),
        (
            "revocation-missing_cms-no-evidence",
            "InsufficientInformation CrlNotAvailable",
        ),
        ("certificate-expired_cms-signer", "InsufficientInformation"),
    ] {
        expect(codes, server.verify(container(&case(name).bytes, then())));
    }
    expect(
        "RequesterError signature",
        server.verify(container("<a/>", then())),
    );
    let two = [document(Some("a"), good()), document(Some("b"), good())];
    expect(
        "RequesterError",
        server.verify(json!({"inDocs": {"doc": two}})),
    );
    expect(
        "RequesterError NotSupported",
        server.verify(json!({"sigObj": [{}, {}]})),
    );
}

#[test]
fn a_detached_xml_signature_takes_documents_transformed_data_and_hashes() {
    let (server, case) = (Server::open(""), case("valid_xml-detached-c14n10"));
    let (uri, data) = (Some(&*case.beside[0].0), &case.beside[0].1);
    let verify = |inputs| {
        server.verify(json!({"inDocs": inputs, "sigObj": signature(&case.bytes), "optInp": then()}))
    };
    for (bytes, codes) in [
        (&data[..], "Success OnAllDocuments"),
        (b"other", "Success IncorrectSignature"),
    ] {
        expect(codes, verify(json!({"doc": [document(uri, bytes)]})));
        expect(
            codes,
            verify(json!({"transformed": [document(uri, bytes)]})),
        );
        expect(codes, verify(json!({"docHash": [hash(uri, bytes)]})));
    }
    expect(
        "Success NotAllDocumentsReferenced",
        verify(json!({"doc": [document(uri, data), document(Some("b"), "")]})),
    );
    expect(
        "RequesterError HashAlgorithm",
        verify(json!({"docHash": [{"refURI": uri, "dis": []}]})),
    );
    let absent = "RequesterError ReferencedDocumentNotPresent";
    expect(
        absent,
        verify(json!({"doc": [document(uri, data)], "docHash": [hash(uri, data)]})),
    );
    let [mut typed, mut first] = [(); 2].map(|()| hash(uri, data));
    (typed["refType"], first["whichRef"]) = (json!("urn:example:type"), json!(0));
    expect(absent, verify(json!({"docHash": [typed]})));
    expect(absent, verify(json!({"docHash": [first, first]})));
    expect(
        "Success NotAllDocumentsReferenced",
        verify(json!({"docHash": [hash(uri, "other"), first]})),
    );
}

#[test]
fn cms_takes_one_input_if_it_is_detached_and_none_otherwise() {
    let (server, detached) = (Server::open(""), case("valid_cms-detached"));
    let verify = |bytes: &[u8], inputs| {
        server.verify(json!({"inDocs": inputs, "sigObj": signature(bytes), "optInp": then()}))
    };
    let data = &detached.beside[0].1;
    expect(
        "Success OnAllDocuments",
        verify(&detached.bytes, json!({"doc": [document(None, data)]})),
    );
    expect(
        "Success OnAllDocuments",
        verify(&detached.bytes, json!({"docHash": [hash(None, data)]})),
    );
    expect(
        "Success IncorrectSignature",
        verify(&detached.bytes, json!({"docHash": [hash(None, "other")]})),
    );
    expect(
        "RequesterError ReferencedDocumentNotPresent",
        verify(&detached.bytes, json!({})),
    );
    expect(
        "RequesterError",
        verify(
            &detached.bytes,
            json!({"doc": [document(None, data), document(Some("b"), "")]}),
        ),
    );
    expect(
        "RequesterError",
        verify(
            &case("valid_cms-ber").bytes,
            json!({"doc": [document(None, data)]}),
        ),
    );
}

#[test]
fn a_pointer_selects_one_signature() {
    let (server, xml) = (
        Server::open(""),
        str::from_utf8(&case("valid_xml-two-signatures").bytes).unwrap(),
    );
    let xml = edit(
        xml,
        element(xml, "ds:SignatureValue"),
        "<ds:SignatureValue>AAAA</ds:SignatureValue>",
    );
    let verify = |path: Option<&str>| {
        let prefixes = json!([{"pre": "s", "uri": "http://www.w3.org/2000/09/xmldsig#"}]);
        let pointer = json!({"whichData": "d", "xPath": path, "nsDecl": prefixes});
        let inputs = json!({"doc": [{"b64Data": {"ID": "d", "val": encode(&xml)}}]});
        server.verify(json!({"inDocs": inputs, "sigObj": [{"sigPtr": pointer}], "optInp": then()}))
    };
    expect(
        "Success OnAllDocuments",
        verify(Some("//s:Signature[@Id='S1']")),
    );
    expect(
        "Success IncorrectSignature",
        verify(Some("/*/s:Signature[1]")),
    );
    expect("Success IncorrectSignature", verify(None));
    expect("RequesterError", verify(Some("//s:Signature")));
    expect("RequesterError signature", verify(Some("/*")));
    expect(
        "RequesterError NotSupported",
        verify(Some("//s:SignedInfo/..")),
    );
}

#[test]
fn manifests_count_unless_their_own_results_are_asked_for() {
    let server = Server::open("");
    for (name, unasked, status) in [
        (
            "valid_xml-manifest-c14n10",
            "Success OnAllDocuments",
            "Valid",
        ),
        (
            "data-digest-mismatch_xml-manifest",
            "Success IncorrectSignature",
            "Invalid",
        ),
    ] {
        let mut request = container(&case(name).bytes, then());
        expect(unasked, server.verify(request.clone()));
        request["optInp"]["verifyManifests"] = json!(true);
        let result = &expect("Success HasManifestResults", server.verify(request))["optOutp"]["result"]
            ["result"][0];
        assert_eq!(
            result["status"],
            format!("urn:oasis:names:tc:dss:1.0:manifeststatus:{status}")
        );
    }
}

#[test]
fn the_signer_and_the_times_are_told_of_a_good_signature_alone() {
    let server = Server::open("");
    let all = json!({"returnSigner": true, "returnSigningTime": true, "returnProcDetails": true, "returnVerificationTime": true});
    let outputs = &expect(
        "Success OnAllDocuments",
        server.verify(container(good(), all.clone())),
    )["optOutp"];
    assert_eq!(outputs["signerIdentity"]["value"], "TEST SIGNER 0");
    assert_eq!(
        outputs["signingTimeInfo"]["signingTime"],
        "2010-06-15T12:00:00Z"
    );
    assert!(
        outputs["verificationTimeInfo"]["additionalTimeInfo"][0]["type"]
            .as_str()
            .unwrap()
            .ends_with("Timemark")
    );
    assert!(
        outputs["procDetails"]["valid"]
            .to_string()
            .contains("detail:IssuerTrust")
    );
    let outputs = &expect(
        "Success IncorrectSignature",
        server.verify(container(forged(), all.clone())),
    )["optOutp"];
    assert!(outputs["signerIdentity"].is_null() && outputs["signingTimeInfo"].is_null());
    assert!(
        outputs["procDetails"]["invalid"]
            .to_string()
            .contains("data-digest-mismatch")
    );
    expect(
        "RequesterError NotSupported",
        server.verify(container(&case("valid_cms-two-signers").bytes, all)),
    );

    let mut undated = container(&case("valid_cms-no-attributes").bytes, then());
    undated["optInp"]["returnSigningTime"] = json!(true);
    assert!(expect("Success OnAllDocuments", server.verify(undated))["optOutp"].is_null());
    let before = json!({"useVerificationTime": {"specTime": "2009-01-01T00:00:00Z"}});
    expect(
        "InsufficientInformation",
        server.verify(container(good(), before)),
    );
}

#[test]
fn additional_key_info_helps_but_gives_no_trust() {
    let server = Server::open("");
    let verify = |name, info: Value| {
        let mut request = container(&case(name).bytes, then());
        request["optInp"]["addKeyInfo"] = info;
        server.verify(request)
    };
    let crl = json!({"crl": {"val": encode(Crl::default().sign(PKI.issuer()))}});
    let certificate = json!({"cert": {"val": encode(PKI.modern_signer(0).certificate.der)}});
    expect(
        "Success OnAllDocuments",
        verify("revocation-missing_cms-no-evidence", json!([crl])),
    );
    expect(
        "Success OnAllDocuments",
        verify(
            "signer-key-missing_xml-no-key-info",
            json!([certificate, crl]),
        ),
    );
    let stranger = Credential::self_signed(
        Profile::modern("TEST UNKNOWN CA", Purpose::Authority),
        PKI.spare_key(0),
    );
    let info = json!([{"cert": {"val": encode(stranger.certificate.der)}}]);
    expect(
        "InsufficientInformation CertificateChainNotComplete",
        verify("issuer-unknown_cms-own-root-enclosed", info),
    );
}

#[test]
fn a_reference_never_reads_a_file_of_the_server() {
    let (server, case) = (Server::open(""), case("valid_xml-detached-c14n10"));
    case.write_to(&server.scratch.path("")).unwrap();
    expect(
        "RequesterError ReferencedDocumentNotPresent",
        server.verify(container(&case.bytes, then())),
    );
}
