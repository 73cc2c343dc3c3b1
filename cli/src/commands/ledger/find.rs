//! `sigsweep ledger find`: searches the records of one run.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use sigsweep_engine::{Indication, Record, Signature};
use unicode_normalization::UnicodeNormalization;

use crate::Status;
use crate::ledger::{Ledger, Only};
use crate::output::{Destination, Dialect, Safe, record_line, style};
use crate::summary::counted;
use crate::values::iso_date;

const AFTER_HELP: &str = "\
Examples:
  sigsweep ledger find audit.db --signer 'test signer' --date 2010-06
  sigsweep ledger find audit.db --id-code PNOEE-00000000000 --format csv
  sigsweep ledger find audit.db lease.pdf

A container must match every option, and one of its signatures all those about signatures.

Exit status:
  0  something was found
  1  nothing was
  2  the ledger could not be read";

#[derive(Args)]
#[command(after_help = AFTER_HELP, group = ArgGroup::new("terms").required(true).multiple(true))]
pub struct FindArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// A signer, a personal code, a file name or a date: whichever matches
    #[arg(group = "terms")]
    text: Option<String>,

    /// Words of the signer's name, in any order and letter case
    #[arg(long, value_name = "NAME", group = "terms")]
    signer: Option<String>,

    /// The signer's personal or registry code, with or without a prefix such as PNOEE-
    #[arg(long, value_name = "CODE", group = "terms", aliases = ["personal-code", "code"])]
    id_code: Option<String>,

    /// Words of the container's path, or of the name of a data file in it
    #[arg(long, value_name = "NAME", group = "terms", aliases = ["file-name", "name"])]
    file: Option<String>,

    /// When it was signed, in UTC: a year, a month (2010-06), a day, or FROM..TO with either end left out
    #[arg(long, value_name = "DATE", group = "terms", value_parser = Period::parse)]
    date: Option<Period>,

    /// The number of the run [default: the last finished one]
    #[arg(long, value_name = "N")]
    run: Option<i64>,

    /// How to write the records
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    csv: Dialect,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For people
    Text,
    /// One JSON record a line
    Jsonl,
    /// One row a container
    Csv,
}

pub fn run(args: &FindArgs) -> anyhow::Result<Status> {
    let ledger = Ledger::open(&args.ledger)?;
    let run = ledger.run(args.run)?;
    let search = Search::of(args);
    let mut out = Destination::open(None)?.styled(args.format == Format::Text);
    if args.format == Format::Csv {
        out.write_all(&args.csv.header())?;
    }
    let mut found = 0;
    ledger.for_each_entry(run.id, Only::All, |entry| {
        let record = entry.record()?;
        if search.matches(&record) {
            found += 1;
            match args.format {
                Format::Text => write_text(&mut out, &record),
                Format::Jsonl => out.write_all(&record_line(
                    entry.json.into(),
                    args.csv.sha256.then_some(entry.sha256),
                )),
                Format::Csv => out.write_all(&args.csv.row(&record)),
            }?;
        }
        Ok(())
    })?;
    out.finish()?;
    let _ = writeln!(
        anstream::stderr(),
        "found {} in run {}",
        counted(found, "container"),
        run.id
    );
    Ok(if found > 0 {
        Status::Clean
    } else {
        Status::Problems
    })
}

fn write_text(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let colour = style::of_verdict(record.report.verdict);
    writeln!(
        out,
        "{colour}{:<13}{colour:#} {}",
        record.report.verdict,
        Safe(&record.path)
    )?;
    file_names(record).try_for_each(|name| writeln!(out, "  file {}", Safe(name)))?;
    for signature in &record.report.signatures {
        let Some(signer) = &signature.signer else {
            continue;
        };
        // Until it passes, the name is only what the certificate says.
        let relation = if signature.indication == Indication::TotalPassed {
            "signed by"
        } else {
            "in the name of"
        };
        let code = signer
            .id_code
            .as_ref()
            .map(|code| format!(" ({code})"))
            .unwrap_or_default();
        let claimed = signature
            .claimed_time
            .map(|time| format!(", claimed {time}"));
        let time = signature
            .proven_time
            .map(|time| format!(", {time}"))
            .or(claimed)
            .unwrap_or_default();
        writeln!(
            out,
            "  {relation} {}{}{time}",
            Safe(&signer.name),
            Safe(&code)
        )?;
    }
    Ok(())
}

fn file_names(record: &Record) -> impl Iterator<Item = &str> {
    let wrapped = record
        .report
        .wrapped
        .iter()
        .flat_map(|wrapped| &wrapped.files);
    record
        .report
        .files
        .iter()
        .chain(wrapped)
        .map(|file| file.name.as_str())
}

/// A record matches if it meets all of `required`, and one of `alternatives` if there are any.
struct Search {
    required: Terms,
    alternatives: Vec<Terms>,
}

