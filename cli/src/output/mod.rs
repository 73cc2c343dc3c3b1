//! How records are written, and where to.

mod csv;
mod destination;
mod safe;
pub mod style;
mod text;

use clap::{Args, ValueEnum};
use sigsweep_engine::Record;

pub use self::csv::Dialect;
pub use self::destination::Destination;
pub use self::safe::{Safe, is_active};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// What failed and why, for people
    Text,
    /// One JSON record a line
    Jsonl,
    /// One row a container
    Csv,
}

/// For lists of other things than records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ListFormat {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct RecordFormat {
    /// How to write the records
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,

    /// In text, list valid containers and warnings too
    #[arg(long)]
    pub show_all: bool,

    #[command(flatten)]
    pub csv: csv::Dialect,
}

impl RecordFormat {
    /// What comes before the first record.
    pub fn header(&self) -> Vec<u8> {
        if self.format == Format::Csv { self.csv.header() } else { Vec::new() }
    }

    /// A record's bytes, which may be none. Colour codes are always there; the destination strips them if need be.
    pub fn render(&self, record: &Record) -> Vec<u8> {
        match self.format {
            Format::Text => text::render(record, self.show_all).into_bytes(),
            Format::Jsonl => json_line(record),
            Format::Csv => self.csv.row(record),
        }
    }
}

pub fn json_line(value: &impl serde::Serialize) -> Vec<u8> {
    let mut line = Vec::with_capacity(1024);
    serde_json::to_writer(&mut line, value).expect("records have only string keys, and memory takes any write");
    line.push(b'\n');
    safe::escape_json(line)
}
