//! Runs that are killed or run out of disk, and are resumed.

#![allow(unsafe_code)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use super::ledger::query;
use crate::support::*;

/// About 1,500 containers: loose, and in each kind of bundle, with repeated names and some bad
/// ones.
pub fn archive() -> Scratch {
    let scratch = Scratch::new();
    let good = good();
    let forged = forged();
    let names: Vec<_> = (0..170).map(|number| format!("{number:03}.ddoc")).collect();
    let content = |number: usize| {
        if number.is_multiple_of(7) {
            forged.as_bytes()
        } else {
            good.as_bytes()
        }
    };
    let members: Vec<_> = names
        .iter()
        .enumerate()
        .map(|(number, name)| (name.as_str(), content(number)))
        .collect();
    for (name, bytes) in &members {
        scratch.write(format!("a/{name}"), bytes);
    }
    for (name, bytes) in bundles::every_kind(&members) {
        scratch.write(format!("a/{name}"), bytes);
    }
    scratch.write(
        "a/repeats.tar",
        bundles::tar(
            &(0..30)
                .map(|number| ("x.ddoc", content(number)))
                .collect::<Vec<_>>(),
        ),
    );
    scratch
}

fn stored(scratch: &Scratch, ledger: &str) -> Vec<String> {
    let mut rows = query(
        scratch,
        ledger,
        "SELECT json || sha256 || occurrence FROM latest ORDER BY path, occurrence",
    );
    rows.extend(query(scratch, ledger, "SELECT summary FROM runs"));
    rows.extend(query(
        scratch,
        ledger,
        "SELECT (SELECT count(*) FROM states) || ' ' || (SELECT count(*) FROM records)",
    ));
    rows
}

pub fn interrupt(scratch: &Scratch) {
    signal(&mut stall(scratch, "", 600).0, libc::SIGKILL);
}

/// Starts a run and takes only `lines` of its output, slowly, so that it commits on the way and
/// cannot finish.
fn stall(scratch: &Scratch, options: &str, lines: usize) -> (Child, BufReader<ChildStdout>) {
    stall_with_ctrl_c(
        scratch.verify_command(&format!("a --ledger l.db {options}")),
        libc::SIG_DFL,
        lines,
    )
}

/// What Ctrl-C does would otherwise depend on how the tests were started.
fn stall_with_ctrl_c(
    mut command: Command,
    action: libc::sighandler_t,
    lines: usize,
) -> (Child, BufReader<ChildStdout>) {
    // SAFETY: `signal` is async-signal-safe, and the action is no handler.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGINT, action);
            Ok(())
        });
    }
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    for line in 0..lines {
        assert!(output.read_line(&mut String::new()).unwrap() > 0);
        if line == lines / 2 {
            std::thread::sleep(Duration::from_millis(300));
        }
    }
    (child, output)
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    unsafe { libc::kill(child.id().cast_signed(), signal) };
}

/// Sends a signal that must end the child.
fn signal(child: &mut Child, signal: i32) {
    send(child, signal);
    assert_eq!(child.wait().unwrap().code(), None);
}

#[test]
fn a_run_killed_at_random_points_resumes_to_the_undisturbed_result() {
    let scratch = archive();
    let undisturbed = scratch
        .verify("a --ledger undisturbed.db --resume")
        .exits(1);
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..8 {
        let (mut child, _output) = stall(
            &scratch,
            "--resume",
            [0, 1, random.usize(..700), 700][round % 4],
        );
        std::thread::sleep(Duration::from_micros(random.u64(..30_000)));
        signal(&mut child, [libc::SIGKILL, libc::SIGTERM][round % 2]);
    }
    let resumed = scratch
        .verify("a --ledger l.db --resume")
        .exits(1)
        .says("recorded as run 1, resumed after");
    assert!(resumed.stdout == undisturbed.stdout);
    assert!(stored(&scratch, "l.db") == stored(&scratch, "undisturbed.db"));
}

#[test]
fn files_that_change_before_the_resume_count_as_they_are_then() {
    let scratch = archive();
    signal(&mut stall(&scratch, "", 600).0, libc::SIGKILL);
    std::fs::remove_file(scratch.path("a/002.ddoc")).unwrap();
    scratch
        .write("a/001.ddoc", "broken")
        .verify("a --ledger undisturbed.db");
    scratch
        .verify("a --ledger l.db --resume")
        .says("resumed after");
    assert!(stored(&scratch, "l.db") == stored(&scratch, "undisturbed.db"));
}

