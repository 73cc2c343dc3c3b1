//! The public cases of other implementations, in `../shared/cases` or wherever `SIGSWEEP_CASES` says.

mod ddoc;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A line of `expected.tsv`, by column name.
type Row = HashMap<String, String>;

fn folder(set: &str) -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/cases");
    std::env::var_os("SIGSWEEP_CASES").map_or_else(default, PathBuf::from).join(set)
}

fn rows(set: &str) -> Vec<Row> {
    let table = std::fs::read_to_string(folder(set).join("expected.tsv")).expect("the public cases are there");
    let mut lines = table.lines().map(|line| line.split('\t').map(String::from));
    let columns: Vec<_> = lines.next().unwrap().collect();
    let rows: Vec<Row> = lines.map(|cells| columns.iter().cloned().zip(cells).collect()).collect();
    assert!(!rows.is_empty());
    rows
}
