//! Sections 5.3.2 and 6.3.3: tokens by themselves, and added to signatures.

use serde_json::{Value, json};
use sigsweep_engine::{DocumentContent, InputDocument, RequestInputs, Timestamp, Verdict};

use super::client::*;
use super::messages::*;
use crate::support::*;

/// Whether the signature, which must be valid, has a proven time.
fn is_stamped(server: &Server, inputs: &Value, signatures: &Value) -> bool {
    let request =
        json!({"inDocs": inputs, "sigObj": signatures, "optInp": {"returnSigningTime": true}});
    let response = expect(VALID, server.verify(request));
    response["optOutp"]["signingTimeInfo"]["bounds"]["upperBound"].is_string()
}

#[test]
fn a_token_stamps_its_input() {
    let server = Server::signing();
    let inputs = sole_input(None, "text");
    for token_type in [RFC_3161, XML_TOKEN, &XML_TOKEN.replace("1.0", "2.0")] {
        let token = server.signed(&inputs, &json!({"sigType": token_type}));
        expect(VALID, server.verify_with(&inputs, &token));
        expect(
            INVALID,
            server.verify_with(&sole_input(None, "other"), &token),
        );
    }
}

#[test]
fn an_xml_token_is_reported_with_its_authority_alone() {
    let inputs = sole_input(None, "text");
    let token = Server::signing().signed(&inputs, &json!({"sigType": XML_TOKEN}));

    let mut request = RequestInputs::at(Timestamp::from_unix(0).unwrap());
    request
        .documents
        .push(InputDocument::new(DocumentContent::Whole(b"text")));

    // The authority is not in the store, so its path goes through the issuing CA.
    let report = VERIFIER
        .verify_request(signature_xml(&token).as_bytes(), &request)
        .report;
    assert_eq!(report.verdict, Verdict::Valid, "{report:?}");
    assert_eq!(report.signatures[0].chain.len(), 1);
}

#[test]
fn a_time_stamp_is_added_to_a_new_an_existing_or_a_verified_signature() {
    let server = Server::signing();
    let inputs = sole_input(None, "text");
    for (signature_type, token_type) in [(None, RFC_3161), (None, XML_TOKEN), (Some(CMS), RFC_3161)]
    {
        let plain = server.signed(&inputs, &json!({"sigType": signature_type}));
        assert!(!is_stamped(&server, &inputs, &plain));

        let options = json!({"sigType": signature_type, "addTimestamp": [token_type]});
        let new = server.signed(&inputs, &options);
        assert!(is_stamped(&server, &inputs, &new));

        let signature_as_input = json!({"doc": [{"b64Data": plain[0]["b64Sig"]}]});
        let existing = server.signed(&signature_as_input, &options);
        assert!(is_stamped(&server, &inputs, &existing));

        let verify = |inputs: &Value| {
            let options = json!({"returnTimestamped": [token_type]});
            server.verify(json!({"inDocs": inputs, "sigObj": plain, "optInp": options}))
        };
        let verified = &verify(&inputs)["optOutp"]["timestampedSig"][0]["sigObj"];
        assert!(is_stamped(&server, &inputs, verified));
        assert!(verify(&sole_input(None, "other"))["optOutp"].is_null());
    }
}

#[test]
fn a_stamped_document_comes_back_as_it_came() {
    let server = Server::signing();
    let xml = str::from_utf8(&case("time-not-proven_xml-enveloped-c14n10").bytes).unwrap();
    let verify = |signatures: &Value, token_types: [&str; 2]| {
        server.verify(json!({
            "inDocs": sole_input(None, xml),
            "sigObj": signatures,
            "optInp": {"returnTimestamped": token_types},
        }))
    };
    let token_types = [RFC_3161, XML_TOKEN];
    let no_pointer = json!([]);
    let pointer = json!([{"sigPtr": {"whichData": "d"}}]);
    for sent in [&no_pointer, &pointer] {
        let response = verify(sent, token_types);
        for (index, token_type) in token_types.into_iter().enumerate() {
            let output = &response["optOutp"]["timestampedSig"][index];
            assert_eq!(output["type"], token_type);
            let returned = output.get("sigObj");
            assert_eq!(returned.is_some(), *sent == pointer);

            let document = &output["docWithSignature"][0]["doc"];
            assert_eq!(document["refURI"], "");
            let inputs = json!({"doc": [document]});
            assert!(is_stamped(
                &server,
                &inputs,
                returned.unwrap_or(&no_pointer)
            ));
        }
    }
    expect(BAD_REQUEST, verify(&pointer, [RFC_3161, RFC_3161]));
}

#[test]
fn an_xml_time_stamp_cannot_be_changed_or_moved() {
    let server = Server::signing();
    let inputs = sole_input(None, "text");
    let sign = || signature_xml(&server.signed(&inputs, &json!({"addTimestamp": [XML_TOKEN]})));
    let one = sign();
    let other = sign();

    let earlier_time = "<dss:CreationTime>2021-01-01T00:00:00Z</dss:CreationTime>";
    let other_token = element(&other, "dss:Timestamp");
    let plain_signature = edit(&other, element(&other, "xades:UnsignedProperties"), "");
    for (name, replacement) in [
        ("dss:CreationTime", earlier_time),
        ("dss:Timestamp", other_token),
        ("dss:Timestamp", &plain_signature),
    ] {
        let forged = edit(&one, element(&one, name), replacement);
        expect(
            INVALID,
            server.verify_with(&inputs, &signature_objects(forged)),
        );
    }
}

#[test]
fn the_authority_signs_no_element_of_the_callers_choice() {
    let server = Server::signing();
    let plain = signature_xml(&server.signed(&sole_input(None, "text"), &json!({})));
    let pointing_value = "<ds:SignatureValue Id=\"xpointer(id('own'))\">AAAA</ds:SignatureValue>\
                          <ds:Object Id=\"own\"/>";
    let forged = edit(&plain, element(&plain, "ds:SignatureValue"), pointing_value);
    let options = json!({"addTimestamp": [XML_TOKEN]});
    expect(
        INAPPROPRIATE_SIGNATURE,
        server.sign(&sole_input(None, &forged), &options),
    );

    let typed = json!({"doc": [{"refType": XML_TOKEN, "b64Data": {"val": ""}}]});
    expect(
        NOT_SUPPORTED,
        server.sign(&typed, &json!({"sigType": XML_TOKEN})),
    );
}
