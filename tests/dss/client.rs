//! Runs a server on loopback, and talks to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};

use serde_json::{Value, json};
use sigsweep_corpus::pki::{Curve, Key, Profile, Purpose};

use super::messages::{expect, sha256};
use crate::support::*;

pub const JSON: &str = "application/json";
pub const XML: &str = "application/xml";
pub const SOAP: &str = "application/soap+xml";

/// A folder with `dss.toml` and its keys.
///
/// `clerk` may use two keys and time-stamps, `seal` a third key, and `reader` none. Each caller's
/// token is its name.
pub fn configured() -> Scratch {
    let scratch = Scratch::new();
    let keys = [
        ("first", "keys.first", Curve::P256, Purpose::Signing),
        ("second", "keys.second", Curve::P384, Purpose::Signing),
        ("third", "keys.third", Curve::P521, Purpose::Signing),
        ("tsa", "timestamps.key", Curve::P256, Purpose::TimeStamping),
    ];
    let mut config = "[timestamps]\npolicy = '2.999.3'\n".to_owned();
    for (number, (name, table, curve, purpose)) in (10..).zip(keys) {
        let profile = Profile::modern(&format!("TEST {name}"), purpose);
        let owner = PKI.issuer().issue(profile, PKI.ecdsa_key(curve, number));
        let Key::Ecdsa(key) = &owner.key else {
            unreachable!()
        };
        scratch.write(format!("{name}.pem"), owner.certificate.to_pem());
        scratch.write(format!("{name}.key"), key.to_pem());
        config += &format!("[{table}]\ncertificate = '{name}.pem'\nprivate_key = '{name}.key'\n");
    }
    let callers = [
        ("clerk", "keys = ['first', 'second']\ntimestamps = true"),
        ("seal", "keys = ['third']"),
        ("reader", ""),
    ];
    for (name, rights) in callers {
        let digest = hex::encode(sha256(name));
        config += &format!("[callers.{name}]\ntoken_sha256 = '{digest}'\n{rights}\n");
    }
    scratch.write("dss.toml", config);
    scratch
}

pub struct Server {
    pub scratch: Scratch,
    pub child: Child,
    pub log: BufReader<ChildStderr>,
    address: String,
}

impl Server {
    pub fn start(scratch: Scratch, options: &str) -> Server {
        let arguments = format!("serve --listen localhost:0 --trust trust.pem {options}");
        let mut child = scratch
            .command(&arguments)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap());
        let mut text = String::new();
        while log.read_line(&mut text).unwrap() > 0 && !text.contains("Listening") {}
        let (_, address) = text.trim().split_once("Listening on http://").expect(&text);
        Server {
            scratch,
            child,
            log,
            address: address.to_owned(),
        }
    }

    /// One that has no callers, so that anyone may verify and nobody may sign.
    pub fn anonymous(options: &str) -> Server {
        Server::start(Scratch::new(), options)
    }

    /// One that has the callers and keys of [`configured`].
    pub fn signing() -> Server {
        Server::start(configured(), "--config dss.toml --allow-missing-revocation")
    }

    /// Sends the start of a request. `head` is its first line and its headers.
    pub fn begin(&self, head: &str, body: &str) -> TcpStream {
        let request = format!("{head}\r\nHost: test\r\nConnection: close\r\n\r\n{body}");
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// Sends a request that has no body, whatever its head says.
    pub fn send_head(&self, head: &str) -> Reply {
        Reply::read(self.begin(head, ""))
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send_head(&format!("GET {path} HTTP/1.1"))
    }

    pub fn post(&self, path: &str, token: &str, content_type: &str, body: &str) -> Reply {
        let head = post_head(path, content_type, body.len());
        Reply::read(self.begin(&format!("{head}\r\nAuthorization: Bearer {token}"), body))
    }

    #[track_caller]
    pub fn call_as(&self, caller: &str, path: &str, request: &Value) -> Value {
        let Reply { status, body } = self.post(path, caller, JSON, &request.to_string());
        assert_eq!(status, 200, "{body}");
        serde_json::from_str(&body).unwrap()
    }

    #[track_caller]
    pub fn verify(&self, request: Value) -> Value {
        self.call_as("clerk", "/verify", &request)
    }

    /// Verifies a list of SignatureObjects with their InputDocuments.
    #[track_caller]
    pub fn verify_with(&self, inputs: &Value, signatures: &Value) -> Value {
        self.verify(json!({"inDocs": inputs, "sigObj": signatures}))
    }

    #[track_caller]
    pub fn sign(&self, inputs: &Value, options: &Value) -> Value {
        self.call_as(
            "clerk",
            "/sign",
            &json!({"inDocs": inputs, "optInp": options}),
        )
    }

    /// The list of SignatureObjects from a SignRequest that must succeed.
    #[track_caller]
    pub fn signed(&self, inputs: &Value, options: &Value) -> Value {
        expect("Success", self.sign(inputs, options))["sigObj"].clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn post_head(path: &str, content_type: &str, length: usize) -> String {
    format!("POST {path} HTTP/1.1\r\nContent-Type: {content_type}\r\nContent-Length: {length}")
}

/// An HTTP response.
pub struct Reply {
    pub status: u16,
    pub body: String,
}

impl Reply {
    pub fn read(mut stream: TcpStream) -> Reply {
        let mut bytes = Vec::new();
        // A refusal may be followed by a reset, as the request was not read.
        let _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8(bytes).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        assert!(
            head.contains(&format!("content-length: {}", body.len())),
            "{head}"
        );
        let status = head.split(' ').nth(1).unwrap();
        Reply {
            status: status.parse().unwrap(),
            body: body.to_owned(),
        }
    }

    /// Checks the status, and that the body has `text` in it.
    #[track_caller]
    pub fn expect(self, expected_status: u16, text: &str) {
        let Reply { status, body } = self;
        assert!(
            status == expected_status && body.contains(text),
            "{status} {body}"
        );
    }
}
