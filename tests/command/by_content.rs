//! `--by-content`, and what is said of the files that are passed over.

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::cms::{SignedData, SignerInfo};
use sigsweep_corpus::pki::Signer;

use super::ledger::query;
use crate::support::*;

fn signed_xml() -> String {
    String::from_utf8(case("time-not-proven_xml-enveloped-c14n10").bytes.clone()).unwrap()
}

fn signed() -> Vec<(&'static str, Vec<u8>)> {
    let response = &case("valid_csig-version-1.5").bytes;
    let padding = format!("<!--{}--><SignedDoc", "-x".repeat(50_000));
    let late = edit(
        &signed_xml(),
        "<ds:Signature",
        &format!("{}<ds:Signature", "<a>text</a>".repeat(20_000)),
    );
    let mut mimetype_last = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut asice = zip::ZipArchive::new(std::io::Cursor::new(
        &case("valid_asice-folder-entry").bytes,
    ))
    .unwrap();
    (0..asice.len()).rev().for_each(|index| {
        mimetype_last
            .raw_copy_file(asice.by_index_raw(index).unwrap())
            .unwrap()
    });
    vec![
        ("VASTUS.XML", response.clone()),
        ("asice", case("valid_asice-folder-entry").bytes.clone()),
        (
            "asice-backslashes",
            case("feature-unsupported_asice-backslash-in-metadata")
                .bytes
                .clone(),
        ),
        (
            "asice-mimetype-last",
            mimetype_last.finish().unwrap().into_inner(),
        ),
        (
            "asics-record",
            case("algorithm-unsupported_asics-asn1-record")
                .bytes
                .clone(),
        ),
        ("cms.b64", case("valid_cms-base64").bytes.clone()),
        (
            "cms.bin",
            SignedData::new("text", SignerInfo::new(Signer::new(PKI.modern_signer(0)))).build(),
        ),
        ("ddoc", forged().into()),
        (
            "ddoc-far-in",
            edit(&forged(), "<SignedDoc", &padding).into(),
        ),
        ("ddoc.pdf", forged().into()),
        (
            "form.txt",
            format!("EidSignResponse={}", BASE64_STANDARD.encode(response)).into(),
        ),
        ("late.xml", late.into()),
        ("torn.xml", signed_xml()[..signed_xml().len() - 30].into()),
        (
            "wide.Xml",
            utf16(&format!("\u{feff}{}", signed_xml()), u16::to_le_bytes),
        ),
        ("x.ddoc.bak", forged().into()),
    ]
}

/// Each with its type.
fn others() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let docx = [
        ("[Content_Types].xml", &b"<Types/>"[..]),
        ("_xmlsignatures/sig1.xml", b"<SignedInfo/>"),
    ];
    let mut no_signers = SignedData::new("", SignerInfo::new(Signer::new(PKI.modern_signer(0))));
    no_signers.signers.clear();
    no_signers.detached = true;
    vec![
        ("chain.p7b", no_signers.build(), "certificates"),
        (
            "comment.xml",
            b"<a><!-- <ds:SignedInfo> --></a>".into(),
            "lookalike",
        ),
        (
            "chain.b64",
            BASE64_STANDARD.encode(no_signers.build()).into(),
            "certificates",
        ),
        (
            "zip.b64",
            BASE64_STANDARD.encode(bundles::zip(&docx)).into(),
            "lookalike",
        ),
        (
            "cms.enveloped",
            case("feature-unsupported_cms-enveloped").bytes.clone(),
            "encrypted",
        ),
        (
            "doctype.xml",
            b"<!DOCTYPE a><a><Signature>Yours</Signature></a>".into(),
            "unsigned-xml",
        ),
        ("empty", Vec::new(), "other"),
        ("letter.docx", bundles::zip(&docx[..1]), "office"),
        (
            "page.html",
            b"<html><input name='EidSignResponse' value='PD94'></html>".into(),
            "lookalike",
        ),
        ("program.exe", b"MZ\0\0".into(), "other-bundle"),
        (
            "wiped.ddoc.bak",
            [&[0; 512], &forged().as_bytes()[512..]].concat(),
            "lookalike",
        ),
        ("x.ddoc.br", vec![0x9b; 40], "lookalike"),
        ("x.7z.002", vec![0x9b; 40], "other-bundle"),
        (
            "prose.html",
            b"<p>The element ds:SignedInfo is signed.<br>".into(),
            "unsigned-xml",
        ),
        (
            "error.log",
            b"ERROR unexpected element <SignedDoc> at line 2".into(),
            "other",
        ),
        (
            "locked",
            b"<?xml version='1.0'?><e:EncryptedData xmlns:e='u'/>".into(),
            "encrypted",
        ),
        (
            "message",
            b"Received: by a\r\nFrom: b\r\n\r\n<SignedDoc>".into(),
            "mail",
        ),
        ("notes.txt", b"1 < 2".into(), "other"),
        ("old", b"Rar!\x1a\x07\x01\0".into(), "rar"),
        ("photo", b"\xff\xd8\xff\xe0".into(), "image"),
        ("scan", b"%PDF-1.7\n".into(), "pdf"),
        (
            "schema.xsd",
            b"<schema><element ref='ds:SignedInfo'/></schema>".into(),
            "unsigned-xml",
        ),
        ("signed.docx", bundles::zip(&docx), "signed-office"),
        (
            "torn.docx",
            bundles::zip(&docx)[..60].into(),
            "other-bundle",
        ),
        (
            "xml.b64",
            BASE64_STANDARD
                .encode("<message>Nothing here.</message>")
                .into(),
            "unsigned-xml",
        ),
    ]
}

