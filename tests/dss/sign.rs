//! Section 5. What is signed here is verified here; `peers/` has other programs verify it.

use serde_json::{Value, json};

use super::client::*;
use super::messages::*;
use crate::support::*;

const ORDER: &str = "<order xmlns='urn:example:order'><item Id='i'>1</item><end/></order>";

#[test]
fn a_detached_signature_covers_every_input() {
    let server = Server::signing();
    let transformed = json!({
        "refURI": "b",
        "refType": "urn:example:\"",
        "b64Data": {"val": encode("b")},
        "transforms": {"transform": [{"alg": "urn:example:transform"}]},
    });
    let inputs = |hashed: &str| {
        json!({
            "doc": [document(None, [0, 255])],
            "transformed": [transformed],
            "docHash": [document_hash(Some("c"), hashed)],
        })
    };
    let signature = server.signed(&inputs("c"), &json!({}));
    assert!(signature_xml(&signature).contains("urn:example:transform"));
    expect(VALID, server.verify_with(&inputs("c"), &signature));
    expect(INVALID, server.verify_with(&inputs("d"), &signature));

    let sign = |inputs: Value| server.sign(&inputs, &Value::Null);
    let unnamed = [document(None, "a"), document(None, "b")];
    expect(
        "RequesterError MoreThanOneRefUriOmitted",
        sign(json!({"doc": unnamed})),
    );
    expect(
        INVALID_REF_URI,
        sign(json!({"doc": [document(Some(""), "<a/>")]})),
    );
    let sha1 = json!({"alg": "http://www.w3.org/2000/09/xmldsig#sha1", "val": encode([0; 20])});
    expect(
        "RequesterError HashAlgorithm",
        sign(json!({"docHash": [{"dis": [sha1]}]})),
    );
}

#[test]
fn signed_references_apply_their_transforms() {
    let server = Server::signing();
    let options = |algorithm: &str| {
        let reference = json!({
            "whichDoc": "d",
            "refURI": "a.xml",
            "refId": "r",
            "transforms": {"transform": [{"alg": algorithm}]},
        });
        json!({"signedRefs": {"signedRef": [reference]}})
    };
    let exclusive = options("http://www.w3.org/2001/10/xml-exc-c14n#");
    let signature = server.signed(&sole_input(None, "<a/>"), &exclusive);
    let equivalent = sole_input(Some("a.xml"), "<a ></a>");
    expect(VALID, server.verify_with(&equivalent, &signature));
    expect(
        BAD_REQUEST,
        server.sign(&sole_input(None, "<a>"), &exclusive),
    );

    let xslt = options("http://www.w3.org/TR/1999/REC-xslt-19991116");
    expect(NOT_SUPPORTED, server.sign(&sole_input(None, "<a/>"), &xslt));
}

#[test]
fn an_enveloping_signature_holds_its_objects() {
    let server = Server::signing();
    let plain = json!({"incObj": [{"whichData": "d", "objId": "o"}]});
    let signature = server.signed(&sole_input(Some("#o"), "text"), &plain);
    let object = r#"#base64Binary" Id="o" MimeType="text/plain">dGV4dA=="#;
    assert!(signature_xml(&signature).contains(object));
    expect(VALID, server.verify(json!({"sigObj": signature})));
    for ref_uri in [None, Some("o"), Some("#other")] {
        expect(
            INVALID_REF_URI,
            server.sign(&sole_input(ref_uri, "text"), &plain),
        );
    }

    let tagged = json!({"incObj": [{"whichData": "d", "hasObjectTagsAndAttributesSet": true}]});
    let object =
        format!("<Object xmlns='http://www.w3.org/2000/09/xmldsig#' Id='o'>{ORDER}</Object>");
    let signature = server.signed(&sole_input(Some("#o"), &object), &tagged);
    expect(VALID, server.verify(json!({"sigObj": signature})));
    expect(
        BAD_REQUEST,
        server.sign(&sole_input(Some("#i"), ORDER), &tagged),
    );
}

