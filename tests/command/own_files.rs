//! No output takes the place of anything that matters, and a run never reads what it writes.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Stdio;

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

fn snapshot(scratch: &Scratch, folders: &[&str]) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = folders
        .iter()
        .flat_map(|folder| fs::read_dir(scratch.path(folder)).unwrap());
    entries
        .map(|entry| entry.unwrap().path())
        .filter_map(|path| Some((path.clone(), fs::read(path).ok()?)))
        .collect()
}

#[test]
fn a_forgotten_output_name_costs_no_original() {
    let scratch = Scratch::new();
    scratch.write("1.ddoc", good()).write("2.ddoc", good());
    scratch
        .shell("sigsweep verify --trust trust.pem -o *.ddoc")
        .exits(2)
        .says("name forgotten");
    scratch
        .shell("sigsweep verify 2.ddoc >>1.ddoc")
        .exits(2)
        .says("would write into a signed container");
    assert_eq!(scratch.read("1.ddoc"), good());
    for (pattern, others) in [
        ("a/*", &["a/b.ddoc"][..]),
        ("b/*.xml", &["b/b.xml", "b/c.txt"]),
    ] {
        let first = format!("{}/a.xml", &pattern[..1]);
        others
            .iter()
            .fold(scratch.write(&first, "<unsigned/>"), |scratch, name| {
                scratch.write(name, good())
            });
        scratch
            .shell(&format!("sigsweep verify -o {pattern}"))
            .exits(2)
            .says("name forgotten");
        assert_eq!(scratch.read(&first), "<unsigned/>");
    }
}

#[test]
fn no_command_replaces_a_container_a_bundle_or_a_trust_file() {
    let scratch = Scratch::new();
    scratch
        .write("a/1.ddoc", good())
        .verify("a --ledger l.db")
        .exits(0);
    let files = [
        ("torn.ddoc", b"?".to_vec()),
        ("empty.asice", Vec::new()),
        ("x.ddoc.bak", good().into_bytes()),
        (
            "signed.xml",
            case("time-not-proven_xml-enveloped-c14n10").bytes.clone(),
        ),
        (
            "signed.html",
            case("time-not-proven_xml-enveloped-c14n10").bytes.clone(),
        ),
        ("asice", case("valid_asice-folder-entry").bytes.clone()),
        ("tar", bundles::tar(&[("a.txt", b"a")])),
        ("b.7z", b"damaged".to_vec()),
        ("pem", PKI.trust_pem().into_bytes()),
        ("der", PKI.signer(0).certificate.der),
        ("text", b"Agreed.".to_vec()),
        ("text.p7s", b"?".to_vec()),
        ("scan", b"%PDF-1.7".to_vec()),
    ];
    let mut targets = vec![
        "l.db-wal".to_owned(),
        "l.db-lock".to_owned(),
        "other/link.txt".to_owned(),
    ];
    for (name, bytes) in files {
        scratch.write(format!("other/{name}"), bytes);
        targets.push(format!("other/{name}"));
    }
    scratch
        .write("other/read-only", "Notes.")
        .shell("chmod 444 other/read-only")
        .exits(0);
    scratch.write("a/notes.txt", "Notes.");
    targets.extend(["other/read-only", "a/notes.txt"].map(String::from));
    symlink("torn.ddoc", scratch.path("other/link.txt")).unwrap();
    let before = snapshot(&scratch, &["other"]);
    for target in targets {
        for command in [
            "verify a -o",
            "verify a --metrics",
            "report l.db -o",
            "diff l.db -o",
        ] {
            scratch
                .run(&format!("{command} {target}"))
                .exits(2)
                .says("would overwrite");
        }
    }
    scratch
        .run("verify a --ledger other/empty.asice")
        .exits(2)
        .says("would overwrite");
    scratch
        .write("one.ddoc", "?")
        .run("verify a --ledger one.ddoc")
        .exits(2)
        .says("not a sigsweep ledger");
    scratch
        .run("merge l.db --ledger other/empty.asice")
        .exits(2)
        .says("would overwrite");
    assert!(snapshot(&scratch, &["other"]) == before);

    for name in ["r.html", "r.csv", "r.xml", "r.jsonl"].repeat(2) {
        scratch.run(&format!("report l.db -o a/{name}")).exits(0);
    }
    scratch
        .write("man1/sigsweep.1", good())
        .run("man --to man1")
        .exits(2)
        .says("would overwrite");
}

