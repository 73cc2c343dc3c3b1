//! What a newcomer types and sees.

use sigsweep_corpus::asic::{DataFile, Simple};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_engine::Code;

use crate::support::*;

fn stamped() -> Vec<u8> {
    Simple::new(DataFile::new("a.ddoc", "a/b", good().into_bytes()))
        .stamp(TimestampToken::new(&PKI))
        .zip()
        .build()
}

#[test]
fn a_scan_ends_with_causes_missing_authorities_and_the_next_command() {
    let scratch = Scratch::new();
    scratch
        .write("a/1.ddoc", good())
        .write("a/2.asics", stamped())
        .write("a/it's $(forged).ddoc", forged());
    let run = scratch
        .run("verify a --ledger l.db --no-builtin-trust")
        .exits(1)
        .says(&format!(
            "3  {} (issuer-unknown)",
            Code::IssuerUnknown.meaning()
        ))
        .says("3  CA \"TEST ISSUING CA\"")
        .says("3  OCSP responder \"TEST OCSP RESPONDER\"")
        .says("1  time-stamping authority \"TEST ");
    assert!(run.stderr.ends_with(
        "\n  sigsweep verify a --ledger l.db --no-builtin-trust --trust CERTIFICATES\n"
    ));
    let inspect = run
        .stderr
        .lines()
        .find(|line| line.starts_with("  sigsweep inspect"))
        .unwrap();
    #[cfg(unix)]
    scratch
        .shell(inspect)
        .exits(1)
        .prints("it's $(forged).ddoc\n")
        .prints("data-digest-mismatch");

    scratch
        .run("report l.db")
        .prints("<td>CA</td><td class=\"count\">3</td><td><bdi>TEST ISSUING CA");
    scratch
        .run("verify a/1.ddoc --format jsonl")
        .prints(r#""untrusted":"TEST ISSUING CA""#);
    scratch.verify("a/1.ddoc").exits(0).never_says("Next");
}

#[test]
fn a_token_that_is_not_trusted_is_not_called_absent() {
    let scratch = Scratch::new();
    scratch
        .write("a.asics", stamped())
        .run("inspect a.asics")
        .prints("time-stamped    not proven: it has a token");
    scratch
        .write("a.ddoc", good())
        .run("inspect a.ddoc")
        .prints("time-stamped    none");
}

#[test]
fn the_extension_of_an_output_chooses_its_format_unless_one_is_given() {
    let scratch = Scratch::new();
    scratch.write("a/1.ddoc", good()).verify("a --ledger l.db");
    scratch
        .write("a/1.ddoc", forged())
        .verify("a --ledger l.db");
    for (command, name, start) in [
        ("report l.db", "r.csv", "\u{feff}path,"),
        ("report l.db", "r.JSONL", "{\"path\""),
        ("report l.db", "r.xml", "<?xml"),
        ("report l.db", "r", "<!DOCTYPE html>"),
        ("report l.db --format html", "r.csv", "<!DOCTYPE html>"),
        ("verify a", "v.csv", "\u{feff}path,"),
        ("verify a", "v.html", "<!DOCTYPE html>"),
        ("verify a", "v.txt", "invalid "),
        ("diff l.db", "d.json", "{\"path\""),
    ] {
        scratch.run(&format!("{command} -o {name}"));
        assert!(scratch.read(name).starts_with(start), "{command} -o {name}");
    }
}

#[test]
fn times_and_sizes_are_taken_as_people_write_them() {
    let scratch = Scratch::new();
    scratch.write("a.xml", &case("time-not-proven_xml-enveloped-c14n10").bytes);
    let at = |time: &str| {
        Run::of(
            scratch
                .verify_command("a.xml --ledger l.db")
                .args(["--at", time]),
        )
    };
    for time in ["31.01.2020", "2020-01-31 12:00:00+02:00", "now"] {
        at(time).exits(0);
    }
    let judged_at = super::ledger::query(
        &scratch,
        "l.db",
        "SELECT ifnull(options ->> 'at', 'now') FROM runs",
    );
    assert_eq!(
        judged_at,
        ["2020-01-31T00:00:00Z", "2020-01-31T10:00:00Z", "now"]
    );
    scratch
        .verify("a.xml --limit field-bytes=16MB")
        .says("1 container");
}

#[test]
fn the_sha256_is_offered_by_verify_and_report_alike() {
    const ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    let scratch = Scratch::new();
    let records = scratch
        .write("a.ddoc", "abc")
        .verify("a.ddoc gone.ddoc --sha256")
        .records();
    assert_eq!(
        [&records[0]["sha256"], &records[1]["sha256"]],
        [&ABC.into(), &serde_json::Value::Null]
    );
    for format in ["jsonl", "csv"] {
        let verified = scratch
            .run(&format!(
                "verify a.ddoc --ledger l.db --format {format} --sha256"
            ))
            .prints(ABC);
        assert_eq!(
            scratch
                .run(&format!("report l.db --format {format} --sha256"))
                .stdout,
            verified.stdout
        );
        scratch
            .run(&format!("report l.db --format {format}"))
            .never_says("sha256");
    }
    scratch
        .run("verify a.ddoc --format csv --sha256")
        .prints(",ddoc_timestamp,sha256\r\n");
}

#[test]
fn a_page_needs_no_ledger_and_is_the_report_if_there_is_one() {
    let scratch = audit::archive();
    let before = std::fs::read_dir(scratch.path("")).unwrap().count();
    let page = scratch
        .run("verify archive --trust trust.pem --format html")
        .exits(1);
    let page = page
        .prints("3 of 7 containers are not valid")
        .prints("Põhja.ddoc")
        .never_says("Run 0");
    assert!(page.stdout.ends_with("</html>\n") && !page.stdout.contains("id=\"changes\""));
    assert!(!page.stdout.contains("<img"));
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), before);

    let page = scratch
        .run("verify archive --trust trust.pem --format html --ledger l.db")
        .exits(1);
    assert_eq!(page.stdout, scratch.run("report l.db").stdout);
}

#[test]
fn premis_has_the_pronom_id_of_each_asic() {
    let asice = &case("valid_asice-folder-entry").bytes;
    for (name, bytes, id) in [
        ("a.asics", &stamped(), 1341),
        ("a.BDOC", asice, 1342),
        ("a.asice", asice, 1564),
    ] {
        let scratch = Scratch::new();
        scratch
            .write(name, bytes)
            .verify(&format!("{name} --ledger l.db"));
        scratch
            .run("report l.db --format premis")
            .prints(&format!("<formatRegistryKey>fmt/{id}<"));
    }
}
