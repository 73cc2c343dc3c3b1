//! `report`: a run of a ledger in each format.

use std::collections::BTreeMap;

use quick_xml::events::Event;

use crate::support::audit::*;
use crate::support::*;

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

/// The texts of the elements that have no children, by name.
fn leaves(xml: &str) -> BTreeMap<String, Vec<String>> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut leaves = BTreeMap::<_, Vec<_>>::new();
    let mut start = None;
    loop {
        let before = reader.buffer_position() as usize;
        match reader.read_event().unwrap() {
            Event::Start(_) => start = Some(reader.buffer_position() as usize),
            Event::End(_) => {
                let Some(start) = start.take() else { continue };
                let name = &xml[before + 2..reader.buffer_position() as usize - 1];
                let text = quick_xml::escape::unescape(&xml[start..before]).unwrap();
                leaves
                    .entry(name.to_owned())
                    .or_default()
                    .push(text.into_owned());
            }
            Event::Eof => return leaves,
            _ => {}
        }
    }
}

#[test]
fn json_lines_and_csv_are_those_of_verify() {
    let scratch = archive();
    let verified = audit(&scratch, "").exits(1);
    let reported = scratch.run("report audit.db --format jsonl").exits(0);
    assert_eq!(
        sorted_lines(&reported.stdout),
        sorted_lines(&verified.stdout)
    );

    let verified = scratch
        .run("verify archive --trust trust.pem --format csv --semicolons")
        .exits(1);
    let reported = scratch
        .run("report audit.db --format csv --semicolons")
        .exits(0);
    assert!(reported.stdout.starts_with("\u{feff}path;"));
    assert_eq!(
        sorted_lines(&reported.stdout),
        sorted_lines(&verified.stdout)
    );
}

#[test]
fn a_past_run_is_reported_as_it_was() {
    let scratch = archive();
    audit(&scratch, "").exits(1);
    let report = |format, run| {
        scratch
            .run(&format!("report audit.db --format {format} {run}"))
            .exits(0)
            .stdout
    };
    let formats = ["html", "jsonl", "csv", "premis"];
    let first = formats.map(|format| report(format, ""));
    audit(scratch.write("archive/good-1.3.ddoc", forged()), "").exits(1);
    for (format, first) in formats.into_iter().zip(first) {
        assert_eq!(report(format, "--run 1"), first);
        assert_ne!(report(format, ""), first);
    }
}

#[test]
fn the_page_puts_changes_first_and_explains_each_cause() {
    let scratch = archive();
    audit(&scratch, "").exits(1);
    scratch
        .run("report audit.db")
        .exits(0)
        .prints("3 of 7 containers are not valid")
        .prints("first finished run");
    audit(&scratch, "").exits(1);
    scratch
        .run("report audit.db")
        .exits(0)
        .prints("Nothing changed");

    audit(
        scratch
            .write("archive/added.ddoc", good())
            .write("archive/good-1.3.ddoc", forged()),
        "",
    )
    .exits(1);
    scratch.run("report audit.db --output audit.html").exits(0);
    let page = scratch.read("audit.html");
    let changes = element(&page, "section");
    assert!(
        changes.contains("<strong>1 regression</strong> among 2 changes"),
        "{changes}"
    );
    assert!(changes.find("good-1.3.ddoc").unwrap() < changes.find("added.ddoc").unwrap());
    let code = sigsweep_engine::Code::XmlMalformed;
    assert!(page.contains(code.meaning()) && page.contains(&code.advice().replace('\'', "&#39;")));
    assert!(!page.contains("class=\"notice\"") && !page.contains("<img"));
}

#[test]
fn a_clean_run_says_so() {
    let scratch = Scratch::new();
    audit(
        scratch
            .write("archive/a.ddoc", good())
            .write("archive/b.ddoc", good()),
        "",
    )
    .exits(0);
    scratch
        .run("report audit.db")
        .exits(0)
        .prints("All 2 containers are valid")
        .prints("No error was found");
}

#[test]
fn reports_say_what_limits_their_evidence() {
    let scratch = archive();
    for entry in std::fs::read_dir(scratch.path("archive")).unwrap() {
        let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_300_000_000);
        std::fs::File::open(entry.unwrap().path())
            .unwrap()
            .set_modified(long_ago)
            .unwrap();
    }
    audit(&scratch, "").exits(1);
    audit(&scratch, "--changed-only").exits(1);
    scratch
        .run("report audit.db")
        .exits(0)
        .prints("<code>--changed-only</code> and did not read");
    scratch
        .run("report audit.db --format premis")
        .exits(0)
        .prints("may be carried over");
    audit(&scratch, "--no-builtin-trust").exits(1);
    scratch
        .run("report audit.db")
        .exits(0)
        .prints("differ in their trust store");
}

