//! Bindings, asynchronous processing, limits and configuration.

use std::io::{Read, Write};
use std::time::Duration;

use serde_json::{Value, json};
use sigsweep_corpus::pki::{Curve, Profile, Purpose};

use super::client::*;
use crate::support::*;

const JSON: &str = "application/json";
const SOAP: &str = "application/soap+xml";

fn xml_request(options: &str) -> String {
    format!(
        "<VerifyRequest xmlns='http://docs.oasis-open.org/dss-x/ns/core' RequestID='&lt;1'><InputDocuments><Document>\
         <Base64Data><Value xmlns='http://docs.oasis-open.org/dss-x/ns/base'>{}</Value></Base64Data>\
         </Document></InputDocuments><OptionalInputs>{options}</OptionalInputs></VerifyRequest>",
        encode(good())
    )
}

fn envelope(header: &str, body: &str) -> String {
    format!(
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'><s:Header>{header}</s:Header><s:Body>{body}</s:Body></s:Envelope>"
    )
}

#[track_caller]
fn assert_reply((status, body): (u16, String), expected: u16, text: &str) {
    assert!(status == expected && body.contains(text), "{status} {body}");
}

#[test]
fn a_request_is_answered_in_its_own_form() {
    let (server, mut request) = (
        Server::open(""),
        container(good(), json!({"policy": [], "lang": "et"})),
    );
    request["reqID"] = json!("r1");
    assert_eq!(
        expect("Success OnAllDocuments", server.verify(request.clone()))["reqID"],
        "r1"
    );
    assert_eq!(
        server.verify(json!({"verifyReq": request}))["verifyResp"],
        server.verify(request)
    );
    let xml = xml_request("<ReturnSignerIdentity>true</ReturnSignerIdentity>");
    assert_reply(
        server.post("/verify", "", "application/xml", &xml),
        200,
        "?><dss2:VerifyResponse RequestID=\"&#60;1\"",
    );
    let reply = server.post(
        "/verify",
        "",
        SOAP,
        &envelope("<note xmlns='urn:example:n'/>", &xml),
    );
    assert_reply(
        reply,
        200,
        "TEST SIGNER 0</dss2:SignerIdentity></dss2:OptionalOutputs></dss2:VerifyResponse></env:Body>",
    );
}

#[test]
fn what_is_not_handled_is_refused_by_name() {
    let server = Server::open("");
    for options in [
        json!({"returnAugmented": "urn:x"}),
        json!({"policy": ["urn:x"]}),
        json!({"addKeyInfo": [{"poe": {}}]}),
    ] {
        let response = server.verify(json!({"reqID": "r", "optInp": options}));
        assert_eq!(
            expect("RequesterError NotSupported", response)["reqID"],
            "r"
        );
    }
    expect(
        "RequesterError NotSupported",
        server.verify(json!({"profile": ["urn:example:profile"]})),
    );
    let reply = server.post("/verify", "", "application/xml", &xml_request("<Schemas/>"));
    assert_reply(reply, 200, "Schemas is not supported");
    assert_reply(
        server.post("/sign", "", "application/xml", &xml_request("")),
        200,
        "NotSupported",
    );
}

