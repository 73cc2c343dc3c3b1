//! Records as CSV that spreadsheets open correctly and never execute.

use clap::Args;
use sigsweep_engine::{Code, Indication, Record, Severity};

use crate::summary::distinct_codes;
use crate::terminal::Safe;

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

/// Between the values that share a cell. Names contain commas, and some spreadsheets split at semicolons.
const LIST_SEPARATOR: &str = " | ";
/// Excel holds 32,767 characters in a cell, and spills the rest into new rows. This leaves room for apostrophes.
const LONGEST_CELL: usize = 16_000;

#[derive(Args, Clone, Copy)]
pub struct Dialect {
    /// In CSV, separate with semicolons, as Excel expects in Estonia and much of Europe
    #[arg(long)]
    semicolons: bool,

    /// In JSON Lines and CSV, add each container's SHA-256
    #[arg(long)]
    pub sha256: bool,
}

impl Dialect {
    /// Without the byte order mark, Excel reads UTF-8 as the local code page.
    pub fn header(self) -> Vec<u8> {
        [
            "\u{feff}".as_bytes(),
            &self.line(COLUMNS.map(String::from), || "sha256".to_owned()),
        ]
        .concat()
    }

    pub fn row(self, record: &Record) -> Vec<u8> {
        let (report, signatures) = (&record.report, &record.report.signatures);
        let signers = || {
            signatures
                .iter()
                .map(|signature| signature.signer.as_deref())
        };
        let codes = |severity| {
            distinct_codes(report, severity)
                .into_iter()
                .map(Code::as_str)
                .collect::<Vec<_>>()
                .join(" ")
        };
        let cells = [
            record.path.clone(),
            record.size.map(|size| size.to_string()).unwrap_or_default(),
            report
                .format
                .map(|format| format.to_string())
                .unwrap_or_default(),
            report.verdict.to_string(),
            list(report.files.iter().map(|file| Some(&file.name))),
            signatures.len().to_string(),
            signatures
                .iter()
                .filter(|signature| signature.indication == Indication::TotalPassed)
                .count()
                .to_string(),
            list(signers().map(|signer| Some(&signer?.name))),
            list(signers().map(|signer| signer?.id_code.as_ref())),
            list(signatures.iter().map(|signature| signature.proven_time)),
            codes(Severity::Error),
            codes(Severity::Warning),
            list(
                report
                    .all_findings()
                    .filter(|finding| finding.severity == Severity::Error)
                    .map(Some),
            ),
            list(
                report
                    .timestamps
                    .iter()
                    .map(|timestamp| timestamp.proven_time),
            ),
            report
                .ddoc_timestamp
                .map(|when| when.to_string())
                .unwrap_or_default(),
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
            .write_record(cells.map(|cell| inert(&cell)))
            .expect("memory takes any write");
        writer.into_inner().expect("memory takes any write")
    }
}

fn list(values: impl Iterator<Item = Option<impl ToString>>) -> String {
    values
        .map(|value| value.map(|value| value.to_string()).unwrap_or_default())
        .collect::<Vec<_>>()
        .join(LIST_SEPARATOR)
}

/// Puts an apostrophe before whatever could start a formula. A spreadsheet that expects the other delimiter
/// ignores the quotes and splits there, so a cell can also start after any comma or semicolon.
fn inert(cell: &str) -> String {
    let mut text = String::with_capacity(cell.len());
    let mut at_start = true;
    for (index, c) in Safe(cell).to_string().chars().enumerate() {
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
    use super::inert;

    #[test]
    fn no_cell_can_start_a_formula() {
        assert_eq!(inert("=1+1"), "'=1+1");
        assert_eq!(inert(" @SUM(A1)"), " '@SUM(A1)");
        assert_eq!(inert("a;=1,\"+2"), "a;'=1,\"'+2");
        assert_eq!(inert("\t=1\n-2"), r"\t=1\n-2");
        assert_eq!(inert("Põhja-Eesti a=b"), "Põhja-Eesti a=b");
    }

    #[test]
    fn a_cell_fits_a_spreadsheet() {
        assert!(inert(&";=".repeat(40_000)).len() < 32_767);
    }
}
