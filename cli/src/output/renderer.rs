//! Turns a record into the bytes of the chosen format.

use std::path::PathBuf;

use clap::Args;
use sigsweep_engine::{Code, Record, Severity, Verdict};

use super::{Format, RecordStyle, choose_format, limits_proof, text};
use crate::json::json_line;
use crate::summary::distinct_codes;

/// The options of `verify` that say how and where records are written.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// How to write the records [default: by the extension of --output, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the records to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// In text, list every container with all of its warnings
    #[arg(long)]
    pub show_all: bool,

    #[command(flatten)]
    pub style: RecordStyle,
}

impl OutputOptions {
    pub fn format(&self) -> Format {
        choose_format(self.format, self.output.as_deref(), Format::Text)
    }

    pub fn renderer(&self) -> Renderer {
        Renderer {
            format: self.format(),
            show_all: self.show_all,
            style: self.style,
        }
    }
}

/// Renders records, on whichever thread.
#[derive(Clone, Copy)]
pub struct Renderer {
    pub format: Format,
    show_all: bool,
    style: RecordStyle,
}

impl Renderer {
    /// What comes before the first record.
    pub fn header(&self) -> Vec<u8> {
        if self.format == Format::Csv {
            self.style.csv_header()
        } else {
            Vec::new()
        }
    }

    /// Whether a rendered record is just the line that a ledger stores.
    pub fn is_as_stored(&self) -> bool {
        self.format == Format::Jsonl && !self.style.sha256
    }

    /// The warnings for whose sake text lists a valid container, within a
    /// [`WarningQuota`](super::WarningQuota). Empty if the record would be written anyway.
    pub fn listed_for(&self, record: &Record) -> Vec<Code> {
        let report = &record.report;
        if self.format != Format::Text || self.show_all || report.verdict != Verdict::Valid {
            return Vec::new();
        }
        let mut warnings = distinct_codes(report, Severity::Warning);
        warnings.retain(|&warning| limits_proof(warning));
        warnings
    }

    /// A record's bytes, which may be none. Colour codes are always there; the destination strips
    /// them if need be.
    pub fn render(&self, record: &Record) -> Vec<u8> {
        match self.format {
            Format::Text => text::render(record, self.show_all).into_bytes(),
            Format::Jsonl => self.style.json_line(json_line(record), record.sha256),
            Format::Csv => self.style.csv_row(record),
            Format::Html => Vec::new(),
        }
    }
}
