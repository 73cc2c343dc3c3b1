//! `inspect` shows one container in full.

use sigsweep_corpus::ddoc::{Container, Content, Place, Signature, Version};

use crate::support::*;

/// With single spaces, so that the tests do not depend on the columns.
fn inspect(scratch: &Scratch, arguments: &str) -> Run {
    let run = scratch.run(&format!("inspect {arguments}"));
    Run {
        stdout: run
            .stdout
            .split(' ')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
        ..run
    }
}

#[test]
fn a_valid_container_is_shown_in_full_and_as_text() {
    let signature = Signature::by(1).role("Wit\u{9b}ness").place(Place {
        city: "Sample\u{202e}ton".into(),
        ..Place::default()
    });
    let container = Container::new(Version::V1_3)
        .file("a\u{85}.txt", Content::Base64(vec![0; 5]))
        .signature(signature);
    let scratch = Scratch::new();
    scratch.write("a#1.ddoc", container.build(&PKI));
    let run = inspect(&scratch, "a#1.ddoc --trust trust.pem")
        .exits(0)
        .prints("verdict valid")
        .prints("5 bytes");
    let run = run
        .prints("signed by TEST SIGNER 1")
        .prints(r"role Wit\u{9b}ness")
        .prints(r"place Sample\u{202e}ton");
    let run = run
        .prints("claimed time 20")
        .prints("proven time 20")
        .prints("\n CA ")
        .prints("OCSP responder");
    assert!(
        !run.stdout
            .contains(['\u{1b}', '\u{85}', '\u{9b}', '\u{202e}'])
    );
    assert_eq!(
        run.stdout.matches(" passed\n").count(),
        11,
        "every check of a DigiDoc signature"
    );
}

#[test]
fn a_signature_that_does_not_pass_shows_which_check_did_not() {
    let scratch = Scratch::new();
    scratch
        .write("forged.ddoc", forged())
        .write("good.ddoc", good());
    let run = inspect(&scratch, "forged.ddoc --trust trust.pem")
        .exits(1)
        .prints("data digests failed");
    assert!(
        !run.prints("in the name of")
            .prints("explain data-digest-mismatch")
            .stdout
            .contains("signed by")
    );
    inspect(&scratch, "good.ddoc")
        .exits(1)
        .prints("trusted issuer undecided")
        .prints("proven time none");
}

#[test]
fn the_path_of_any_record_can_be_inspected() {
    let good = good();
    let forged = forged();
    let scratch = Scratch::new();
    let inner = bundles::zip(&[("a.ddoc", forged.as_bytes())]);
    scratch.write(
        "b.tar",
        bundles::tar(&[("a.ddoc", good.as_bytes()), ("in/c.zip", &inner)]),
    );
    inspect(&scratch, "b.tar#a.ddoc --trust trust.pem").exits(0);
    inspect(&scratch, "b.tar#in/c.zip#a.ddoc --trust trust.pem")
        .exits(1)
        .prints("verdict invalid");
    inspect(&scratch, "b.tar#in/c.zip#a.ddoc --limit bundle-depth=1")
        .exits(1)
        .prints("bundle-depth=1");
    inspect(&scratch, "b.tar#in/c.zip")
        .exits(2)
        .says("is a bundle");
    inspect(&scratch, "b.tar#z.ddoc")
        .exits(2)
        .says("found no b.tar#z.ddoc");
}

#[test]
fn a_sound_member_does_not_hide_its_forged_namesake() {
    let scratch = Scratch::new();
    scratch.write(
        "b.tar",
        bundles::tar(&[
            ("a.ddoc", good().as_bytes()),
            ("a.ddoc", forged().as_bytes()),
        ]),
    );
    inspect(&scratch, "b.tar#a.ddoc --trust trust.pem")
        .exits(1)
        .prints("verdict valid")
        .prints("verdict invalid");
}

#[test]
fn what_is_not_one_container_is_named() {
    let scratch = Scratch::new();
    inspect(scratch.write("a.ddoc", "%PDF-1.4"), "a.ddoc")
        .exits(1)
        .prints("a PDF document");
    inspect(&scratch, "-").exits(1).prints("an empty file");
    inspect(&scratch, ".").exits(2).says("is a folder");
    inspect(&scratch, "absent.ddoc")
        .exits(2)
        .says("cannot read absent.ddoc");
}
