//! Bundles as the usual archivers write them.

use crate::support::*;

/// A forgery in a folder, and another in a zip that has a hole in it.
fn folder() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("in/Põlva/x.ddoc", forged() + &" ".repeat(70_000))
        .write("in/empty.txt", "");
    scratch.write(
        "dense.zip",
        bundles::stored_zip(&[
            ("blank.txt", &[0; 200_000]),
            ("y.ddoc", forged().as_bytes()),
        ]),
    );
    scratch
        .shell("cp --sparse=always dense.zip in/holes.zip && ln -s nowhere in/link.txt")
        .exits(0);
    scratch
}

#[test]
#[ignore = "needs 7z, zip, bsdtar and GNU tar"]
fn both_forgeries_are_found_whichever_way_they_were_packed() {
    let scratch = folder();
    for (name, command) in [
        ("lzma2.7z", "7z a -snl"),
        ("ultra.7z", "7z a -snl -mx9"),
        ("loose.7z", "7z a -snl -ms=off"),
        ("lzma.7z", "7z a -snl -m0=lzma"),
        ("ppmd.7z", "7z a -snl -m0=ppmd"),
        ("bzip2.7z", "7z a -snl -m0=bzip2"),
        ("deflate.7z", "7z a -snl -m0=deflate"),
        ("copy.7z", "7z a -snl -m0=copy"),
        ("deflate64.zip", "7z a -snl -mm=deflate64"),
        ("bzip2.zip", "zip -ry -Z bzip2"),
        ("gnu.tar.xz", "tar --sparse --format=gnu -cJf"),
        (
            "pax00.tar.bz2",
            "tar --sparse --format=pax --sparse-version=0.0 -cjf",
        ),
        (
            "pax01.tar",
            "tar --sparse --format=pax --sparse-version=0.1 -cf",
        ),
        (
            "pax10.tar",
            "tar --sparse --format=pax --sparse-version=1.0 -cf",
        ),
        ("bsd.tgz", "bsdtar -czf"),
        ("bsd.7z", "bsdtar -acf"),
    ] {
        scratch
            .shell(&format!("LC_ALL=C.UTF-8 {command} {name} in"))
            .exits(0);
        for options in ["", "--by-content"] {
            let mut outline = scratch
                .verify(&format!("{name} {options}"))
                .exits(1)
                .outline();
            outline.sort_unstable();
            assert_eq!(
                outline,
                ["Põlva/x.ddoc", "holes.zip#y.ddoc"]
                    .map(|path| format!("{name}#in/{path} invalid"))
            );
        }
    }
}

#[test]
#[ignore = "needs 7z and zip"]
fn no_encrypted_bundle_goes_by_in_silence() {
    let scratch = folder();
    scratch
        .shell("mkdir a && 7z a -snl -psecret -mhe=on a/shut.7z in")
        .exits(0);
    scratch
        .shell("7z a -snl -psecret names.7z in && zip -ry -P secret b.zip in")
        .exits(0);
    scratch
        .write("a/good.ddoc", good())
        .verify("a")
        .exits(0)
        .says("1  encrypted files or bundles, not checked");
    for name in ["a/shut.7z", "names.7z", "b.zip"] {
        scratch.verify(name).exits(1).prints("is encrypted");
    }
}
