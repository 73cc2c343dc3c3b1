//! Input past a limit gets a record that names it, in bounded memory, and the run goes on.

mod in_bundles;
mod in_containers;

use sigsweep_corpus::asic::{DataFile, Simple};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_engine::Limit;

use crate::support::*;

/// Verifies `name` and then a good file, with at most 256 MiB of data.
#[track_caller]
fn assert_refused(scratch: &Scratch, name: &str, limit: Limit) {
    let mut command = scratch
        .write("good.ddoc", good())
        .verify_command(&format!("{name} good.ddoc --jobs 2"));
    let run = Run::of(resources::with_memory(&mut command, 256 << 20)).exits(1);
    let records = run.records();
    assert_eq!(records[0]["verdict"], "unreadable");
    assert!(
        records[0]
            .to_string()
            .contains(&format!("past the limit {limit}=")),
        "{}",
        records[0]
    );
    assert_eq!(run.outline().last().unwrap(), "good.ddoc valid");
}

#[test]
fn a_limit_can_be_raised_and_lowered() {
    let scratch = Scratch::new();
    scratch.write(
        "deep.ddoc",
        ddoc(
            Version::V1_3,
            "a.xml",
            Content::Embedded("<a>".repeat(100_000) + &"</a>".repeat(100_000)),
        ),
    );
    scratch.verify("deep.ddoc --limit depth=1M").exits(0);
    scratch
        .verify("deep.ddoc --limit depth=1M --limit signatures=0")
        .exits(1)
        .prints("signatures=0");
    scratch
        .verify("deep.ddoc --limit height=9")
        .exits(2)
        .says("the limits are depth, attributes");
    let zip = bundles::stored_zip(&[("a.ddoc", good().repeat(40).as_bytes())]);
    scratch
        .verify_piped("- --limit buffered-bytes=100K", &zip)
        .exits(1)
        .prints("buffered-bytes=102400");
}

#[test]
fn no_limit_can_be_raised_so_far_that_the_stack_overflows() {
    let stamped = |bytes| {
        Simple::new(DataFile::new("inner.asics", "a/b", bytes))
            .stamp(TimestampToken::new(&PKI))
            .zip()
    };
    let wrapped = |levels, build: fn(sigsweep_corpus::asic::Zip) -> Vec<u8>| {
        (0..levels).fold(good().into_bytes(), |inner, _| build(stamped(inner)))
    };
    let signatures = "<Signature xmlns='http://www.w3.org/2000/09/xmldsig#'><Object>".repeat(9000);
    let scratch = Scratch::new();
    scratch
        .write("a/1.p7m", signatures)
        .write("a/2.asics", wrapped(300, |zip| zip.build()));
    scratch.write("a/3.asics", wrapped(70, |zip| zip.deflated().build()));
    scratch.write(
        "a/4.tar",
        (0..2000).fold(good().into_bytes(), |inner, _| {
            bundles::tar(&[("x.tar", &inner)])
        }),
    );
    scratch.write("a/5.asics", wrapped(60, |zip| zip.build()));
    let run = scratch
        .verify("a --limit depth=1G --limit wrapping=1M --limit bundle-depth=1M")
        .exits(1);
    let records = run
        .says("the limit wrapping goes no higher than 64")
        .records();
    assert!(
        records[..4]
            .iter()
            .all(|record| record.to_string().contains("cannot be raised further"))
    );
    assert_eq!(records[4]["verdict"], "valid");
}
