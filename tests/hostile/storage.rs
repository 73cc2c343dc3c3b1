//! Storage that fails under a run. Each fault is a record or a clean exit with 2.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;
use std::process::{Command, Stdio};

use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_engine::{Batch, Candidate, Code, Input, Plan, Record, Verdict, Verifier};

use crate::support::*;

/// Runs a batch in which `interfere` acts on each container after it was found and before it is
/// read.
fn run_with_interference(
    verifier: &Verifier,
    inputs: Vec<Input>,
    interfere: impl Fn(&str) + Send,
) -> Vec<Record> {
    let mut records = Vec::new();
    let plan = move |candidate: &Candidate<'_>| {
        interfere(candidate.path);
        Plan::Verify
    };
    let batch = Batch::new(verifier).jobs(NonZeroUsize::MIN).checksums(true);
    let keep = |record| {
        records.push(record);
        Ok(())
    };
    batch.run_with(inputs, plan, |record| record, keep).unwrap();
    records
}

#[test]
fn a_mapped_bundle_that_shrinks_gives_records_and_no_signal() {
    let scratch = Scratch::new();
    let small = good();
    let large = ddoc(
        Version::V1_3,
        "large",
        Content::Random {
            size: 600_000,
            seed: 1,
        },
    );
    let members = [("1.ddoc", small.as_bytes()), ("2.ddoc", large.as_bytes())];
    for (name, bytes) in [
        ("b.tar", bundles::tar(&members)),
        ("b.zip", bundles::zip(&members)),
        ("s.zip", bundles::stored_zip(&members)),
    ] {
        for map in [true, false] {
            let verifier = Verifier::builder().memory_map(map).build(&TRUST);
            let bundle = scratch
                .write(name, &bytes)
                .write("good.ddoc", &small)
                .path(name);
            // By now the member has been mapped, but not read.
            let shrink = |path: &str| {
                if path.ends_with("2.ddoc") {
                    File::options()
                        .write(true)
                        .open(&bundle)
                        .unwrap()
                        .set_len(100_000)
                        .unwrap();
                }
            };
            let records = run_with_interference(
                &verifier,
                vec![(&bundle).into(), scratch.path("good.ddoc").into()],
                shrink,
            );
            assert_eq!(
                (errors(&records[1].report), records[1].sha256),
                (vec!["io-error"], None),
                "{name} {map}"
            );
            assert!(records[1].report.findings[0].message.contains("shrank"));
            assert_eq!(
                [&records[0], records.last().unwrap()].map(|record| record.report.verdict),
                [Verdict::Valid; 2]
            );
        }
    }
}

#[test]
fn a_mapped_file_that_shrinks_at_any_moment_is_never_called_invalid() {
    let scratch = Scratch::new();
    let xml = ddoc(
        Version::V1_3,
        "large",
        Content::Random {
            size: 12_000_000,
            seed: 1,
        },
    );
    for delay in 0..12 {
        let path = scratch.write("a.ddoc", &xml).path("a.ddoc");
        let report = std::thread::scope(|threads| {
            let verifying = threads.spawn(|| VERIFIER.verify_file(&path));
            std::thread::sleep(std::time::Duration::from_millis(delay));
            File::options()
                .write(true)
                .open(&path)
                .unwrap()
                .set_len(1 << 20)
                .unwrap();
            verifying.join().unwrap()
        });
        assert!(
            matches!(report.verdict, Verdict::Valid | Verdict::Unreadable),
            "{report:#?}"
        );
    }
}

#[test]
fn a_file_that_vanishes_after_it_was_listed_has_a_record() {
    let scratch = Scratch::new();
    scratch.write("a/1.ddoc", good()).write("a/2.ddoc", good());
    let vanish = |path: &str| {
        if path.ends_with("1.ddoc") {
            fs::remove_file(path).unwrap();
        }
    };
    let records = run_with_interference(&VERIFIER, vec![scratch.path("a").into()], vanish);
    assert_eq!(
        records
            .iter()
            .map(|record| errors(&record.report))
            .collect::<Vec<_>>(),
        [vec!["io-error"], vec![]]
    );
}

struct FailingReader(fn() -> io::Error);

impl Read for FailingReader {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0())
    }
}

#[test]
fn a_read_error_or_a_panic_becomes_that_containers_record() {
    let faults: [(fn() -> io::Error, _); 2] = [
        (|| io::Error::from_raw_os_error(libc::EIO), Code::IoError),
        (|| panic!("a bug"), Code::InternalError),
    ];
    for (fault, code) in faults {
        // Even after the last byte, as the end was not seen.
        for length in [0, 3000, good().len()] {
            let stream = || {
                io::Cursor::new(good().into_bytes())
                    .take(length as u64)
                    .chain(FailingReader(fault))
            };
            assert_eq!(errors(&VERIFIER.verify_reader(stream())), [code.as_str()]);
            let inputs = vec![
                Input::Stream("bad".into(), Box::new(stream())),
                Input::Stream("good".into(), Box::new(io::Cursor::new(good()))),
            ];
            let records = run_with_interference(&VERIFIER, inputs, |_| ());
            assert_eq!(
                records
                    .iter()
                    .map(|record| errors(&record.report))
                    .collect::<Vec<_>>(),
                [vec![code.as_str()], vec![]]
            );
        }
    }
}