#[test]
fn whatever_looks_signed_is_taken_and_nothing_else_gets_a_record() {
    let signed = signed();
    let others = others();
    let members = signed.iter().map(|(name, bytes)| (*name, &bytes[..]));
    let members: Vec<_> = members
        .chain(others.iter().map(|(name, bytes, _)| (*name, &bytes[..])))
        .collect();
    let scratch = Scratch::new();
    for (name, bytes) in &members {
        scratch.write(format!("a/{name}"), bytes);
    }
    let named: Vec<_> = signed.iter().map(|(name, _)| format!("a/{name}")).collect();
    let expected = scratch.verify(&named.join(" ")).outline();
    let mut places = vec![("a".to_owned(), "a/".to_owned())];
    for (index, (_, bytes)) in bundles::every_kind(&members).into_iter().enumerate() {
        scratch.write(format!("{index}/bundle.bak"), bytes);
        places.push((index.to_string(), format!("{index}/bundle.bak#")));
    }
    for (folder, prefix) in places {
        let run = scratch
            .verify(&format!("{folder} --by-content -v"))
            .exits(1);
        assert_eq!(
            run.outline()
                .iter()
                .map(|line| line.replace(&prefix, "a/"))
                .collect::<Vec<_>>(),
            expected
        );
        for (name, _, kind) in &others {
            assert!(
                run.stderr
                    .contains(&format!("{prefix}{name}\" kind={kind}\n")),
                "{name}: {}",
                run.stderr
            );
        }
    }
}

#[test]
fn xml_that_is_too_long_to_hold_gets_a_record_only_if_it_is_signed() {
    let padding = "<a>text</a>".repeat(20_000);
    let signed = edit(
        &signed_xml(),
        "<ds:Signature",
        &format!("{padding}<ds:Signature"),
    );
    let tar = bundles::tar(&[
        ("plain.xml", format!("<r>{padding}</r>").as_bytes()),
        ("signed.xml", signed.as_bytes()),
    ]);
    let run = Scratch::new()
        .write("b.tgz", bundles::gzip(&tar))
        .verify("b.tgz --by-content --limit buffered-bytes=100K");
    assert_eq!(
        run.says("1  XML with no signature").outline(),
        ["b.tgz#signed.xml unreadable limit-exceeded"]
    );
}

#[cfg(unix)]
#[test]
fn only_the_start_of_other_files_is_read_and_no_pipe_is_opened() {
    let scratch = Scratch::new();
    scratch
        .write("a/1.ddoc", good())
        .write("a/disk.img", "")
        .shell("mkfifo a/pipe; ln -s nowhere a/link")
        .exits(0);
    // Reading all of it would take longer than any test may.
    std::fs::File::options()
        .write(true)
        .open(scratch.path("a/disk.img"))
        .unwrap()
        .set_len(1 << 40)
        .unwrap();
    scratch
        .verify("a --by-content")
        .exits(0)
        .says("3 other files passed over")
        .says("2  links or devices");
}

