//! A ledger of format version 1, as commit fe57618 wrote it. `fixtures/ledger-1/make.sh` tells its
//! two nights.

use std::fs;

use super::alarms::open;
use super::diff::changes;
use super::ledger::query;
use crate::support::*;

const ALARMS: [&str; 3] = [
    "archive/2009/10.ddoc missing",
    "archive/lease.ddoc verdict-changed",
    "archive/old/11.ddoc content-changed",
];

fn fixture(name: &str) -> Vec<u8> {
    fs::read(project_file("tests/fixtures/ledger-1").join(name)).unwrap()
}

/// The ledger, with the archive as its second run found it.
fn released() -> Scratch {
    let scratch = Scratch::new();
    let archive = fixture("second-night.tar.gz");
    tar::Archive::new(flate2::read::GzDecoder::new(&archive[..]))
        .unpack(scratch.path(""))
        .unwrap();
    scratch.write("l.db", fixture("ledger.sqlite"));
    scratch
}

fn version(scratch: &Scratch) -> String {
    query(
        scratch,
        "l.db",
        "SELECT user_version FROM pragma_user_version",
    )
    .remove(0)
}

#[track_caller]
fn assert_both_runs_are_whole(scratch: &Scratch) {
    for run in [1, 2] {
        let expected = String::from_utf8(fixture(&format!("run-{run}.jsonl"))).unwrap();
        assert_eq!(
            scratch
                .run(&format!("report l.db --run {run} --format jsonl"))
                .exits(0)
                .stdout,
            expected
        );
        let stored = query(
            scratch,
            "l.db",
            &format!("SELECT json FROM results WHERE run = {run} ORDER BY path"),
        );
        assert_eq!(stored, expected.lines().collect::<Vec<_>>());
    }
}

#[test]
fn it_is_read_whole_and_left_as_it_is() {
    let scratch = released();
    assert_both_runs_are_whole(&scratch);
    for (run, format) in [1, 2]
        .into_iter()
        .flat_map(|run| ["html", "csv", "premis"].map(|format| (run, format)))
    {
        scratch
            .run(&format!("report l.db --run {run} --format {format}"))
            .exits(0)
            .prints("archive/torn.ddoc");
    }
    assert_eq!(open(&scratch), ALARMS);
    assert!(changes(&scratch, "", 1).contains(&"archive/old/12.ddoc moved".to_owned()));
    assert_eq!(
        scratch
            .run("ledger runs l.db --format jsonl")
            .exits(0)
            .records()
            .len(),
        2
    );
    scratch.run("ledger find l.db lease").exits(0);
    assert!(fs::read(scratch.path("l.db")).unwrap() == fixture("ledger.sqlite"));
}

#[test]
fn it_takes_a_new_night_and_its_documented_sql_still_answers() {
    let scratch = released();
    let documented = [
        "SELECT json_array(id, version, trust_fingerprint, options, inputs, shard, changed_only,
                           started_at, finished_at, summary) FROM runs WHERE id <= 2",
        "SELECT json_array(id, run, verdict, format, size, sha256, json)
         FROM records WHERE run <= 2",
        "SELECT json_array(id, path, occurrence, record, first_run) FROM states
         WHERE first_run <= 2 AND unreachable IS NULL AND modified_ns > 0
           AND ifnull(until_run, 9) > 0",
        "SELECT json_array(run, path, occurrence, verdict, format, size, sha256, json)
         FROM results WHERE run <= 2 ORDER BY run, path",
        "SELECT count(states) FROM progress",
    ];
    let before = documented.map(|sql| query(&scratch, "l.db", sql));
    scratch
        .verify("archive --ledger l.db")
        .exits(1)
        .says("recorded as run 3");
    assert_eq!(version(&scratch), "2");
    assert_eq!(documented.map(|sql| query(&scratch, "l.db", sql)), before);
    assert_eq!(
        query(&scratch, "l.db", "SELECT DISTINCT run FROM latest"),
        ["3"]
    );
    assert_both_runs_are_whole(&scratch);

    // The old name of the folder is no longer waited for, and the metadata that had a record is no
    // loss.
    assert_eq!(changes(&scratch, "", 0), ["archive/._lease.ddoc missing"]);
    scratch.run("diff l.db").never_says("out of reach");
    assert_eq!(open(&scratch), ALARMS);
}

#[test]
fn a_migration_that_is_killed_at_any_write_loses_nothing() {
    let mut versions = Vec::new();
    for room in (0..200_000).step_by(12_000) {
        let scratch = released();
        let run = Run::of(resources::killed_at(
            &mut scratch.verify_command("archive --ledger l.db"),
            room,
        ));
        versions.push((run.code, version(&scratch)));
        assert_both_runs_are_whole(&scratch);
        assert_eq!(
            query(&scratch, "l.db", "SELECT * FROM pragma_integrity_check"),
            ["ok"]
        );
        scratch.verify("archive --ledger l.db --resume").exits(1);
        assert_eq!(open(&scratch), ALARMS);
    }
    let killed_in = |version: &str| {
        versions
            .iter()
            .filter(|(code, found)| code.is_none() && found == version)
            .count()
    };
    assert!(killed_in("1") > 5 && killed_in("2") > 0, "{versions:?}");
}

#[test]
fn its_alarms_are_the_same_before_and_after_the_migration() {
    let scratch = released();
    // A third night of that release, on which the folder has its old name again.
    let third = "INSERT INTO runs
                 SELECT 3, version, trust_fingerprint, options, inputs, shard, changed_only,
                        started_at, finished_at, summary FROM runs WHERE id = 2;
                 UPDATE states SET until_run = 3 WHERE first_run = 2 AND path NOT LIKE '%lease%';
                 INSERT INTO states (path, occurrence, record, first_run)
                 SELECT path, 0, record, 3 FROM states WHERE first_run = 1 AND path LIKE '%/2009/%';
                 INSERT INTO states (path, occurrence, record, first_run, unreachable)
                 SELECT path, 0, record, 3, 'archive/old' FROM states WHERE path LIKE '%/old/%'";
    rusqlite::Connection::open(scratch.path("l.db"))
        .unwrap()
        .execute_batch(third)
        .unwrap();
    assert_eq!(open(&scratch), ALARMS[1..2]);
    scratch.run("ledger prune l.db --keep-last 9").exits(0);
    assert_eq!(
        (version(&scratch), open(&scratch)),
        ("2".to_owned(), vec![ALARMS[1].to_owned()])
    );
}
