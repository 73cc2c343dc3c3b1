//! `sigsweep trust`: lists the store that `verify` would use with the same options.

use std::io::{self, Write};

use clap::Args;
use serde_json::json;
use sigsweep_engine::{GivenList, Timestamp, TrustEntry, TrustStore};

use crate::args::TrustOptions;
use crate::json::json_line;
use crate::output::{Destination, ListFormat};
use crate::terminal::{Escaped, note};
use crate::wording::counted;
use crate::{Status, clock};

const EXAMPLES: &str = "\
Examples:
  sigsweep trust
  sigsweep trust --no-builtin-trust --trust our-cas/ --format jsonl";

/// The arguments of `sigsweep trust`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct TrustArgs {
    /// How to write the list
    #[arg(long, value_enum, default_value_t = ListFormat::Text)]
    format: ListFormat,

    #[command(flatten)]
    trust: TrustOptions,
}

pub fn run(args: &TrustArgs) -> anyhow::Result<Status> {
    let store = args.trust.load()?;
    let mut out = Destination::open(None)?;
    match args.format {
        ListFormat::Text => write_table(&mut out, &store)?,
        ListFormat::Jsonl => {
            for entry in store.entries() {
                out.write_all(&json_line(&describe(entry)))?;
            }
        }
    }
    out.finish()?;
    for list in store.lists() {
        let standing = standing(&list, clock::now());
        note(format!(
            "{} is {}, which {standing}",
            list.source, list.edition
        ));
    }
    let count = counted(store.entries().len() as u64, "certificate");
    let fingerprint = store.fingerprint();
    note(format!("{count}; the store's fingerprint is {fingerprint}"));
    Ok(Status::Clean)
}

/// Whether a trusted list counts, and for what times.
fn standing(list: &GivenList<'_>, now: Timestamp) -> String {
    let end = list.edition.speaks_until();
    if let Some(newer) = list.superseded_by {
        format!("is superseded by {newer} and is not used")
    } else if list.edition.next_update.is_none() {
        format!("is closed and vouches for nothing after {end}")
    } else if end < now {
        format!("has run out and vouches for nothing after {end}")
    } else {
        format!("is current until {end}")
    }
}

fn write_table(out: &mut dyn Write, store: &TrustStore) -> io::Result<()> {
    let mut entries: Vec<_> = store.entries().iter().collect();
    entries.sort_by_key(|entry| {
        let info = entry.info();
        (entry.role(), &info.identity.name, info.not_before)
    });
    let lengths = entries
        .iter()
        .map(|entry| entry.info().identity.name.chars().count());
    let width = lengths.max().unwrap_or(0).clamp(4, 60);
    writeln!(
        out,
        "{:<9}  {:<width$}  {:<10}  {:<10}  {:<16}  SOURCE",
        "ROLE", "NAME", "FROM", "UNTIL", "SHA-256"
    )?;
    for entry in entries {
        let info = entry.info();
        writeln!(
            out,
            "{:<9}  {:<width$}  {:.10}  {:.10}  {:.16}  {}",
            entry.role().as_str(),
            Escaped(&info.identity.name),
            info.not_before,
            info.not_after,
            entry.fingerprint(),
            Escaped(entry.source())
        )?;
    }
    Ok(())
}

fn describe(entry: &TrustEntry) -> serde_json::Value {
    let info = entry.info();
    json!({
        "role": entry.role().as_str(),
        "name": info.identity.name,
        "issuer": info.identity.issuer,
        "serial": info.serial,
        "not_before": info.not_before,
        "not_after": info.not_after,
        "sha256": entry.fingerprint(),
        "source": entry.source(),
    })
}
