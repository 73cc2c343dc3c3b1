//! The files of a messy archive, from the set `audit`.

use crate::support::*;

#[test]
#[ignore = "needs the public cases"]
fn every_forgery_is_found_and_no_good_file_fails() {
    let arguments = "verify . --trust trust.pem --by-content --zip-code-page 775 --format jsonl";
    let run = Run::of(
        Scratch::new()
            .command(arguments)
            .current_dir(super::folder("audit")),
    )
    .exits(1)
    .says("1  PDF");
    let outline = run.outline();
    let with_verdict = |verdict| {
        outline
            .iter()
            .filter_map(|line| line.strip_suffix(verdict))
            .collect::<Vec<_>>()
    };
    let forged = [
        "./deflate64.zip#bad.ddoc",
        "./forged.ddoc",
        "./hidden/2009.tar.xz#bad.ddoc",
        "./hidden/2010.tar.bz2#bad.ddoc",
        "./hidden/2011.7z#bad.ddoc",
        "./hidden/x.ddoc.gz#x.ddoc",
        "./include/forged.ddoc",
    ];
    assert_eq!(with_verdict(" invalid"), forged);
    let valid = with_verdict(" valid");
    assert_eq!(valid.len() + forged.len(), outline.len(), "{outline:#?}");
    for path in [
        "./mac.zip#a/leping.ddoc",
        "./nested.zip#inner.zip#",
        "./upper/VASTUS.XML",
        "./win775.zip#Määrus Põlva",
    ] {
        assert!(valid.iter().any(|found| found.starts_with(path)), "{path}");
    }
}
