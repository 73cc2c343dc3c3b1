//! A file that is named with `--detached` is the one that is checked, in every format.

use base64::prelude::*;
use sigsweep_corpus::VALIDATION_TIME;
use sigsweep_corpus::asic::{DataFile, Extended, Simple, Xades};
use sigsweep_corpus::cms::{SignedData, SignerInfo, TimestampToken};
use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_corpus::pki::Signer;
use sigsweep_corpus::xmldsig::{Document, Form, Signature};
use sigsweep_engine::{DocumentContent, InputDocument, RequestInputs, Timestamp};

use crate::support::*;

const TRUE: &[u8] = b"Pay 100 euros.";
const FORGED: &[u8] = b"Pay 900 euros.";
const AT: &str = "--at 2025-01-01";

fn signer() -> Signer {
    Signer::with_crl(&PKI, PKI.modern_signer(0))
}

fn cms(content: &[u8], detached: bool) -> Vec<u8> {
    let mut info = SignerInfo::new(signer());
    info.stamp = Some(TimestampToken::new(&PKI));
    let data = SignedData::new(content, info);
    SignedData { detached, ..data }.build()
}

/// Containers that sign [`TRUE`] as the file `a.txt` outside them.
fn detached() -> [(&'static str, Vec<u8>); 3] {
    let digidoc = ddoc(Version::V1_3, "a.txt", Content::Detached(TRUE.into()));
    [
        ("a.txt.p7s", cms(TRUE, true)),
        ("a.txt.tst", TimestampToken::new(&PKI).over(TRUE)),
        ("a.ddoc", digidoc.into()),
    ]
}

/// Containers that have [`TRUE`] inside them.
fn embedding() -> [(&'static str, Vec<u8>); 6] {
    let digidoc = ddoc(Version::V1_3, "a.txt", Content::Base64(TRUE.into()));
    let file = DataFile::new("a.txt", "text/plain", TRUE);
    let extended = Extended::new(file).signature(Xades::long_term(&PKI, signer()));
    let wrapped = DataFile::new("a.ddoc", "application/x-ddoc", digidoc.clone());
    let simple = Simple::new(wrapped).stamp(TimestampToken::new(&PKI));
    [
        ("a.txt.p7s", cms(TRUE, false)),
        ("a.txt.p7m", cms(TRUE, false)),
        ("a.txt.p7m.p7m", cms(&cms(TRUE, false), false)),
        ("a.ddoc", digidoc.into()),
        ("a.asice", extended.zip().build()),
        ("a.asics", simple.zip().build()),
    ]
}

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("true", TRUE).write("forged", FORGED);
    scratch
}

/// The verdict of a run that gives one record.
#[track_caller]
fn verdict(scratch: &Scratch, arguments: &str) -> String {
    let run = scratch.verify(&format!("{arguments} {AT}"));
    let [record] = &run.records()[..] else {
        panic!("{arguments}: {run:?}");
    };
    let verdict = record["verdict"].as_str().unwrap().to_owned();
    run.exits(i32::from(verdict != "valid"));
    verdict
}

#[test]
fn the_named_file_is_the_content_whatever_lies_beside_the_container() {
    for (name, bytes) in detached() {
        for (beside, named, expected) in [
            (TRUE, "forged", "invalid"),
            (TRUE, "true", "valid"),
            (FORGED, "true", "valid"),
        ] {
            let scratch = scratch();
            let zip = bundles::zip(&[(name, &bytes), ("a.txt", beside)]);
            scratch
                .write(format!("d/{name}"), &bytes)
                .write("d/a.txt", beside)
                .write("b.zip", zip);
            for input in [&format!("d/{name}"), "d", "b.zip"] {
                let found = verdict(&scratch, &format!("{input} --detached {named}"));
                assert_eq!(found, expected, "{name} in {input} with {named}");
            }
        }
    }
}

#[test]
fn so_it_is_for_a_detached_xml_signature() {
    let document = Document::new(Form::Detached("a.txt".into()), Signature::new(signer()));
    let (_, signed) = document.detached_file().unwrap();
    let scratch = scratch();
    scratch
        .write("a.xml", document.build())
        .write("a.txt", &signed)
        .write("copy", &signed);
    assert_eq!(verdict(&scratch, "a.xml --detached forged"), "invalid");
    assert_eq!(verdict(&scratch, "a.xml --detached copy"), "valid");
}

#[test]
fn so_it_is_for_a_file_that_a_reference_transforms() {
    // The reference is to a file that holds the signed bytes in base64.
    let mut signature = Signature::new(signer());
    signature.edit_signed_info = |xml| {
        let algorithm = "http://www.w3.org/2000/09/xmldsig#base64";
        let transform = format!(r#"<ds:Transform Algorithm="{algorithm}"></ds:Transform>"#);
        let transforms = format!("<ds:Transforms>{transform}</ds:Transforms><ds:DigestMethod");
        edit(xml, "<ds:DigestMethod", &transforms)
    };
    let document = Document::new(Form::Detached("a.txt".into()), signature);
    let signed = BASE64_STANDARD.encode(document.detached_file().unwrap().1);
    let other = BASE64_STANDARD.encode(FORGED);
    for (beside, named, is_valid) in [
        (Some(&signed), &other, false),
        (Some(&signed), &format!("{signed}\n"), true),
        (Some(&other), &signed, true),
        (None, &signed, true),
    ] {
        let scratch = scratch();
        scratch
            .write("a.xml", document.build())
            .write("named", named);
        if let Some(beside) = beside {
            scratch.write("a.txt", beside);
        }
        let found = verdict(&scratch, "a.xml --detached named");
        assert_eq!(found == "valid", is_valid, "{found} with {named}");
    }
}

#[test]
fn the_named_file_must_be_among_the_embedded_ones() {
    for (name, bytes) in embedding() {
        let scratch = scratch();
        scratch.write(name, &bytes);
        let with = |named| verdict(&scratch, &format!("{name} --detached {named}"));
        assert_eq!(with("true"), "valid", "{name}");
        assert_eq!(with("a.txt=true"), "valid", "{name}");
        assert_ne!(with("forged"), "valid", "{name}");
        assert_ne!(with("a.txt=forged"), "valid", "{name}");
        for (named, code) in [("true", 0), ("forged", 1)] {
            let arguments = format!("- --detached {named} {AT}");
            scratch.verify_piped(&arguments, &bytes).exits(code);
        }
    }
}

#[test]
fn a_container_that_does_not_sign_the_named_file_is_not_called_broken() {
    let hashcode = ddoc(Version::V1_3, "a.txt", Content::Hashcode(TRUE.into()));
    let enveloped = Document::new(Form::Enveloped, Signature::new(signer())).build();
    for (name, text) in [
        ("a.ddoc", good()),
        ("h.ddoc", hashcode),
        ("a.xml", enveloped),
    ] {
        let arguments = format!("{name} --allow-hashcode --detached forged {AT}");
        let outline = scratch().write(name, text).verify(&arguments).outline();
        assert_eq!(
            outline,
            [format!("{name} indeterminate detached-file-unsigned")]
        );
    }
}

#[test]
fn the_content_of_a_hashcode_can_be_named() {
    let scratch = scratch();
    let content = TRUE.repeat(500);
    scratch
        .write("true", &content)
        .write("forged", FORGED.repeat(500));
    for version in Version::ALL {
        scratch.write(
            "h.ddoc",
            ddoc(version, "a&b.txt", Content::Hashcode(content.clone())),
        );
        assert_eq!(verdict(&scratch, "h.ddoc --detached true"), "valid");
        let forged = "h.ddoc --allow-hashcode --detached forged";
        assert_eq!(verdict(&scratch, forged), "indeterminate");
    }
}

/// A folder `d` with several containers, of which one signs the file `true`.
fn archive() -> Scratch {
    let scratch = scratch();
    for number in 0..6 {
        scratch.write(format!("d/{number}.ddoc"), numbered(number));
    }
    let signature = cms(TRUE, true);
    let tar = bundles::tar(&[("a.txt.p7s", &signature), ("b.ddoc", good().as_bytes())]);
    scratch.write("d/b.tar.gz", bundles::gzip(&tar));
    scratch
}

fn not_valid(run: &Run) -> Vec<String> {
    let mut outline = run.outline();
    outline.retain(|line| !line.ends_with(" valid"));
    outline
}

const UNSIGNED: &str = "forged indeterminate detached-file-unsigned";

#[test]
fn among_many_containers_an_unsigned_file_has_a_record_of_its_own() {
    let scratch = archive();
    scratch.verify("d --detached true").exits(0);
    let run = scratch.verify("d --detached forged --detached true --detached forged");
    assert_eq!(not_valid(&run), [UNSIGNED]);
    assert_eq!(run.outline().last().unwrap(), UNSIGNED);
    run.exits(1).says("detached-file-unsigned");
}

#[test]
fn a_folder_is_only_a_place_to_look() {
    let scratch = archive();
    scratch.write("store/a.txt", TRUE).write("store/b", FORGED);
    scratch.verify("d --detached store").exits(0);

    // What is found there is compared with attached content too.
    scratch.write("b.p7s", cms(TRUE, false));
    assert_eq!(verdict(&scratch, "b.p7s --detached store"), "invalid");
}

#[test]
fn shards_together_say_what_one_run_says() {
    let scratch = archive();
    let named = "--detached true --detached forged";
    let mut whole = scratch.verify(&format!("d {named}")).outline();
    whole.sort();
    for count in [2, 3, 5] {
        let shard = |index| scratch.verify(&format!("d {named} --shard {index}/{count}"));
        let mut joined: Vec<_> = (0..count)
            .flat_map(|index| shard(index).outline())
            .collect();
        joined.sort();
        assert_eq!(joined, whole, "{count} shards");
    }
}

#[test]
fn a_ledger_spares_only_the_containers_that_cannot_sign_the_file() {
    let scratch = archive();
    let arguments = "d --detached true --ledger l.db --changed-only";
    scratch.verify(arguments).exits(0);
    scratch
        .verify(arguments)
        .exits(0)
        .says("7 containers not read");

    scratch.write("true", FORGED);
    let expected = [
        "d/b.tar.gz#a.txt.p7s invalid",
        "true indeterminate detached-file-unsigned",
    ];
    assert_eq!(not_valid(&scratch.verify(arguments)), expected);
    scratch.write("true", TRUE);
    scratch.verify(arguments).exits(0);
}

#[test]
fn an_unsigned_file_that_is_no_longer_named_is_not_missing() {
    let scratch = archive();
    let arguments = "d --detached true --ledger l.db";
    scratch.verify(arguments).exits(0);
    scratch
        .verify(&format!("{arguments} --detached forged"))
        .exits(1);
    scratch.run("diff l.db").prints("detached-file-unsigned");
    scratch.verify(arguments).exits(0);
    scratch.run("diff l.db").exits(0);

    // That a forged file was once offered stays an alarm until someone has looked at it.
    scratch.run("ledger status l.db").exits(1);
    scratch
        .run("ledger accept l.db forged --note seen")
        .exits(0);
    scratch.run("ledger status l.db").exits(0);
}

#[test]
fn a_sibling_in_a_bundle_is_compared_with_attached_content() {
    let attached = cms(TRUE, false);
    let members = [
        ("1/a.txt", FORGED),
        ("1/a.txt.p7m", &attached),
        ("1/a.txt.p7s", &attached),
        ("2/a.txt.p7s", &attached),
        ("2/a.txt", TRUE),
    ];
    for (name, bytes) in bundles::every_kind(&members) {
        let run = scratch().write(name, bytes).verify(name);
        let records = run.prints("sibling-differs").records();
        let verdicts: Vec<_> = records.iter().map(|record| &record["verdict"]).collect();
        assert_eq!(verdicts, ["valid", "invalid", "valid"], "{name}");
    }
    // A stream cannot be searched, and the record says so.
    let run = scratch().verify_piped("-", &bundles::tar(&members));
    run.exits(0).prints("property-unchecked");
}

#[test]
fn a_true_copy_does_not_hide_a_forged_one() {
    let document = Document::new(Form::Detached("a.txt".into()), Signature::new(signer()));
    let (_, signed) = document.detached_file().unwrap();
    let attached = [
        ("a.txt.p7s", cms(TRUE, false)),
        ("a.txt.p7m", cms(TRUE, false)),
    ];
    let others = detached().into_iter().chain(attached);
    let others = others.map(|(name, bytes)| (name, bytes, TRUE.to_vec()));
    for (name, bytes, signed) in others.chain([("a.xml", document.build().into(), signed)]) {
        for (beside, named, differs) in [
            (FORGED, "good", true),
            (FORGED, "good/a.txt", true),
            (FORGED, "a.txt=good/a.txt", true),
            (&signed, "bad", true),
            (&signed, "good --detached bad", true),
            (&signed, "good", false),
        ] {
            let scratch = Scratch::new();
            scratch
                .write(name, &bytes)
                .write("a.txt", beside)
                .write("good/a.txt", &signed)
                .write("bad/a.txt", FORGED);
            let run = scratch.verify(&format!("{name} --detached {named} {AT}"));
            let findings = run.exits(0).records()[0]["findings"].to_string();
            let is_reported = findings.contains("sibling-differs");
            assert_eq!(is_reported, differs, "{name} with {named}");
        }
    }
}

#[test]
fn a_signer_without_attributes_takes_the_file_of_its_name() {
    let scratch = scratch();
    for (name, content) in [("d/a.txt", TRUE), ("d/b.txt", b"Pay nothing.")] {
        let mut data = SignedData::new(content, SignerInfo::new(signer()));
        data.detached = true;
        data.signers[0].time = None;
        scratch
            .write(name, content)
            .write(format!("{name}.p7s"), data.build());
    }
    for named in ["d/a.txt --detached d/b.txt", "d/a.txt", "true"] {
        scratch
            .verify(&format!("d --detached {named} {AT}"))
            .exits(0);
    }
    assert_eq!(
        verdict(&scratch, "d/a.txt.p7s --detached forged"),
        "invalid"
    );
    scratch.write("d/a.txt", FORGED);
    assert_eq!(verdict(&scratch, "d/a.txt.p7s --detached true"), "valid");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_as_one() {
    let scratch = scratch();
    scratch.write("a.p7s", cms(TRUE, true)).shell("mkfifo pipe");
    let run = scratch.verify("a.p7s --detached pipe");
    run.exits(2).says("it is a pipe");
}

#[test]
fn a_folder_with_the_name_of_the_content_is_no_sibling() {
    let scratch = scratch();
    scratch
        .write("a.p7s", cms(TRUE, false))
        .write("a/b", FORGED);
    assert_eq!(verdict(&scratch, "a.p7s"), "valid");
}

#[test]
fn all_signers_must_sign_the_same_file() {
    let mut both = SignedData::new(TRUE, SignerInfo::new(signer()));
    both.detached = true;
    both.signers.push(SignerInfo {
        signed_content: Some(FORGED.into()),
        ..SignerInfo::new(Signer::with_crl(&PKI, PKI.modern_signer(1)))
    });
    let scratch = scratch();
    scratch.write("a.p7s", both.build()).write("a", TRUE);
    assert_eq!(verdict(&scratch, "a.p7s --detached forged"), "invalid");
}

#[test]
fn a_library_caller_gets_the_same_answer() {
    for (name, bytes) in detached().into_iter().chain(embedding()) {
        let scratch = scratch();
        scratch.write(name, bytes).write("a.txt", TRUE);
        let with = |named: &[&str]| {
            let paths = named.iter().map(|file| scratch.path(file));
            let builder = paths.fold(builder(), |builder, path| builder.detached(path));
            builder.build(&TRUST).verify_file(scratch.path(name))
        };
        assert_eq!(with(&["true"]).verdict.as_str(), "valid", "{name}");
        assert_ne!(with(&["forged"]).verdict.as_str(), "valid", "{name}");
        let of_two = with(&["forged", "true"]);
        let mut messages = of_two.findings.iter().map(|finding| &finding.message);
        assert!(
            messages.any(|text| text.contains("does not sign 1 of")),
            "{name}"
        );
    }
}

#[test]
fn nothing_else_stands_in_for_the_document_of_a_request() {
    let scratch = scratch();
    let verifier = builder().detached(scratch.path("true")).build(&TRUST);
    let time = Timestamp::from_unix(VALIDATION_TIME.unix_timestamp()).unwrap();
    for is_detached in [true, false] {
        for (document, expected) in [(TRUE, "valid"), (FORGED, "invalid")] {
            let mut request = RequestInputs::at(time);
            let content = DocumentContent::Whole(document);
            request.documents.push(InputDocument::new(content));
            let answer = verifier.verify_request(&cms(TRUE, is_detached), &request);
            assert_eq!(answer.report.verdict.as_str(), expected);
            assert_eq!(answer.uses_all_documents, is_detached);
        }
    }
}

#[test]
fn extract_takes_off_one_layer_at_a_time() {
    let scratch = scratch();
    scratch.write("a.txt.p7m.p7m", cms(&cms(TRUE, false), false));
    for container in ["a.txt.p7m.p7m", "out/a.txt.p7m"] {
        let arguments = format!("extract {container} --to out");
        scratch.run(&arguments).exits(0);
    }
    assert_eq!(scratch.read("out/a.txt").as_bytes(), TRUE);
}
