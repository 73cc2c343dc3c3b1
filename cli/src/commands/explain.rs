//! `sigsweep explain`: the catalogue of finding codes, and of the other words in the output.

use std::io::{self, Write};

use anyhow::bail;
use clap::Args;
use sigsweep_engine::{
    Code, FileKind, Indication, Integrity, Level, Limit, Severity, SubIndication, Verdict,
};

use crate::Status;
use crate::advice::{advice_for, meaning_of};
use crate::ledger::ChangeKind;
use crate::output::Destination;
use crate::terminal::style::STRONG;

const EXAMPLES: &str = "\
Examples:
  sigsweep explain data-digest-mismatch
  sigsweep explain indeterminate
  sigsweep explain";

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

fn look_up(out: &mut dyn Write, typed: &str) -> anyhow::Result<()> {
    let name = plain(typed);
    if let Some(code) = Code::from_name(&name) {
        return Ok(explain(out, code)?);
    }
    let near = near_misses(&name);
    if let Some(term) = terms().into_iter().find(|term| plain(term.name) == name) {
        writeln!(
            out,
            "{STRONG}{}{STRONG:#} ({})\n\n{}",
            term.name, term.class, term.meaning
        )?;
        if let Some(advice) = term.advice {
            writeln!(out, "\n{STRONG}What to do:{STRONG:#} {advice}")?;
        } else if let codes @ [_, ..] = &near
            .into_iter()
            .filter(|other| *other != name)
            .collect::<Vec<_>>()[..]
        {
            writeln!(out, "\nSee also: {}", codes.join(", "))?;
        }
        return Ok(());
    }
    match near.as_slice() {
        [] => bail!("there is no code {typed:?}; `sigsweep explain` lists them all"),
        near => bail!(
            "there is no code {typed:?}; did you mean {}?",
            near.join(" or ")
        ),
    }
}

/// A word of the output that is not a finding code.
struct Term {
    name: &'static str,
    class: &'static str,
    meaning: &'static str,
    advice: Option<&'static str>,
}

fn terms() -> Vec<Term> {
    let term = |name, class, meaning| Term {
        name,
        class,
        meaning,
        advice: None,
    };
    let mut terms = vec![
        term(
            "regression",
            "a change for the worse",
            "A container has gone missing, has other bytes or a worse verdict, or is new and not valid.",
        ),
        term(
            "alarm",
            "a regression that a ledger remembers",
            "`sigsweep ledger status` lists it until a run finds it mended, or `sigsweep ledger accept` accepts it.",
        ),
        term(
            "passed-over",
            "a file with no record",
            "It was not verified. The summary counts such files by type, and -v names them.",
        ),
    ];
    terms.extend(Verdict::ALL.iter().map(|&it| Term {
        advice: advice(it),
        ..term(it.as_str(), "a verdict", it.meaning())
    }));
    terms.extend(
        Indication::ALL
            .iter()
            .map(|it| term(it.as_str(), "a signature's indication", it.meaning())),
    );
    terms.extend(
        SubIndication::ALL
            .iter()
            .map(|it| term(it.as_str(), "a signature's sub-indication", it.meaning())),
    );
    terms.extend(
        Integrity::ALL
            .iter()
            .map(|it| term(it.as_str(), "a signature's integrity", it.meaning())),
    );
    terms.extend(Level::ALL.iter().map(|it| {
        term(
            it.as_str(),
            "the long-term evidence in a signature",
            it.meaning(),
        )
    }));
    terms.extend(
        ChangeKind::ALL
            .iter()
            .map(|it| term(it.as_str(), "a change between runs", it.meaning())),
    );
    terms.extend(
        Limit::ALL
            .iter()
            .map(|it| term(it.name(), "a limit, which --limit changes", it.meaning())),
    );
    terms.extend(FileKind::ALL.iter().map(|it| {
        term(
            it.as_str(),
            "a type of file that is passed over",
            it.meaning(),
        )
    }));
    terms
}

fn advice(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Invalid => Some(
            "Look for a backup or the sender's copy. `sigsweep inspect FILE` shows which check failed.",
        ),
        Verdict::Indeterminate => Some(
            "Usually something is missing here, such as a CA to add with --trust or a file to name with --detached. \
             The finding's code says which, and `sigsweep explain CODE` what to do.",
        ),
        Verdict::Unsigned => Some("If it should be signed, ask its sender for the signed version."),
        Verdict::Unreadable => {
            Some("The finding's code says why, and `sigsweep explain CODE` what to do.")
        }
        _ => None,
    }
}

fn explain(out: &mut dyn Write, code: Code) -> io::Result<()> {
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
    let width = Code::ALL
        .iter()
        .map(|code| code.as_str().len())
        .max()
        .unwrap_or(0);
    Code::ALL.iter().try_for_each(|code| {
        writeln!(
            out,
            "{STRONG}{code:<width$}{STRONG:#}  {:<7}  {}",
            code.severity(),
            meaning_of(code)
        )
    })
}

/// Forgives letter case, underscores, and the colon that follows a code in text output.
fn plain(typed: &str) -> String {
    typed
        .trim()
        .trim_end_matches(':')
        .to_lowercase()
        .replace(['_', ' '], "-")
}

/// The codes and verdicts that contain `name` or are a few keystrokes from it, nearest first.
fn near_misses(name: &str) -> Vec<&'static str> {
    const MOST: usize = 4;
    let distance = |code: &str| strsim::damerau_levenshtein(name, code);
    let is_near =
        |code: &&str| name.len() > 2 && code.contains(name) || distance(code) <= code.len() / 4;
    let mut near: Vec<_> = Code::ALL
        .iter()
        .map(|code| code.as_str())
        .chain(Verdict::ALL.iter().map(|verdict| verdict.as_str()))
        .filter(is_near)
        .collect();
    near.sort_by_key(|code| distance(code));
    near.truncate(MOST);
    near
}
