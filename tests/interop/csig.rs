//! csig exchanges against `xmlsec1` and `openssl`, in both directions.

use sigsweep_corpus::csig::{Ades, Exchange, Task};
use sigsweep_corpus::pki::Curve;
use sigsweep_engine::internals::csig::Message;

use super::openssl::{fresh_pki, tool};
use crate::support::*;

/// The cases in which a message's own signature is corrupted or absent, or is not by its party.
const NOT_SIGNED_BY_PARTY: [&str; 9] = [
    "data-digest-mismatch",
    "signature-value-mismatch_csig-re",
    "unsigned",
    "csig-unsigned",
    "csig-sender-untrusted",
    "-is-ca",
    "rewritten-copy",
    "csig-same-sender",
    "unsupported-version_csig-1.0",
];

fn with_parties() -> Scratch {
    let scratch = Scratch::new();
    let parties = [
        ("requester", PKI.requester()),
        ("service", PKI.signing_service()),
        ("idp", PKI.identity_provider()),
    ];
    for (name, party) in parties {
        scratch.write(format!("{name}.pem"), party.certificate.to_pem());
    }
    scratch
}

fn is_signed_by(scratch: &Scratch, party: &str, xml: &[u8]) -> bool {
    let key = format!("--enabled-key-data key-name --pubkey-cert-pem {party}.pem");
    let ids = "--id-attr:ID Assertion --id-attr:Id SignedProperties --id-attr:Id Object";
    let files_too = "--enabled-reference-uris empty,same-doc,local,remote";
    tool(
        scratch.write("a.xml", xml),
        &format!("xmlsec1 --verify {key} {ids} {files_too} a.xml"),
    )
    .code
        == Some(0)
}

#[test]
#[ignore = "needs xmlsec1"]
fn even_the_faulty_exchanges_are_correctly_signed() {
    let scratch = with_parties();
    let mut wrong = Vec::new();
    for case in CASES.iter().filter(|case| case.extension == "csig.xml") {
        let (party, request) = match Message::parse(&case.bytes) {
            Ok(Message::Request(_)) => ("requester", None),
            Ok(Message::Response(response)) => (
                "service",
                response.extension.and_then(|extension| extension.request),
            ),
            Err(_) => ("service", None),
        };
        let request = request.filter(|_| case.code != Some("csig-request-malformed"));
        let is_signed = is_signed_by(&scratch, party, &case.bytes)
            && request.is_none_or(|request| is_signed_by(&scratch, "requester", &request));
        let has_label = |label: &&str| case.name.starts_with(label) || case.name.ends_with(label);
        if is_signed == NOT_SIGNED_BY_PARTY.iter().any(has_label) {
            wrong.push(&case.name);
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs xmlsec1 and openssl"]
fn the_results_make_signatures_that_the_peers_accept() {
    let scratch = with_parties();
    for key in [PKI.signer_key(77), PKI.ecdsa_key(Curve::P384, 1)] {
        let tasks = vec![
            Task::new("PDF", Ades::Bes),
            Task::new("XML", Ades::None),
            Task::new("XML", Ades::Epes),
        ];
        let mut exchange = Exchange {
            tasks,
            ..Exchange::new(&PKI)
        };
        exchange.identity.key = key;
        let signer = exchange.signer();
        scratch.write("signer.pem", signer.credential.certificate.to_pem());
        assert!(is_signed_by(
            &scratch,
            "idp",
            exchange.identity.assertion(&PKI, None).as_bytes()
        ));
        for task in &exchange.tasks[1..] {
            let signature = task.assemble(&signer);
            assert!(is_signed_by(
                scratch.write("document.txt", task.requested),
                "signer",
                signature.as_bytes()
            ));
            assert!(!is_signed_by(
                scratch.write("document.txt", "another"),
                "signer",
                signature.as_bytes()
            ));
        }

        let Ok(Message::Response(response)) = Message::parse(exchange.response(&PKI).as_bytes())
        else {
            panic!()
        };
        let result = &response.tasks[0];
        scratch
            .write("attributes.der", &result.bytes)
            .write("value", &result.signature.as_ref().unwrap().value);
        tool(
            &scratch,
            "openssl x509 -in signer.pem -pubkey -noout -out key.pem",
        )
        .exits(0);
        tool(
            &scratch,
            "openssl dgst -sha256 -verify key.pem -signature value attributes.der",
        )
        .exits(0);
        tool(&scratch, "openssl asn1parse -inform DER -in attributes.der")
            .prints("signingCertificateV2");
        tool(&scratch, "openssl x509 -in signer.pem -noout -text")
            .prints("1.2.752.201.5.1")
            .prints("email:signer@");
    }
}

#[test]
#[ignore = "needs xmlsec1 and openssl"]
fn messages_that_xmlsec1_signs_verify_until_altered() {
    const TEMPLATE: &str = "<ds:Signature><ds:SignedInfo>\
        <ds:CanonicalizationMethod Algorithm='http://www.w3.org/2001/10/xml-exc-c14n#'/>\
        <ds:SignatureMethod Algorithm='http://www.w3.org/2001/04/xmldsig-more#METHOD-sha256'/>\
        <ds:Reference URI=''><ds:Transforms>\
        <ds:Transform Algorithm='http://www.w3.org/2000/09/xmldsig#enveloped-signature'/>\
        </ds:Transforms><ds:DigestMethod Algorithm='http://www.w3.org/2001/04/xmlenc#sha256'/>\
        <ds:DigestValue/></ds:Reference>\
        </ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo></ds:Signature>";
    let scratch = fresh_pki();
    let unsigned = Exchange {
        version: "1.4",
        embeds_request: false,
        requester: None,
        service: None,
        ..Exchange::new(&PKI)
    };
    for (name, xml, party, method) in [
        ("request", unsigned.request(), "rsa", "rsa"),
        ("response", unsigned.response(&PKI), "p256", "ecdsa"),
    ] {
        let template = TEMPLATE.replace("METHOD", method) + "</dss:Optional";
        scratch.write("template.xml", edit(&xml, "</dss:Optional", &template));
        let sign = format!("xmlsec1 --sign --privkey-pem {party}.key,{party}.pem");
        tool(
            &scratch,
            &format!("{sign} --output {name}.xml template.xml"),
        )
        .exits(0);
    }
    let parties = "--trust rsa.pem --trust p256.pem";
    scratch
        .verify(&format!("response.xml {parties}"))
        .exits(0)
        .prints("csig-time-before-certificate");
    scratch
        .verify("response.xml --trust root.pem --trust intermediate.pem")
        .exits(1)
        .prints("csig-sender-untrusted");
    scratch.write(
        "request.xml",
        edit(&scratch.read("request.xml"), "/return", "/other"),
    );
    scratch
        .verify(&format!("response.xml {parties}"))
        .exits(1)
        .prints("data-digest-mismatch");
}
