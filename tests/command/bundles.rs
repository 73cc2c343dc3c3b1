//! Bundles, read in place.

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

#[test]
fn every_kind_gives_its_members_in_order_from_a_file_or_a_pipe() {
    let (good, forged) = (good(), forged());
    let large = ddoc(Version::V1_3, "large", Content::Random { size: 5_000_000, seed: 1 });
    let long_name = format!("{}/õ.ddoc", "long".repeat(40));
    let members = [
        ("z.ddoc", &good),
        ("note.txt", &good),
        ("in/large.ddoc", &large),
        ("in/forged.DDOC", &forged),
        (&long_name, &good),
    ];
    let expected = |bundle: &str| {
        ["z.ddoc valid", "in/large.ddoc valid", "in/forged.DDOC invalid", &format!("{long_name} valid")]
            .map(|line| format!("{bundle}#{line}"))
    };
    let scratch = Scratch::new();
    for (name, bytes) in bundles::every_kind(&members.map(|(name, text)| (name, text.as_bytes()))) {
        scratch.write(name, &bytes).write("unnamed", &bytes);
        let run = scratch.verify(name).exits(1).says("1 other file passed over");
        assert_eq!(run.outline(), expected(name));
        assert_eq!(run.records()[1]["size"], large.len());
        assert_eq!(scratch.verify("unnamed --no-mmap").outline(), expected("unnamed"));
        assert_eq!(scratch.verify_piped("-", &bytes).outline(), expected("-"));
    }
}

#[test]
fn a_bundle_in_a_folder_is_opened_and_filtered() {
    let (scratch, good) = (Scratch::new(), good());
    let members = ["a.ddoc", "drafts/old/b.ddoc", "c.bin"].map(|name| (name, good.as_bytes()));
    for (name, bytes) in bundles::every_kind(&members) {
        scratch.write(format!("{name}.d/{name}"), bytes);
        let found = |options: &str| scratch.verify(&format!("{name}.d {options}")).exits(0).outline();
        assert_eq!(found("--exclude drafts"), [format!("{name}.d/{name}#a.ddoc valid")]);
        assert_eq!(found("--include *.bin"), [format!("{name}.d/{name}#c.bin valid")]);
        assert_eq!(found("--all-files").len(), 3);
    }
}

#[test]
fn compressed_streams_may_be_joined() {
    let tar = bundles::tar(&[("a.ddoc", good().as_bytes()), ("b.ddoc", good().as_bytes())]);
    for (_, compress) in bundles::COMPRESSORS {
        let joined: Vec<u8> = tar.chunks(3000).flat_map(compress).collect();
        assert_eq!(
            Scratch::new().write("b", joined).verify("b").exits(0).outline(),
            ["b#a.ddoc valid", "b#b.ddoc valid"]
        );
    }
}

#[test]
fn zeros_may_pad_a_compressed_tar() {
    let padded = [bundles::gzip(&bundles::tar(&[("a.ddoc", good().as_bytes())])), vec![0; 100_000]].concat();
    assert_eq!(Scratch::new().write("b.tgz", padded).verify("b.tgz").exits(0).outline(), ["b.tgz#a.ddoc valid"]);
}

#[test]
fn a_container_is_not_taken_for_a_bundle() {
    let scratch = Scratch::new();
    let zip = bundles::zip(&[("text.txt", b"no container")]);
    scratch.write("zip.ddoc", &zip).write("letter.docx", &zip);
    let at = good().find("<SignedDoc").unwrap();
    scratch.write("mustard", edit(&good(), "<SignedDoc", &format!("<!--{}mustard--><SignedDoc", " ".repeat(252 - at))));
    let expected = ["zip.ddoc unreadable unknown-format", "letter.docx unreadable unknown-format", "mustard valid"];
    assert_eq!(scratch.verify("zip.ddoc letter.docx mustard").exits(1).outline(), expected);
}

#[test]
fn a_link_is_passed_over_only_if_its_target_was_verified() {
    let mut builder = tar::Builder::new(Vec::new());
    for name in ["a.ddoc", "b.bak"] {
        let mut header = tar::Header::new_gnu();
        header.set_size(good().len() as u64);
        builder.append_data(&mut header, name, good().as_bytes()).unwrap();
    }
    let (hard, symbolic) = (tar::EntryType::Link, tar::EntryType::Symlink);
    for (kind, name, target) in [(hard, "c.ddoc", "a.ddoc"), (hard, "d.ddoc", "b.bak"), (symbolic, "e.ddoc", "absent")]
    {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(0);
        builder.append_link(&mut header, name, target).unwrap();
    }
    let run = Scratch::new().write("b.tar", builder.into_inner().unwrap()).verify("b.tar").says("c.ddoc");
    assert_eq!(
        run.outline(),
        ["b.tar#a.ddoc valid", "b.tar#d.ddoc unreadable io-error", "b.tar#e.ddoc unreadable io-error"]
    );
}