#[test]
fn a_disk_that_stays_unmounted_is_never_reported_as_all_valid() {
    let scratch = Scratch::new();
    scratch
        .write("archive/a.ddoc", good())
        .write("disk/b.ddoc", good());
    audit(&scratch, "disk").exits(0);
    std::fs::remove_file(scratch.path("disk/b.ddoc")).unwrap();
    for _night in 0..2 {
        audit(&scratch, "disk");
        scratch
            .run("report audit.db")
            .exits(0)
            .prints("1 container valid, 1 out of reach");
    }
}

#[test]
fn a_common_cause_does_not_crowd_out_a_rare_one() {
    let scratch = Scratch::new();
    audit(scratch.write("archive/good.ddoc", good()), "").exits(0);
    let mut bundle = tar::Builder::new(Vec::new());
    for number in 0..5100 {
        let mut header = tar::Header::new_gnu();
        header.set_size(4);
        bundle
            .append_data(&mut header, format!("{number:04}.ddoc"), &b"junk"[..])
            .unwrap();
    }
    scratch
        .write("archive/junk.tar", bundle.into_inner().unwrap())
        .write("archive/last.ddoc", forged());
    audit(&scratch, "").exits(1);

    let page = scratch.run("report audit.db").exits(0);
    let page = page
        .prints("lists 5,000 of 5,101 problems and leaves out 101")
        .prints("(4,999 of 5,100)");
    let page = page
        .prints("sigsweep report LEDGER --run 2 --format csv")
        .prints("leaves out 4,101")
        .stdout;
    assert_eq!(page.matches("<tr data-verdict").count(), 5000);
    assert_eq!(
        page.matches("archive/last.ddoc").count(),
        2,
        "as a change and as a problem"
    );

    let advised = page
        .split("<code>sigsweep ")
        .nth(1)
        .unwrap()
        .split_once('<')
        .unwrap()
        .0;
    scratch
        .run(&advised.replace("LEDGER", "audit.db"))
        .exits(1)
        .prints("5099.ddoc");
}

#[test]
fn premis_has_an_object_and_an_event_for_each_container() {
    let scratch = archive();
    audit(&scratch, "").exits(1);
    let xml = scratch
        .run("report audit.db --format premis")
        .exits(0)
        .stdout;
    assert!(xml.rfind("</object>").unwrap() < xml.find("<event>").unwrap());
    let leaves = leaves(&xml);
    assert_eq!(
        leaves["objectIdentifierValue"][0],
        format!("archive/{HOSTILE_FILE_SHOWN}")
    );
    assert_eq!(
        leaves["objectIdentifierValue"],
        leaves["linkingObjectIdentifierValue"]
    );
    assert_eq!(
        leaves["formatRegistryKey"][2..6],
        ["fmt/1230", "fmt/1231", "fmt/1232", "fmt/1233"]
    );
    assert_eq!(leaves["eventType"], ["validation"; 7]);
    assert_eq!(
        leaves["eventOutcome"],
        [
            "fail", "fail", "success", "success", "success", "success", "fail"
        ]
    );
    assert_eq!(
        leaves["agentIdentifierValue"],
        leaves["linkingAgentIdentifierValue"][..1]
    );
    assert!(
        leaves["eventOutcomeDetailNote"]
            .iter()
            .any(|note| note.contains(HOSTILE_SIGNER))
    );

    let sha256 = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, good().as_bytes());
    assert_eq!(
        leaves["messageDigest"][5],
        sha256
            .as_ref()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    );
    assert_eq!(leaves["size"][5], good().len().to_string());
}

#[test]
fn a_report_that_cannot_be_made_leaves_files_as_they_were() {
    let scratch = archive();
    audit(scratch.write("old.html", "kept"), "").exits(1);
    scratch
        .run("report absent.db --output old.html")
        .exits(2)
        .says("absent.db");
    scratch
        .run("report audit.db --run 9 --output old.html")
        .exits(2)
        .says("run 9");
    scratch
        .run("report audit.db --output ./audit.db")
        .exits(2)
        .says("would overwrite a ledger");
    assert_eq!(scratch.read("old.html"), "kept");
    assert!(!scratch.path("absent.db").exists());
    scratch.run("report audit.db").exits(0);
}
