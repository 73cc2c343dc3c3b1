//! The commands of the systemd unit, run by a shell that expands them as systemd does.

use super::interruption::{archive, interrupt};
use crate::support::*;

/// The status of a night under these settings.
fn night(scratch: &Scratch, settings: &str) -> Run {
    let unit = std::fs::read_to_string(project_file("deploy/systemd/sigsweep.service"))
        .unwrap()
        .replace("\\\n", " ");
    let values = |key: &str| {
        unit.lines()
            .filter_map(|line| line.strip_prefix(key))
            .collect::<Vec<_>>()
    };
    let start = values("ExecStart=").join(" && ").replace("$$", "$");
    let defaults = values("Environment=").join("; ");
    let stop = values("ExecStopPost=").concat();
    scratch.shell(&format!(
        "{defaults}; SIGSWEEP_ARCHIVE=a; {settings}; {start}; status=$?; {stop}; exit $status"
    ))
}

#[test]
fn it_finds_a_renamed_forgery_and_fails_until_that_is_accepted() {
    let scratch = Scratch::new();
    let trust = "SIGSWEEP_OPTIONS='--trust trust.pem'";
    night(
        scratch
            .write("a/1.ddoc", good())
            .write("a/known.ddoc", forged()),
        trust,
    )
    .exits(0);
    scratch
        .write("a/2.ddoc.bak", forged() + "\n")
        .verify("a --by-content --ledger ledger.sqlite")
        .exits(1);
    for _ in 0..2 {
        night(&scratch, trust).exits(1).prints("a/2.ddoc.bak");
    }
    scratch
        .run("ledger accept ledger.sqlite a/2.ddoc.bak --note Evidence")
        .exits(0);
    night(&scratch, trust).exits(0);
    assert!(
        scratch.read("report.html").contains("Evidence")
            && scratch.read("sigsweep.prom").contains("sigsweep_")
    );
}

#[test]
fn it_recovers_from_an_interrupted_night_and_its_metrics_go_where_they_are_told() {
    let scratch = archive();
    interrupt(&scratch);
    scratch
        .rename("l.db", "ledger.sqlite")
        .rename("l.db-wal", "ledger.sqlite-wal");
    night(&scratch, "SIGSWEEP_METRICS=one.prom")
        .exits(0)
        .says("starts anew");
    night(
        &scratch,
        "SIGSWEEP_OPTIONS='--metrics other.prom --by-content'",
    )
    .exits(0);
    assert!(
        ["one.prom", "other.prom"]
            .iter()
            .all(|name| scratch.path(name).exists())
    );
    assert!(!scratch.path("sigsweep.prom").exists());
}
