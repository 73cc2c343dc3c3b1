//! Which files `verify` takes, in what order, and how it exits.

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

fn archive() -> Scratch {
    let scratch = Scratch::new();
    for name in ["a/2.DDOC", "a/1.ddoc", "a/drafts/3.ddoc", "a/4.xml"] {
        scratch.write(name, good());
    }
    scratch.write("a/notes.txt", "not signed");
    scratch
}

#[test]
fn a_folder_is_searched_by_extension_and_in_order() {
    let run = archive()
        .verify("a")
        .exits(0)
        .says("3 containers: 3 valid")
        .says("2 other files passed over");
    assert_eq!(
        run.outline(),
        ["a/1.ddoc valid", "a/2.DDOC valid", "a/drafts/3.ddoc valid"]
    );
}

#[test]
fn named_files_and_all_files_go_by_content() {
    let scratch = archive();
    assert_eq!(
        scratch.verify("a/4.xml a/1.ddoc").exits(0).outline(),
        ["a/4.xml valid", "a/1.ddoc valid"]
    );
    let outline = scratch.verify("a --all-files").exits(1).outline();
    assert_eq!(
        outline[2..],
        [
            "a/4.xml valid",
            "a/drafts/3.ddoc valid",
            "a/notes.txt unreadable unknown-format"
        ]
    );
}

#[test]
fn globs_narrow_and_widen_the_search() {
    let scratch = archive();
    assert_eq!(
        scratch.verify("a --exclude drafts --exclude 2.*").outline(),
        ["a/1.ddoc valid"]
    );
    assert_eq!(
        scratch.verify("a --include drafts/*").outline(),
        ["a/drafts/3.ddoc valid"]
    );
    assert_eq!(
        scratch.verify("a --include *.xml --include 1*").outline(),
        ["a/1.ddoc valid", "a/4.xml valid"]
    );
    scratch.verify("a --include [").exits(2).says("glob");
}

#[test]
fn a_list_names_files_and_folders() {
    let scratch = archive();
    let expected = ["a/4.xml valid", "a/drafts/3.ddoc valid"];
    assert_eq!(
        scratch
            .write("list", "a/4.xml\na/drafts\n")
            .verify("--files-from list")
            .exits(0)
            .outline(),
        expected
    );
    assert_eq!(
        scratch
            .verify_piped("--files-from -", b"a/4.xml\0a/drafts\0")
            .exits(0)
            .outline(),
        expected
    );
    scratch
        .verify("--files-from absent")
        .exits(2)
        .says("cannot read the list absent");
    scratch
        .verify("- --files-from -")
        .exits(2)
        .says("only once");
}

#[test]
fn standard_input_is_a_container() {
    let records = Scratch::new()
        .verify_piped("-", good().as_bytes())
        .exits(0)
        .records();
    assert_eq!(
        (&records[0]["path"], &records[0]["size"]),
        (&"-".into(), &good().len().into())
    );
}

#[test]
fn a_bad_file_gets_a_record_and_the_run_goes_on() {
    let scratch = archive();
    scratch
        .write("forged.ddoc", forged())
        .write("empty.ddoc", "");
    let expected = [
        "absent.ddoc unreadable io-error",
        "empty.ddoc unreadable unknown-format",
        "forged.ddoc invalid",
        "a/1.ddoc valid",
    ];
    assert_eq!(
        scratch
            .verify("absent.ddoc empty.ddoc forged.ddoc a/1.ddoc")
            .exits(1)
            .outline(),
        expected
    );
}

#[test]
fn finding_nothing_is_not_success() {
    let scratch = Scratch::new();
    scratch
        .verify(".")
        .exits(2)
        .says("found no container, and passed over 1 file");
    scratch.verify("absent").exits(2).says("no input exists");
    scratch.run("verify").exits(2).says("Usage");
    scratch.verify(". --jobs 0").exits(2).says("--jobs");
}

#[test]
fn a_hashcode_is_valid_only_when_allowed() {
    let scratch = Scratch::new();
    scratch.write(
        "h.ddoc",
        ddoc(Version::V1_3, "a.txt", Content::Hashcode(b"text".to_vec())),
    );
    assert_eq!(
        scratch.verify("h.ddoc").exits(1).outline(),
        ["h.ddoc indeterminate content-absent"]
    );
    scratch
        .verify("h.ddoc --allow-hashcode")
        .exits(0)
        .prints("hashcode-accepted");
}

#[test]
fn records_do_not_depend_on_jobs_or_mapping() {
    let scratch = Scratch::new();
    for folder in ["all/1", "all/2", "all/3", "all/4", "all/5"] {
        std::fs::create_dir_all(scratch.path(folder)).unwrap();
        for case in CASES.iter() {
            case.write_to(&scratch.path(folder)).unwrap();
        }
    }
    for (seed, size) in [9_000_000, 300_000, 70_000, 1_000_001]
        .into_iter()
        .enumerate()
    {
        scratch.write(
            format!("all/0/{seed}.ddoc"),
            ddoc(
                Version::V1_3,
                "big",
                Content::Random {
                    size,
                    seed: seed as u64,
                },
            ),
        );
    }
    let expected = scratch.verify("all/0 all --jobs 1").exits(1);
    assert!(
        expected.outline()[..8]
            .iter()
            .all(|line| line.ends_with(" valid"))
    );
    assert!(
        expected.outline().len() > 1024,
        "the run is longer than the pipeline's window"
    );
    for options in ["--jobs 2", "--jobs 7", "--jobs 2 --no-mmap"] {
        assert!(
            scratch.verify(&format!("all/0 all {options}")).stdout == expected.stdout,
            "{options}"
        );
    }
}
