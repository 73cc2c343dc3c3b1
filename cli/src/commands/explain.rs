//! `sigsweep explain`: the catalogue of finding codes.

use std::io::{self, Write};

use anyhow::anyhow;
use clap::Args;
use sigsweep_engine::{Code, Severity};

use crate::Status;
use crate::output::Destination;
use crate::output::style::STRONG;

#[derive(Args)]
#[command(after_help = "Examples:\n  sigsweep explain data-digest-mismatch\n  sigsweep explain")]
pub struct ExplainArgs {
    /// A code from a record [default: list them all]
    code: Option<String>,
}

pub fn run(args: &ExplainArgs) -> anyhow::Result<Status> {
    let mut out = Destination::open(None)?.styled(true);
    match &args.code {
        Some(name) => explain(&mut out, find(name)?)?,
        None => list(&mut out)?,
    }
    out.finish()?;
    Ok(Status::Clean)
}

fn explain(out: &mut dyn Write, code: Code) -> io::Result<()> {
    let effect = match code.severity() {
        Severity::Error => "an error: the container is not valid",
        _ => "a warning: the verdict stays as it is",
    };
    writeln!(out, "{STRONG}{code}{STRONG:#} ({effect})\n\n{}\n", code.meaning())?;
    writeln!(out, "{STRONG}What to do:{STRONG:#} {}", code.advice())
}

fn list(out: &mut dyn Write) -> io::Result<()> {
    let width = Code::ALL.iter().map(|code| code.as_str().len()).max().unwrap_or(0);
    Code::ALL.iter().try_for_each(|code| {
        writeln!(out, "{STRONG}{code:<width$}{STRONG:#}  {:<7}  {}", code.severity(), code.meaning())
    })
}

/// Forgives letter case, underscores, and the colon that follows a code in text output.
fn find(typed: &str) -> anyhow::Result<Code> {
    let name = typed.trim().trim_end_matches(':').to_lowercase().replace(['_', ' '], "-");
    Code::from_name(&name).ok_or_else(|| match near_misses(&name).as_slice() {
        [] => anyhow!("there is no code {typed:?}; `sigsweep explain` lists them all"),
        near => anyhow!("there is no code {typed:?}; did you mean {}?", near.join(" or ")),
    })
}

/// The codes that contain `name` or are a few keystrokes from it, nearest first.
fn near_misses(name: &str) -> Vec<&'static str> {
    const MOST: usize = 4;
    let distance = |code: &str| strsim::damerau_levenshtein(name, code);
    let is_near = |code: &&str| name.len() > 2 && code.contains(name) || distance(code) <= code.len() / 4;
    let mut near: Vec<_> = Code::ALL.iter().map(|code| code.as_str()).filter(is_near).collect();
    near.sort_by_key(|code| distance(code));
    near.truncate(MOST);
    near
}
