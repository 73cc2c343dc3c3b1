//! ASiC, XML signatures and CMS go through the same commands as DigiDoc.

use serde_json::json;

use crate::support::*;

const AT: &str = "--at 2025-01-01T00:00:00Z";

fn archive() -> Scratch {
    let scratch = Scratch::new();
    for (path, name) in [
        ("a/signed.asice", "valid_asice-three-signatures"),
        ("a/in-time.asics", "valid_asics-ddoc-before-2018-07-01"),
        ("a/late.asics", "sha1-used_asics-ddoc-after-2018-07-01"),
        ("a/signed.p7m", "valid_cms-ber"),
        ("a/signed.xml", "valid_xml-base64-c14n10"),
    ] {
        scratch.write(path, &case(name).bytes);
    }
    scratch
        .write("a/bare.ddoc", good())
        .write("a/bare-too.ddoc", good());
    scratch
}

#[test]
fn one_sweep_covers_every_format_but_takes_xml_only_when_asked() {
    let scratch = archive();
    let sweep = scratch.verify(&format!("a {AT}"));
    assert_eq!(sweep.exits(0).says("1 other file").records().len(), 6);
    scratch
        .verify(&format!("a --include *.xml {AT}"))
        .exits(0)
        .prints("XML-DSIG");
    let members = ["signed.asice", "late.asics", "signed.p7m"]
        .map(|name| (name, std::fs::read(scratch.path("a").join(name)).unwrap()));
    let borrowed = members
        .each_ref()
        .map(|(name, bytes)| (*name, bytes.as_slice()));
    for (name, bundle) in bundles::every_kind(&borrowed) {
        let run = scratch.write(name, bundle).verify(&format!("{name} {AT}"));
        assert_eq!(run.exits(0).records().len(), 3);
    }
    scratch
        .verify_piped("-", &members[0].1)
        .exits(0)
        .prints("ASiC-E");
}

#[test]
fn a_record_shows_the_wrapped_container_and_its_time_stamp() {
    let record = &archive().verify("a/in-time.asics").exits(0).records()[0];
    assert_eq!(
        (&record["format"], &record["wrapped"][0]["format"]),
        (&json!("ASiC-S"), &json!("DIGIDOC-XML-1.3"))
    );
    assert_eq!(record["signatures"][0]["indication"], "TOTAL-PASSED");
    assert_eq!(
        record["timestamps"][0]["proven_time"],
        "2018-06-30T23:59:59Z"
    );
    assert_eq!(record["ddoc_timestamp"], "before-2018-07-01");
}

#[test]
fn a_record_says_what_an_xml_signature_covers() {
    let scratch = Scratch::new();
    for (name, covers) in [
        ("time-not-proven_xml-enveloped-c14n10", "/"),
        ("partly-signed_xml-part-c14n10", "/record/part#data"),
    ] {
        let records = scratch
            .write("a.xml", &case(name).bytes)
            .verify(&format!("a.xml {AT}"))
            .exits(0)
            .records();
        assert_eq!(records[0]["signatures"][0]["covers"], json!([covers]));
    }
}

#[test]
fn the_report_counts_digidocs_that_no_time_stamp_protects() {
    let scratch = archive();
    scratch
        .verify(&format!("a --ledger audit.db {AT}"))
        .exits(0);
    let page = scratch
        .run("report audit.db --format html")
        .exits(0)
        .prints("2 without a time-stamp");
    page.prints("1 stamped before").prints("1 stamped later");
    scratch
        .run("report audit.db --format csv")
        .exits(0)
        .prints("2018-06-30T23:59:59Z,before-2018-07-01");
}

#[test]
fn a_failed_time_stamp_is_told_in_every_output() {
    let scratch = Scratch::new();
    scratch.write(
        "a.asics",
        &case("timestamp-imprint-mismatch_asics-file-changed").bytes,
    );
    scratch
        .run("verify a.asics --trust trust.pem --ledger audit.db")
        .exits(1)
        .prints("time-stamp timestamp.tst");
    for format in ["html", "csv", "premis"] {
        scratch
            .run(&format!("report audit.db --format {format}"))
            .exits(0)
            .prints("timestamp-imprint-mismatch");
    }
}

#[test]
fn inspect_shows_levels_time_stamps_and_what_is_wrapped() {
    let scratch = archive();
    let inspect = |name| {
        scratch
            .run(&format!("inspect a/{name} --trust trust.pem {AT}"))
            .exits(0)
    };
    inspect("signed.asice")
        .prints(" LTA\n")
        .prints("file:annex.txt");
    inspect("late.asics")
        .prints("DIGIDOC-XML-1.3")
        .prints("Time-stamp timestamp.tst")
        .prints("after-2018-07-01");
    inspect("signed.p7m").prints("CMS");
    inspect("signed.xml").prints("covers");
}

#[test]
fn extract_writes_what_was_signed() {
    let scratch = archive();
    for (name, start) in [
        ("signed.asice", "The undersigned"),
        ("signed.p7m", "The undersigned"),
        ("late.asics", "<?xml"),
        ("signed.xml", ""),
    ] {
        scratch
            .run(&format!("extract a/{name} --to {name}"))
            .exits(0);
        let files: Vec<_> = std::fs::read_dir(scratch.path(name))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        assert_eq!(files.len(), if name == "signed.asice" { 2 } else { 1 });
        for text in files
            .iter()
            .map(|path| std::fs::read_to_string(path).unwrap())
        {
            assert!(
                text.starts_with(start) && (!start.is_empty() || text.contains("12.50")),
                "{name}: {text}"
            );
        }
    }
}