#[test]
fn an_include_that_leaves_containers_out_warns_even_when_quiet() {
    let scratch = Scratch::new();
    scratch
        .write("a/forged.ddoc", forged())
        .write("a/response.xml", &case("valid_csig-version-1.5").bytes);
    for options in ["", "--quiet", "--by-content", "--all-files"] {
        let run = scratch
            .verify(&format!("a --include *.xml {options}"))
            .says("--include left out 1 signed container");
        assert_eq!(run.records().len(), 1);
    }
    assert_eq!(
        scratch
            .verify("a --by-content")
            .exits(1)
            .never_says("left out")
            .records()
            .len(),
        2
    );
    scratch
        .verify("a --include *.xml --exclude forged.*")
        .never_says("--include left out");
}

#[test]
fn the_summary_the_metrics_and_the_report_count_what_was_passed_over() {
    let scratch = Scratch::new();
    scratch.write("a/good.ddoc", good());
    for name in [
        "1.pdf",
        "2.PDF",
        "a.xml",
        "a.eml",
        "a.rar",
        "a.cdoc",
        "x.ddoc.bak",
        "a.jpg",
        "a.txt",
    ] {
        scratch.write(format!("a/{name}"), "?");
    }
    scratch
        .verify("a --ledger l.db --metrics m.prom")
        .exits(0)
        .says("9 other files passed over (-v lists them); 7 could hold signatures")
        .says("2  PDF, not checked: no flag reads them")
        .says("1  XML, not checked: --by-content reads them")
        .says("1  mail, not checked")
        .says("1  rar bundles, not checked")
        .says("1  encrypted files or bundles, not checked")
        .says("1  images\n")
        .says("--metrics m.prom --by-content\n");
    for line in [
        "passed_over_files 9",
        "unchecked_files 7",
        r#"by_type{type="pdf",could_hold_signatures="true"} 2"#,
    ] {
        assert!(
            scratch
                .read("m.prom")
                .lines()
                .any(|found| found.ends_with(line)),
            "{line}"
        );
    }
    assert_eq!(
        query(
            &scratch,
            "l.db",
            "SELECT summary ->> '$.passed_over_types.pdf' FROM runs"
        ),
        ["2"]
    );
    let page = scratch
        .run("report l.db")
        .never_says("The container is valid")
        .prints("--by-content reads them");
    page.prints("<h1>1 container valid, 7 files not checked</h1>")
        .prints("<td>PDF</td><td class=\"count\">2<");

    scratch
        .verify("a --ledger harmless.db --exclude *.[bcepPrx]*")
        .exits(0)
        .never_says("could hold");
    scratch
        .run("report harmless.db")
        .prints("The container is valid");
}

#[test]
fn a_zip_that_unpacks_itself_is_opened() {
    for start in [
        [&b"MZ"[..], &[0x90; 9000]].concat(),
        b"\x7fELF".into(),
        b"#!/bin/sh\nunzip $0; exit\n".into(),
    ] {
        let program = [start, bundles::zip(&[("x.ddoc", forged().as_bytes())])].concat();
        assert_eq!(
            Scratch::new()
                .write("a/run", program)
                .verify("a --by-content")
                .outline(),
            ["a/run#x.ddoc invalid"]
        );
    }
}

#[test]
fn a_java_manifest_a_folder_name_or_a_bad_checksum_hides_nothing() {
    let scratch = Scratch::new();
    scratch.write(
        "a/1.jar",
        bundles::zip(&[
            ("META-INF/MANIFEST.MF", b""),
            ("x.ddoc.bak", forged().as_bytes()),
        ]),
    );
    scratch.write("a/2.zip", bundles::zip(&[("x.ddoc/", forged().as_bytes())]));
    let mut damaged = bundles::gzip("<a/>".repeat(3000).as_bytes());
    *damaged.iter_mut().nth_back(6).unwrap() ^= 1;
    let expected = [
        "a/1.jar#x.ddoc.bak invalid",
        "a/2.zip#x.ddoc invalid",
        "a/3.gz#3 unreadable bundle-damaged",
    ];
    assert_eq!(
        scratch
            .write("a/3.gz", damaged)
            .verify("a --by-content")
            .outline(),
        expected
    );
}
