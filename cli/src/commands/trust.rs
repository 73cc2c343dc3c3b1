//! `sigsweep trust`: lists the store that `verify` would use with the same options.

use std::io::{self, Write};

use clap::Args;
use serde_json::json;
use sigsweep_engine::{TrustEntry, TrustStore};

use crate::Status;
use crate::args::TrustOptions;
use crate::json::json_line;
use crate::output::{Destination, ListFormat};
use crate::terminal::Safe;
use crate::wording::counted;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  sigsweep trust\n  sigsweep trust --no-builtin-trust --trust our-cas/ --format jsonl"
)]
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
        ListFormat::Jsonl => store
            .entries()
            .iter()
            .try_for_each(|entry| out.write_all(&json_line(&describe(entry))))?,
    }
    out.finish()?;
    let count = counted(store.entries().len() as u64, "certificate");
    let _ = writeln!(
        io::stderr(),
        "{count}; the store's fingerprint is {}",
        store.fingerprint()
    );
    Ok(Status::Clean)
}

fn write_table(out: &mut dyn Write, store: &TrustStore) -> io::Result<()> {
    let mut entries: Vec<_> = store.entries().iter().collect();
    entries.sort_by_key(|entry| {
        (
            entry.role(),
            &entry.info().identity.name,
            entry.info().not_before,
        )
    });
    let width = entries
        .iter()
        .map(|entry| entry.info().identity.name.chars().count())
        .max()
        .unwrap_or(0)
        .clamp(4, 60);
    writeln!(
        out,
        "{:<9}  {:<width$}  {:<10}  {:<10}  {:<16}  SOURCE",
        "ROLE", "NAME", "FROM", "UNTIL", "SHA-256"
    )?;
    for entry in entries {
        let (role, info, source) = (entry.role().as_str(), entry.info(), Safe(entry.source()));
        let (name, from, until) = (Safe(&info.identity.name), info.not_before, info.not_after);
        writeln!(
            out,
            "{role:<9}  {name:<width$}  {from:.10}  {until:.10}  {:.16}  {source}",
            entry.fingerprint()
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
