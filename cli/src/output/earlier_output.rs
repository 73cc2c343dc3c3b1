//! Recognises the files that sigsweep itself has written.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sigsweep_engine::Verdict;

use crate::ledger::ChangeKind;

/// How JSON Lines, both kinds of CSV and the metrics begin.
const STARTS: [&str; 4] = [
    "{\"path\":",
    "\u{feff}path,size,",
    "\u{feff}path;size;",
    "# HELP sigsweep_",
];
const PREMIS_START: &str = include_str!("../report/templates/premis-start.xml");

/// Whether it is empty, or starts as an output of `verify`, `report` or `diff` does.
pub fn is_earlier_output(path: &Path) -> bool {
    let Ok(head) = read_head(path) else {
        return false;
    };
    let starts_with_verdict = |verdict| head.starts_with(&format!("{verdict:<13} "));
    let starts_with_change = |change| head.starts_with(&format!("{change:<15} "));
    let is_page = head.starts_with("<!DOCTYPE html>") && head.contains("<title>Signature audit");
    head.is_empty()
        || STARTS.iter().any(|start| head.starts_with(start))
        || Verdict::ALL.iter().any(starts_with_verdict)
        || ChangeKind::ALL.iter().any(starts_with_change)
        || head.starts_with(PREMIS_START.trim_end())
        || is_page
}

fn read_head(path: &Path) -> io::Result<String> {
    let mut head = Vec::new();
    File::open(path)?.take(1024).read_to_end(&mut head)?;
    Ok(String::from_utf8_lossy(&head).into_owned())
}
