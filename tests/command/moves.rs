//! Containers that have another path, and what may hide among them.

use super::alarms::{NONE, audited, night, open};
use super::diff::changes;
use super::ledger::query;
use crate::support::*;

fn folder(size: usize) -> Scratch {
    let names: Vec<_> = (0..size)
        .map(|number| format!("old/{number:02}.ddoc"))
        .chain(["stays.ddoc".into()])
        .collect();
    audited(&names.iter().map(String::as_str).collect::<Vec<_>>())
}

fn without_plain_moves(changes: Vec<String>) -> Vec<String> {
    changes
        .into_iter()
        .filter(|change| !change.ends_with(" moved"))
        .collect()
}

#[test]
fn a_renamed_folder_hides_neither_a_deletion_nor_a_swap() {
    // From ten on, a folder that is gone looks like a disk that is not mounted.
    for size in [3, 30] {
        let scratch = folder(size);
        night(
            scratch
                .rename("a/old", "a/new")
                .remove("a/new/00.ddoc")
                .write("a/new/01.ddoc", numbered(99)),
        );
        let all = changes(&scratch, "", 1);
        assert_eq!(all.len(), size);
        assert_eq!(
            without_plain_moves(all),
            [
                "a/new/01.ddoc moved content-changed!",
                "a/old/00.ddoc missing!"
            ]
        );
        assert_eq!(
            scratch.run("diff l.db --format jsonl").records()[1]["from"],
            "a/old/02.ddoc"
        );

        night(&scratch)
            .run("diff l.db")
            .exits(0)
            .never_says("out of reach");
        assert_eq!(
            open(&scratch),
            ["a/new/01.ddoc content-changed", "a/old/00.ddoc missing"]
        );
        night(
            scratch
                .write("a/new/00.ddoc", numbered(0))
                .write("a/new/01.ddoc", numbered(1)),
        )
        .run("diff l.db")
        .exits(0);
        assert_eq!(open(&scratch), NONE);
    }
}

#[test]
fn two_documents_that_change_places_in_a_renamed_folder_have_changed() {
    let scratch = folder(5);
    night(
        scratch
            .rename("a/old", "a/new")
            .write("a/new/00.ddoc", numbered(1))
            .write("a/new/01.ddoc", numbered(0)),
    );
    assert_eq!(
        open(&scratch),
        [
            "a/new/00.ddoc content-changed",
            "a/new/01.ddoc content-changed"
        ]
    );
}

#[test]
fn among_copies_the_one_that_is_really_missing_is_named() {
    let scratch = Scratch::new();
    for number in 0..20 {
        scratch.write(format!("a/old/{number:02}/x.ddoc"), good());
    }
    night(night(&scratch).rename("a/old", "a/new").remove("a/new/07"));
    assert_eq!(open(&scratch), ["a/old/07/x.ddoc missing"]);
}

#[test]
fn another_spelling_or_mount_point_raises_no_alarm() {
    let scratch = folder(12);
    night(scratch.write("a/known.ddoc", forged()))
        .run("ledger accept l.db a --note known")
        .exits(0);
    for input in [
        "./a",
        "a/",
        "mount/point",
        scratch.path("mount/point").to_str().unwrap(),
    ] {
        if input == "mount/point" {
            scratch.rename("a", input);
        }
        scratch.verify(&format!("{input} --ledger l.db")).exits(1);
        assert_eq!(without_plain_moves(changes(&scratch, "", 0)), NONE);
        assert_eq!(open(&scratch), NONE);
    }
    scratch
        .run("diff l.db")
        .says("14 moved; 0 regressions")
        .prints("4 more containers");
    scratch.run("ledger status l.db").says("1 problem accepted");
    assert_eq!(
        query(
            &scratch,
            "l.db",
            "SELECT count(*) FROM states WHERE unreachable IS NOT NULL"
        ),
        ["0"]
    );
}

#[test]
fn the_only_container_is_compared_with_itself_under_another_spelling() {
    let scratch = audited(&["0.ddoc"]);
    scratch
        .write("a/0.ddoc", numbered(9))
        .verify("./a --ledger l.db");
    assert_eq!(
        changes(&scratch, "", 1),
        ["./a/0.ddoc moved content-changed!"]
    );
}

#[test]
fn files_may_be_renamed_sorted_anew_or_bundled() {
    let scratch = folder(4);
    scratch
        .rename("a/old/00.ddoc", "a/lease.ddoc")
        .rename("a/old/01.ddoc", "a/2010/01.ddoc");
    let zip = bundles::zip(&[("02.ddoc", numbered(2).as_bytes())]);
    night(
        scratch
            .remove("a/old/02.ddoc")
            .write("a/b.zip", zip)
            .write("a/copy.ddoc", numbered(3)),
    );
    let expected = [
        "a/2010/01.ddoc moved",
        "a/b.zip#02.ddoc moved",
        "a/copy.ddoc new",
        "a/lease.ddoc moved",
    ];
    assert_eq!(changes(&scratch, "", 0), expected);
}

#[test]
fn an_alarm_follows_its_container() {
    let scratch = folder(3);
    night(night(scratch.write("a/old/00.ddoc", forged())).rename("a/old", "a/new"))
        .run("diff l.db")
        .exits(0);
    assert_eq!(open(&scratch), ["a/new/00.ddoc verdict-changed"]);
    night(scratch.write("a/new/00.ddoc", numbered(0)))
        .run("diff l.db")
        .exits(0);
    assert_eq!(open(&scratch), NONE);
}

