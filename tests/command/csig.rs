//! Swedish sign requests and responses, through the command.

use serde_json::json;
use sigsweep_corpus::csig::{
    ASSURANCE_LEVEL, Ades, Exchange, IDENTITY_PROVIDER, REQUEST_ID, SignMessage, Task,
};
use sigsweep_corpus::pki::Crl;
use sigsweep_corpus::pki::RevocationReason::{KeyCompromise, Superseded};
use sigsweep_corpus::{Digest, SIGNING_TIME, VALIDATION_TIME};

use crate::support::*;

fn apart() -> Exchange {
    Exchange {
        version: "1.4",
        embeds_request: false,
        ..Exchange::new(&PKI)
    }
}

#[test]
fn the_record_says_who_signed_what_and_that_the_time_is_a_claim() {
    let scratch = Scratch::new();
    let exchange = Exchange::new(&PKI);
    let record = &scratch
        .write("a.xml", exchange.response(&PKI))
        .verify("a.xml")
        .exits(0)
        .records()[0];
    assert_eq!(record["format"], "csig-response");
    assert_eq!(
        record["exchange"],
        json!({
            "request_id": REQUEST_ID, "version": "1.1",
            "result": "urn:oasis:names:tc:dss:1.0:resultmajor:Success", "result_minor": null,
            "requester": "https://requester.invalid/metadata",
            "service": "https://service.invalid/metadata",
            "identity_provider": IDENTITY_PROVIDER, "assurance_level": ASSURANCE_LEVEL,
            "request_time": "2020-06-15T12:00:00Z", "authentication_time": "2020-06-15T12:00:20Z",
            "response_time": "2020-06-15T12:00:21Z",
        })
    );
    let expected = [
        ("response", "TEST SIGNING SERVICE"),
        ("request", "TEST REQUESTER"),
        ("task:task-1", "TEST SIGNER CENTRAL"),
    ];
    for (index, (id, name)) in expected.into_iter().enumerate() {
        let signature = &record["signatures"][index];
        assert_eq!(
            (&signature["id"], &signature["signer"]["name"]),
            (&json!(id), &json!(name))
        );
        assert!(signature["proven_time"].is_null() && signature["claimed_time"].is_string());
        assert!(
            signature["findings"]
                .to_string()
                .contains("time-only-claimed")
        );
    }
    let digest = hex::encode(Digest::Sha256.of(exchange.tasks[0].requested));
    assert_eq!(
        record["signatures"][2]["covers"],
        json!([format!("sha256:{digest}")])
    );
}

#[test]
fn a_task_is_no_better_than_its_messages() {
    let indications = |name: &str| -> Vec<_> {
        let report = VERIFIER.verify_bytes(&case(name).bytes);
        report
            .signatures
            .iter()
            .map(|one| format!("{} {}", one.indication, one.integrity))
            .collect()
    };
    let [passed, failed, open] = [
        "TOTAL-PASSED intact",
        "TOTAL-FAILED intact",
        "INDETERMINATE intact",
    ];
    assert_eq!(
        indications("data-digest-mismatch_csig-response"),
        ["TOTAL-FAILED broken", passed, failed]
    );
    assert_eq!(
        indications("csig-sender-untrusted_csig-request"),
        [passed, open, open]
    );
    assert_eq!(
        indications("csig-signer-mismatch_csig-other"),
        [passed, passed, failed]
    );
    assert_eq!(
        indications("csig-request-unavailable_csig-1.4"),
        [passed, open]
    );
    assert_eq!(
        indications("csig-signing-cancelled_csig-user"),
        [passed, passed]
    );
    assert_eq!(
        indications("csig-result-contradicted_csig-signed-error"),
        [passed, passed]
    );
}

