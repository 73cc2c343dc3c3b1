//! The trust store.

use crate::support::*;

#[test]
fn the_builtin_store_has_issuing_cas_and_responders_but_no_root() {
    let scratch = Scratch::new();
    let entries = scratch.run("trust --format jsonl").exits(0).records();
    let count = |role: &str| entries.iter().filter(|entry| entry["role"] == role).count();
    assert_eq!(
        (count("issuer"), count("responder"), entries.len()),
        (10, 13, 23)
    );
    assert!(entries.iter().all(|entry| entry["name"] != entry["issuer"]));
    scratch
        .run("trust")
        .exits(0)
        .prints("ESTEID-SK 2015")
        .says("23 certificates");
}

#[test]
fn pem_der_and_folders_give_the_same_store() {
    let scratch = Scratch::new();
    scratch
        .write("good.ddoc", good())
        .write("cas/README.txt", "Our CAs.");
    scratch
        .write("cas/ca.CER", &PKI.issuer().certificate.der)
        .write("cas/tsa.crt", PKI.tsa().certificate.to_pem())
        .write(
            "cas/senders.pem",
            [PKI.requester(), PKI.signing_service()]
                .map(|sender| sender.certificate.to_pem())
                .concat(),
        )
        .write("cas/ocsp/r.der", &PKI.responder().certificate.der);
    let fingerprint = |options: &str| {
        scratch
            .run(&format!("trust --no-builtin-trust {options}"))
            .exits(0)
            .stderr
    };
    for options in [
        "--trust cas",
        "--trust cas/ocsp/r.der --trust cas/ca.CER --trust cas/tsa.crt --trust cas/senders.pem",
        "--trust cas --trust trust.pem",
    ] {
        assert_eq!(fingerprint(options), fingerprint("--trust trust.pem"));
        scratch
            .run(&format!("verify good.ddoc --no-builtin-trust {options}"))
            .exits(0);
    }
    assert_ne!(fingerprint("--trust cas/ocsp"), fingerprint("--trust cas"));
    scratch
        .run("verify good.ddoc")
        .exits(1)
        .prints("add its certificate with --trust");
}

#[test]
fn a_root_does_not_vouch_for_what_its_cas_issued() {
    let scratch = Scratch::new();
    scratch
        .write("good.ddoc", good())
        .write("root.der", &PKI.root().certificate.der);
    scratch
        .run("verify good.ddoc --trust root.der")
        .exits(1)
        .prints("issuer-unknown")
        .prints("responder-untrusted");
}

#[test]
fn a_broken_store_stops_the_run_before_it_starts() {
    let scratch = Scratch::new();
    let pem = PKI.trust_pem();
    scratch
        .write("good.ddoc", good())
        .write("empty/note.txt", "")
        .write("mixed/a.pem", &pem)
        .write("mixed/b.pem", "junk");
    scratch
        .write("cut.pem", &pem[..pem.len() - 200])
        .write("cut.der", &PKI.issuer().certificate.der[..300]);
    scratch.write(
        "key.pem",
        "-----BEGIN PUBLIC KEY-----\nAAAA\n-----END PUBLIC KEY-----\n",
    );
    let faults = [
        ("absent.pem", "cannot trust absent.pem"),
        ("empty", "has no file ending in pem"),
        ("mixed", "b.pem: expected a certificate"),
        ("cut.pem", "certificate 5 has no END line"),
        ("cut.der", "not an X.509 certificate"),
        ("key.pem", "\"PUBLIC KEY\""),
    ];
    for (path, message) in faults {
        assert_eq!(
            scratch
                .verify(&format!("good.ddoc --trust {path}"))
                .exits(2)
                .says(message)
                .stdout,
            ""
        );
    }
}
