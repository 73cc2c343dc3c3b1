//! The output formats, and how one is chosen.

use std::path::Path;

use clap::ValueEnum;

/// How `verify` can write records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// What failed and why, for people
    Text,
    /// One JSON record a line
    Jsonl,
    /// One row a container
    Csv,
    /// One self-contained page, written when the run has finished
    Html,
}

/// How lists of other things than records can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ListFormat {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}

/// The format that was asked for, or else the one that the output's extension names.
pub fn choose_format<F: ValueEnum>(asked: Option<F>, output: Option<&Path>, default: F) -> F {
    let extension = output
        .and_then(Path::extension)
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let name = match extension.as_str() {
        "json" | "ndjson" => "jsonl",
        "htm" => "html",
        "xml" => "premis",
        other => other,
    };
    asked
        .or_else(|| F::from_str(name, false).ok())
        .unwrap_or(default)
}
