//! `--deny` and `--allow`, and the warnings that text shows.

use serde_json::json;
use sigsweep_engine::Policy;

use super::diff::changes;
use crate::support::*;

const PARTLY_SIGNED: &str = "partly-signed_xml-object-added";
const NO_MANIFEST: &str = "manifest-missing_asice-removed";
const TEXT: &str = "verify --trust trust.pem --at 2025-01-01";

fn archive() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("a/good.ddoc", good())
        .write("a/bare.asice", &case(NO_MANIFEST).bytes)
        .write("part.xml", &case(PARTLY_SIGNED).bytes);
    scratch
}

#[test]
fn a_denied_warning_is_an_error_in_every_output() {
    let scratch = archive();
    let run = |options: &str| scratch.run(&format!("{TEXT} part.xml {options}"));
    run("--deny issuer-unknown").exits(0);
    let records = run("--deny partly-signed --format jsonl")
        .exits(1)
        .records();
    let signature = &records[0]["signatures"][0];
    assert_eq!(records[0]["verdict"], "indeterminate");
    assert_eq!(signature["indication"], "INDETERMINATE");
    assert_eq!(signature["sub_indication"], "SIG_CONSTRAINTS_FAILURE");
    assert_eq!(signature["findings"][0]["severity"], "error");

    run("--deny partly-signed")
        .prints("    partly-signed: ")
        .prints("(--deny)")
        .says("sigsweep inspect part.xml --trust trust.pem")
        .says("--deny partly-signed");
    run("--deny partly-signed --format csv").prints(",partly-signed,time-not-proven");
    run("--deny partly-signed --format html").prints("<code>--deny</code> put it here");
    scratch
        .run("inspect part.xml --trust trust.pem --at 2025-01-01 --deny partly-signed")
        .exits(1)
        .prints("sigsweep explain partly-signed");
}

#[test]
fn an_allowed_error_is_a_warning_and_hides_no_other() {
    let scratch = archive();
    scratch.run(&format!("{TEXT} a")).exits(1);
    scratch
        .run(&format!(
            "{TEXT} a --allow policy-violated,manifest-missing"
        ))
        .exits(0)
        .prints("warning manifest-missing: ")
        .prints("(--allow)");
    scratch
        .run("verify a/bare.asice --allow manifest-missing")
        .exits(1)
        .prints("indeterminate")
        .prints("issuer-unknown");
}

#[test]
fn a_policy_that_cannot_be_is_refused_before_anything_is_written() {
    let scratch = archive();
    for (options, reason) in [
        ("--allow data-digest-mismatch", "cannot be allowed"),
        ("--allow issuer-unknown", "these can: manifest-missing"),
        ("--allow sha1-used", "only a warning"),
        ("--deny partly-singed", "did you mean partly-signed"),
        ("--allow zebra", "lists them all"),
        ("--allow policy-violated --deny policy-violated", "both"),
    ] {
        let run = scratch.verify(&format!("a --ledger l.db {options}"));
        assert_eq!(run.exits(2).says(reason).stdout, "");
        assert!(!scratch.path("l.db").exists());
    }
}

#[test]
fn a_ledger_notes_the_policy_whatever_its_order() {
    let scratch = archive();
    let run = |options| scratch.verify(&format!("a --ledger l.db --changed-only {options}"));
    run("");
    run("--deny sha1-used,ocsp-late --allow manifest-missing").never_says("not read");
    run("--allow manifest-missing --deny ocsp-late --deny sha1-used,sha1-used").says("not read");

    let mut runs = scratch.run("ledger runs l.db --format jsonl").records();
    runs.sort_by_key(|run| run["run"].as_u64());
    let options = |index: usize, name: &str| runs[index]["options"].get(name).cloned();
    assert_eq!([options(0, "deny"), options(0, "allow")], [None, None]);
    assert_eq!(options(1, "deny"), Some(json!(["ocsp-late", "sha1-used"])));
    assert_eq!(options(1, "allow"), Some(json!(["manifest-missing"])));
}

#[test]
fn what_is_read_back_from_a_ledger_keeps_its_severity() {
    let scratch = archive();
    scratch.verify("a --ledger l.db");
    scratch.verify("a --ledger l.db --deny sha1-used,time-not-proven");
    assert_eq!(changes(&scratch, "", 1).len(), 1);
    scratch.run("diff l.db").prints("sha1-used");
    scratch.run("ledger status l.db").prints("sha1-used");
    scratch
        .run("report l.db --format csv")
        .prints(",sha1-used,");
}

#[test]
fn text_shows_the_warnings_that_limit_what_was_proven() {
    let scratch = archive();
    let run = scratch
        .run(&format!("{TEXT} part.xml a/good.ddoc"))
        .exits(0)
        .prints("valid         part.xml")
        .prints("warning partly-signed: ")
        .prints("warning time-not-proven: ")
        .says("(partly-signed)");
    run.never_says("good.ddoc").never_says("sha1-used");
}

#[test]
fn a_warning_that_a_whole_archive_shares_buries_nothing() {
    let scratch = Scratch::new();
    for number in 0..30 {
        let undated = &case("time-not-proven_cms-attached").bytes;
        scratch.write(format!("a/{number:02}.p7m"), undated);
    }
    scratch
        .write("a/y.xml", &case(PARTLY_SIGNED).bytes)
        .write("a/z.ddoc", forged());
    let run = scratch
        .run(&format!("{TEXT} a --by-content"))
        .prints("a/19.p7m")
        .prints("a/y.xml")
        .prints("a/z.ddoc")
        .says("31  Nothing proves when")
        .never_says("a/20.p7m");
    assert_eq!(run.stdout.matches("From here on").count(), 1);
    scratch
        .run(&format!("{TEXT} a --show-all"))
        .prints("a/29.p7m")
        .never_says("From here on");
}

#[test]
fn the_manual_says_what_can_be_allowed() {
    let scratch = Scratch::new();
    let page = std::fs::read_to_string(project_file("docs/policy.md")).unwrap();
    for code in Policy::ALLOWABLE {
        assert!(page.contains(&format!("| `{code}` |")), "{code}");
        let explained = scratch.run(&format!("explain {code}"));
        explained.prints(&format!("--allow {code}"));
    }
    let list = scratch.run("explain").stdout;
    assert_eq!(list.matches(" --allow ").count(), Policy::ALLOWABLE.len());
    scratch
        .run("explain issuer-unknown")
        .prints("cannot be allowed");
}
