//! What a ledger stores, and what it refuses.

use std::fs;

use rusqlite::Connection;
use serde_json::Value;

use crate::support::*;

pub fn archive(count: usize) -> Scratch {
    let scratch = Scratch::new();
    let good = good();
    for number in 0..count {
        scratch.write(format!("a/{number:04}.ddoc"), &good);
    }
    scratch
}

/// The first column of each row, as text.
pub fn query(scratch: &Scratch, ledger: &str, sql: &str) -> Vec<String> {
    let connection = Connection::open(scratch.path(ledger)).unwrap();
    let mut statement = connection
        .prepare(&format!(
            "WITH rows (first) AS ({sql}) SELECT CAST(first AS TEXT) FROM rows"
        ))
        .unwrap();
    statement
        .query_map([], |row| row.get(0))
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn a_run_stores_its_settings_and_each_record_with_its_checksum() {
    let scratch = archive(2);
    scratch.write("a/abc.ddoc", "abc").write(
        "a/b.tgz",
        bundles::gzip(&bundles::tar(&[("abc.ddoc", b"abc")])),
    );
    scratch.write("a/c.zip", bundles::zip(&[("abc.ddoc", b"abc")]));
    let run = scratch
        .verify("a --ledger l.db --allow-hashcode")
        .exits(1)
        .says("recorded as run 1");
    assert_eq!(run.stdout, scratch.verify("a").stdout);
    assert_eq!(
        query(&scratch, "l.db", "SELECT json FROM latest ORDER BY path"),
        run.stdout.lines().collect::<Vec<_>>()
    );
    let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(
        query(
            &scratch,
            "l.db",
            "SELECT sha256 FROM latest WHERE path LIKE '%abc.ddoc'"
        ),
        [abc; 3]
    );

    let column =
        |name: &str| query(&scratch, "l.db", &format!("SELECT {name} FROM runs")).remove(0);
    scratch
        .run("trust --trust trust.pem")
        .says(&column("trust_fingerprint"));
    scratch.run("--version").prints(&column("version"));
    assert_eq!(
        serde_json::from_str::<Value>(&column("options")).unwrap()["allow_hashcode"],
        true
    );
    assert_eq!(
        [
            column("summary ->> '$.verdicts.valid'"),
            column("started_at <= finished_at")
        ],
        ["2", "1"]
    );
}

#[test]
fn a_quiet_night_adds_one_row_and_every_run_stays_readable() {
    let scratch = archive(50);
    let rows = || {
        query(
            &scratch,
            "l.db",
            "SELECT (SELECT count(*) FROM states) + (SELECT count(*) FROM records)",
        )
    };
    let first = scratch.verify("a --ledger l.db").exits(0).stdout;
    let size = fs::metadata(scratch.path("l.db")).unwrap().len();
    scratch
        .write("a/0007.ddoc", good())
        .verify("a --ledger l.db")
        .exits(0)
        .says("recorded as run 2");
    assert_eq!(
        (rows(), fs::metadata(scratch.path("l.db")).unwrap().len()),
        (vec!["100".into()], size)
    );

    let third = scratch
        .write("a/0003.ddoc", forged())
        .verify("a --ledger l.db")
        .exits(1)
        .stdout;
    assert_eq!(rows(), ["102"]);
    for (run, expected) in [(1, &first), (2, &first), (3, &third)] {
        let stored = query(
            &scratch,
            "l.db",
            &format!("SELECT json FROM results WHERE run = {run} ORDER BY path"),
        );
        assert_eq!(stored, expected.lines().collect::<Vec<_>>());
    }
}

#[test]
fn a_path_that_comes_twice_is_stored_twice() {
    let scratch = archive(1);
    scratch.write(
        "b.tar",
        bundles::tar(&[
            ("x.ddoc", forged().as_bytes()),
            ("x.ddoc", good().as_bytes()),
        ]),
    );
    for options in ["", "", "--changed-only"] {
        let run = scratch
            .verify(&format!("a b.tar a a --ledger l.db {options}"))
            .exits(1);
        assert_eq!(
            run.outline()[1..3],
            ["b.tar#x.ddoc invalid", "b.tar#x.ddoc valid"]
        );
        let verdicts = query(
            &scratch,
            "l.db",
            "SELECT verdict FROM latest ORDER BY path, occurrence",
        );
        assert_eq!(verdicts, ["valid", "valid", "valid", "invalid", "valid"]);
    }
    assert_eq!(
        query(&scratch, "l.db", "SELECT count(*) FROM states"),
        ["5"]
    );
}

/// Damages a file as a failing disk would, leaving its size and time as they were.
fn rot(scratch: &Scratch, name: &str) {
    let modified = fs::metadata(scratch.path(name))
        .unwrap()
        .modified()
        .unwrap();
    scratch.write(name, forged());
    fs::File::options()
        .write(true)
        .open(scratch.path(name))
        .unwrap()
        .set_modified(modified)
        .unwrap();
}

#[test]
fn only_a_full_run_finds_silent_damage_and_a_partial_one_says_what_it_is() {
    let scratch = archive(3);
    scratch.write("a/b.tar", bundles::tar(&[("x.ddoc", good().as_bytes())]));
    let first = scratch
        .verify("a --ledger l.db --changed-only")
        .exits(0)
        .stdout;
    rot(&scratch, "a/0001.ddoc");
    assert_eq!(
        scratch
            .verify("a --ledger l.db --changed-only")
            .exits(0)
            .says("4 containers not read")
            .stdout,
        first
    );
    scratch
        .run("diff l.db")
        .exits(0)
        .says("did not read 4 containers");
    scratch
        .write("a/0002.ddoc", forged() + "\n")
        .verify("a --ledger l.db --changed-only")
        .says("1 invalid")
        .says("3 containers not read");
    scratch.verify("a --ledger l.db").says("2 invalid");
}

#[test]
fn nothing_is_skipped_under_other_trust_or_options() {
    for (option, what) in [
        ("--no-builtin-trust", "another trust store"),
        ("--allow-hashcode", "another set of options"),
    ] {
        let scratch = archive(2);
        scratch.verify("a --ledger l.db").exits(0);
        rot(&scratch, "a/0001.ddoc");
        scratch
            .verify(&format!("a --ledger l.db --changed-only {option}"))
            .exits(1)
            .says(what);
    }
}

#[test]
fn a_file_that_is_no_ledger_of_ours_is_refused_and_left_as_it_is() {
    let scratch = archive(1);
    scratch.verify("a --ledger newer.db").exits(0);
    Connection::open(scratch.path("newer.db"))
        .unwrap()
        .execute_batch("PRAGMA user_version = 99")
        .unwrap();
    Connection::open(scratch.path("other.db"))
        .unwrap()
        .execute_batch("CREATE TABLE t (c)")
        .unwrap();
    scratch.write("text.db", "Some notes.".repeat(100));
    for (name, message) in [
        ("newer.db", "version 99, from a newer sigsweep"),
        ("other.db", "not a sigsweep ledger"),
        ("text.db", "not a sigsweep ledger"),
    ] {
        let before = fs::read(scratch.path(name)).unwrap();
        assert_eq!(
            scratch
                .verify(&format!("a --ledger {name}"))
                .exits(2)
                .says(message)
                .stdout,
            ""
        );
        scratch.run(&format!("diff {name}")).exits(2).says(message);
        assert!(fs::read(scratch.path(name)).unwrap() == before, "{name}");
    }
    scratch
        .run("diff absent.db")
        .exits(2)
        .says("cannot read the ledger absent.db");
    assert!(!scratch.path("absent.db").exists());
}

#[test]
fn metrics_are_gauges_of_the_run() {
    let scratch = archive(2);
    scratch
        .write("a/x.ddoc", forged())
        .verify("a --metrics m.prom")
        .exits(1);
    let metrics = scratch.read("m.prom");
    for line in [
        "# TYPE sigsweep_containers gauge",
        "sigsweep_containers{verdict=\"valid\"} 2",
        "sigsweep_containers{verdict=\"unreadable\"} 0",
        "sigsweep_containers_with_error{code=\"data-digest-mismatch\"} 1",
    ] {
        assert!(
            metrics.lines().any(|found| found == line),
            "no {line} in {metrics}"
        );
    }
    assert_eq!(
        scratch
            .verify("a --metrics absent/m.prom")
            .exits(2)
            .says("cannot write absent/m.prom")
            .stdout,
        ""
    );
}

#[test]
fn no_output_overwrites_a_ledger() {
    let scratch = archive(1);
    scratch
        .verify("a --ledger l.db --metrics ./l.db")
        .exits(2)
        .says("would overwrite");
    scratch.verify("a --ledger l.db").exits(0);
    for arguments in [
        "verify a --output l.db",
        "verify a --metrics l.db",
        "diff l.db --output l.db",
    ] {
        scratch.run(arguments).exits(2).says("would overwrite");
    }
    scratch.run("diff l.db 1 1").exits(0);
}
