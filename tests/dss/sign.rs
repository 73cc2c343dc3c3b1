//! Section 5. What is signed here is verified here; `peers/` has other programs verify it.

use serde_json::{Value, json};

use super::client::*;
use crate::support::*;

const CMS: &str = "urn:ietf:rfc:3369";
const GOOD: &str = "Success OnAllDocuments";
const ORDER: &str = "<order xmlns='urn:example:order'><item Id='i'>1</item><end/></order>";

fn text(data: &Value) -> String {
    String::from_utf8(decode(data)).unwrap()
}

fn signed(server: &Server, inputs: &Value, options: Value) -> Value {
    expect(
        "Success",
        server.sign(json!({"inDocs": inputs, "optInp": options})),
    )["sigObj"]
        .clone()
}

fn named(uri: Option<&str>, bytes: &str) -> Value {
    json!({"doc": [{"ID": "d", "refURI": uri, "b64Data": {"val": encode(bytes), "mimeType": "text/plain"}}]})
}

#[test]
fn a_detached_signature_covers_every_input() {
    let server = Server::signing();
    let transforms = json!({"transform": [{"alg": "urn:example:transform"}]});
    let inputs = |last: &str| {
        let transformed = json!({"refURI": "b", "refType": "urn:example:\"", "b64Data": {"val": encode("b")}, "transforms": transforms});
        json!({"doc": [document(None, [0, 255])], "transformed": [transformed], "docHash": [hash(Some("c"), last)]})
    };
    let signature = signed(&server, &inputs("c"), json!({}));
    assert!(text(&signature[0]["b64Sig"]).contains("urn:example:transform"));
    expect(
        GOOD,
        server.verify(json!({"inDocs": inputs("c"), "sigObj": signature})),
    );
    expect(
        "Success IncorrectSignature",
        server.verify(json!({"inDocs": inputs("d"), "sigObj": signature})),
    );

    let refused = |codes, inputs: Value| expect(codes, server.sign(json!({"inDocs": inputs})));
    refused(
        "RequesterError MoreThanOneRefUriOmitted",
        json!({"doc": [document(None, "a"), document(None, "b")]}),
    );
    refused(
        "RequesterError InvalidRefURI",
        json!({"doc": [document(Some(""), "<a/>")]}),
    );
    let sha1 = json!({"alg": "http://www.w3.org/2000/09/xmldsig#sha1", "val": encode([0; 20])});
    refused(
        "RequesterError HashAlgorithm",
        json!({"docHash": [{"dis": [sha1]}]}),
    );
}

#[test]
fn signed_references_apply_their_transforms() {
    let server = Server::signing();
    let options = |algorithm: &str| {
        let reference = json!({"whichDoc": "d", "refURI": "a.xml", "refId": "r", "transforms": {"transform": [{"alg": algorithm}]}});
        json!({"signedRefs": {"signedRef": [reference]}})
    };
    let exclusive = options("http://www.w3.org/2001/10/xml-exc-c14n#");
    let signature = signed(&server, &named(None, "<a/>"), exclusive.clone());
    expect(
        GOOD,
        server.verify(json!({"inDocs": named(Some("a.xml"), "<a ></a>"), "sigObj": signature})),
    );
    expect(
        "RequesterError",
        server.sign(json!({"inDocs": named(None, "<a>"), "optInp": exclusive})),
    );
    let xslt = options("http://www.w3.org/TR/1999/REC-xslt-19991116");
    expect(
        "RequesterError NotSupported",
        server.sign(json!({"inDocs": named(None, "<a/>"), "optInp": xslt})),
    );
}

