//! Documents that were made to try one rule each (`rules`), or to be as real signers write them
//! (`field`).

use super::{Row, folder, rows};
use crate::support::*;

/// What is wrong with the record of `row`, if anything.
fn fault(set: &str, row: &Row) -> Option<String> {
    let arguments = format!("verify {} {} --format jsonl", row["file"], row["flags"]);
    let run = Run::of(Scratch::new().command(&arguments).current_dir(folder(set)));
    let record = run.records().remove(0);
    let verdict = record["verdict"].as_str().unwrap();
    let has_verdict = match row["expect"].as_str() {
        "not-valid" => ["invalid", "indeterminate"].contains(&verdict),
        expected => verdict == expected,
    };
    let code = row.get("code").filter(|code| *code != "-");
    let has_code = code.is_none_or(|code| run.stdout.contains(&format!(r#""code":"{code}""#)));
    (!has_verdict || !has_code).then(|| format!("{arguments}: {record}"))
}

#[test]
#[ignore = "needs the public cases"]
fn every_rule_holds() {
    let rows = rows("rules");
    let faults: Vec<_> = rows.iter().filter_map(|row| fault("rules", row)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "needs the public cases"]
fn what_real_signers_write_is_read() {
    let mut rows = rows("field");
    rows.retain(|row| row["group"] == "reading");
    assert!(!rows.is_empty());
    let faults: Vec<_> = rows.iter().filter_map(|row| fault("field", row)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
