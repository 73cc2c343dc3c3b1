//! Section 6.

use serde_json::{Value, json};
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose};

use super::client::*;
use super::messages::*;
use crate::support::*;

const SEVERAL_VALID: &str = "Success ValidMultiSignatures";
const NO_CHAIN: &str = "InsufficientInformation CertificateChainNotComplete";

/// Optional inputs with a fixed time, so that no result depends on the day of the test.
fn in_2025() -> Value {
    json!({"useVerificationTime": {"specTime": "2025-01-01T00:00:00Z"}})
}

fn request_for(case_name: &str) -> Value {
    container(&case(case_name).bytes, in_2025())
}

fn verify_detached(server: &Server, signature: &[u8], inputs: Value) -> Value {
    let signatures = signature_objects(signature);
    server.verify(json!({"inDocs": inputs, "sigObj": signatures, "optInp": in_2025()}))
}

#[test]
fn no_case_is_good_but_the_valid_ones() {
    let server = Server::anonymous("");
    for case in CASES.iter() {
        // The server reads no files, and does not audit csig exchanges.
        if !case.beside.is_empty() || case.name.contains("_csig-") {
            continue;
        }
        let result = &server.verify(container(&case.bytes, in_2025()))["result"];
        let minor = result["min"].as_str().unwrap_or_default();
        let is_valid = minor.contains(":valid:") || minor.ends_with("ValidMultiSignatures");
        let is_invalid = minor.ends_with("IncorrectSignature");
        assert_eq!(is_valid, case.verdict == "valid", "{}: {result}", case.name);
        assert_eq!(
            is_invalid,
            case.verdict == "invalid",
            "{}: {result}",
            case.name
        );
    }
}

#[test]
fn each_kind_of_result_has_its_code() {
    let server = Server::anonymous("");
    for (name, codes) in [
        ("valid_asice-zip64", VALID),
        // The request is about the XML signature, and not about the exchange that it is on.
        ("csig-version-mismatch_csig-1.4", VALID),
        ("data-digest-mismatch_csig-response", INVALID),
        ("valid_cms-two-signers", SEVERAL_VALID),
        ("valid_xml-two-signatures", SEVERAL_VALID),
        ("partly-signed_xml-part-c14n10", PARTLY_SIGNED),
        ("timestamp-imprint-mismatch_cms-other-imprint", INVALID),
        ("timestamp-imprint-mismatch_asice-other-imprint", INVALID),
        ("detached-file-missing_xml-detached", DOCUMENT_MISSING),
        (
            "signer-key-missing_xml-no-key-info",
            "RequesterError KeyInfoNotProvided",
        ),
        ("algorithm-unsupported_xml-xslt", NOT_SUPPORTED),
        ("unsigned_cms-no-signers", INAPPROPRIATE_SIGNATURE),
        ("issuer-unknown_cms-own-root-enclosed", NO_CHAIN),
        (
            "revocation-missing_cms-no-evidence",
            "InsufficientInformation CrlNotAvailable",
        ),
        ("certificate-expired_cms-signer", "InsufficientInformation"),
    ] {
        expect(codes, server.verify(request_for(name)));
    }
    expect(
        INAPPROPRIATE_SIGNATURE,
        server.verify(container("<a/>", in_2025())),
    );
    let two = [document(Some("a"), good()), document(Some("b"), good())];
    expect(BAD_REQUEST, server.verify(json!({"inDocs": {"doc": two}})));
    expect(NOT_SUPPORTED, server.verify(json!({"sigObj": [{}, {}]})));
}

