//! Asynchronous processing, limits, shutdown and the log.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::client::*;
use super::messages::*;
use crate::support::*;

const POLLING_INTERVAL: Duration = Duration::from_millis(5);

fn verify_later(server: &Server, document: String) -> Value {
    server.verify(container(document, json!({"enforceAsync": true})))
}

/// Asks after a Pending response until the result is another.
fn poll(server: &Server, caller: &str, pending: &Value) -> Value {
    let request = json!({"reqID": pending["respID"]});
    loop {
        let response = server.call_as(caller, "/retrievePending", &request);
        let major = response["result"]["maj"].as_str().unwrap();
        if !major.ends_with("Pending") {
            return response;
        }
        thread::sleep(POLLING_INTERVAL);
    }
}

#[test]
fn a_pending_result_is_for_its_requester_once() {
    const UNKNOWN: &str = "RequesterError ResponseIdUnknown";
    let server = Server::start(configured(), "--config dss.toml --max-pending 2");
    let first = expect("Pending", verify_later(&server, good()));
    let second = expect("Pending", verify_later(&server, forged()));
    expect("ResponderError GeneralError", verify_later(&server, good()));

    expect(UNKNOWN, poll(&server, "reader", &first));
    expect(INVALID, poll(&server, "clerk", &second));
    expect(VALID, poll(&server, "clerk", &first));
    expect(UNKNOWN, poll(&server, "clerk", &first));
    expect("Pending", verify_later(&server, good()));

    let forgetful = Server::anonymous("--pending-expiry 0");
    let expired = expect("Pending", verify_later(&forgetful, good()));
    expect(UNKNOWN, poll(&forgetful, "", &expired));
}

/// Starts a request without its body, and waits until the server has let it in.
fn stall(server: &Server, length: usize) -> TcpStream {
    let stream = server.begin(&post_head("/verify", JSON, length), "");
    let is_admitted = || {
        server
            .get("/metrics")
            .body
            .contains("requests_in_progress 1")
    };
    while !is_admitted() {
        thread::sleep(POLLING_INTERVAL);
    }
    stream
}

#[test]
fn overload_is_refused_and_a_slow_request_is_ended() {
    let head = |length| post_head("/verify", JSON, length);
    let server = Server::anonymous("--max-requests 1");
    let mut stalled = stall(&server, 2);
    server.send_head(&head(0)).expect(503, "too many");
    server.get("/health").expect(200, "ok");
    stalled.write_all(b"{}").unwrap();
    Reply::read(stalled).expect(200, "RequesterError");
    server
        .get("/metrics")
        .expect(200, "refusals_total{status=\"503\"} 1");

    let impatient = Server::anonymous("--timeout 1");
    impatient.send_head(&head(2)).expect(408, "slowly");
}

#[cfg(unix)]
#[test]
fn a_signal_lets_a_request_finish() {
    let mut server = Server::anonymous("");
    let body = container(good(), json!({})).to_string();
    let mut stalled = stall(&server, body.len());

    let kill = format!("kill {}", server.child.id());
    server.scratch.shell(&kill).exits(0);
    // The next thing in the log says that the server is stopping.
    server.log.read_exact(&mut [0]).unwrap();

    stalled.write_all(body.as_bytes()).unwrap();
    Reply::read(stalled).expect(200, "OnAllDocuments");
    assert!(server.child.wait().unwrap().success());
}

#[test]
fn callers_must_authenticate_and_each_signature_is_logged() {
    let mut server = Server::start(configured(), "--config dss.toml -vv");
    for token in ["", "secret-guess"] {
        server.post("/verify", token, JSON, "").expect(401, "token");
    }
    server.get("/metrics").expect(401, "token");
    server.signed(
        &sole_input(None, "confidential"),
        &json!({"addTimestamp": [RFC_3161]}),
    );

    server.child.kill().unwrap();
    let log = io::read_to_string(&mut server.log).unwrap();
    let audit_line = "sigsweep_dss::service: signed caller=\"clerk\"";
    assert_eq!(log.matches(audit_line).count(), 2, "{log}");
    for secret in ["confidential", &encode("confidential"), "secret-guess"] {
        assert!(!log.contains(secret), "{log}");
    }
}
