//! Finding signed files that are kept outside their container.

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

const SIGNED: &[u8] = b"The minutes.";

fn container(name: &str) -> String {
    ddoc(Version::V1_3, name, Content::Detached(SIGNED.to_vec()))
}

#[test]
fn the_file_is_looked_for_beside_the_container() {
    let scratch = Scratch::new();
    for folder in ["found", "changed", "missing"] {
        scratch.write(format!("a/{folder}/c.ddoc"), container("m.txt"));
    }
    scratch
        .write("a/found/m.txt", SIGNED)
        .write("a/changed/m.txt", "Other minutes.")
        .write("m.txt", SIGNED);
    let expected = [
        "a/changed/c.ddoc invalid detached-digest-mismatch",
        "a/found/c.ddoc valid",
        "a/missing/c.ddoc indeterminate detached-file-missing",
    ];
    assert_eq!(scratch.verify("a").outline(), expected);
}

#[test]
fn in_a_bundle_it_may_come_before_or_after() {
    let plain = container("m.txt");
    let named_as_container = container("inner.ddoc");
    let members = [
        ("1/m.txt", SIGNED),
        ("1/c.ddoc", plain.as_bytes()),
        ("2/c.ddoc", plain.as_bytes()),
        ("2/m.txt", SIGNED),
        ("3/c.ddoc", plain.as_bytes()),
        ("4/c.ddoc", plain.as_bytes()),
        ("4/m.txt", b"Other minutes."),
        ("5/c.ddoc", named_as_container.as_bytes()),
        ("5/inner.ddoc", SIGNED),
    ];
    let expected = ["valid", "valid", "indeterminate", "invalid", "valid"];
    let scratch = Scratch::new();
    scratch.write("m.txt", SIGNED);
    for (name, bytes) in bundles::every_kind(&members) {
        let records = scratch
            .write(name, bytes)
            .verify(&format!("{name} --include c.ddoc"))
            .records();
        assert_eq!(
            records
                .iter()
                .map(|record| &record["verdict"])
                .collect::<Vec<_>>(),
            expected,
            "{name}"
        );
    }
}

#[test]
fn two_different_members_of_that_name_settle_nothing() {
    let container = container("m.txt");
    let tar = bundles::tar(&[
        ("m.txt", SIGNED),
        ("c.ddoc", container.as_bytes()),
        ("m.txt", b"Other minutes."),
    ]);
    Scratch::new()
        .write("b.tar", tar)
        .verify("b.tar")
        .exits(1)
        .prints("two files of that name");
}

#[test]
fn the_user_can_point_to_it() {
    let scratch = Scratch::new();
    scratch
        .write("c.ddoc", container("m=1.txt"))
        .write("store/m=1.txt", SIGNED)
        .write("scan", SIGNED)
        .write("other", "?");
    for detached in [
        "store",
        "store/m=1.txt",
        "m=1.txt=scan",
        "scan",
        "scan --detached store/m=1.txt",
    ] {
        scratch
            .verify(&format!("c.ddoc --detached {detached}"))
            .exits(0);
    }
    scratch
        .verify_piped("- --detached store", container("m=1.txt").as_bytes())
        .exits(0);
    scratch
        .verify("c.ddoc --detached m=1.txt=other")
        .exits(1)
        .prints("detached-digest-mismatch");
    scratch
        .verify("c.ddoc --detached other")
        .exits(1)
        .prints("detached-file-missing");
    let outline = scratch
        .verify("c.ddoc --detached other --detached scan")
        .exits(1)
        .outline();
    assert_eq!(
        outline,
        ["c.ddoc valid", "other indeterminate detached-file-unsigned"]
    );
    scratch
        .verify("c.ddoc --detached n.txt=scan")
        .exits(1)
        .prints("detached-file-missing");
    scratch
        .verify("c.ddoc --detached absent")
        .exits(2)
        .says("cannot use --detached absent");
}

#[test]
fn a_name_never_leads_outside_the_folder() {
    let scratch = Scratch::new();
    scratch.write("m.txt", SIGNED);
    let absolute = scratch.path("m.txt");
    for name in ["../m.txt", absolute.to_str().unwrap(), "..", ""] {
        let records = scratch
            .write("a/c.ddoc", container(name))
            .verify("a/c.ddoc")
            .exits(1)
            .records();
        assert_eq!(
            records[0]["signatures"][0]["integrity"], "unchecked",
            "{name}"
        );
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../m.txt", scratch.path("a/m.txt")).unwrap();
        scratch
            .write("a/c.ddoc", container("m.txt"))
            .verify("a/c.ddoc")
            .exits(1)
            .prints("leads outside");
    }
}

#[test]
fn a_backslash_in_a_zip_separates_folders() {
    let container = container("m.txt");
    let zip = bundles::zip(&[
        ("m.txt", SIGNED),
        ("d\\c.ddoc", container.as_bytes()),
        ("d\\m.txt", b"Other minutes."),
    ]);
    assert_eq!(
        Scratch::new().write("b.zip", zip).verify("b.zip").outline(),
        ["b.zip#d/c.ddoc invalid detached-digest-mismatch"]
    );
}
