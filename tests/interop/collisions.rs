//! `--detect-collisions` against the two real SHA-1 collisions, which come with the `sha1-checked`
//! crate.

use std::path::Path;
use std::process::Command;

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

fn twins(name: &str) -> [Vec<u8>; 2] {
    let metadata = Run::of(Command::new(env!("CARGO")).args([
        "metadata",
        "--format-version",
        "1",
        "--locked",
    ]))
    .exits(0)
    .records();
    let package = metadata[0]["packages"]
        .as_array()
        .unwrap()
        .iter()
        .find(|package| package["name"] == "sha1-checked")
        .unwrap();
    let data = Path::new(package["manifest_path"].as_str().unwrap()).with_file_name("tests/data");
    ["1", "2"].map(|number| std::fs::read(data.join(name.replace('?', number))).unwrap())
}

#[test]
#[ignore = "needs the source of sha1-checked"]
fn a_swapped_twin_passes_plain_sha1_and_is_caught_on_request() {
    for [signed, twin] in [twins("shattered-?.pdf"), twins("sha-mbles-?.bin")] {
        let scratch = Scratch::new();
        let detached = ddoc(Version::V1_3, "a.bin", Content::Detached(signed.clone()));
        let innocent = ddoc(Version::V1_3, "b.bin", Content::Detached(b"other".into()));
        let members = [
            ("1.ddoc", innocent.as_bytes()),
            ("2.ddoc", detached.as_bytes()),
            ("3.ddoc", detached.as_bytes()),
            ("a.bin", &twin),
            ("b.bin", b"other"),
        ];
        scratch.write("b.tar", bundles::tar(&members)).write(
            "old.ddoc",
            ddoc(Version::V1_0, "a.bin", Content::Base64(signed)),
        );
        scratch.verify("b.tar old.ddoc").exits(0);
        let expected = [
            "b.tar#1.ddoc valid",
            "b.tar#2.ddoc invalid sha1-collision",
            "b.tar#3.ddoc invalid sha1-collision",
            "old.ddoc invalid sha1-collision",
        ];
        assert_eq!(
            scratch
                .verify("b.tar old.ddoc --detect-collisions")
                .exits(1)
                .outline(),
            expected
        );
    }
}