#[test]
fn what_is_no_request_gets_a_status_or_a_fault() {
    let (server, xml) = (Server::open("--max-body 64K"), xml_request(""));
    let post = |content_type, body: &str| server.post("/verify", "", content_type, body);
    assert_reply(post("text/plain", "{}"), 415, "application/json");
    assert_reply(
        post(JSON, r#"{"sigObj": [{"b64Sig": {"val": "?"}}]}"#),
        400,
        "base64",
    );
    assert_reply(
        post(JSON, &r#"{"verifyReq":"#.repeat(1000)),
        400,
        "recursion",
    );
    assert_reply(
        post("application/xml", &format!("<!DOCTYPE a>{xml}")),
        400,
        "DOCTYPE",
    );
    assert_reply(post("application/xml", &"<a>".repeat(10_000)), 400, "depth");
    assert_reply(post(SOAP, &xml), 500, "env:VersionMismatch");
    assert_reply(post(SOAP, &envelope("", &xml.repeat(2))), 400, "env:Sender");
    assert_reply(
        post(
            SOAP,
            &format!(
                "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
                envelope("", &xml)
            ),
        ),
        400,
        "UTF-8",
    );
    assert_reply(
        post(SOAP, &envelope("<a s:mustUnderstand=' true'/>", &xml)),
        500,
        "env:MustUnderstand",
    );
    assert_reply(
        finish(server.begin(
            "POST /verify HTTP/1.0\r\nContent-Type: application/json",
            "",
        )),
        411,
        "Length",
    );
    assert_reply(
        finish(server.begin(&head("/verify", JSON, 1 << 30), "")),
        413,
        "65536 bytes",
    );
}

fn poll(server: &Server, caller: &str, id: &Value) -> Value {
    loop {
        let response = server.call_as(caller, "/retrievePending", &json!({"reqID": id}));
        if !response["result"]["maj"]
            .as_str()
            .unwrap()
            .ends_with("Pending")
        {
            return response;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_request_that_would_swell_in_memory_is_refused() {
    let server = Server::open("");
    let post = |content_type, body: &str| server.post("/verify", "", content_type, body);
    assert_reply(
        post(
            JSON,
            &json!({"optInp": {"addKeyInfo": vec![json!({}); 30_000]}}).to_string(),
        ),
        413,
        "parts",
    );
    assert_reply(
        post(
            "application/xml",
            &xml_request(&"<AdditionalKeyInfo/>".repeat(60_000)),
        ),
        413,
        "parts",
    );
    let declarations: String = (0..1000)
        .map(|number| format!(" xmlns:a{number}='u'"))
        .collect();
    let flood = format!("<a{declarations}>{}</a>", "<a xmlns:z='u'/>".repeat(10_000));
    assert_reply(
        post("application/xml", &xml_request(&flood)),
        400,
        "buffered-bytes",
    );
}

#[test]
fn a_pending_result_is_for_its_requester_once() {
    let server = Server::start(configured(), "--config dss.toml --max-pending 2");
    let defer = |bytes: String| server.verify(container(bytes, json!({"enforceAsync": true})));
    let [first, second] =
        [good(), forged()].map(|bytes| expect("Pending", defer(bytes))["respID"].clone());
    expect("ResponderError GeneralError", defer(good()));
    expect(
        "RequesterError ResponseIdUnknown",
        poll(&server, "reader", &first),
    );
    expect(
        "Success IncorrectSignature",
        poll(&server, "clerk", &second),
    );
    expect("Success OnAllDocuments", poll(&server, "clerk", &first));
    expect(
        "RequesterError ResponseIdUnknown",
        poll(&server, "clerk", &first),
    );
    expect("Pending", defer(good()));

    let forgetful = Server::open("--pending-expiry 0");
    let response = expect(
        "Pending",
        forgetful.verify(container(good(), json!({"enforceAsync": true}))),
    );
    expect(
        "RequesterError ResponseIdUnknown",
        poll(&forgetful, "", &response["respID"]),
    );
}

/// Starts a request, and waits until the server has let it in.
fn stall(server: &Server, length: usize) -> std::net::TcpStream {
    let stream = server.begin(&head("/verify", JSON, length), "");
    while !server.get("/metrics").1.contains("requests_in_progress 1") {
        std::thread::sleep(Duration::from_millis(5));
    }
    stream
}

#[test]
fn overload_is_refused_and_a_slow_request_is_ended() {
    let server = Server::open("--max-requests 1");
    let mut stalled = stall(&server, 2);
    assert_reply(
        finish(server.begin(&head("/verify", JSON, 0), "")),
        503,
        "too many",
    );
    assert_reply(server.get("/health"), 200, "ok");
    stalled.write_all(b"{}").unwrap();
    assert_reply(finish(stalled), 200, "RequesterError");
    assert_reply(
        server.get("/metrics"),
        200,
        "refusals_total{status=\"503\"} 1",
    );
    let impatient = Server::open("--timeout 1");
    assert_reply(
        finish(impatient.begin(&head("/verify", JSON, 2), "")),
        408,
        "slowly",
    );
}

#[cfg(unix)]
#[test]
fn a_signal_lets_a_request_finish() {
    let (mut server, body) = (Server::open(""), container(good(), json!({})).to_string());
    let mut stalled = stall(&server, body.len());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill {}", server.child.id())])
            .status()
            .unwrap()
            .success()
    );
    server.log.read_exact(&mut [0]).unwrap();
    stalled.write_all(body.as_bytes()).unwrap();
    assert_reply(finish(stalled), 200, "OnAllDocuments");
    assert!(server.child.wait().unwrap().success());
}

#[test]
fn callers_must_authenticate_and_each_signature_is_logged() {
    let mut server = Server::start(configured(), "--config dss.toml -vv");
    for token in ["", "secret-guess"] {
        assert_reply(server.post("/verify", token, JSON, ""), 401, "token");
    }
    assert_reply(server.get("/metrics"), 401, "token");
    expect(
        "Success",
        server.sign(container(
            "confidential",
            json!({"addTimestamp": [RFC_3161]}),
        )),
    );
    server.child.kill().unwrap();
    let log = std::io::read_to_string(&mut server.log).unwrap();
    assert_eq!(log.matches("signed caller=\"clerk\"").count(), 2, "{log}");
    assert!(
        ["confidential", &encode("confidential"), "secret-guess"]
            .iter()
            .all(|secret| !log.contains(secret))
    );
}

#[test]
fn an_unsafe_configuration_does_not_start() {
    let scratch = configured();
    let config = scratch.read("dss.toml");
    for (from, to, cause) in [
        (
            "'first.key'",
            "'tsa.key'",
            "not that of the first certificate",
        ),
        (
            "'first.pem'\nprivate_key = 'first.key'",
            "'tsa.pem'\nprivate_key = 'tsa.key'",
            "is for time-stamps",
        ),
        (
            "'tsa.pem'\nprivate_key = 'tsa.key'",
            "'first.pem'\nprivate_key = 'first.key'",
            "timeStamping purpose",
        ),
        ("['third']", "['fourth']", "no key is called fourth"),
        ("token_sha256", "token", "unknown field `token`"),
        ("token_sha256", "certificate_sha256", "needs client_ca"),
        (
            &hex::encode(sha256("seal")),
            &hex::encode(sha256("clerk")),
            "credential of another",
        ),
    ] {
        scratch
            .write("bad.toml", edit(&config, from, to))
            .run("serve --listen 127.0.0.1:0 --config bad.toml")
            .exits(2)
            .says(cause);
    }
    // It is refused before anything is bound.
    scratch
        .run("serve --listen 0.0.0.0:0 --config dss.toml")
        .exits(2)
        .says("--allow-insecure");
    let cipher = PKI.issuer().issue(
        Profile::modern("TEST", Purpose::Encryption),
        PKI.ecdsa_key(Curve::P256, 10),
    );
    scratch
        .write("first.pem", cipher.certificate.to_pem())
        .run("serve --listen 127.0.0.1:0 --config dss.toml")
        .exits(2)
        .says("key usage");
}

#[test]
fn a_mistake_in_the_configuration_gives_no_secret_away() {
    let scratch = configured();
    for (config, cause) in [
        (
            "[callers]\nclerk = 'SECRET, expected nothing'",
            "line 2: expected",
        ),
        (
            "[keys.a]\ncertificate = 'first.pem'\nprivate_key = '-----BEGIN SECRET'",
            "must be the path",
        ),
        (
            "[timestamps]\nurl = 'http://user:SECRET@127.0.0.1/'",
            "a password",
        ),
        (
            "[timestamps]\nurl = 'http://127.0.0.1:99999/SECRET'",
            "port",
        ),
    ] {
        let run = scratch
            .write("bad.toml", config)
            .run("serve --listen 127.0.0.1:0 --config bad.toml");
        assert!(!run.exits(2).says(cause).stderr.contains("SECRET"));
    }
}