#[test]
fn a_disk_may_come_back_nights_later_under_another_name() {
    let scratch = folder(30);
    assert_eq!(
        open(night(night(scratch.rename("a/old", "away")))),
        ["a/old unreachable"]
    );
    night(scratch.rename("away", "a/new").remove("a/new/00.ddoc"));
    assert_eq!(open(&scratch), ["a/old/00.ddoc missing"]);
    night(&scratch)
        .run("diff l.db")
        .exits(0)
        .never_says("out of reach");
}

#[test]
fn one_copy_elsewhere_does_not_make_an_unmounted_disk_a_renamed_one() {
    let scratch = folder(30);
    night(
        scratch
            .rename("a/old", "away")
            .write("a/copy.ddoc", numbered(3)),
    );
    assert_eq!(
        changes(&scratch, "", 1),
        ["a/old unreachable!", "a/copy.ddoc moved"]
    );
    assert_eq!(open(night(scratch.rename("away", "a/old"))), NONE);
}

#[test]
fn moving_the_original_away_first_does_not_hide_a_swap() {
    for is_from_the_archive in [false, true] {
        let scratch = folder(2);
        night(scratch.rename("a/old/00.ddoc", "a/attic/00.ddoc"));
        if is_from_the_archive {
            scratch.rename("a/stays.ddoc", "a/old/00.ddoc");
        } else {
            scratch.write("a/old/00.ddoc", numbered(99));
        }
        night(&scratch)
            .run("diff l.db")
            .exits(1)
            .prints("another document had this path");
        assert_eq!(
            open(night(scratch.rename("a/old", "a/new"))),
            ["a/new/00.ddoc content-changed"]
        );
    }
}

#[test]
fn a_container_may_come_back_changed_and_a_forgotten_place_may_be_used_again() {
    let scratch = folder(2);
    night(night(scratch.rename("a/old", "a/new")).write("a/new/00.ddoc", numbered(99)));
    scratch
        .run("ledger accept l.db a --note Signed-anew")
        .exits(0);
    assert_eq!(open(night(scratch.rename("a/new", "a/old"))), NONE);
    scratch.run("ledger forget l.db a/old").exits(0);
    assert_eq!(
        open(night(
            night(scratch.remove("a/old")).write("a/old/00.ddoc", numbered(98))
        )),
        NONE
    );
}

#[test]
fn a_renaming_that_a_sample_finds_leaves_the_exceptions_to_be_found() {
    let scratch = Scratch::new();
    let files: Vec<_> = (0..5000)
        .map(|number| (format!("{number}.ddoc"), number.to_string()))
        .collect();
    let mut members: Vec<_> = files
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_bytes()))
        .collect();
    night(
        scratch
            .write("a/old.tar", bundles::tar(&members))
            .write("a/x/1.ddoc", good()),
    );
    members.remove(7);
    members[0].1 = b"other";
    night(
        scratch
            .remove("a/old.tar")
            .write("a/new.tar", bundles::tar(&members))
            .rename("a/x", "a/y"),
    );
    assert_eq!(
        open(&scratch),
        [
            "a/new.tar#0.ddoc content-changed",
            "a/old.tar#7.ddoc missing"
        ]
    );
}

#[test]
fn templates_and_namesakes_do_not_make_a_move_look_like_a_swap() {
    let scratch = Scratch::new();
    for (number, folder) in ["a1", "b2"].into_iter().enumerate() {
        scratch.write(format!("a/{folder}/contract.ddoc"), numbered(100 + number));
        (0..4).for_each(|template| {
            _ = scratch.write(format!("a/{folder}/{template}.ddoc"), numbered(template))
        });
    }
    night(
        scratch
            .write("a/in/1.ddoc", numbered(11))
            .write("a/in/2.ddoc", numbered(12)),
    );
    scratch
        .rename("a/in/1.ddoc", "a/x/1.ddoc")
        .rename("a/in/2.ddoc", "a/y/2.ddoc")
        .write("a/x/2.ddoc", numbered(13));
    assert_eq!(
        open(night(
            scratch
                .rename("a/a1", "a/a1-closed")
                .rename("a/b2", "a/b2-done")
        )),
        NONE
    );

    scratch.verify("a/x a/y --ledger other.db").exits(0);
    scratch.verify("./a/y ./a/x --ledger other.db").exits(0);
    scratch.run("ledger status other.db").exits(0);
}

#[test]
fn namesakes_that_change_folders_under_a_renamed_one_have_changed() {
    let scratch = folder(12);
    night(
        scratch
            .write("a/old/p/x.ddoc", numbered(50))
            .write("a/old/q/x.ddoc", numbered(51)),
    );
    night(
        scratch
            .rename("a/old", "a/new")
            .write("a/new/p/x.ddoc", numbered(51))
            .write("a/new/q/x.ddoc", numbered(50)),
    );
    assert_eq!(
        open(&scratch),
        [
            "a/new/p/x.ddoc content-changed",
            "a/new/q/x.ddoc content-changed"
        ]
    );
}