#[test]
fn an_enveloped_signature_stands_where_it_is_placed() {
    let server = Server::signing();
    let sign = |ref_uri, placement: &Value| {
        let mut placement = placement.clone();
        placement["whichData"] = json!("d");
        placement["nsDecl"] = json!([{"pre": "o", "uri": "urn:example:order"}]);
        server.sign(
            &sole_input(Some(ref_uri), ORDER),
            &json!({"sigPlacement": placement}),
        )
    };
    let after_item = json!({"xPathAfter": "//o:item"});
    let in_end = json!({"xPathFirstChildOf": "/o:order/o:end"});
    let in_root = json!({"xPathFirstChildOf": "/*"});
    let not_enveloped = json!({"xPathFirstChildOf": "/*", "createEnvelopedSignature": false});

    for (ref_uri, placement, markup, codes) in [
        ("", &after_item, "</item><ds:Signature", VALID),
        ("", &in_end, "<end><ds:Signature", VALID),
        ("#i", &not_enveloped, "'><ds:Signature", PARTLY_SIGNED),
    ] {
        let response = expect("Success", sign(ref_uri, placement));
        let document = &response["optOutp"]["docWithSignature"][0]["doc"];
        assert!(decode_text(&document["b64Data"]).contains(markup));
        let inputs = json!({"doc": [document]});
        expect(codes, server.verify_with(&inputs, &response["sigObj"]));
    }
    expect(INVALID_REF_URI, sign("a.xml", &in_root));
    expect(INVALID_REF_URI, sign("#absent", &in_root));
    expect(INVALID_REF_URI, sign("", &not_enveloped));
    expect(BAD_REQUEST, sign("", &json!({"xPathAfter": "/*"})));
}

#[test]
fn cms_is_detached_unless_the_content_is_asked_for() {
    let server = Server::signing();
    let inputs = sole_input(None, "text");
    let hashed = json!({"docHash": [document_hash(None, "text")]});
    let detached = json!({"sigType": CMS});
    for given in [&inputs, &hashed] {
        let signature = server.signed(given, &detached);
        expect(
            DOCUMENT_MISSING,
            server.verify(json!({"sigObj": signature})),
        );
        expect(VALID, server.verify_with(&inputs, &signature));
    }
    let attached = server.signed(&inputs, &json!({"sigType": CMS, "incContent": true}));
    expect(VALID, server.verify(json!({"sigObj": attached})));

    expect(
        BAD_REQUEST,
        server.sign(&sole_input(Some("a"), "text"), &detached),
    );
    for options in [
        json!({"incContent": true}),
        json!({"sigType": CMS, "incObj": [{}]}),
        json!({"sigType": "urn:ietf:rfc:2440"}),
        json!({"nonce": 1}),
    ] {
        expect(NOT_SUPPORTED, server.sign(&inputs, &options));
    }
}

#[test]
fn properties_are_signed_but_cannot_replace_those_of_the_server() {
    let server = Server::signing();
    let inputs = sole_input(None, "text");
    let with_property = |signature_type: Option<&str>, id: &str, value: &[u8]| {
        let list = json!({"prop": [{"id": id, "val": {"val": encode(value)}}]});
        json!({"sigType": signature_type, "props": {"signedProps": list, "unsignedProps": list}})
    };
    for options in [
        with_property(None, "note", b"<n xmlns='urn:example:n'>mark</n>"),
        with_property(Some(CMS), "urn:oid:2.999.5", b"\x0c\x04mark"),
    ] {
        let signature = server.signed(&inputs, &options);
        expect(VALID, server.verify_with(&inputs, &signature));

        // The signed property comes before the unsigned one.
        let mut bytes = decode(&signature[0]["b64Sig"]);
        let offset = bytes.windows(4).position(|word| word == b"mark").unwrap();
        bytes[offset] = b'b';
        expect(
            INVALID,
            server.verify_with(&inputs, &signature_objects(bytes)),
        );
    }
    let signing_time = b"<SigningTime xmlns='http://uri.etsi.org/01903/v1.3.2#'/>";
    for options in [
        with_property(None, "time", signing_time),
        with_property(Some(CMS), "urn:oid:1.2.840.113549.1.9.5", b"\x05\x00"),
    ] {
        expect(NOT_SUPPORTED, server.sign(&inputs, &options));
    }
}

