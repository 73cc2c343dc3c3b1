//! Runs a server on loopback, and talks to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use sigsweep_corpus::pki::{Curve, Key, Profile, Purpose};

use crate::support::*;

pub const SHA256_URI: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub const RFC_3161: &str = "urn:ietf:rfc:3161";
pub const XML_TOKEN: &str = "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken";

pub struct Server {
    pub scratch: Scratch,
    pub child: Child,
    pub log: BufReader<ChildStderr>,
    address: String,
}

/// `clerk` may use two keys and time-stamps, `seal` a third key, and `reader` none. Each one's token is its name.
pub fn configured() -> Scratch {
    let scratch = Scratch::new();
    let keys = [
        ("first", Curve::P256, Purpose::Signing),
        ("second", Curve::P384, Purpose::Signing),
        ("third", Curve::P521, Purpose::Signing),
        ("tsa", Curve::P256, Purpose::TimeStamping),
    ];
    let mut config = "[timestamps]\npolicy = '2.999.3'\n".to_owned();
    for (number, (name, curve, purpose)) in (10..).zip(keys) {
        let owner = PKI.issuer().issue(
            Profile::modern(&format!("TEST {name}"), purpose),
            PKI.ecdsa_key(curve, number),
        );
        let Key::Ecdsa(key) = &owner.key else {
            unreachable!()
        };
        scratch
            .write(format!("{name}.pem"), owner.certificate.to_pem())
            .write(format!("{name}.key"), key.to_pem());
        let table = if name == "tsa" {
            "timestamps.key".to_owned()
        } else {
            format!("keys.{name}")
        };
        config += &format!("[{table}]\ncertificate = '{name}.pem'\nprivate_key = '{name}.key'\n");
    }
    let callers = [
        ("clerk", "keys = ['first', 'second']\ntimestamps = true"),
        ("seal", "keys = ['third']"),
        ("reader", ""),
    ];
    for (name, rights) in callers {
        config += &format!(
            "[callers.{name}]\ntoken_sha256 = '{}'\n{rights}\n",
            hex::encode(sha256(name))
        );
    }
    scratch.write("dss.toml", config);
    scratch
}

impl Server {
    pub fn start(scratch: Scratch, options: &str) -> Server {
        let mut command = scratch.command(&format!(
            "serve --listen localhost:0 --trust trust.pem {options}"
        ));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (mut log, mut line) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while log.read_line(&mut line).unwrap() > 0 && !line.contains("Listening") {}
        let address = line
            .trim()
            .split_once("Listening on http://")
            .expect(&line)
            .1
            .to_owned();
        Server {
            scratch,
            child,
            log,
            address,
        }
    }

    pub fn open(options: &str) -> Server {
        Server::start(Scratch::new(), options)
    }

    pub fn signing() -> Server {
        Server::start(configured(), "--config dss.toml --allow-missing-revocation")
    }

    /// Sends the start of a request. `head` is its first line and headers.
    pub fn begin(&self, head: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream
            .write_all(
                format!("{head}\r\nHost: test\r\nConnection: close\r\n\r\n{body}").as_bytes(),
            )
            .unwrap();
        stream
    }

    pub fn get(&self, path: &str) -> (u16, String) {
        finish(self.begin(&format!("GET {path} HTTP/1.1"), ""))
    }

    pub fn post(&self, path: &str, caller: &str, content_type: &str, body: &str) -> (u16, String) {
        let head = format!(
            "{}\r\nAuthorization: Bearer {caller}",
            head(path, content_type, body.len())
        );
        finish(self.begin(&head, body))
    }

    #[track_caller]
    pub fn call_as(&self, caller: &str, path: &str, request: &Value) -> Value {
        let (status, body) = self.post(path, caller, "application/json", &request.to_string());
        assert_eq!(status, 200, "{body}");
        serde_json::from_str(&body).unwrap()
    }

    #[track_caller]
    pub fn verify(&self, request: Value) -> Value {
        self.call_as("clerk", "/verify", &request)
    }

    #[track_caller]
    pub fn sign(&self, request: Value) -> Value {
        self.call_as("clerk", "/sign", &request)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn head(path: &str, content_type: &str, length: usize) -> String {
    format!("POST {path} HTTP/1.1\r\nContent-Type: {content_type}\r\nContent-Length: {length}")
}

/// The status and the body.
pub fn finish(mut stream: TcpStream) -> (u16, String) {
    let mut bytes = Vec::new();
    // A refusal may be followed by a reset, as the request was not read.
    let _ = stream.read_to_end(&mut bytes);
    let text = String::from_utf8(bytes).unwrap();
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    assert!(
        head.contains(&format!("content-length: {}", body.len())),
        "{head}"
    );
    (head[9..12].parse().unwrap(), body.to_owned())
}

/// Checks the last words of the major and the minor code, and gives the response back.
#[track_caller]
pub fn expect(codes: &str, response: Value) -> Value {
    let last = |code| {
        response["result"][code]
            .as_str()
            .and_then(|uri| uri.rsplit(':').next())
    };
    assert_eq!(
        [last("maj"), last("min")]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" "),
        codes,
        "{}",
        response["result"]
    );
    response
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    digest(&SHA256, bytes.as_ref()).as_ref().to_vec()
}

pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(bytes)
}

pub fn decode(data: &Value) -> Vec<u8> {
    BASE64_STANDARD
        .decode(data["val"].as_str().unwrap())
        .unwrap()
}

pub fn document(uri: Option<&str>, bytes: impl AsRef<[u8]>) -> Value {
    json!({"refURI": uri, "b64Data": {"val": encode(bytes)}})
}

pub fn hash(uri: Option<&str>, bytes: impl AsRef<[u8]>) -> Value {
    json!({"refURI": uri, "dis": [{"alg": SHA256_URI, "val": encode(sha256(bytes))}]})
}

pub fn signature(bytes: impl AsRef<[u8]>) -> Value {
    json!([{"b64Sig": {"val": encode(bytes)}}])
}

/// A request to verify one container.
pub fn container(bytes: impl AsRef<[u8]>, options: Value) -> Value {
    json!({"inDocs": {"doc": [document(None, bytes)]}, "optInp": options})
}
