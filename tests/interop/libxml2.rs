//! The XML layer against libxml2, through `xmllint`.

use std::process::Command;

use sigsweep_engine::internals::canonicalize;

use crate::library::xml::MALFORMED;
use crate::support::{Run, Scratch, random_xml};

fn xmllint(scratch: &Scratch, option: &str, xml: &str) -> Run {
    scratch.write("in.xml", xml);
    Run::of(
        Command::new("xmllint")
            .args(["--nonet", option])
            .arg(scratch.path("in.xml")),
    )
}

#[test]
#[ignore = "needs xmllint"]
fn canonical_forms_agree_on_generated_xml() {
    let scratch = Scratch::new();
    for seed in 0..1000 {
        let xml = random_xml::document(seed);
        // xmllint always keeps comments, so it gets the document without the generator's one
        // comment.
        let theirs = xmllint(&scratch, "--c14n", &xml.replace(random_xml::COMMENT, " "))
            .exits(0)
            .stdout;
        assert_eq!(
            String::from_utf8(canonicalize(xml.as_bytes()).unwrap()).unwrap(),
            theirs,
            "seed {seed}"
        );
    }
}

#[test]
#[ignore = "needs xmllint"]
fn what_we_call_malformed_it_faults_too() {
    let scratch = Scratch::new();
    for xml in MALFORMED {
        assert!(
            xmllint(&scratch, "--noout", xml).stderr.contains("error"),
            "{xml}"
        );
    }
}