#[derive(Default)]
struct Terms {
    signer: Option<Words>,
    id_code: Option<IdCode>,
    file: Option<Words>,
    date: Option<Period>,
}

impl Search {
    fn of(args: &FindArgs) -> Search {
        let required = Terms {
            signer: args.signer.as_deref().map(Words::of),
            id_code: args.id_code.as_deref().map(IdCode::of),
            file: args.file.as_deref().map(Words::of),
            date: args.date.clone(),
        };
        let mut alternatives = Vec::new();
        if let Some(text) = &args.text {
            alternatives.push(Terms {
                signer: Some(Words::of(text)),
                ..Terms::default()
            });
            alternatives.push(Terms {
                id_code: Some(IdCode::of(text)),
                ..Terms::default()
            });
            alternatives.push(Terms {
                file: Some(Words::of(text)),
                ..Terms::default()
            });
            alternatives.extend(Period::parse(text).ok().map(|date| Terms {
                date: Some(date),
                ..Terms::default()
            }));
        }
        Search {
            required,
            alternatives,
        }
    }

    fn matches(&self, record: &Record) -> bool {
        self.required.are_met(record)
            && (self.alternatives.is_empty()
                || self.alternatives.iter().any(|terms| terms.are_met(record)))
    }
}

impl Terms {
    fn are_met(&self, record: &Record) -> bool {
        let is_about_signatures =
            self.signer.is_some() || self.id_code.is_some() || self.date.is_some();
        self.file.as_ref().is_none_or(|words| {
            words.are_in(&record.path) || file_names(record).any(|it| words.are_in(it))
        }) && (!is_about_signatures
            || record
                .report
                .signatures_and_timestamps()
                .any(|one| self.are_met_by(one)))
    }

    fn are_met_by(&self, signature: &Signature) -> bool {
        let signer = signature.signer.as_deref();
        let id_code = signer.and_then(|signer| signer.id_code.as_deref());
        let time = signature.proven_time.or(signature.claimed_time);
        self.signer
            .as_ref()
            .is_none_or(|words| signer.is_some_and(|signer| words.are_in(&signer.name)))
            && self
                .id_code
                .as_ref()
                .is_none_or(|wanted| id_code.is_some_and(|code| wanted.is(&IdCode::of(code))))
            && self
                .date
                .as_ref()
                .is_none_or(|period| time.is_some_and(|time| period.contains(&time.to_string())))
    }
}

/// An Estonian certificate has `SURNAME,GIVEN NAME,CODE`, so the order of words cannot matter.
struct Words(Vec<String>);

impl Words {
    fn of(text: &str) -> Words {
        Words(
            folded(text)
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect(),
        )
    }

    fn are_in(&self, text: &str) -> bool {
        let text = folded(text);
        self.0.iter().all(|word| text.contains(word))
    }
}

/// macOS stores an accented letter as two characters.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().collect::<String>().to_lowercase()
    }
}

/// Certificates since about 2018 put the kind of code and its country first (ETSI EN 319 412-1 section 5.1.3).
struct IdCode {
    prefix: Option<String>,
    code: String,
}

impl IdCode {
    fn of(text: &str) -> IdCode {
        let text = text.trim().to_ascii_uppercase();
        let is_prefix = |prefix: &str| {
            prefix.len() == "PNOEE".len() && prefix.chars().all(|c| c.is_ascii_alphabetic())
        };
        match text.split_once('-').filter(|(prefix, _)| is_prefix(prefix)) {
            Some((prefix, code)) => IdCode {
                prefix: Some(prefix.to_owned()),
                code: code.to_owned(),
            },
            None => IdCode {
                prefix: None,
                code: text,
            },
        }
    }

    fn is(&self, other: &IdCode) -> bool {
        self.code == other.code
            && (self.prefix.is_none() || other.prefix.is_none() || self.prefix == other.prefix)
    }
}

/// Each end is the start of a time in RFC 3339, and is included.
#[derive(Clone)]
struct Period {
    first: String,
    last: String,
}

impl Period {
    fn parse(text: &str) -> Result<Period, &'static str> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let end = |text: &str| {
            let text = text.trim();
            // A month or a year is read as its first day, and cut back.
            let cut = |day: String, length| iso_date(&day).map(|date| date[..length].to_owned());
            let month = || cut(format!("{text}-01"), 7).or_else(|| cut(format!("01.{text}"), 7));
            let year = || cut(format!("{text}-01-01"), 4);
            text.is_empty()
                .then(String::new)
                .or_else(|| iso_date(text))
                .or_else(month)
                .or_else(year)
        };
        let period = end(first)
            .zip(end(last))
            .map(|(first, last)| Period { first, last });
        period.ok_or("expected a year, a month such as 2010-06, a day such as 2010-06-15 or 15.06.2010, or FROM..TO")
    }

    fn contains(&self, time: &str) -> bool {
        *time >= *self.first && time[..self.last.len()] <= *self.last
    }
}