fn sign_as(server: &Server, caller: &str, options: Value) -> Value {
    let request = json!({"inDocs": sole_input(None, "text"), "optInp": options});
    server.call_as(caller, "/sign", &request)
}

/// The name in the certificate with which the server signs for this caller and these options.
#[track_caller]
fn signer_for(server: &Server, caller: &str, options: Value) -> Value {
    let signed = expect("Success", sign_as(server, caller, options));
    let verified = server.verify(json!({
        "inDocs": sole_input(None, "text"),
        "sigObj": signed["sigObj"],
        "optInp": {"returnSigner": true},
    }));
    verified["optOutp"]["signerIdentity"]["value"].clone()
}

#[test]
fn a_caller_signs_only_with_its_own_keys() {
    const NO_KEY: &str = "ResponderError KeyLookupFailed";
    let server = Server::signing();
    assert_eq!(signer_for(&server, "clerk", json!({})), "TEST first");
    assert_eq!(
        signer_for(&server, "seal", json!({"sigType": CMS})),
        "TEST third"
    );

    let pem = server.scratch.read("second.pem");
    let certificate: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    let digest = encode(sha256(decode(&json!({"val": certificate}))));
    let subject = "CN=TEST second,O=SIGSWEEP TEST PKI,C=ZZ";
    for selector in [
        json!({"name": "second"}),
        json!({"cert": certificate}),
        json!({"x509Digest": {"alg": SHA256_URI, "value": digest}}),
        json!({"sub": subject}),
    ] {
        let options = json!({"keySel": [selector]});
        assert_eq!(signer_for(&server, "clerk", options.clone()), "TEST second");
        expect(NO_KEY, sign_as(&server, "seal", options));
    }
    let other_subject = subject.replace("TEST second", "TESTsecond");
    for selector in [json!({}), json!({"sub": other_subject})] {
        expect(
            NO_KEY,
            sign_as(&server, "clerk", json!({"keySel": [selector]})),
        );
    }
}

#[test]
fn the_signature_algorithm_selects_a_key() {
    let server = Server::signing();
    let options =
        |name| json!({"sigAlgo": format!("http://www.w3.org/2001/04/xmldsig-more#{name}")});
    assert_eq!(
        signer_for(&server, "clerk", options("ecdsa-sha384")),
        "TEST second"
    );
    expect(
        NOT_SUPPORTED,
        sign_as(&server, "clerk", options("ecdsa-sha1")),
    );
}

#[test]
fn a_caller_has_only_its_own_rights_and_name() {
    let server = Server::signing();
    expect(NOT_SUPPORTED, sign_as(&server, "reader", json!({})));
    expect(
        NOT_SUPPORTED,
        sign_as(&Server::anonymous(""), "", json!({})),
    );
    for options in [
        json!({"sigType": RFC_3161}),
        json!({"addTimestamp": [RFC_3161]}),
    ] {
        expect(NOT_SUPPORTED, sign_as(&server, "seal", options));
    }

    let claiming = |name| json!({"claimedIdentity": {"name": {"value": name}}});
    expect("Success", sign_as(&server, "seal", claiming("seal")));
    expect(BAD_REQUEST, sign_as(&server, "seal", claiming("clerk")));
}

#[test]
fn a_request_that_would_not_do_as_it_says_is_refused() {
    let server = Server::signing();

    // The included document would be left unsigned.
    let included = &sole_input(Some("#o"), "text")["doc"][0];
    let inputs = json!({"doc": [included, {"ID": "e", "b64Data": {"val": ""}}]});
    let options = json!({
        "incObj": [{"whichData": "d", "objId": "o"}],
        "signedRefs": {"signedRef": [{"whichDoc": "e"}]},
    });
    expect(BAD_REQUEST, server.sign(&inputs, &options));

    // The new signature would break the one that is there.
    let signed = str::from_utf8(&case("time-not-proven_xml-enveloped-c14n10").bytes).unwrap();
    let options = json!({"sigPlacement": {"whichData": "d", "xPathFirstChildOf": "/*"}});
    expect(
        BAD_REQUEST,
        server.sign(&sole_input(Some(""), signed), &options),
    );
}
