//! The commands that a person is most likely to want after a run.

use std::env;
use std::io::{self, Write};

use super::args::VerifyArgs;
use crate::ledger::FinishedRun;
use crate::summary::Summary;
use crate::terminal::style::STRONG;
use crate::terminal::{Escaped, shell_word};
use crate::wording::counted;

/// A command to suggest, and what it is for.
pub(super) struct NextStep {
    purpose: String,
    command: String,
}

impl NextStep {
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{STRONG}Next{STRONG:#}, {}:\n  {}",
            self.purpose,
            Escaped(&self.command)
        )
    }
}

pub(super) fn next_steps(
    args: &VerifyArgs,
    summary: &Summary,
    recorded: Option<FinishedRun>,
) -> Vec<NextStep> {
    let mut steps = Vec::new();
    if let Some(ledger) = &args.ledger
        && let Some(run) = recorded
        && run.open_regressions > 0
    {
        let ledger = shell_word(&as_operand(&ledger.to_string_lossy()));
        steps.push(NextStep {
            purpose: format!(
                "to see {}",
                counted(run.open_regressions, "open regression")
            ),
            command: format!("sigsweep ledger status {ledger}"),
        });
    }
    // Standard input cannot be read again.
    if let Some(path) = summary.gravest_path()
        && path != "-"
        && !path.starts_with("-#")
    {
        let mut words = vec![as_operand(path)];
        words.extend(args.trust.arguments());
        words.extend(args.verifier.arguments());
        let words: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
        steps.push(NextStep {
            purpose: "to see one problem in full".to_owned(),
            command: format!("sigsweep inspect {}", words.join(" ")),
        });
    }
    if !summary.untrusted.is_empty() {
        steps.push(NextStep {
            purpose: "if you trust those named above, get their certificates from their publishers"
                .to_owned(),
            command: again_with("--trust CERTIFICATES"),
        });
    }
    if summary.passed_over > 0 && !args.input.reads_other_files() {
        steps.push(NextStep {
            purpose: "to look for signatures in the files that were passed over".to_owned(),
            command: again_with("--by-content"),
        });
    }
    steps
}

/// Keeps a path from being taken for an option.
fn as_operand(path: &str) -> String {
    if path.starts_with('-') {
        format!("./{path}")
    } else {
        path.to_owned()
    }
}

/// This run's command with more options, unless a glob has made that too long to read or it reads a
/// pipe.
fn again_with(options: &str) -> String {
    const MAX_WORDS: usize = 16;
    let mut words: Vec<_> = env::args_os()
        .skip(1)
        .map(|word| shell_word(&word.to_string_lossy()))
        .collect();
    if words.len() > MAX_WORDS || words.iter().any(|word| word == "-") {
        return format!("the same command with {options}");
    }
    let end_of_options = words.iter().position(|word| word == "--");
    words.insert(end_of_options.unwrap_or(words.len()), options.to_owned());
    format!("sigsweep {}", words.join(" "))
}
