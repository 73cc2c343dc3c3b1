//! Builds the parts of requests, and reads those of responses.

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

pub const SHA256_URI: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub const CMS: &str = "urn:ietf:rfc:3369";
pub const RFC_3161: &str = "urn:ietf:rfc:3161";
pub const XML_TOKEN: &str = "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken";

// The commonest results, as `expect` takes them.
pub const VALID: &str = "Success OnAllDocuments";
pub const PARTLY_SIGNED: &str = "Success NotAllDocumentsReferenced";
pub const INVALID: &str = "Success IncorrectSignature";
pub const BAD_REQUEST: &str = "RequesterError";
pub const NOT_SUPPORTED: &str = "RequesterError NotSupported";
pub const INVALID_REF_URI: &str = "RequesterError InvalidRefURI";
pub const DOCUMENT_MISSING: &str = "RequesterError ReferencedDocumentNotPresent";
pub const INAPPROPRIATE_SIGNATURE: &str = "RequesterError signature";

/// Checks the last words of the ResultMajor and the ResultMinor, and gives the response back.
#[track_caller]
pub fn expect(codes: &str, response: Value) -> Value {
    let result = &response["result"];
    let last_word = |code| result[code].as_str()?.rsplit(':').next();
    let words: Vec<_> = ["maj", "min"].into_iter().filter_map(last_word).collect();
    assert_eq!(words.join(" "), codes, "{result}");
    response
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    digest(&SHA256, bytes.as_ref()).as_ref().to_vec()
}

pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(bytes)
}

/// The bytes of a Base64Data.
pub fn decode(data: &Value) -> Vec<u8> {
    BASE64_STANDARD
        .decode(data["val"].as_str().unwrap())
        .unwrap()
}

pub fn decode_text(data: &Value) -> String {
    String::from_utf8(decode(data)).unwrap()
}

/// The XML in the first of a list of SignatureObjects.
pub fn signature_xml(signatures: &Value) -> String {
    decode_text(&signatures[0]["b64Sig"])
}

pub fn document(ref_uri: Option<&str>, bytes: impl AsRef<[u8]>) -> Value {
    json!({"refURI": ref_uri, "b64Data": {"val": encode(bytes)}})
}

pub fn document_hash(ref_uri: Option<&str>, bytes: impl AsRef<[u8]>) -> Value {
    json!({"refURI": ref_uri, "dis": [{"alg": SHA256_URI, "val": encode(sha256(bytes))}]})
}

/// InputDocuments with one Document, whose ID is `d`.
pub fn sole_input(ref_uri: Option<&str>, text: &str) -> Value {
    let data = json!({"val": encode(text), "mimeType": "text/plain"});
    json!({"doc": [{"ID": "d", "refURI": ref_uri, "b64Data": data}]})
}

/// A list of one SignatureObject.
pub fn signature_objects(bytes: impl AsRef<[u8]>) -> Value {
    json!([{"b64Sig": {"val": encode(bytes)}}])
}

/// A request to verify one container.
pub fn container(bytes: impl AsRef<[u8]>, options: Value) -> Value {
    json!({"inDocs": {"doc": [document(None, bytes)]}, "optInp": options})
}
