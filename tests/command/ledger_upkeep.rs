//! `ledger runs`, `find`, `forget` and `prune`.

use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};

use super::alarms::{NONE, audited, night, open};
use super::ledger::query;
use crate::support::*;

fn run_numbers(scratch: &Scratch) -> Vec<u64> {
    scratch
        .run("ledger runs l.db --format jsonl")
        .exits(0)
        .records()
        .iter()
        .map(|run| run["id"].as_u64().unwrap())
        .collect()
}

#[test]
fn runs_are_listed_with_their_totals() {
    let scratch = audited(&["0.ddoc"]);
    let table = night(scratch.write("a/1.ddoc", forged()))
        .run("ledger runs l.db")
        .exits(0)
        .stdout;
    let last: Vec<_> = table.lines().nth(2).unwrap().split_whitespace().collect();
    assert_eq!([last[0], last[3], last[4], last[6]], ["2", "2", "1", "a"]);
}

#[test]
fn containers_are_found_by_signer_code_file_name_and_date() {
    let scratch = Scratch::new();
    for (number, name, code) in [
        (1, "TÕNU,TEST", "PNOEE-00000000001"),
        (2, "OTHER,TEST", "00000000002"),
    ] {
        let signer = PKI.signer_with(number, |profile| {
            profile.subject.common_name = name.to_owned();
            profile.subject.id_code = Some(code.to_owned());
        });
        let container = Container::new(Version::V1_3)
            .file(format!("Määrus{number}.pdf"), Content::Base64(vec![1]));
        scratch.write(
            format!("a/{number}.ddoc"),
            container.signature(Signature::with(signer)).build(&PKI),
        );
    }
    night(scratch.write("a/torn.ddoc", "?"));
    for (terms, expected) in [
        ("--signer test,tõnu", "1"),
        ("--signer test", "1 2"),
        ("--id-code 00000000001", "1"),
        ("--id-code pnoee-00000000001", "1"),
        ("--id-code PNOEE-00000000002", "2"),
        ("--id-code PNOLT-00000000001", ""),
        ("--id-code 0000000000", ""),
        ("--file ma\u{308}a\u{308}rus2", "2"),
        ("--file TORN", "torn"),
        ("--date 2010", "1 2"),
        ("--date 15.06.2010 --signer other", "2"),
        ("--date 2010-01..2010-06", "1 2"),
        ("--date 2010-06-16..", ""),
        ("--date ..2009", ""),
        ("PNOEE-00000000002", "2"),
        ("tõnu", "1"),
        ("määrus1.pdf", "1"),
        ("2010-06-15", "1 2"),
    ] {
        let run = scratch
            .run(&format!("ledger find l.db {terms} --format jsonl"))
            .exits(i32::from(expected.is_empty()));
        let paths: Vec<_> = run
            .records()
            .iter()
            .map(|record| record["path"].as_str().unwrap().to_owned())
            .collect();
        assert_eq!(
            paths.join(" ").replace("a/", "").replace(".ddoc", ""),
            expected,
            "{terms}"
        );
    }
    scratch
        .run("ledger find l.db tõnu")
        .prints("signed by TÕNU,TEST (PNOEE-00000000001), 2010-06-15");
    scratch.run("ledger find l.db").exits(2);
    scratch
        .run("ledger find l.db --date 06/07/2010")
        .exits(2)
        .says("expected a year");
}

#[test]
fn a_place_may_be_forgotten_before_or_after_it_goes() {
    for (size, is_gone_first) in [(2, true), (2, false), (12, true), (12, false)] {
        let names: Vec<_> = (0..size)
            .map(|n| format!("disk/{n}.ddoc"))
            .chain(["disk2/x.ddoc", "y.ddoc"].map(String::from))
            .collect();
        let scratch = audited(&names.iter().map(String::as_str).collect::<Vec<_>>());
        let first = scratch.run("report l.db --format jsonl").stdout;
        scratch.remove("a/disk").remove("a/disk2");
        if is_gone_first {
            night(&scratch);
        }
        scratch.run("ledger forget l.db a/disk/").exits(0);
        for _ in 0..2 {
            assert_eq!(open(night(&scratch)), ["a/disk2/x.ddoc missing"]);
            scratch
                .run("diff l.db")
                .never_says("a/disk/")
                .never_says("a/disk ")
                .never_says("a/disk:");
        }
        assert_eq!(
            scratch.run("report l.db --run 1 --format jsonl").stdout,
            first
        );
        scratch
            .run("ledger forget l.db a/dis")
            .exits(2)
            .says("nothing at a/dis");
    }
}

#[test]
fn a_forgotten_place_that_stays_is_watched_again() {
    let scratch = audited(&["disk/0.ddoc", "1.ddoc"]);
    scratch.run("ledger forget l.db a/disk").exits(0);
    assert_eq!(
        open(night(night(&scratch).remove("a/disk"))),
        ["a/disk/0.ddoc missing"]
    );
}

#[test]
fn pruning_keeps_the_other_runs_whole_and_loses_no_alarm() {
    let scratch = audited(&["0.ddoc", "1.ddoc"]);
    for number in 5..9 {
        night(scratch.write("a/0.ddoc", numbered(number)));
    }
    let report = |run| {
        scratch
            .run(&format!("report l.db --run {run} --format jsonl --sha256"))
            .exits(0)
            .stdout
    };
    let kept = [2, 4, 5].map(report);
    let backdate = "UPDATE runs SET started_at = '2020-01-0' || id || 'T00:00:00Z' WHERE id <= 2";
    rusqlite::Connection::open(scratch.path("l.db"))
        .unwrap()
        .execute_batch(backdate)
        .unwrap();

    scratch
        .run("ledger prune l.db")
        .exits(2)
        .says("--keep-last");
    scratch
        .run("ledger prune l.db --keep-since 02.01.2020 --dry-run")
        .exits(0)
        .says("would remove 1 run: 1");
    assert_eq!(run_numbers(&scratch), [1, 2, 3, 4, 5]);
    scratch
        .run("ledger prune l.db --keep-last 2 --keep-monthly 12")
        .exits(0)
        .says("removed 2 runs and 2 records");
    assert_eq!(run_numbers(&scratch), [2, 4, 5]);
    assert_eq!([2, 4, 5].map(report), kept);

    scratch.run("ledger prune l.db --keep-last 0").exits(0);
    assert_eq!(
        query(&scratch, "l.db", "SELECT count(*) FROM records"),
        ["2"]
    );
    assert_eq!(open(&scratch), ["a/0.ddoc content-changed"]);
    night(scratch.write("a/0.ddoc", numbered(0)))
        .run("diff l.db")
        .exits(0)
        .says("to run 6");
    assert_eq!(open(&scratch), NONE);
}

#[test]
fn no_command_takes_a_folder_for_a_ledger_or_makes_a_new_one() {
    let scratch = audited(&["0.ddoc"]);
    for command in [
        "diff @",
        "report @",
        "ledger status @",
        "ledger accept @ a --note x",
        "ledger prune @ --keep-last 1",
    ] {
        scratch
            .run(&command.replace('@', "a"))
            .exits(2)
            .says("it is a folder")
            .never_says("disk");
        scratch.run(&command.replace('@', "absent.db")).exits(2);
        assert!(!scratch.path("absent.db").exists());
    }
    scratch
        .verify("a --ledger a")
        .exits(2)
        .says("it is a folder");
}
