//! Section 8: JSON, XML and SOAP over HTTP.

use serde_json::json;

use super::client::*;
use super::messages::*;
use crate::support::*;

fn xml_request(options: &str) -> String {
    let value = encode(good());
    format!(
        "<VerifyRequest xmlns='http://docs.oasis-open.org/dss-x/ns/core' RequestID='&lt;1'>\
           <InputDocuments><Document><Base64Data>\
             <Value xmlns='http://docs.oasis-open.org/dss-x/ns/base'>{value}</Value>\
           </Base64Data></Document></InputDocuments>\
           <OptionalInputs>{options}</OptionalInputs>\
         </VerifyRequest>"
    )
}

fn envelope(header: &str, body: &str) -> String {
    format!(
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'>\
           <s:Header>{header}</s:Header><s:Body>{body}</s:Body>\
         </s:Envelope>"
    )
}

#[test]
fn a_request_is_answered_in_its_own_form() {
    let server = Server::anonymous("");
    let mut request = container(good(), json!({"policy": [], "lang": "et"}));
    request["reqID"] = json!("r1");
    let bare = expect(VALID, server.verify(request.clone()));
    assert_eq!(bare["reqID"], "r1");
    assert_eq!(
        server.verify(json!({"verifyReq": request}))["verifyResp"],
        bare
    );

    let post = |content_type, body: &str| server.post("/verify", "", content_type, body);
    let xml = xml_request("<ReturnSignerIdentity>true</ReturnSignerIdentity>");
    post(XML, &xml).expect(200, "?><dss2:VerifyResponse RequestID=\"&#60;1\"");
    let end = "TEST SIGNER 0</dss2:SignerIdentity></dss2:OptionalOutputs>\
               </dss2:VerifyResponse></env:Body>";
    post(SOAP, &envelope("<note xmlns='urn:example:n'/>", &xml)).expect(200, end);
}

#[test]
fn what_is_not_handled_is_refused_by_name() {
    let server = Server::anonymous("");
    for options in [
        json!({"returnAugmented": "urn:x"}),
        json!({"policy": ["urn:x"]}),
        json!({"addKeyInfo": [{"poe": {}}]}),
    ] {
        let response = server.verify(json!({"reqID": "r", "optInp": options}));
        assert_eq!(expect(NOT_SUPPORTED, response)["reqID"], "r");
    }
    expect(
        NOT_SUPPORTED,
        server.verify(json!({"profile": ["urn:example:profile"]})),
    );

    let post = |path, options| server.post(path, "", XML, &xml_request(options));
    post("/verify", "<Schemas/>").expect(200, "Schemas is not supported");
    post("/sign", "").expect(200, "NotSupported");
}

#[test]
fn what_is_no_request_gets_a_status_or_a_fault() {
    let server = Server::anonymous("--max-body 64K");
    let post = |content_type, body: &str| server.post("/verify", "", content_type, body);
    let xml = xml_request("");

    post("text/plain", "{}").expect(415, "application/json");
    post(JSON, r#"{"sigObj": [{"b64Sig": {"val": "?"}}]}"#).expect(400, "base64");
    post(JSON, &r#"{"verifyReq":"#.repeat(1000)).expect(400, "recursion");
    post(XML, &format!("<!DOCTYPE a>{xml}")).expect(400, "DOCTYPE");
    post(XML, &"<a>".repeat(10_000)).expect(400, "depth");

    post(SOAP, &xml).expect(500, "env:VersionMismatch");
    post(SOAP, &envelope("", &xml.repeat(2))).expect(400, "env:Sender");
    let latin_1 = format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
        envelope("", &xml)
    );
    post(SOAP, &latin_1).expect(400, "UTF-8");
    let mandatory_header = envelope("<a s:mustUnderstand=' true'/>", &xml);
    post(SOAP, &mandatory_header).expect(500, "env:MustUnderstand");

    let no_length = "POST /verify HTTP/1.0\r\nContent-Type: application/json";
    server.send_head(no_length).expect(411, "Length");
    let too_long = post_head("/verify", JSON, 1 << 30);
    server.send_head(&too_long).expect(413, "65536 bytes");
}

#[test]
fn a_request_that_would_swell_in_memory_is_refused() {
    let server = Server::anonymous("");
    let post = |content_type, body: &str| server.post("/verify", "", content_type, body);

    let many_values = json!({"optInp": {"addKeyInfo": vec![json!({}); 30_000]}});
    post(JSON, &many_values.to_string()).expect(413, "parts");
    let many_elements = "<AdditionalKeyInfo/>".repeat(60_000);
    post(XML, &xml_request(&many_elements)).expect(413, "parts");

    // A tree lists all the namespaces in force anew for each element that declares one.
    let declarations: String = (0..1000)
        .map(|number| format!(" xmlns:a{number}='u'"))
        .collect();
    let many_namespaces = format!("<a{declarations}>{}</a>", "<a xmlns:z='u'/>".repeat(10_000));
    post(XML, &xml_request(&many_namespaces)).expect(400, "buffered-bytes");
}
