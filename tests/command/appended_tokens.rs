//! Anyone can append a time-stamp to an XML signature. It must neither vouch for a file nor sink the
//! signature.

use base64::prelude::*;
use sigsweep_corpus::Digest;
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::pki::Signer;
use sigsweep_corpus::xmldsig::{Document, Form, Signature};

use crate::support::*;

const FORGED: &[u8] = b"Pay 900 euros.";
const AT: &str = "--at 2025-01-01";

/// A sound XAdES signature, and on it an XML token that refers to `forged` and also has `extra`.
fn with_xml_token(extra: &str) -> String {
    let digest = BASE64_STANDARD.encode(Digest::Sha256.of(FORGED));
    let stamp = format!(
        r#"<xades:SignatureTimeStamp><xades:XMLTimeStamp><ds:Signature><ds:SignedInfo>
        <ds:Reference URI="forged">
        <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
        <ds:DigestValue>{digest}</ds:DigestValue></ds:Reference></ds:SignedInfo>{extra}
        </ds:Signature></xades:XMLTimeStamp></xades:SignatureTimeStamp>"#
    );
    let xml = str::from_utf8(&case("valid_xades-lta-1.3.2").bytes).unwrap();
    let end = "</xades:UnsignedSignatureProperties>";
    edit(xml, end, &format!("{stamp}{end}"))
}

#[test]
fn an_xml_token_signs_no_file() {
    let scratch = Scratch::new();
    scratch
        .write("a.xml", with_xml_token(""))
        .write("forged", FORGED);
    let records = scratch.verify(&format!("a.xml {AT}")).exits(0).records();
    assert!(!records[0]["files"].to_string().contains("forged"));
    let run = scratch.verify(&format!("a.xml --detached forged {AT}"));
    run.exits(1).prints("detached-file-unsigned");
}

#[test]
fn a_misplaced_element_spoils_only_the_token() {
    for extra in ["<Foo/>", "<Foo><a/></Foo><b/>", "<ds:SignedInfo/>"] {
        let scratch = Scratch::new();
        scratch.write("a.xml", with_xml_token(extra));
        let run = scratch.verify(&format!("a.xml {AT}"));
        run.exits(0)
            .prints("malformed XML time-stamp is not checked");
    }
}

#[test]
fn an_archive_time_stamp_signs_no_file() {
    let signature = Signature::new(Signer::with_crl(&PKI, PKI.modern_signer(0)));
    let document = Document::new(Form::Detached("a.txt".into()), signature);
    let token = BASE64_STANDARD.encode(TimestampToken::new(&PKI).over(FORGED));
    let object = format!(
        r#"<ds:Object><QualifyingProperties xmlns="http://uri.etsi.org/01903/v1.3.2#">
        <UnsignedProperties><UnsignedSignatureProperties><ArchiveTimeStamp>
        <EncapsulatedTimeStamp>{token}</EncapsulatedTimeStamp>
        </ArchiveTimeStamp></UnsignedSignatureProperties></UnsignedProperties>
        </QualifyingProperties></ds:Object></ds:Signature>"#
    );
    let scratch = Scratch::new();
    scratch
        .write("a.xml", edit(&document.build(), "</ds:Signature>", &object))
        .write("bad/a.txt", FORGED)
        .write("good/a.txt", document.detached_file().unwrap().1);
    let run = scratch.verify(&format!(
        "a.xml --detached bad/a.txt --detached good/a.txt {AT}"
    ));
    // The token is not over this signature, which it therefore fails.
    let unsigned = "bad/a.txt indeterminate detached-file-unsigned";
    assert_eq!(run.exits(1).outline(), ["a.xml invalid", unsigned]);
}
