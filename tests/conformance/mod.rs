//! The public cases of other implementations, in `../shared/cases` or wherever `SIGSWEEP_CASES`
//! says.

mod asic;
mod audit;
mod c14n;
mod cms;
mod csig;
mod ddoc;
mod rules;
mod trusted_lists;
mod xmldsig;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sigsweep_engine::Report;

/// A line of `expected.tsv`, by column name.
type Row = HashMap<String, String>;

fn folder(set: &str) -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/cases");
    std::env::var_os("SIGSWEEP_CASES")
        .map_or_else(default, PathBuf::from)
        .join(set)
}

fn rows(set: &str) -> Vec<Row> {
    let table = std::fs::read_to_string(folder(set).join("expected.tsv"))
        .expect("the public cases are there");
    let mut lines = table.lines().map(|line| line.split('\t').map(String::from));
    let columns: Vec<_> = lines.next().unwrap().collect();
    let rows: Vec<Row> = lines
        .map(|cells| columns.iter().cloned().zip(cells).collect())
        .collect();
    assert!(!rows.is_empty());
    rows
}

/// `intact` if everything is, `broken` if anything is, and otherwise `unknown`.
fn integrity(report: &Report) -> &'static str {
    let states: Vec<_> = report
        .signatures_and_timestamps()
        .map(|one| one.integrity.as_str())
        .collect();
    match states.as_slice() {
        states if states.contains(&"broken") => "broken",
        [_, ..] if states.iter().all(|&state| state == "intact") => "intact",
        _ => "unknown",
    }
}
