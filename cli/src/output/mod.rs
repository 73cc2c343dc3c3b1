//! How records are written, and where to.

mod csv;
mod destination;
mod file_id;
mod safe;
mod safeguard;
pub mod style;
mod text;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use sigsweep_engine::Record;

pub use self::csv::Dialect;
pub use self::destination::{Destination, is_descriptor};
pub use self::file_id::{FileId, is_same_file, resolved};
pub use self::safe::{Safe, is_active, shell_word};
pub use self::safeguard::{belongs_to_folder, ensure_fit_for_a_ledger, is_earlier_output};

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
    pub csv: csv::Dialect,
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

/// The line for a record whose JSON is at hand. The SHA-256 is not part of that, and comes last if it is given,
/// even as unknown.
pub fn record_line(mut json: Vec<u8>, sha256: Option<Option<[u8; 32]>>) -> Vec<u8> {
    json.pop_if(|last| *last == b'\n');
    if let Some(sha256) = sha256 {
        json.pop();
        let sha256 = serde_json::Value::from(sha256.map(hex::encode));
        json.extend_from_slice(format!(",\"sha256\":{sha256}}}").as_bytes());
    }
    json.push(b'\n');
    json
}

pub fn json_line(value: &impl serde::Serialize) -> Vec<u8> {
    let mut line = Vec::with_capacity(1024);
    serde_json::to_writer(&mut line, value)
        .expect("records have only string keys, and memory takes any write");
    line.push(b'\n');
    safe::escape_json(line)
}