#[test]
fn a_detached_xml_signature_takes_documents_transformed_data_and_hashes() {
    let server = Server::anonymous("");
    let case = case("valid_xml-detached-c14n10");
    let (name, data) = &case.beside[0];
    let uri = Some(&**name);
    let verify = |inputs| verify_detached(&server, &case.bytes, inputs);

    for (bytes, codes) in [(&data[..], VALID), (b"other", INVALID)] {
        expect(codes, verify(json!({"doc": [document(uri, bytes)]})));
        expect(
            codes,
            verify(json!({"transformed": [document(uri, bytes)]})),
        );
        expect(
            codes,
            verify(json!({"docHash": [document_hash(uri, bytes)]})),
        );
    }
    let with_unsigned = json!({"doc": [document(uri, data), document(Some("b"), "")]});
    expect(PARTLY_SIGNED, verify(with_unsigned));
    let without_digests = json!({"docHash": [{"refURI": uri, "dis": []}]});
    expect("RequesterError HashAlgorithm", verify(without_digests));

    // [DSS-6.1.2-2]: RefURI, RefType and WhichReference must lead to one input.
    let hash = document_hash(uri, data);
    let mut typed = hash.clone();
    typed["refType"] = json!("urn:example:type");
    let mut for_first = hash.clone();
    for_first["whichRef"] = json!(0);
    for inputs in [
        json!({"doc": [document(uri, data)], "docHash": [hash]}),
        json!({"docHash": [typed]}),
        json!({"docHash": [for_first, for_first]}),
    ] {
        expect(DOCUMENT_MISSING, verify(inputs));
    }
    let told_apart = json!({"docHash": [document_hash(uri, "other"), for_first]});
    expect(PARTLY_SIGNED, verify(told_apart));
}

#[test]
fn cms_takes_one_input_if_it_is_detached_and_none_otherwise() {
    let server = Server::anonymous("");
    let detached = case("valid_cms-detached");
    let (_, data) = &detached.beside[0];
    let content = document(None, data);
    for (inputs, codes) in [
        (json!({"doc": [content]}), VALID),
        (json!({"docHash": [document_hash(None, data)]}), VALID),
        (json!({"docHash": [document_hash(None, "other")]}), INVALID),
        (json!({}), DOCUMENT_MISSING),
        (
            json!({"doc": [content, document(Some("b"), "")]}),
            BAD_REQUEST,
        ),
    ] {
        expect(codes, verify_detached(&server, &detached.bytes, inputs));
    }
    let attached = &case("valid_cms-ber").bytes;
    expect(
        BAD_REQUEST,
        verify_detached(&server, attached, json!({"doc": [content]})),
    );
}

#[test]
fn a_pointer_selects_one_signature() {
    let server = Server::anonymous("");
    let xml = str::from_utf8(&case("valid_xml-two-signatures").bytes).unwrap();
    let wrong_value = "<ds:SignatureValue>AAAA</ds:SignatureValue>";
    let first_broken = edit(xml, element(xml, "ds:SignatureValue"), wrong_value);
    let inputs = json!({"doc": [{"b64Data": {"ID": "d", "val": encode(first_broken)}}]});
    let prefixes = json!([{"pre": "s", "uri": "http://www.w3.org/2000/09/xmldsig#"}]);

    for (xpath, codes) in [
        (Some("//s:Signature[@Id='S1']"), VALID),
        (Some("/*/s:Signature[1]"), INVALID),
        (None, INVALID),
        (Some("//s:Signature"), BAD_REQUEST),
        (Some("/*"), INAPPROPRIATE_SIGNATURE),
        (Some("//s:SignedInfo/.."), NOT_SUPPORTED),
    ] {
        let pointer = json!({"sigPtr": {"whichData": "d", "xPath": xpath, "nsDecl": prefixes}});
        let request = json!({"inDocs": inputs, "sigObj": [pointer], "optInp": in_2025()});
        expect(codes, server.verify(request));
    }
}

#[test]
fn manifests_count_unless_their_own_results_are_asked_for() {
    let server = Server::anonymous("");
    for (name, codes, status) in [
        ("valid_xml-manifest-c14n10", VALID, "Valid"),
        ("data-digest-mismatch_xml-manifest", INVALID, "Invalid"),
    ] {
        let mut request = request_for(name);
        expect(codes, server.verify(request.clone()));

        request["optInp"]["verifyManifests"] = json!(true);
        let response = expect("Success HasManifestResults", server.verify(request));
        assert_eq!(
            response["optOutp"]["result"]["result"][0]["status"],
            format!("urn:oasis:names:tc:dss:1.0:manifeststatus:{status}")
        );
    }
}

