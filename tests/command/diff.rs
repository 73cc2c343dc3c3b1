//! What changed since last night.

use std::fs;

use sigsweep_corpus::ddoc::Version;

use super::ledger::{archive, query};
use crate::support::*;

/// For each change its path, its kinds, and `!` if it is a regression.
pub fn changes(scratch: &Scratch, runs: &str, exit: i32) -> Vec<String> {
    let outline = |change: &serde_json::Value| {
        let kinds: Vec<_> = change["changes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|kind| kind.as_str().unwrap())
            .collect();
        format!(
            "{} {}{}",
            change["path"].as_str().unwrap(),
            kinds.join(" "),
            if change["regression"] == true {
                "!"
            } else {
                ""
            }
        )
    };
    scratch
        .run(&format!("diff l.db {runs} --format jsonl"))
        .exits(exit)
        .records()
        .iter()
        .map(outline)
        .collect()
}

#[test]
fn each_kind_of_change_is_told_once_and_known_failures_stay_quiet() {
    let scratch = archive(5);
    scratch
        .write("a/0004.ddoc", forged())
        .verify("a --ledger l.db");
    scratch
        .run("diff l.db")
        .exits(0)
        .says("nothing to compare yet");

    fs::remove_file(scratch.path("a/0000.ddoc")).unwrap();
    scratch
        .write("a/0001.ddoc", forged())
        .write("a/0002.ddoc", good() + "\n")
        .write("a/0004.ddoc", good());
    scratch
        .write("a/bad.ddoc", "?")
        .write("a/new.ddoc", good_of(Version::V1_2))
        .verify("a --ledger l.db");
    let expected = [
        "a/0000.ddoc missing!",
        "a/0001.ddoc content-changed verdict-changed!",
        "a/0002.ddoc content-changed!",
        "a/0004.ddoc content-changed verdict-changed!",
        "a/bad.ddoc new!",
        "a/new.ddoc new",
    ];
    assert_eq!(changes(&scratch, "", 1), expected);
    scratch
        .run("diff l.db")
        .prints("a/0001.ddoc: content changed, was valid, now invalid (data-digest-mismatch)")
        .says("5 regressions");

    scratch.verify("a --ledger l.db").exits(1);
    assert_eq!(
        scratch.run("diff l.db").exits(0).says("no change").stdout,
        ""
    );
    assert_eq!(changes(&scratch, "1 3", 1), expected);
    scratch
        .run("diff l.db 1 9")
        .exits(2)
        .says("no finished run 9");
}

#[test]
fn a_change_that_was_undone_is_no_change() {
    let scratch = archive(1);
    for content in [good(), forged(), good()] {
        scratch
            .write("a/0000.ddoc", content)
            .verify("a --ledger l.db");
    }
    assert_eq!(changes(&scratch, "1 3", 0), [""; 0]);
}

#[test]
fn other_trust_changes_verdicts_but_not_content() {
    let scratch = archive(1);
    scratch.verify("a --ledger l.db");
    scratch.run("verify a --ledger l.db");
    assert_eq!(changes(&scratch, "", 1), ["a/0000.ddoc verdict-changed!"]);
    scratch.run("diff l.db").says("another trust store");
}

#[test]
fn an_unmounted_disk_is_one_line_and_hides_no_damage() {
    for leaves_mount_point in [true, false] {
        let scratch = archive(3);
        scratch.verify("a/ --ledger l.db").exits(0);
        fs::rename(scratch.path("a"), scratch.path("away")).unwrap();
        if leaves_mount_point {
            fs::create_dir(scratch.path("a")).unwrap();
        }
        scratch.verify("a/ --ledger l.db").exits(2);
        assert_eq!(changes(&scratch, "", 1), ["a unreachable!"]);
        scratch.run("diff l.db").prints("3 containers out of reach");
        assert_eq!(
            query(
                &scratch,
                "l.db",
                "SELECT count(*) FROM latest WHERE verdict = 'valid'"
            ),
            ["0"]
        );

        let states = query(&scratch, "l.db", "SELECT count(*) FROM states");
        scratch.verify("a/ --ledger l.db").exits(2);
        scratch
            .run("diff l.db")
            .exits(0)
            .says("a is still out of reach");
        assert_eq!(
            query(&scratch, "l.db", "SELECT count(*) FROM states"),
            states
        );

        fs::rename(scratch.path("away"), scratch.path("a")).unwrap();
        fs::remove_file(scratch.path("a/0002.ddoc")).unwrap();
        scratch
            .write("a/0001.ddoc", good() + "\n")
            .verify("a/ --ledger l.db")
            .exits(0);
        assert_eq!(
            changes(&scratch, "", 1),
            [
                "a reachable",
                "a/0001.ddoc content-changed!",
                "a/0002.ddoc missing!"
            ]
        );
    }
}

#[test]
fn a_large_folder_that_vanishes_is_one_line_and_a_small_one_is_itemised() {
    let scratch = archive(1);
    for number in 0..12 {
        scratch.write(format!("a/disk/{}/{number}.ddoc", number % 2), good());
    }
    scratch
        .write("a/few/1.ddoc", good())
        .verify("a --ledger l.db");
    for folder in ["a/disk", "a/few"] {
        fs::remove_dir_all(scratch.path(folder)).unwrap();
    }
    scratch.verify("a --ledger l.db").exits(0);
    assert_eq!(
        changes(&scratch, "", 1),
        ["a/disk unreachable!", "a/few/1.ddoc missing!"]
    );
}

#[test]
fn the_lost_members_of_a_damaged_bundle_are_one_line() {
    let scratch = Scratch::new();
    let good = good();
    let tar = bundles::tar(&["1.ddoc", "2.ddoc", "3.ddoc"].map(|name| (name, good.as_bytes())));
    scratch
        .write("b.tar", &tar)
        .verify("b.tar --ledger l.db")
        .exits(0);
    scratch
        .write("b.tar", &tar[..512 + good.len().next_multiple_of(512)])
        .verify("b.tar --ledger l.db")
        .exits(1);
    assert_eq!(changes(&scratch, "", 1), ["b.tar unreachable!"]);
    scratch
        .run("diff l.db")
        .prints("2 containers out of reach: the tar ends without");
}

#[cfg(unix)]
#[test]
fn a_folder_that_cannot_be_listed_is_one_line() {
    let scratch = archive(1);
    scratch
        .write("a/sub/1.ddoc", good())
        .verify("a --ledger l.db");
    fs::remove_dir_all(scratch.path("a/sub")).unwrap();
    // Permissions stop no test that runs as root, but a loop does.
    std::os::unix::fs::symlink(".", scratch.path("a/sub")).unwrap();
    scratch.verify("a --ledger l.db").exits(1);
    assert_eq!(changes(&scratch, "", 1), ["a/sub unreachable!"]);
    scratch.run("diff l.db").prints("cannot list the folder");
}