#[test]
fn an_unfinished_run_is_invisible_and_is_discarded_unless_resumed() {
    let scratch = archive();
    scratch.verify("a --ledger l.db");
    let before = query(&scratch, "l.db", "SELECT json FROM latest ORDER BY path");
    scratch.write("a/001.ddoc", "broken");
    let (mut child, _output) = stall(&scratch, "", 600);
    scratch
        .verify("a --ledger l.db --resume")
        .exits(2)
        .says("in use by another run");
    scratch
        .run("diff l.db 1 1")
        .exits(0)
        .says("has not finished");
    signal(&mut child, libc::SIGKILL);
    assert!(query(&scratch, "l.db", "SELECT json FROM latest ORDER BY path") == before);

    scratch
        .write("a/001.ddoc", good())
        .verify("a --ledger l.db")
        .says("discarding the unfinished run")
        .says("recorded as run 2");
    scratch.run("diff l.db").exits(0).says("no change");
    assert_eq!(
        query(
            &scratch,
            "l.db",
            "SELECT count(*) FROM records WHERE run > 1"
        ),
        ["0"]
    );
}

#[test]
fn a_full_disk_ends_the_run_cleanly_and_it_resumes() {
    let scratch = archive();
    scratch.verify("a --ledger undisturbed.db");
    for room in [0, 40_000, 300_000, 500_000] {
        Run::of(resources::with_room(
            &mut scratch.verify_command("a --ledger l.db --resume"),
            room,
        ))
        .exits(2)
        .says("disk");
    }
    scratch.verify("a --ledger l.db --resume").exits(1);
    assert!(stored(&scratch, "l.db") == stored(&scratch, "undisturbed.db"));
}

#[test]
fn a_run_that_cannot_be_resumed_starts_anew_and_takes_nothing_over() {
    for (change, options, what) in [
        ("", "--no-builtin-trust", "another trust store"),
        ("", "--allow-hashcode", "another set of options"),
        ("UPDATE runs SET version = '0.0.9'", "", "another version"),
    ] {
        let scratch = archive();
        interrupt(&scratch);
        rusqlite::Connection::open(scratch.path("l.db"))
            .unwrap()
            .execute_batch(change)
            .unwrap();
        let run = scratch
            .verify(&format!("a --ledger l.db --resume {options}"))
            .exits(1)
            .says(what);
        assert!(run.stderr.contains("recorded as run 1\n"), "{}", run.stderr);
    }
}

#[test]
fn a_run_resumes_under_another_spelling_or_mount_point() {
    for input in ["./a", "a/", "mount"] {
        let scratch = archive();
        interrupt(&scratch);
        if input == "mount" {
            std::fs::rename(scratch.path("a"), scratch.path(input)).unwrap();
        }
        let undisturbed = scratch.verify(&format!("{input} --ledger undisturbed.db"));
        let resumed = scratch
            .verify(&format!("{input} --ledger l.db --resume"))
            .exits(1)
            .says("resumed after");
        assert!(resumed.stdout == undisturbed.stdout);
        assert!(stored(&scratch, "l.db") == stored(&scratch, "undisturbed.db"));
    }
}

#[test]
fn a_copy_of_the_archive_is_read_even_if_its_times_are_the_same() {
    let scratch = archive();
    interrupt(&scratch);
    let modified = scratch
        .path("a/001.ddoc")
        .metadata()
        .unwrap()
        .modified()
        .unwrap();
    std::fs::File::open(
        scratch
            .write("copy/001.ddoc", forged())
            .path("copy/001.ddoc"),
    )
    .unwrap()
    .set_modified(modified)
    .unwrap();
    assert_eq!(
        scratch.verify("copy --ledger l.db --resume").outline(),
        ["copy/001.ddoc invalid"]
    );
}

#[test]
fn ctrl_c_says_how_to_go_on() {
    let scratch = archive();
    let (mut child, _output) = stall(&scratch, "", 10);
    signal(&mut child, libc::SIGINT);
    let message = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
    assert!(
        message.contains("interrupted; run the same command with --resume"),
        "{message}"
    );
}

#[test]
fn a_background_job_outlives_ctrl_c() {
    let scratch = archive();
    let (mut child, output) = stall_with_ctrl_c(scratch.verify_command("a"), libc::SIG_IGN, 10);
    send(&child, libc::SIGINT);
    std::io::read_to_string(output).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
