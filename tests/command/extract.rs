//! `extract` gives the signed content, and touches nothing else.

use std::fs;

use sigsweep_corpus::ddoc::{Container, Content, Version};

use crate::support::*;

const VERSIONS: [Version; 4] = [Version::V1_0, Version::V1_1, Version::V1_2, Version::V1_3];

fn holding(files: &[(&str, &str)]) -> Vec<u8> {
    let add = |container: Container, (name, text): &(&str, &str)| {
        container.file(*name, Content::Base64((*text).into()))
    };
    files
        .iter()
        .fold(Container::new(Version::V1_3), add)
        .signatures(1)
        .build(&PKI)
}

fn extract(container: impl AsRef<[u8]>) -> (Scratch, Run) {
    let scratch = Scratch::new();
    let run = scratch
        .write("a.ddoc", container)
        .run("extract a.ddoc --to out");
    (scratch, run)
}

fn listing(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).into_iter().flatten();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn every_version_gives_its_content_without_comments() {
    for version in VERSIONS {
        let (scratch, run) = extract(edit(
            &good_of(version),
            "VGhlIHBh",
            "VG<!--QUJD-->hl<![CDATA[IH]]>&#66;h",
        ));
        run.exits(0).prints("leping õ.txt").says("does not verify");
        scratch.verify("a.ddoc").exits(0);
        assert_eq!(
            scratch.read("out/leping õ.txt"),
            "The parties agree. ".repeat(9)
        );
    }
}

#[test]
fn a_forged_container_is_extracted_too() {
    let (scratch, run) = extract(forged());
    run.exits(0).says("does not verify");
    assert!(scratch.read("out/leping õ.txt").starts_with("The pbrties"));
}

#[test]
fn embedded_xml_is_canonical_and_declares_its_prefixes() {
    for version in VERSIONS {
        let container = ddoc(
            version,
            "a.xml",
            Content::Embedded("\n<a>1 &lt; 2</a>".into()),
        );
        let container = edit(&container, "<a>", "<a z='1' b='2'><!-- no --><p:b/>");
        let (scratch, run) = extract(edit(
            &container,
            "<SignedDoc ",
            "<SignedDoc xmlns:p='urn:p' xmlns:q='urn:q' ",
        ));
        run.exits(0);
        let signed_space = if version == Version::V1_0 { "" } else { "\n" };
        let expected =
            format!(r#"{signed_space}<a b="2" z="1"><p:b xmlns:p="urn:p"></p:b>1 &lt; 2</a>"#);
        assert_eq!(scratch.read("out/a.xml"), expected);
    }
}

#[test]
fn absent_content_is_said_to_be_absent() {
    for (content, word) in [
        (Content::Detached(vec![1]), "DETACHED"),
        (Content::Hashcode(vec![1]), "HASHCODE"),
    ] {
        let (scratch, run) = extract(ddoc(Version::V1_3, "a.txt", content));
        run.exits(1).says(word).says("nothing to extract");
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn no_name_leads_out_of_the_folder_and_every_file_comes_out() {
    let elsewhere = Scratch::new();
    let absolute = elsewhere.path("b").display().to_string();
    let long = "x".repeat(400);
    let names = [
        "../a",
        "a",
        &absolute,
        "..",
        r"..\c",
        "CON",
        "d\u{9b}\u{202e}",
        &long,
    ];
    let (scratch, run) = extract(holding(&names.map(|name| (name, name))));
    assert!(
        !run.exits(0)
            .says("renamed")
            .stderr
            .contains(['\u{9b}', '\u{202e}'])
    );
    assert_eq!(
        listing(&scratch, "out"),
        [
            "_CON",
            "a",
            "a (2)",
            "b",
            "c",
            "d__",
            "unnamed",
            &format!("{long:.254}~")
        ]
    );
    assert_eq!(
        [scratch.read("out/a"), scratch.read("out/a (2)")],
        ["../a", "a"]
    );
    assert_eq!(listing(&scratch, ""), ["a.ddoc", "out", "trust.pem"]);
    assert_eq!(listing(&elsewhere, ""), ["trust.pem"]);
}

#[cfg(unix)]
#[test]
fn files_and_links_in_the_folder_are_left_alone() {
    let scratch = Scratch::new();
    scratch.write(
        "a.ddoc",
        holding(&["file", "link", "dangling", "free"].map(|name| (name, "new"))),
    );
    scratch.write("out/file", "old").write("outside", "old");
    std::os::unix::fs::symlink("../outside", scratch.path("out/link")).unwrap();
    std::os::unix::fs::symlink("../absent", scratch.path("out/dangling")).unwrap();
    scratch
        .run("extract a.ddoc --to out")
        .exits(2)
        .says("out/file exists already")
        .says("3 files not written");
    assert_eq!(
        ["out/file", "outside", "out/free"].map(|name| scratch.read(name)),
        ["old", "old", "new"]
    );
    assert!(!scratch.path("absent").exists());
    assert_eq!(
        listing(&scratch, "out"),
        ["dangling", "file", "free", "link"]
    );
}

#[test]
fn a_damaged_file_does_not_appear() {
    let whole = String::from_utf8(holding(&[
        ("first", "sound"),
        ("second", "The parties agree."),
    ]))
    .unwrap();
    let cut = &whole[..whole.find("VGhlIHBh").unwrap() + 8];
    for (container, code, cause) in [
        (cut, 2, "cannot extract"),
        (&edit(&whole, "VGhlIHBh", "VGhl!HBh"), 1, "not base64"),
    ] {
        let (scratch, run) = extract(container);
        run.exits(code).says(cause);
        assert_eq!(listing(&scratch, "out"), ["first"]);
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_nothing() {
    let scratch = Scratch::new();
    scratch.write("a.ddoc", holding(&[("large", &"x".repeat(300_000))]));
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        r#"trap '' XFSZ; ulimit -f 8; exec "$0" extract a.ddoc --to out"#,
        env!("CARGO_BIN_EXE_sigsweep"),
    ]);
    Run::of(limited.current_dir(scratch.path("")))
        .exits(2)
        .says("cannot write out/large");
    assert!(listing(&scratch, "out").is_empty());
}

#[test]
fn a_member_of_any_bundle_can_be_named() {
    // Large enough to reach the reader through a pipe.
    let mut random = fastrand::Rng::with_seed(1);
    let text: String = (0..2_000_000).map(|_| random.alphanumeric()).collect();
    let wanted = holding(&[("wanted", &text)]);
    let other = good();
    for (name, bundle) in
        bundles::every_kind(&[("in/a.ddoc", other.as_bytes()), ("in/#b.ddoc", &wanted)])
    {
        let scratch = Scratch::new();
        scratch
            .write(name, bundle)
            .run(&format!("extract {name}#in/#b.ddoc --to out"))
            .exits(0);
        assert_eq!(listing(&scratch, "out"), ["wanted"]);
        assert!(scratch.read("out/wanted") == text);
        scratch
            .run(&format!("extract {name} --to out"))
            .exits(2)
            .says("is a bundle");
    }
}

#[test]
fn what_is_no_container_is_named() {
    extract("%PDF-1.4").1.exits(2).says("a PDF document");
}