#[test]
fn the_signer_and_the_times_are_told_of_a_good_signature_alone() {
    let server = Server::anonymous("");
    let verify_with_outputs = |bytes: &[u8]| {
        let options = json!({
            "returnSigner": true,
            "returnSigningTime": true,
            "returnProcDetails": true,
            "returnVerificationTime": true,
        });
        server.verify(container(bytes, options))
    };

    let outputs = &expect(VALID, verify_with_outputs(good().as_bytes()))["optOutp"];
    assert_eq!(outputs["signerIdentity"]["value"], "TEST SIGNER 0");
    assert_eq!(
        outputs["signingTimeInfo"]["signingTime"],
        "2010-06-15T12:00:00Z"
    );
    let proof = &outputs["verificationTimeInfo"]["additionalTimeInfo"][0];
    assert!(proof["type"].as_str().unwrap().ends_with("Timemark"));
    let passed = outputs["procDetails"]["valid"].to_string();
    assert!(passed.contains("detail:IssuerTrust"));

    let outputs = &expect(INVALID, verify_with_outputs(forged().as_bytes()))["optOutp"];
    assert!(outputs["signerIdentity"].is_null());
    assert!(outputs["signingTimeInfo"].is_null());
    let failed = outputs["procDetails"]["invalid"].to_string();
    assert!(failed.contains("data-digest-mismatch"));

    expect(
        NOT_SUPPORTED,
        verify_with_outputs(&case("valid_cms-two-signers").bytes),
    );

    let mut undated = request_for("valid_cms-no-attributes");
    undated["optInp"]["returnSigningTime"] = json!(true);
    assert!(expect(VALID, server.verify(undated))["optOutp"].is_null());

    let before_signing = json!({"useVerificationTime": {"specTime": "2009-01-01T00:00:00Z"}});
    expect(
        "InsufficientInformation",
        server.verify(container(good(), before_signing)),
    );
}

#[test]
fn additional_key_info_helps_but_gives_no_trust() {
    let server = Server::anonymous("");
    let crl = json!({"crl": {"val": encode(Crl::default().sign(PKI.issuer()))}});
    let signer = json!({"cert": {"val": encode(PKI.modern_signer(0).certificate.der)}});
    let profile = Profile::modern("TEST UNKNOWN CA", Purpose::Authority);
    let unknown_ca = Credential::self_signed(profile, PKI.spare_key(0));
    let unknown_ca = json!({"cert": {"val": encode(unknown_ca.certificate.der)}});

    for (name, key_info, codes) in [
        ("revocation-missing_cms-no-evidence", json!([crl]), VALID),
        (
            "signer-key-missing_xml-no-key-info",
            json!([signer, crl]),
            VALID,
        ),
        (
            "issuer-unknown_cms-own-root-enclosed",
            json!([unknown_ca]),
            NO_CHAIN,
        ),
    ] {
        let mut request = request_for(name);
        request["optInp"]["addKeyInfo"] = key_info;
        expect(codes, server.verify(request));
    }
}

#[test]
fn a_reference_never_reads_a_file_of_the_server() {
    let server = Server::anonymous("");
    let name = "valid_xml-detached-c14n10";
    case(name).write_to(&server.scratch.path("")).unwrap();
    expect(DOCUMENT_MISSING, server.verify(request_for(name)));
}

#[test]
fn the_result_follows_the_policy() {
    let server = Server::anonymous("--deny sha1-used --allow manifest-missing");
    let allowed = request_for("manifest-missing_asice-removed");
    expect(VALID, server.verify(allowed));
    let denied = server.verify(container(good().as_bytes(), in_2025()));
    let denied = expect("InsufficientInformation", denied);
    assert!(denied["result"].to_string().contains("sha1-used"));
}