#[test]
fn a_folder_or_bundle_of_exchanges_is_swept_when_asked() {
    let scratch = Scratch::new();
    let [good, cancelled, form] = [
        "valid_csig-version-1.5",
        "csig-signing-cancelled_csig-user",
        "valid_csig-form-post",
    ]
    .map(|name| case(name).bytes.as_slice());
    scratch.write("in/a.xml", good).write(
        "in/b.tar",
        bundles::tar(&[("c.xml", cancelled), ("d.txt", form)]),
    );
    scratch.verify("in").exits(2).says("--by-content");
    let run = scratch
        .verify("in --include *.xml --include *.txt --ledger audit.db")
        .exits(1)
        .says("csig-signing-cancelled");
    assert_eq!(
        run.outline(),
        [
            "in/a.xml valid",
            "in/b.tar#c.xml indeterminate csig-signing-cancelled",
            "in/b.tar#d.txt valid"
        ]
    );
    assert_eq!(
        scratch.run("report audit.db --format jsonl").stdout,
        run.stdout
    );
    scratch.run("report audit.db").prints("csig-response");
    scratch.verify_piped("-", form).exits(0);
}

#[test]
fn a_request_that_is_kept_apart_is_found_by_its_name_or_its_id() {
    let request = apart().request();
    let response = apart().response(&PKI);
    for (response_name, request_name, flags) in [
        ("7-response.xml", "7-request.xml", String::new()),
        ("SignResponse.b64", "SignRequest.b64", String::new()),
        ("a.xml", &format!("{REQUEST_ID}.xml"), String::new()),
        (
            &format!("{REQUEST_ID}.xml"),
            &format!("sent/{REQUEST_ID}.xml"),
            "--detached sent".into(),
        ),
        ("svar.xml", "sent/2020/begaran", "--detached sent".into()),
        ("a.xml", "b.xml", "--detached b.xml".into()),
        ("a.xml", "b.xml", format!("--detached {REQUEST_ID}=b.xml")),
    ] {
        let scratch = Scratch::new();
        scratch
            .write(response_name, &response)
            .verify(response_name)
            .exits(1)
            .prints("were not checked");
        scratch
            .write(request_name, &request)
            .verify(&format!("{response_name} {flags}"))
            .exits(0);
    }
}

#[test]
fn it_is_found_in_a_bundle_too() {
    let scratch = Scratch::new();
    let request = apart().request();
    let response = apart().response(&PKI);
    let members = [
        ("7/response.xml", response.as_bytes()),
        ("7/request.xml", request.as_bytes()),
    ];
    let tar = bundles::tar(&members);
    scratch
        .write("a.tar.gz", bundles::gzip(&tar))
        .write("a.tar", tar)
        .write("a.zip", bundles::zip(&members));
    assert_eq!(
        scratch
            .verify("a.tar a.tar.gz a.zip --include *response.xml")
            .exits(0)
            .records()
            .len(),
        3
    );

    scratch.write(
        "twice.tar",
        bundles::tar(&[members[0], members[1], members[1]]),
    );
    scratch.write(
        "elsewhere.tar",
        bundles::tar(&[members[0], ("8/request.xml", request.as_bytes())]),
    );
    for bundle in ["twice.tar", "elsewhere.tar"] {
        scratch
            .verify(&format!("{bundle} --include *response.xml"))
            .exits(1)
            .prints("csig-request-unavailable");
    }
}

#[test]
fn another_request_counts_only_if_it_was_named_for_the_response() {
    let other = Exchange {
        edit_request: |xml| xml.replace(REQUEST_ID, &"0".repeat(32)),
        ..apart()
    };
    let scratch = Scratch::new();
    scratch
        .write("response.xml", apart().response(&PKI))
        .write("request.xml", other.request());
    scratch
        .verify("response.xml --detached request.xml")
        .exits(1)
        .prints("csig-request-unavailable");
    scratch
        .verify(&format!("response.xml --detached {REQUEST_ID}=request.xml"))
        .exits(1)
        .prints("csig-request-id-mismatch");
}

#[test]
fn the_embedded_request_must_be_the_one_that_was_kept() {
    let scratch = Scratch::new();
    let exchange = Exchange::new(&PKI);
    let other = Exchange {
        sign_message: SignMessage::Plain("text", "Something else."),
        ..exchange.clone()
    };
    scratch
        .write("a.xml", exchange.response(&PKI))
        .write("same/b", exchange.request())
        .write("other/b", other.request());
    scratch.verify("a.xml --detached same").exits(0);
    scratch
        .verify("a.xml --detached other")
        .exits(1)
        .prints("csig-request-differs");
    scratch
        .verify(&format!("a.xml --detached {REQUEST_ID}=other/b"))
        .exits(1)
        .prints("csig-request-differs");
}

