//! Turns a record into the bytes of the chosen format.

use std::path::PathBuf;

use clap::Args;
use sigsweep_engine::Record;

use super::{Dialect, Format, choose_format, text};
use crate::json::{json_line, record_line};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct RecordFormat {
    /// How to write the records [default: by the extension of --output, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the records to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// In text, list valid containers and warnings too
    #[arg(long)]
    pub show_all: bool,

    #[command(flatten)]
    pub csv: Dialect,
}

impl RecordFormat {
    pub fn format(&self) -> Format {
        choose_format(self.format, self.output.as_deref(), Format::Text)
    }

    pub fn renderer(&self) -> Renderer {
        Renderer {
            format: self.format(),
            show_all: self.show_all,
            csv: self.csv,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Renderer {
    pub format: Format,
    show_all: bool,
    csv: Dialect,
}

impl Renderer {
    /// What comes before the first record.
    pub fn header(&self) -> Vec<u8> {
        if self.format == Format::Csv {
            self.csv.header()
        } else {
            Vec::new()
        }
    }

    /// Whether a rendered record is just the line that a ledger stores.
    pub fn is_as_stored(&self) -> bool {
        self.format == Format::Jsonl && !self.csv.sha256
    }

    /// A record's bytes, which may be none. Colour codes are always there; the destination strips them if need be.
    pub fn render(&self, record: &Record) -> Vec<u8> {
        match self.format {
            Format::Text => text::render(record, self.show_all).into_bytes(),
            Format::Jsonl => {
                record_line(json_line(record), self.csv.sha256.then_some(record.sha256))
            }
            Format::Csv => self.csv.row(record),
            Format::Html => Vec::new(),
        }
    }
}