#[test]
fn an_enveloping_signature_holds_its_objects() {
    let server = Server::signing();
    let plain = json!({"incObj": [{"whichData": "d", "objId": "o"}]});
    let signature = signed(&server, &named(Some("#o"), "text"), plain.clone());
    assert!(
        text(&signature[0]["b64Sig"])
            .contains(r#"#base64Binary" Id="o" MimeType="text/plain">dGV4dA=="#)
    );
    expect(GOOD, server.verify(json!({"sigObj": signature})));
    for uri in [None, Some("o"), Some("#other")] {
        expect(
            "RequesterError InvalidRefURI",
            server.sign(json!({"inDocs": named(uri, "text"), "optInp": plain})),
        );
    }
    let tagged = json!({"incObj": [{"whichData": "d", "hasObjectTagsAndAttributesSet": true}]});
    let object =
        format!("<Object xmlns='http://www.w3.org/2000/09/xmldsig#' Id='o'>{ORDER}</Object>");
    expect(
        GOOD,
        server.verify(
            json!({"sigObj": signed(&server, &named(Some("#o"), &object), tagged.clone())}),
        ),
    );
    expect(
        "RequesterError",
        server.sign(json!({"inDocs": named(Some("#i"), ORDER), "optInp": tagged})),
    );
}

#[test]
fn an_enveloped_signature_stands_where_it_is_placed() {
    let server = Server::signing();
    let sign = |uri, mut placement: Value| {
        (placement["whichData"], placement["nsDecl"]) = (
            json!("d"),
            json!([{"pre": "o", "uri": "urn:example:order"}]),
        );
        server.sign(json!({"inDocs": named(uri, ORDER), "optInp": {"sigPlacement": placement}}))
    };
    for (uri, placement, start, codes) in [
        (
            "",
            json!({"xPathAfter": "//o:item"}),
            "</item><ds:Signature",
            GOOD,
        ),
        (
            "",
            json!({"xPathFirstChildOf": "/o:order/o:end"}),
            "<end><ds:Signature",
            GOOD,
        ),
        (
            "#i",
            json!({"xPathFirstChildOf": "/*", "createEnvelopedSignature": false}),
            "'><ds:Signature",
            "Success NotAllDocumentsReferenced",
        ),
    ] {
        let response = expect("Success", sign(Some(uri), placement));
        let document = &response["optOutp"]["docWithSignature"][0]["doc"];
        assert!(text(&document["b64Data"]).contains(start));
        expect(
            codes,
            server.verify(json!({"inDocs": {"doc": [document]}, "sigObj": response["sigObj"]})),
        );
    }
    expect(
        "RequesterError InvalidRefURI",
        sign(Some("a.xml"), json!({"xPathFirstChildOf": "/*"})),
    );
    expect(
        "RequesterError InvalidRefURI",
        sign(Some("#absent"), json!({"xPathFirstChildOf": "/*"})),
    );
    expect(
        "RequesterError InvalidRefURI",
        sign(
            Some(""),
            json!({"xPathFirstChildOf": "/*", "createEnvelopedSignature": false}),
        ),
    );
    expect(
        "RequesterError",
        sign(Some(""), json!({"xPathAfter": "/*"})),
    );
}

#[test]
fn cms_is_detached_unless_the_content_is_asked_for() {
    let (server, inputs) = (Server::signing(), named(None, "text"));
    for given in [inputs.clone(), json!({"docHash": [hash(None, "text")]})] {
        let signature = signed(&server, &given, json!({"sigType": CMS}));
        expect(
            "RequesterError ReferencedDocumentNotPresent",
            server.verify(json!({"sigObj": signature})),
        );
        expect(
            GOOD,
            server.verify(json!({"inDocs": inputs, "sigObj": signature})),
        );
    }
    expect(
        GOOD,
        server.verify(json!({"sigObj": signed(&server, &inputs, json!({"sigType": CMS, "incContent": true}))})),
    );
    expect(
        "RequesterError",
        server.sign(json!({"inDocs": named(Some("a"), "text"), "optInp": {"sigType": CMS}})),
    );
    for options in [
        json!({"incContent": true}),
        json!({"sigType": CMS, "incObj": [{}]}),
        json!({"sigType": "urn:ietf:rfc:2440"}),
        json!({"nonce": 1}),
    ] {
        expect(
            "RequesterError NotSupported",
            server.sign(json!({"inDocs": inputs, "optInp": options})),
        );
    }
}

#[test]
fn properties_are_signed_but_cannot_replace_those_of_the_server() {
    let (server, inputs) = (Server::signing(), named(None, "text"));
    let options = |kind: Option<&str>, id: &str, value: &[u8]| {
        let list = json!({"prop": [{"id": id, "val": {"val": encode(value)}}]});
        json!({"sigType": kind, "props": {"signedProps": list, "unsignedProps": list}})
    };
    for options in [
        options(None, "note", b"<n xmlns='urn:example:n'>mark</n>"),
        options(Some(CMS), "urn:oid:2.999.5", b"\x0c\x04mark"),
    ] {
        let object = signed(&server, &inputs, options);
        expect(
            GOOD,
            server.verify(json!({"inDocs": inputs, "sigObj": object})),
        );
        let mut bytes = decode(&object[0]["b64Sig"]);
        let at = bytes.windows(4).position(|word| word == b"mark").unwrap();
        bytes[at] = b'b';
        expect(
            "Success IncorrectSignature",
            server.verify(json!({"inDocs": inputs, "sigObj": signature(bytes)})),
        );
    }
    let time = b"<SigningTime xmlns='http://uri.etsi.org/01903/v1.3.2#'/>";
    for options in [
        options(None, "time", time),
        options(Some(CMS), "urn:oid:1.2.840.113549.1.9.5", b"\x05\x00"),
    ] {
        expect(
            "RequesterError NotSupported",
            server.sign(json!({"inDocs": inputs, "optInp": options})),
        );
    }
}

#[test]
fn a_caller_signs_only_with_its_own_keys() {
    let (server, inputs) = (Server::signing(), named(None, "text"));
    let sign = |caller, options: Value| {
        server.call_as(
            caller,
            "/sign",
            &json!({"inDocs": inputs, "optInp": options}),
        )
    };
    let signer = |response: Value| {
        let request = json!({"inDocs": inputs, "sigObj": expect("Success", response)["sigObj"], "optInp": {"returnSigner": true}});
        server.verify(request)["optOutp"]["signerIdentity"]["value"].clone()
    };
    assert_eq!(signer(sign("clerk", json!({}))), "TEST first");
    assert_eq!(signer(sign("seal", json!({"sigType": CMS}))), "TEST third");
    let pem = server.scratch.read("second.pem");
    let certificate: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    let digest =
        json!({"alg": SHA256_URI, "value": encode(sha256(decode(&json!({"val": certificate}))))});
    let subject = "CN=TEST second,O=SIGSWEEP TEST PKI,C=ZZ";
    for selector in [
        json!({"name": "second"}),
        json!({"cert": certificate}),
        json!({"x509Digest": digest}),
        json!({"sub": subject}),
    ] {
        assert_eq!(
            signer(sign("clerk", json!({"keySel": [selector]}))),
            "TEST second"
        );
        expect(
            "ResponderError KeyLookupFailed",
            sign("seal", json!({"keySel": [selector]})),
        );
    }
    for selector in [
        json!({}),
        json!({"sub": subject.replace("TEST second", "TESTsecond")}),
    ] {
        expect(
            "ResponderError KeyLookupFailed",
            sign("clerk", json!({"keySel": [selector]})),
        );
    }
    let algorithm =
        |name| json!({"sigAlgo": format!("http://www.w3.org/2001/04/xmldsig-more#{name}")});
    assert_eq!(
        signer(sign("clerk", algorithm("ecdsa-sha384"))),
        "TEST second"
    );
    expect(
        "RequesterError NotSupported",
        sign("clerk", algorithm("ecdsa-sha1")),
    );
    expect("RequesterError NotSupported", sign("reader", json!({})));
    expect(
        "RequesterError NotSupported",
        sign("seal", json!({"sigType": RFC_3161})),
    );
    expect(
        "RequesterError NotSupported",
        sign("seal", json!({"addTimestamp": [RFC_3161]})),
    );
    expect(
        "Success",
        sign(
            "seal",
            json!({"claimedIdentity": {"name": {"value": "seal"}}}),
        ),
    );
    expect(
        "RequesterError",
        sign(
            "seal",
            json!({"claimedIdentity": {"name": {"value": "clerk"}}}),
        ),
    );
    expect(
        "RequesterError NotSupported",
        Server::open("").sign(json!({"inDocs": inputs})),
    );
}

#[test]
fn a_token_stamps_its_input() {
    let server = Server::signing();
    for kind in [RFC_3161, XML_TOKEN, &XML_TOKEN.replace("1.0", "2.0")] {
        let token = signed(&server, &named(None, "text"), json!({"sigType": kind}));
        expect(
            GOOD,
            server.verify(json!({"inDocs": named(None, "text"), "sigObj": token})),
        );
        expect(
            "Success IncorrectSignature",
            server.verify(json!({"inDocs": named(None, "other"), "sigObj": token})),
        );
    }
}

/// Whether the signature is good and has a proven time.
fn is_stamped(server: &Server, mut request: Value) -> bool {
    request["optInp"] = json!({"returnSigningTime": true});
    expect(GOOD, server.verify(request))["optOutp"]["signingTimeInfo"]["bounds"]["upperBound"]
        .is_string()
}

#[test]
fn a_time_stamp_is_added_to_a_new_an_existing_or_a_verified_signature() {
    let (server, inputs) = (Server::signing(), named(None, "text"));
    let stamped = |object: &Value| is_stamped(&server, json!({"inDocs": inputs, "sigObj": object}));
    for (kind, token) in [(None, RFC_3161), (None, XML_TOKEN), (Some(CMS), RFC_3161)] {
        let options = json!({"sigType": kind, "addTimestamp": [token]});
        let plain = signed(&server, &inputs, json!({"sigType": kind}));
        assert!(!stamped(&plain) && stamped(&signed(&server, &inputs, options.clone())));
        assert!(stamped(&signed(
            &server,
            &json!({"doc": [{"b64Data": plain[0]["b64Sig"]}]}),
            options
        )));
        let verified = |inputs: &Value| {
            server.verify(json!({"inDocs": inputs, "sigObj": plain, "optInp": {"returnTimestamped": [token]}}))
        };
        assert!(stamped(
            &verified(&inputs)["optOutp"]["timestampedSig"][0]["sigObj"]
        ));
        assert!(verified(&named(None, "other"))["optOutp"].is_null());
    }
}

#[test]
fn a_stamped_document_comes_back_as_it_came() {
    let (server, bytes) = (
        Server::signing(),
        &case("time-not-proven_xml-enveloped-c14n10").bytes,
    );
    let options = json!({"returnTimestamped": [RFC_3161, XML_TOKEN]});
    let mut request =
        json!({"inDocs": named(None, str::from_utf8(bytes).unwrap()), "optInp": options});
    for pointer in [json!([]), json!([{"sigPtr": {"whichData": "d"}}])] {
        request["sigObj"] = pointer.clone();
        let response = server.verify(request.clone());
        for (index, kind) in [RFC_3161, XML_TOKEN].into_iter().enumerate() {
            let output = &response["optOutp"]["timestampedSig"][index];
            assert_eq!(
                (&output["type"], output["sigObj"].is_null()),
                (&json!(kind), pointer == json!([]))
            );
            let (document, objects) = (
                &output["docWithSignature"][0]["doc"],
                output.get("sigObj").unwrap_or(&pointer),
            );
            assert!(
                document["refURI"] == ""
                    && is_stamped(
                        &server,
                        json!({"inDocs": {"doc": [document]}, "sigObj": objects})
                    )
            );
        }
    }
    request["optInp"] = json!({"returnTimestamped": [RFC_3161, RFC_3161]});
    expect("RequesterError", server.verify(request));
}

#[test]
fn an_xml_time_stamp_cannot_be_changed_or_moved() {
    let (server, inputs) = (Server::signing(), named(None, "text"));
    let [one, other] = [(); 2].map(|()| {
        text(&signed(&server, &inputs, json!({"addTimestamp": [XML_TOKEN]}))[0]["b64Sig"])
    });
    let time = "<dss:CreationTime>2021-01-01T00:00:00Z</dss:CreationTime>";
    for forged in [
        edit(&one, element(&one, "dss:CreationTime"), time),
        edit(
            &one,
            element(&one, "dss:Timestamp"),
            element(&other, "dss:Timestamp"),
        ),
        edit(
            &one,
            element(&one, "dss:Timestamp"),
            &edit(&other, element(&other, "xades:UnsignedProperties"), ""),
        ),
    ] {
        expect(
            "Success IncorrectSignature",
            server.verify(json!({"inDocs": inputs, "sigObj": signature(forged)})),
        );
    }
}

#[test]
fn the_authority_signs_no_element_of_the_callers_choice() {
    let server = Server::signing();
    let plain = text(&signed(&server, &named(None, "text"), json!({}))[0]["b64Sig"]);
    let value = r#"<ds:SignatureValue Id="xpointer(id('own'))">AAAA</ds:SignatureValue><ds:Object Id="own"/>"#;
    let inputs = named(
        None,
        &edit(&plain, element(&plain, "ds:SignatureValue"), value),
    );
    expect(
        "RequesterError signature",
        server.sign(json!({"inDocs": inputs, "optInp": {"addTimestamp": [XML_TOKEN]}})),
    );
    let typed = json!({"doc": [{"refType": XML_TOKEN, "b64Data": {"val": ""}}]});
    expect(
        "RequesterError NotSupported",
        server.sign(json!({"inDocs": typed, "optInp": {"sigType": XML_TOKEN}})),
    );
}

#[test]
fn a_request_that_would_not_do_as_it_says_is_refused() {
    let server = Server::signing();
    let inputs =
        json!({"doc": [named(Some("#o"), "text")["doc"][0], {"ID": "e", "b64Data": {"val": ""}}]});
    let options = json!({"incObj": [{"whichData": "d", "objId": "o"}], "signedRefs": {"signedRef": [{"whichDoc": "e"}]}});
    expect(
        "RequesterError",
        server.sign(json!({"inDocs": inputs, "optInp": options})),
    );
    let signed = str::from_utf8(&case("time-not-proven_xml-enveloped-c14n10").bytes).unwrap();
    let options = json!({"sigPlacement": {"whichData": "d", "xPathFirstChildOf": "/*"}});
    expect(
        "RequesterError",
        server.sign(json!({"inDocs": named(Some(""), signed), "optInp": options})),
    );
}