#[test]
fn a_response_is_read_again_until_its_request_arrives() {
    let scratch = Scratch::new();
    let nightly = || scratch.verify("response.xml --ledger audit.db --changed-only");
    scratch.write("response.xml", apart().response(&PKI));
    nightly().exits(1);
    scratch.write("request.xml", apart().request());
    nightly().exits(0);
}

#[test]
fn a_crl_counts_though_none_is_required() {
    let scratch = Scratch::new();
    let exchange = Exchange::new(&PKI);
    let serial = exchange.identity.credential().certificate.serial;
    let with_crl = |revoked, reason| {
        let crl = Crl {
            revoked,
            reason: Some(reason),
            ..Crl::default()
        };
        scratch.write("ca.crl", crl.sign(PKI.issuer()));
        scratch
            .write("a.xml", exchange.response(&PKI))
            .verify("a.xml --crl ca.crl")
    };
    assert!(
        !with_crl(vec![], Superseded)
            .exits(0)
            .stdout
            .contains("revocation-not-carried")
    );
    with_crl(vec![(serial, SIGNING_TIME)], Superseded)
        .exits(1)
        .prints("certificate-revoked");
    with_crl(vec![(serial, VALIDATION_TIME)], Superseded).exits(0);
    with_crl(vec![(serial, VALIDATION_TIME)], KeyCompromise)
        .exits(1)
        .prints("certificate-revoked");
}

#[test]
fn inspect_shows_the_exchange_and_its_sign_message_as_text() {
    let text = "<b>Godkänn</b>\u{1b}[2J\n  verdict         valid\u{202e}";
    let tasks = vec![Task::new("XML", Ades::Bes), Task::new("PDF", Ades::None)];
    let exchange = Exchange {
        sign_message: SignMessage::Plain("text/html", text),
        tasks,
        ..Exchange::new(&PKI)
    };
    let scratch = Scratch::new();
    let run = scratch
        .write("a.xml", exchange.response(&PKI))
        .run("inspect a.xml --trust trust.pem")
        .exits(0);
    let run = run
        .prints(REQUEST_ID)
        .prints(IDENTITY_PROVIDER)
        .prints("TEST-77")
        .prints("task-2, PDF, sha256:");
    let run = run
        .prints("text/html, must be shown")
        .prints(r"| <b>Godkänn</b>\u{1b}[2J")
        .prints("|   verdict");
    assert!(
        !run.prints("Signature task:task-2")
            .stdout
            .contains(['\u{1b}', '\u{202e}'])
    );

    scratch.write("b.xml", &case("valid_csig-encrypted-message").bytes);
    scratch
        .run("inspect b.xml --trust trust.pem")
        .exits(0)
        .prints("encrypted for the identity provider");
    let run = scratch
        .write("c.xml", apart().response(&PKI))
        .run("inspect c.xml --trust trust.pem")
        .exits(1);
    assert_eq!(run.stdout.matches("not made").count(), 10, "{}", run.stdout);
}

#[test]
fn a_message_of_plain_dss_is_only_signed_xml() {
    let plain = |xml: &str| {
        let xml = edit(
            &edit(xml, element(xml, "csig:SignRequestExtension"), ""),
            element(xml, "dss:InputDocuments"),
            "",
        );
        edit(
            &xml,
            "http://id.elegnamnden.se/csig/1.1/dss-ext/profile",
            "urn:example:profile",
        )
    };
    let report = VERIFIER.verify_bytes(
        Exchange {
            edit_request: plain,
            ..Exchange::new(&PKI)
        }
        .request()
        .as_bytes(),
    );
    assert_eq!(
        (report.format.unwrap().as_str(), report.verdict.as_str()),
        ("XML-DSIG", "valid")
    );
}
