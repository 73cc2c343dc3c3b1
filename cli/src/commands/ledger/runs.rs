//! `sigsweep ledger runs`: the runs of a ledger, oldest first.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;
use serde_json::json;

use crate::Status;
use crate::json::json_line;
use crate::ledger::{Ledger, Run};
use crate::output::{Destination, ListFormat};
use crate::terminal::Escaped;

/// The arguments of `sigsweep ledger runs`.
#[derive(Args)]
pub struct RunsArgs {
    /// The file that `verify --ledger` keeps
    ledger: PathBuf,

    /// How to write the list
    #[arg(long, value_enum, default_value_t = ListFormat::Text)]
    format: ListFormat,
}

pub fn run(args: &RunsArgs) -> anyhow::Result<Status> {
    let ledger = Ledger::open(&args.ledger)?;
    let mut runs = ledger.runs()?;
    runs.extend(ledger.unfinished_run()?);
    let mut out = Destination::open(None)?;
    match args.format {
        ListFormat::Text => write_table(&mut out, &runs)?,
        ListFormat::Jsonl => {
            for run in &runs {
                out.write_all(&json_line(&describe(run)))?;
            }
        }
    }
    out.finish()?;
    Ok(Status::Clean)
}

fn write_table(out: &mut dyn Write, runs: &[Run]) -> io::Result<()> {
    write_row(
        out,
        [
            "RUN",
            "STARTED",
            "SECONDS",
            "CONTAINERS",
            "NOT VALID",
            "PASSED OVER",
            "INPUTS",
        ],
    )?;
    for run in runs {
        let figure = |count: u64| {
            run.finished_at
                .map_or("-".to_owned(), |_| HumanCount(count).to_string())
        };
        let seconds = run
            .finished_at
            .map(|end| (end.unix() - run.started_at.unix()).to_string());
        write_row(
            out,
            [
                &run.id.to_string(),
                &run.started_at.to_string(),
                seconds.as_deref().unwrap_or("unfinished"),
                &figure(run.summary.containers),
                &figure(run.summary.not_valid()),
                &figure(run.summary.passed_over),
                &run.settings.inputs.join(" "),
            ],
        )?;
    }
    Ok(())
}

fn write_row(out: &mut dyn Write, cells: [&str; 7]) -> io::Result<()> {
    let [
        run,
        started,
        seconds,
        containers,
        not_valid,
        passed_over,
        inputs,
    ] = cells;
    write!(out, "{run:>5}  {started:<20}  {seconds:>10}  ")?;
    write!(out, "{containers:>11}  {not_valid:>9}  {passed_over:>11}  ")?;
    writeln!(out, "{}", Escaped(inputs))
}

/// A run as JSON, by the names of the ledger's own columns.
fn describe(run: &Run) -> serde_json::Value {
    let settings = &run.settings;
    json!({
        "id": run.id,
        "started_at": run.started_at,
        "finished_at": run.finished_at,
        "version": settings.version,
        "trust_fingerprint": settings.trust_fingerprint,
        "options": settings.options,
        "inputs": settings.inputs,
        "shard": settings.shard.map(|shard| shard.to_string()),
        "changed_only": settings.changed_only,
        "summary": run.finished_at.map(|_| &run.summary),
    })
}
