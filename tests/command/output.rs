//! The three output formats, colour and logs.

use serde_json::json;
use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

fn pair() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("a/forged.ddoc", forged())
        .write("a/good.ddoc", good());
    scratch
}

#[test]
fn the_record_has_its_documented_fields() {
    let records = pair().verify("a").exits(1).records();
    let forged = &records[0]["signatures"][0];
    let record = &records[1];
    assert_eq!(
        (&forged["indication"], &forged["sub_indication"]),
        (&json!("TOTAL-FAILED"), &json!("HASH_FAILURE"))
    );
    assert_eq!(forged["integrity"], "broken");
    let signature = &record["signatures"][0];
    let expected = json!({
        "path": "a/good.ddoc",
        "size": good().len(),
        "format": "DIGIDOC-XML-1.3",
        "verdict": "valid",
        "findings": [],
        "files": [{
            "name": "leping õ.txt",
            "mime_type": record["files"][0]["mime_type"].as_str().unwrap(),
            "size": 171,
        }],
        "signatures": [{
            "id": "S0",
            "indication": "TOTAL-PASSED",
            "sub_indication": null,
            "integrity": "intact",
            "signer": {
                "name": "TEST SIGNER 0",
                "id_code": signature["signer"]["id_code"].as_str().unwrap(),
                "issuer": "TEST ISSUING CA",
            },
            "claimed_time": "2010-06-15T12:00:00Z",
            "proven_time": signature["proven_time"].as_str().unwrap(),
            "findings": [{
                "code": "sha1-used",
                "severity": "warning",
                "message": "DigiDoc signs with SHA-1",
            }],
        }],
        "ddoc_timestamp": "none",
    });
    assert_eq!(*record, expected);
}

#[test]
fn text_shows_what_failed_and_why() {
    let scratch = pair();
    let run = scratch
        .run("verify a --trust trust.pem")
        .exits(1)
        .says("2 containers: 1 valid, 1 invalid")
        .says("containers/s");
    let run = run
        .prints("invalid       a/forged.ddoc\n")
        .prints("data-digest-mismatch: the data file \"leping õ.txt\"");
    assert!(!run.stdout.contains("good.ddoc") && !run.stdout.contains("sha1-used"));
    scratch
        .run("verify a --trust trust.pem --show-all")
        .prints("valid         a/good.ddoc")
        .prints("warning sha1-used");
    assert_eq!(
        scratch
            .run("verify a/good.ddoc --trust trust.pem --quiet")
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let scratch = pair();
    let is_coloured = |variables: &[(&str, &str)]| {
        let run = Run::of(scratch.command("verify a").envs(variables.iter().copied()));
        [run.stdout, run.stderr].map(|text| text.contains('\u{1b}'))
    };
    assert_eq!(is_coloured(&[]), [false, false]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1")]), [true, true]);
    assert_eq!(
        is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]),
        [false, false]
    );
}

#[test]
fn csv_has_one_inert_row_a_container() {
    let scratch = Scratch::new();
    scratch.write(
        "=a.ddoc",
        ddoc(Version::V1_3, "+õ,\"b\".txt", Content::Base64(vec![1])),
    );
    for (option, delimiter) in [("", b','), ("--semicolons", b';')] {
        let run = scratch
            .run(&format!(
                "verify =a.ddoc --trust trust.pem --format csv {option}"
            ))
            .exits(0);
        let table = run
            .stdout
            .strip_prefix('\u{feff}')
            .expect("a byte order mark");
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .from_reader(table.as_bytes());
        let rows: Vec<std::collections::HashMap<String, String>> =
            reader.deserialize().map(Result::unwrap).collect();
        assert_eq!(rows.len(), 1);
        let cells = ["path", "verdict", "files", "passed", "signers"]
            .map(|column| rows[0][column].as_str());
        assert_eq!(
            cells,
            ["'=a.ddoc", "valid", "'+õ,\"b\".txt", "1", "TEST SIGNER 0"]
        );
    }
}

#[test]
fn an_output_file_is_replaced_only_by_a_finished_run() {
    let scratch = pair();
    let expected = scratch.verify("a").stdout;
    assert_eq!(scratch.verify("a --output out.jsonl").exits(1).stdout, "");
    assert_eq!(scratch.read("out.jsonl"), expected);
    scratch
        .verify("a --exclude *.ddoc --output out.jsonl")
        .exits(2);
    assert_eq!(scratch.read("out.jsonl"), expected);
    scratch
        .verify("a --output absent/out.jsonl")
        .exits(2)
        .says("cannot write absent/out.jsonl");
}

#[test]
fn logs_go_to_standard_error_when_asked_for() {
    let scratch = pair();
    scratch.write("a/note.txt", "");
    assert!(!scratch.verify("a").stderr.contains("note.txt"));
    assert_eq!(scratch.verify("a -v").says("note.txt").records().len(), 2);
    Run::of(
        scratch
            .verify_command("a")
            .env("RUST_LOG", "sigsweep_engine=debug"),
    )
    .says("verified");
}
