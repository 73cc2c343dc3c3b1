//! Records as CSV that spreadsheets open correctly and never execute.

use sigsweep_engine::{Code, Indication, Record, Report, Severity};

use super::RecordStyle;
use crate::summary::distinct_codes;
use crate::terminal::Escaped;

const COLUMNS: [&str; 15] = [
    "path",
    "size",
    "format",
    "verdict",
    "files",
    "signatures",
    "passed",
    "signers",
    "id_codes",
    "proven_times",
    "errors",
    "warnings",
    "messages",
    "timestamps",
    "ddoc_timestamp",
];

/// Between the values that share a cell. Names contain commas, and some spreadsheets split at
/// semicolons.
const LIST_SEPARATOR: &str = " | ";
/// Excel holds 32,767 characters in a cell, and spills the rest into new rows. This leaves room for
/// apostrophes.
const LONGEST_CELL: usize = 16_000;

impl RecordStyle {
    /// The first line of CSV. Without the byte order mark, Excel reads UTF-8 as the local code
    /// page.
    pub fn csv_header(self) -> Vec<u8> {
        let names = self.line(COLUMNS.map(String::from), || "sha256".to_owned());
        ["\u{feff}".as_bytes(), &names].concat()
    }

    /// A record as a line of CSV.
    pub fn csv_row(self, record: &Record) -> Vec<u8> {
        let report = &record.report;
        let signatures = report.signatures.iter();
        let passed = signatures
            .clone()
            .filter(|signature| signature.indication == Indication::TotalPassed);
        let signers = signatures
            .clone()
            .map(|signature| signature.signer.as_deref());
        let errors = report
            .all_findings()
            .filter(|finding| finding.severity == Severity::Error);
        let cells = [
            record.path.clone(),
            or_empty(record.size),
            or_empty(report.format),
            report.verdict.to_string(),
            list(report.files.iter().map(|file| Some(&file.name))),
            signatures.len().to_string(),
            passed.count().to_string(),
            list(signers.clone().map(|signer| Some(&signer?.name))),
            list(signers.map(|signer| signer?.id_code.as_ref())),
            list(signatures.map(|signature| signature.proven_time)),
            codes(report, Severity::Error),
            codes(report, Severity::Warning),
            list(errors.map(Some)),
            list(report.timestamps.iter().map(|token| token.proven_time)),
            or_empty(report.ddoc_timestamp),
        ];
        self.line(cells, || record.sha256.map(hex::encode).unwrap_or_default())
    }

    fn line(self, cells: [String; COLUMNS.len()], sha256: impl FnOnce() -> String) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(if self.semicolons { b';' } else { b',' })
            .terminator(csv::Terminator::CRLF)
            .buffer_capacity(512)
            .from_writer(Vec::new());
        let cells = cells.into_iter().chain(self.sha256.then(sha256));
        writer
            .write_record(cells.map(|cell| without_formulas(&cell)))
            .expect("memory takes any write");
        writer.into_inner().expect("memory takes any write")
    }
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Several values in one cell. An absent one keeps its place, so that the cells of a row line up.
fn list(values: impl Iterator<Item = Option<impl ToString>>) -> String {
    let values: Vec<_> = values.map(or_empty).collect();
    values.join(LIST_SEPARATOR)
}

fn codes(report: &Report, severity: Severity) -> String {
    let codes = distinct_codes(report, severity);
    let names: Vec<_> = codes.into_iter().map(Code::as_str).collect();
    names.join(" ")
}

/// Puts an apostrophe before whatever could start a formula. A spreadsheet that expects the other
/// delimiter ignores the quotes and splits there, so a cell can also start after any comma or
/// semicolon.
fn without_formulas(cell: &str) -> String {
    let mut text = String::with_capacity(cell.len());
    let mut at_start = true;
    for (index, c) in Escaped(cell).to_string().chars().enumerate() {
        if index == LONGEST_CELL {
            text.push_str("...");
            break;
        }
        if at_start && matches!(c, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠') {
            text.push('\'');
        }
        at_start = matches!(c, ',' | ';') || at_start && (c == '"' || c.is_whitespace());
        text.push(c);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::without_formulas;

    #[test]
    fn no_cell_can_start_a_formula() {
        assert_eq!(without_formulas("=1+1"), "'=1+1");
        assert_eq!(without_formulas(" @SUM(A1)"), " '@SUM(A1)");
        assert_eq!(without_formulas("a;=1,\"+2"), "a;'=1,\"'+2");
        assert_eq!(without_formulas("\t=1\n-2"), r"\t=1\n-2");
        assert_eq!(without_formulas("Põhja-Eesti a=b"), "Põhja-Eesti a=b");
    }

    #[test]
    fn a_cell_fits_a_spreadsheet() {
        assert!(without_formulas(&";=".repeat(40_000)).len() < 32_767);
    }
}
