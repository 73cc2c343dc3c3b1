//! Splitting a run, and joining it again.

use super::ledger::{archive, query};
use crate::support::*;

#[test]
fn shards_cover_the_input_once_and_merge_to_a_single_run() {
    let scratch = archive(30);
    let good = good();
    let names: Vec<_> = (0..20).map(|number| format!("{number}.ddoc")).collect();
    for (name, bytes) in bundles::every_kind(
        &names
            .iter()
            .map(|name| (name.as_str(), good.as_bytes()))
            .collect::<Vec<_>>(),
    ) {
        scratch
            .write(format!("a/cut-{name}"), &bytes[..bytes.len() / 2])
            .write(format!("a/{name}"), bytes);
    }
    let whole = scratch
        .write("a/note.txt", "")
        .verify("a absent --ledger whole.db")
        .exits(1);
    let mut lines = Vec::new();
    for index in 0..3 {
        let part = scratch.verify(&format!("a absent --shard {index}/3 --ledger {index}.db"));
        assert!(
            part.stdout.contains("a/b.tar#") && part.stdout.contains("a/00"),
            "shard {index}"
        );
        lines.extend(part.stdout.lines().map(String::from));
    }
    let mut expected: Vec<_> = whole.stdout.lines().collect();
    expected.sort_unstable();
    lines.sort_unstable();
    assert_eq!(lines, expected);
    assert_eq!(
        scratch.verify("a --shard 3/3").stdout,
        scratch.verify("a --shard 0/3").stdout
    );

    for _ in 0..2 {
        scratch
            .run("merge 2.db 0.db 1.db --ledger merged.db")
            .exits(0);
    }
    for sql in [
        "SELECT json || ifnull(sha256, '') FROM latest ORDER BY path",
        "SELECT DISTINCT summary || options || inputs FROM runs",
    ] {
        assert_eq!(
            query(&scratch, "merged.db", sql),
            query(&scratch, "whole.db", sql)
        );
    }
    scratch.run("diff merged.db").exits(0).says("no change");
}

#[test]
fn a_shard_may_be_empty() {
    let scratch = archive(1);
    let counts = [0, 1].map(|index| {
        scratch
            .verify(&format!("a --shard {index}/2 --ledger {index}.db"))
            .exits(0)
            .records()
            .len()
    });
    assert_eq!(counts.iter().sum::<usize>(), 1);
    scratch
        .run("merge 0.db 1.db --ledger l.db")
        .exits(0)
        .says("1 container: 1 valid");
    scratch
        .verify("a --shard 3/2")
        .exits(2)
        .says("no shard 3 of 2");
}

#[test]
fn merge_refuses_anything_but_one_whole_set() {
    let scratch = archive(4);
    let ledgers = [
        ("0", "--shard 0/2"),
        ("1", "--shard 1/2"),
        ("trust", "--shard 1/2 --no-builtin-trust"),
        ("options", "--shard 1/2 --allow-hashcode"),
        ("inputs", "--shard 1/2 a"),
        ("thirds", "--shard 1/3"),
        ("whole", ""),
    ];
    for (name, options) in ledgers {
        scratch
            .verify(&format!("a {options} --ledger {name}.db"))
            .exits(0);
    }
    let refusals = [
        ("", "missing: 1/2"),
        ("0.db", "are both shard 0/2"),
        ("trust.db", "another trust store"),
        ("options.db", "another set of options"),
        ("inputs.db", "another list of inputs"),
        ("thirds.db", "another number of shards"),
        ("whole.db", "is no shard"),
    ];
    for (second, message) in refusals {
        scratch
            .run(&format!("merge 0.db {second} --ledger l.db"))
            .exits(2)
            .says(message);
        assert!(!scratch.path("l.db").exists());
    }
    scratch
        .run("merge 0.db 1.db --ledger 1.db")
        .exits(2)
        .says("cannot be one of the shards");
    #[cfg(target_os = "linux")]
    {
        scratch
            .verify("a a --shard 1/1 --ledger cut.db --output /dev/full")
            .exits(2);
        scratch
            .run("merge cut.db --ledger l.db")
            .exits(2)
            .says("has not finished");
    }
}