#[test]
fn a_bundle_cut_or_damaged_anywhere_never_passes_for_whole() {
    let scratch = Scratch::new();
    let good = good();
    let mut random = fastrand::Rng::with_seed(10);
    for (name, bytes) in
        bundles::every_kind(&["1.ddoc", "2.ddoc", "3.ddoc"].map(|name| (name, good.as_bytes())))
    {
        // The last zero block of a plain tar says nothing.
        let significant = bytes.len() - if name == "b.tar" { 1024 } else { 1 };
        let cuts = (0..=significant)
            .step_by(512)
            .chain((0..40).map(|_| random.usize(..significant)))
            .chain([significant]);
        for cut in cuts.collect::<Vec<_>>() {
            let records = run_with_interference(
                &VERIFIER,
                vec![scratch.write(name, &bytes[..cut]).path(name).into()],
                |_| (),
            );
            assert!(
                records
                    .iter()
                    .any(|record| record.report.verdict == Verdict::Unreadable),
                "{name} cut at {cut}"
            );
        }
        for _ in 0..60 {
            let mut damaged = bytes.clone();
            let at = random.usize(..significant);
            damaged[at..]
                .iter_mut()
                .take(512)
                .for_each(|byte| *byte = 0);
            let records = run_with_interference(
                &VERIFIER,
                vec![scratch.write(name, damaged).path(name).into()],
                |_| (),
            );
            let valid = records
                .iter()
                .filter(|record| record.report.verdict == Verdict::Valid)
                .count();
            assert!(valid == 3 || records.len() > valid, "{name} wiped at {at}");
        }
    }
}

#[test]
fn loops_pipes_sockets_and_devices_each_have_a_record() {
    let scratch = Scratch::new();
    scratch.write("a/z.ddoc", good());
    for (target, name) in [
        ("..", "a/back"),
        ("loop.ddoc", "a/loop.ddoc"),
        ("gone", "a/dangling.ddoc"),
        ("/dev/zero", "a/device.ddoc"),
    ] {
        symlink(target, scratch.path(name)).unwrap();
    }
    assert!(
        Command::new("mkfifo")
            .args([scratch.path("a/pipe.ddoc"), scratch.path("a/pipe.tar")])
            .status()
            .unwrap()
            .success()
    );
    let _socket = UnixListener::bind(scratch.path("a/socket.ddoc")).unwrap();
    let mut expected = vec!["a/back/a unreadable folder-unreadable".to_owned()];
    let specials = [
        "dangling.ddoc",
        "device.ddoc",
        "loop.ddoc",
        "pipe.ddoc",
        "pipe.tar",
        "socket.ddoc",
    ];
    expected.extend(specials.map(|name| format!("a/{name} unreadable io-error")));
    expected.push("a/z.ddoc valid".into());
    assert_eq!(scratch.verify("a").exits(1).outline(), expected);
    let named = scratch
        .verify("a/pipe.ddoc a/device.ddoc")
        .exits(1)
        .outline();
    assert_eq!(
        named,
        [
            "a/pipe.ddoc unreadable unknown-format",
            "a/device.ddoc unreadable io-error"
        ]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf8_stay_apart() {
    let scratch = Scratch::new();
    scratch
        .write(OsStr::from_bytes(b"a/\xf5.ddoc"), good())
        .write(OsStr::from_bytes(b"a/\xe4.ddoc"), forged());
    assert_eq!(
        scratch.verify("a").outline(),
        ["a/\\xE4.ddoc invalid", "a/\\xF5.ddoc valid"]
    );
    assert_eq!(
        scratch
            .verify_piped("--files-from -", b"a/\xf5.ddoc\n")
            .outline(),
        ["a/\\xF5.ddoc valid"]
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_but_not_as_a_success() {
    let scratch = Scratch::new();
    scratch
        .write("a.ddoc", good())
        .write("list", "a.ddoc\n".repeat(5000));
    let mut child = scratch
        .verify_command("--files-from list")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_eq!(
        Run::from(child.wait_with_output().unwrap()).exits(2).stderr,
        ""
    );

    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Run::of(scratch.verify_command("a.ddoc -vv").stderr(writer))
            .exits(0)
            .outline(),
        ["a.ddoc valid"]
    );
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_old_output() {
    let scratch = Scratch::new();
    scratch
        .write("a.ddoc", good())
        .write("out/old", "last night");
    for option in ["--output", "--metrics"] {
        Run::of(resources::with_room(
            &mut scratch.verify_command(&format!("a.ddoc {option} out/old")),
            100,
        ))
        .exits(2)
        .says("cannot write out/old");
        assert_eq!(
            (
                scratch.read("out/old").as_str(),
                fs::read_dir(scratch.path("out")).unwrap().count()
            ),
            ("last night", 1)
        );
    }
    let stdout = File::create(scratch.path("stdout")).unwrap();
    Run::of(resources::with_room(
        scratch.verify_command("a.ddoc").stdout(stdout),
        100,
    ))
    .exits(2)
    .says("cannot write the output");
}
