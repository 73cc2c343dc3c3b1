//! The engine names no flag, and the command adds the one that would help.

use sigsweep_engine::{Finding, Remedy, TrustStore, Verifier};

use crate::support::*;

fn names_a_flag(line: &str) -> bool {
    line.match_indices("--").any(|(at, _)| {
        line[..at].ends_with([' ', '`', '"', '('])
            && line[at + 2..].starts_with(|next: char| next.is_ascii_lowercase())
    })
}

#[test]
fn the_engine_names_no_flag() {
    assert!(names_a_flag("add it with --trust") && !names_a_flag("<!--comment-->"));
    for (path, source) in rust_sources(&project_file("engine/src")) {
        // A unit test may pass flags to the test harness.
        let mut code = source.lines().take_while(|line| *line != "mod tests {");
        let offender = code.find(|line| names_a_flag(line));
        assert_eq!(offender, None, "{}", path.display());
    }
}

#[test]
fn a_record_from_a_ledger_has_its_advice_once() {
    let scratch = Scratch::new();
    scratch.write("a/good.ddoc", good());
    let commands = [
        "verify a --ledger l.db --format jsonl",
        "report l.db --format jsonl",
        "inspect a/good.ddoc",
    ];
    for command in commands {
        let output = scratch.run(command).stdout;
        assert!(
            output.contains("add its certificate with --trust"),
            "{output}"
        );
        assert!(!output.contains("--trust; if you"), "{output}");
    }
}

#[test]
fn a_remedy_changes_neither_the_record_nor_equality() {
    let report = Verifier::new(&TrustStore::default()).verify_bytes(good().as_bytes());
    let mut findings = report.all_findings();
    let finding = findings
        .find(|finding| finding.remedy() == Some(Remedy::TrustCertificate))
        .unwrap();
    let json = serde_json::to_string(finding).unwrap();
    assert!(!json.contains("remedy"), "{json}");
    let read_back: Finding = serde_json::from_str(&json).unwrap();
    assert_eq!(read_back.remedy(), None);
    assert_eq!(read_back, *finding);
}
