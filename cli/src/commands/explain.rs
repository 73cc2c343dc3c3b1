//! `sigsweep explain`: the catalogue of finding codes, and of the other words in the output.

mod terms;

use std::io::{self, Write};

use anyhow::bail;
use clap::Args;
use sigsweep_engine::{Code, Severity, Verdict};

use self::terms::Term;
use crate::Status;
use crate::advice::{advice_for, meaning_of};
use crate::output::Destination;
use crate::terminal::style::STRONG;

const EXAMPLES: &str = "\
Examples:
  sigsweep explain data-digest-mismatch
  sigsweep explain indeterminate
  sigsweep explain";

/// The arguments of `sigsweep explain`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ExplainArgs {
    /// A finding code, a verdict, an indication, a change or a limit [default: list the codes]
    code: Option<String>,
}

pub fn run(args: &ExplainArgs) -> anyhow::Result<Status> {
    let mut out = Destination::open(None)?.styled(true);
    match &args.code {
        Some(typed) => look_up(&mut out, typed)?,
        None => list(&mut out)?,
    }
    out.finish()?;
    Ok(Status::Clean)
}

/// Explains a code or another term, or fails with the nearest ones.
fn look_up(out: &mut dyn Write, typed: &str) -> anyhow::Result<()> {
    let name = normalised(typed);
    if let Some(code) = Code::from_name(&name) {
        return Ok(explain_code(out, code)?);
    }
    let mut near = near_misses(&name);
    if let Some(term) = terms::all()
        .iter()
        .find(|term| normalised(term.name) == name)
    {
        near.retain(|other| *other != name);
        return Ok(explain_term(out, term, &near)?);
    }
    if near.is_empty() {
        bail!("there is no code {typed:?}; `sigsweep explain` lists them all");
    }
    bail!(
        "there is no code {typed:?}; did you mean {}?",
        near.join(" or ")
    )
}

fn explain_term(out: &mut dyn Write, term: &Term, related: &[&str]) -> io::Result<()> {
    let Term {
        name,
        class,
        meaning,
        advice,
    } = term;
    writeln!(out, "{STRONG}{name}{STRONG:#} ({class})\n\n{meaning}")?;
    if let Some(advice) = advice {
        writeln!(out, "\n{STRONG}What to do:{STRONG:#} {advice}")?;
    } else if !related.is_empty() {
        writeln!(out, "\nSee also: {}", related.join(", "))?;
    }
    Ok(())
}

fn explain_code(out: &mut dyn Write, code: Code) -> io::Result<()> {
    let effect = match code.severity() {
        Severity::Error => "an error: the container is not valid",
        _ => "a warning: the verdict stays as it is",
    };
    writeln!(
        out,
        "{STRONG}{code}{STRONG:#} ({effect})\n\n{}\n",
        meaning_of(&code)
    )?;
    writeln!(out, "{STRONG}What to do:{STRONG:#} {}", advice_for(&code))
}

fn list(out: &mut dyn Write) -> io::Result<()> {
    let lengths = Code::ALL.iter().map(|code| code.as_str().len());
    let width = lengths.max().unwrap_or(0);
    for code in Code::ALL {
        let severity = code.severity();
        let meaning = meaning_of(code);
        writeln!(
            out,
            "{STRONG}{code:<width$}{STRONG:#}  {severity:<7}  {meaning}"
        )?;
    }
    Ok(())
}

/// Forgives letter case, underscores, and the colon that follows a code in text output.
fn normalised(typed: &str) -> String {
    typed
        .trim()
        .trim_end_matches(':')
        .to_lowercase()
        .replace(['_', ' '], "-")
}

/// The codes and verdicts that contain `name` or are a few keystrokes from it, nearest first.
fn near_misses(name: &str) -> Vec<&'static str> {
    const MAX_LISTED: usize = 4;
    let distance = |code: &str| strsim::damerau_levenshtein(name, code);
    let is_near =
        |code: &&str| (name.len() > 2 && code.contains(name)) || distance(code) <= code.len() / 4;
    let codes = Code::ALL.iter().map(|code| code.as_str());
    let verdicts = Verdict::ALL.iter().map(|verdict| verdict.as_str());
    let mut near: Vec<_> = codes.chain(verdicts).filter(is_near).collect();
    near.sort_by_key(|code| distance(code));
    near.truncate(MAX_LISTED);
    near
}