#[test]
fn no_output_replaces_an_input_by_any_spelling_or_link() {
    let scratch = Scratch::new();
    scratch.write(
        "a/1.ddoc",
        ddoc(
            Version::V1_3,
            "signed.txt",
            Content::Detached(b"Agreed.".to_vec()),
        ),
    );
    scratch
        .write("a/signed.txt", "Agreed.")
        .write("b/notes", "Notes.")
        .write("b/list", "b/notes\n");
    symlink("b/notes", scratch.path("soft")).unwrap();
    fs::hard_link(scratch.path("b/notes"), scratch.path("hard")).unwrap();
    fs::create_dir(scratch.path("c")).unwrap();
    symlink("../b/notes", scratch.path("c/x.ddoc")).unwrap();
    symlink("new.db", scratch.path("dangling")).unwrap();
    let before = snapshot(&scratch, &["a", "b", ""]);
    for (arguments, what) in [
        ("b/notes -o ./a/../b/notes", "an input"),
        ("b/notes -o soft", "an input"),
        ("soft --metrics hard", "an input"),
        ("b -o soft", "an input"),
        ("c -o b/notes", "an input"),
        ("- -o b/notes <hard", "an input"),
        ("--files-from b/list -o b/list", "an input"),
        ("--files-from b/list -o b/notes", "an input"),
        ("a/1.ddoc -o a/signed.txt", "a file that a signature covers"),
        (
            "a --detached x=b/notes -o soft",
            "a file given with --detached",
        ),
        ("a -o ./trust.pem", "a trust file"),
        ("a --ledger dangling -o new.db", "the ledger"),
        ("a -o new --metrics ./new", "the other output"),
        ("a --ledger new.db -o a/../new.db-wal", "the ledger"),
    ] {
        let run = scratch.shell(&format!("sigsweep verify --trust trust.pem {arguments}"));
        run.exits(2).says(&format!("would overwrite {what}"));
    }
    assert!(snapshot(&scratch, &["a", "b", ""]) == before);
}

#[test]
fn an_earlier_output_is_replaced_unless_it_has_been_signed() {
    let scratch = Scratch::new();
    scratch
        .write("a/-----BEGIN 1.ddoc", forged())
        .write("old.txt", "Anything.")
        .verify("a -o old.txt")
        .exits(1);
    for name in ["out.txt", "out.jsonl", "out.csv", "out.html"] {
        for _night in 0..2 {
            let verify = format!("verify a --all-files -o a/{name} --metrics a/m.prom");
            scratch.run(&verify).exits(1).says("1 container: 1 invalid");
        }
        scratch.remove(&format!("a/{name}"));
    }
    let records = scratch.read("old.txt");
    scratch.write(
        "old.ddoc",
        ddoc(
            Version::V1_3,
            "old.txt",
            Content::Detached(records.clone().into()),
        ),
    );
    scratch
        .verify("old.ddoc -o old.txt")
        .exits(2)
        .says("a file that a signature covers");
    assert_eq!(scratch.read("old.txt"), records);
}

#[test]
fn a_log_that_the_shell_appends_to_is_appended_to() {
    let scratch = Scratch::new();
    scratch
        .write("a/1.ddoc", forged())
        .verify("a --ledger l.db");
    symlink("/dev/fd/3", scratch.path("link")).unwrap();
    for output in [
        "/dev/stdout >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/3 3>>log",
        "link 3>>log",
        "log >>log",
    ] {
        for command in [
            "verify a -q --format jsonl -o",
            "report l.db --format jsonl -o",
            "verify a -q --metrics",
        ] {
            scratch
                .write("log", "From: last night\n")
                .shell(&format!("sigsweep {command} {output}"));
            let log = scratch.read("log");
            assert!(
                log.starts_with("From: last night\n") && log.contains("invalid"),
                "{command} {output}: {log}"
            );
        }
    }
    scratch.shell("{ echo before; sigsweep verify a -q -o /dev/stdout; echo after; } >log");
    assert!(
        scratch.read("log").starts_with("before\ninvalid")
            && scratch.read("log").ends_with("\nafter\n")
    );
    scratch
        .shell("sigsweep verify a -o /dev/stdout >>a/1.ddoc")
        .exits(2);
    assert_eq!(scratch.read("a/1.ddoc"), forged());
}

#[test]
fn the_files_of_a_run_get_no_record_wherever_they_are() {
    let scratch = Scratch::new();
    scratch.write("a/1.ddoc", good());
    for selection in [
        "",
        "--all-files",
        "--by-content",
        "--include '*.db' --include '*.ddoc'",
        "a/l.db a/l.db-lock",
    ] {
        let verify = format!(
            "sigsweep verify a --trust trust.pem --ledger a/l.db {selection} >a/out 2>a/log"
        );
        scratch.shell(&verify).exits(0);
        assert!(
            scratch.read("a/log").starts_with("1 container: 1 valid\n"),
            "{}",
            scratch.read("a/log")
        );
    }
}

/// Whoever closes a ledger that nobody else has locked removes its log, and with it the commits
/// still to come.
#[test]
fn a_run_keeps_its_locks_whatever_leads_to_its_ledger() {
    let scratch = Scratch::new();
    scratch.write(
        "a/0.ddoc",
        ddoc(Version::V1_3, "0.db", Content::Detached(vec![1])),
    );
    symlink("0.db", scratch.path("a/0-link.ddoc")).unwrap();
    for number in 1..600 {
        scratch.write(format!("a/{number}.ddoc"), good());
    }
    let mut command = scratch.verify_command("a --all-files --ledger a/0.db");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut first = String::new();
    output.read_line(&mut first).unwrap();
    assert!(
        first.contains("one of the files that this run writes"),
        "{first}"
    );

    assert_eq!(
        super::ledger::query(&scratch, "a/0.db", "SELECT count(*) FROM runs"),
        ["1"]
    );
    let has_log = scratch.path("a/0.db-wal").exists();
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None, "it was still running");
    assert!(has_log);
}
