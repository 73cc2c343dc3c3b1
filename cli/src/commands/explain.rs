//! `sigsweep explain`: the catalogue of finding codes, and of the other words in the output.

mod terms;

use std::io::{self, Write};

use anyhow::bail;
use clap::Args;
use sigsweep_engine::{Code, Policy, Severity, Verdict};

use self::terms::Term;
use crate::Status;
use crate::advice::{advice_for, meaning_of, near_misses, no_such_code, normalised};
use crate::output::{Destination, limits_proof};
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
    let codes = Code::ALL.iter().map(|code| code.as_str());
    let verdicts = Verdict::ALL.iter().map(|verdict| verdict.as_str());
    let mut near = near_misses(&name, codes.chain(verdicts));
    if let Some(term) = terms::all()
        .iter()
        .find(|term| normalised(term.name) == name)
    {
        near.retain(|other| *other != name);
        return Ok(explain_term(out, term, &near)?);
    }
    bail!(no_such_code(typed, &near))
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
    writeln!(out, "{STRONG}What to do:{STRONG:#} {}", advice_for(&code))?;
    writeln!(out, "\n{STRONG}Policy:{STRONG:#} {}", policy_for(code))
}

/// What `--deny` and `--allow` can do with `code`.
fn policy_for(code: Code) -> String {
    if Policy::ALLOWABLE.contains(&code) {
        format!("It is a rule of one profile, and --allow {code} makes it a warning.")
    } else if code.severity() == Severity::Error {
        "It cannot be allowed.".to_owned()
    } else if limits_proof(code) {
        format!("--deny {code} makes it an error. Text shows it by default.")
    } else {
        format!("--deny {code} makes it an error. Text shows it only with --show-all.")
    }
}

fn list(out: &mut dyn Write) -> io::Result<()> {
    let lengths = Code::ALL.iter().map(|code| code.as_str().len());
    let width = lengths.max().unwrap_or(0);
    for code in Code::ALL {
        let severity = code.severity();
        let is_allowable = Policy::ALLOWABLE.contains(code);
        let flag = if is_allowable { "--allow" } else { "" };
        let meaning = meaning_of(code);
        writeln!(
            out,
            "{STRONG}{code:<width$}{STRONG:#}  {severity:<7} {flag:<7}  {meaning}"
        )?;
    }
    Ok(())
}
